//! Computes the expressions of a query for one matching, which is a choice of a step for each of
//! its events and of an agent for each of its variables.

use bindery_trace::AgentId;

use super::matcher::{AppliedStep, resolve_site};
use super::{Result, Sink, describe};
use crate::Value;
use crate::plan::{Expr, Measure, Origin, Query};
use crate::syntax::tree::Moment;

pub struct Computation<'a> {
    /// The step at which the measures in an expression are taken.
    applied: AppliedStep<'a>,
    agents: &'a [AgentId],
    /// For each event of the query, the index of its step in the trace.
    steps: &'a [u64],
    sink: &'a mut dyn Sink,
    /// The connected component that was computed last, since a row often uses one several times.
    component: Option<(Moment, AgentId, Value)>,
    /// The number of agents visited.
    pub work: u64,
}

impl<'a> Computation<'a> {
    pub fn new(
        applied: AppliedStep<'a>,
        agents: &'a [AgentId],
        steps: &'a [u64],
        sink: &'a mut dyn Sink,
    ) -> Self {
        Self { applied, agents, steps, sink, component: None, work: 1 }
    }

    /// Hands the query's row to the sink, if its condition holds.
    pub fn report(&mut self, number: usize, query: &Query, stored: &[Value]) -> Result<()> {
        if let Some(condition) = &query.when
            && self.value(condition, stored)? != Value::Truth(true)
        {
            return Ok(());
        }
        let row: Vec<Value> =
            query.cells.iter().map(|cell| self.value(cell, stored)).collect::<Result<_>>()?;
        self.sink.row(number, &row)
    }

    pub fn value(&mut self, expr: &Expr, stored: &[Value]) -> Result<Value> {
        let mut both = |[left, right]: &[Expr; 2]| -> Result<_> {
            Ok((self.value(left, stored)?, self.value(right, stored)?))
        };
        Ok(match expr {
            Expr::Constant(value) => value.clone(),
            Expr::AgentId(agent) => Value::Integer(self.agents[agent.at()].0.into()),
            Expr::EventId(event) => Value::Integer(self.steps[event.at()] as i64),
            Expr::Stored(place) => stored[*place].clone(),
            Expr::Measure(_, measure) => self.measure(*measure)?,
            Expr::Binary(operator, operands) => {
                both(operands).map(|it| it.0.apply(*operator, &it.1))?
            }
            Expr::All(parts) => Value::Truth(parts.iter().try_fold(true, |all, part| {
                self.value(part, stored).map(|value| all && value == Value::Truth(true))
            })?),
            Expr::Not(operand) => match self.value(operand, stored)? {
                Value::Truth(truth) => Value::Truth(!truth),
                _ => Value::Null,
            },
            Expr::Size(set) => match self.value(set, stored)? {
                Value::Agents(agents) => Value::Integer(agents.len() as i64),
                _ => Value::Null,
            },
            Expr::Count(operands) => match both(operands)? {
                (Value::Text(name), Value::Agents(agents)) => {
                    let mut kinds = self.applied.replay.after().header().signatures.types();
                    let kind = kinds.find(|it| it.1.name == *name).map(|it| it.0);
                    Value::Integer(agents.iter().filter(|it| Some(it.1) == kind).count() as i64)
                }
                _ => Value::Null,
            },
            Expr::Similarity(sets) => match both(sets)? {
                (Value::Agents(first), Value::Agents(second)) => {
                    let shared = first.iter().filter(|it| second.binary_search(it).is_ok()).count();
                    Value::Float(shared as f64 / (first.len() + second.len() - shared) as f64)
                }
                _ => Value::Null,
            },
        })
    }

    fn measure(&mut self, measure: Measure) -> Result<Value> {
        let applied = self.applied;
        Ok(match measure {
            Measure::Time => Value::Float(applied.step.time),
            Measure::EventNumber => Value::Integer(applied.step.event as i64),
            Measure::Rule => Value::from(match applied.origin() {
                Origin::Rule(rule) => &applied.replay.after().header().rules[rule.at()],
                other => Origin::SPECIAL.iter().find(|it| it.1 == other).map_or("", |it| it.0),
            }),
            Measure::Actions => Value::from(&describe::actions(applied)[..]),
            Measure::State(moment, place) => {
                let (state, here) = (applied.state(moment), resolve_site(place, self.agents));
                let found = state.site(here).zip(state.site_type(here));
                found.map_or(Value::Null, |(site, kind)| {
                    let name = state.header().signatures[kind].states.get(site.value as usize);
                    name.map_or(Value::Integer(site.value.into()), |name| Value::from(&name[..]))
                })
            }
            Measure::Component(moment, agent) => self.component(moment, self.agents[agent.at()]),
            Measure::ComponentText(moment, agent) => {
                let members = applied.state(moment).complex(self.agents[agent.at()]);
                self.work += members.len() as u64;
                if members.is_empty() {
                    return Ok(Value::Null);
                }
                Value::from(&describe::complex(applied.state(moment), &members)[..])
            }
            Measure::Token(moment, token) => Value::Float(applied.state(moment).token(token)),
            Measure::Snapshot(moment) => {
                Value::from(&self.sink.snapshot(applied.state(moment))?[..])
            }
        })
    }

    fn component(&mut self, moment: Moment, agent: AgentId) -> Value {
        if let Some((.., known)) =
            self.component.as_ref().filter(|it| (it.0, it.1) == (moment, agent))
        {
            return known.clone();
        }
        let mut members = self.applied.state(moment).complex(agent);
        members.sort_unstable();
        self.work += members.len() as u64;
        let typed =
            members.iter().map(|&it| (it, self.applied.replay.kind(it).unwrap_or_default()));
        let value = if members.is_empty() { Value::Null } else { Value::Agents(typed.collect()) };
        self.component = Some((moment, agent, value.clone()));
        value
    }
}
