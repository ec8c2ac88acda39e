//! Turns the pattern of a clause into instructions that find its agents in a step.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{AgentType, RuleId, SiteType, StateId};

use super::{Checker, Result, find_name};
use crate::plan::{Condition, Instruction, Link, Origin, Place, Variable};
use crate::syntax::tree::{self, Clause, Fate, Moment, Name};

/// An agent of a clause.
struct ClauseAgent<'a> {
    written: &'a tree::Agent,
    variable: Variable,
    kind: AgentType,
    /// Its conditions that concern no other agent.
    conditions: Vec<Condition>,
    is_modified: bool,
}

/// The ends that carry each bond number, on each side of the event.
type Ends<'a> = BTreeMap<(Moment, &'a str), Vec<(Place, &'a Name)>>;

struct Bond {
    moment: Moment,
    ends: [Place; 2],
}

impl Checker<'_> {
    /// The instructions that match a clause. `found` holds the agents that the event's earlier
    /// clauses find, and gains this clause's.
    pub(super) fn plan_clause(
        &mut self,
        clause: &Clause,
        found: &mut Vec<Variable>,
    ) -> Result<Vec<Instruction>> {
        let mut plan = Vec::new();
        if !clause.rules.is_empty() {
            let origins = clause.rules.iter().flat_map(|name| self.origins(name)).collect();
            plan.push(Instruction::Require(Condition::CausedBy(origins)));
        }
        let mut ends = Ends::new();
        let mut waiting: Vec<ClauseAgent> = Vec::new();
        for agent in &clause.agents {
            let member = self.member(agent, &mut ends)?;
            if let Some(name) = &agent.variable
                && waiting.iter().any(|other| other.variable == member.variable)
            {
                return Err(Diagnostic::error(
                    name.span,
                    format!("`{}` is in this pattern twice", name.text),
                ));
            }
            waiting.push(member);
        }
        let bonds = self.bonds(ends, &mut waiting)?;
        let mut placed = Vec::new();
        while !waiting.is_empty() {
            let (next, instruction) = next_member(&waiting, &bonds, found)?;
            let ClauseAgent { variable, kind, conditions, .. } = waiting.remove(next);
            let mut required = Vec::new();
            if !matches!(instruction, Some(Instruction::Pick(..))) {
                required.push(Condition::Is(variable, kind));
            }
            found.extend(instruction.is_some().then_some(variable));
            required.extend(conditions);
            required.extend(placed.iter().map(|&other| Condition::Differ(variable, other)));
            placed.push(variable);
            for &Bond { moment, ends } in &bonds {
                if ends.iter().any(|end| end.agent == variable)
                    && ends.iter().all(|end| placed.contains(&end.agent))
                {
                    required.push(Condition::Link(moment, ends[0], Link::Bond(ends[1])));
                }
            }
            plan.extend(
                instruction.into_iter().chain(required.into_iter().map(Instruction::Require)),
            );
        }
        Ok(plan)
    }

    fn origins(&mut self, name: &Name) -> Vec<Origin> {
        let rules = self
            .header
            .rules
            .iter()
            .zip(0..)
            .map(|(it, rule)| (&it[..], Origin::Rule(RuleId(rule))));
        let known = rules.chain(Origin::SPECIAL);
        let origins: Vec<Origin> =
            known.clone().filter(|it| it.0 == name.text).map(|it| it.1).collect();
        if origins.is_empty() {
            let message =
                format!("the model has no rule `{}`, so no event comes from it", name.text);
            let mut warning = Diagnostic::warning(name.span, message).suggest(
                &name.text,
                name.span,
                known.map(|it| it.0),
            );
            // The span includes the quotes, which the suggested name lacks.
            warning.fix = None;
            self.warnings.push(warning);
        }
        origins
    }

    fn member<'c>(
        &mut self,
        agent: &'c tree::Agent,
        ends: &mut Ends<'c>,
    ) -> Result<ClauseAgent<'c>> {
        let kind = self.agent_type(&agent.kind)?;
        let variable = match &agent.variable {
            Some(name) => self.variable(name)?,
            None => {
                self.variables += 1;
                Variable::new(self.variables - 1)
            }
        };
        let conditions = match agent.fate {
            Fate::Kept => Vec::new(),
            Fate::Created => vec![Condition::Created(variable)],
            Fate::Deleted => vec![Condition::Deleted(variable)],
        };
        let mut member = ClauseAgent {
            written: agent,
            variable,
            kind,
            conditions,
            is_modified: agent.fate != Fate::Kept,
        };
        for (place, site) in agent.sites.iter().enumerate() {
            if agent.sites[..place].iter().any(|other| other.name.text == site.name.text) {
                let message = format!("the site `{}` is in this agent twice", site.name.text);
                return Err(Diagnostic::error(site.name.span, message));
            }
            self.add_site(&mut member, site, ends)?;
        }
        Ok(member)
    }

    fn add_site<'c>(
        &self,
        member: &mut ClauseAgent,
        site: &'c tree::Site,
        ends: &mut Ends<'c>,
    ) -> Result<()> {
        let site_type = self.site_type(member.kind, &site.name)?;
        let place = Place { agent: member.variable, site: site_type.site };
        let is_created = member.written.fate == Fate::Created;
        if is_created
            && (site.state.iter().all(Option::is_some) || site.link.iter().all(Option::is_some))
        {
            let error =
                Diagnostic::error(site.name.span, "a new agent's site has nothing to change from");
            return Err(error.hint("write only what it starts with, without a slash"));
        }
        member.is_modified |= site.state[1].is_some() || site.link[1].is_some();
        let moments = [if is_created { Moment::After } else { Moment::Before }, Moment::After];
        for ((moment, state), link) in moments.into_iter().zip(&site.state).zip(&site.link) {
            if let Some(name) = state {
                member.conditions.push(Condition::State(
                    moment,
                    place,
                    self.state(site_type, name)?,
                ));
            }
            let link = match link {
                None => continue,
                Some(tree::Link::Free) => Link::Free,
                Some(tree::Link::Bound) => Link::Bound,
                Some(tree::Link::Typed { site, agent }) => {
                    Link::Typed(self.site_type(self.agent_type(agent)?, site)?)
                }
                Some(tree::Link::Bond(number)) => {
                    ends.entry((moment, &number.text)).or_default().push((place, number));
                    continue;
                }
            };
            member.conditions.push(Condition::Link(moment, place, link));
        }
        Ok(())
    }

    fn state(&self, site: SiteType, name: &Name) -> Result<StateId> {
        let signatures = &self.header.signatures;
        let known = signatures[site].states.iter().map(String::as_str);
        let message = || format!("`{}` has no state `{}`", signatures.site_name(site), name.text);
        find_name(name, known, message).map(StateId::new)
    }

    /// Pairs up the ends of bonds. KaTie accepts a bond with one end, and tests nothing for it.
    fn bonds(&mut self, ends: Ends, members: &mut [ClauseAgent]) -> Result<Vec<Bond>> {
        let mut bonds = Vec::new();
        for ((moment, number), ends) in ends {
            match ends[..] {
                [(first, _), (second, _)] => bonds.push(Bond { moment, ends: [first, second] }),
                [(place, name)] => {
                    let mut effect = "tests nothing";
                    if moment == Moment::After {
                        effect = "stands for any new bond";
                        let owners =
                            members.iter_mut().filter(|member| member.variable == place.agent);
                        owners.for_each(|it| {
                            it.conditions.push(Condition::Link(moment, place, Link::Bound))
                        });
                    }
                    let message = format!("bond {number} has only one end, so it {effect}");
                    let hint = "write `_` for a bond to anything, or add the other end";
                    self.warnings.push(Diagnostic::warning(name.span, message).hint(hint));
                }
                _ => {
                    return Err(Diagnostic::error(
                        ends[2].1.span,
                        format!("bond {number} has more than two ends"),
                    ));
                }
            }
        }
        Ok(bonds)
    }
}

/// The member that is cheapest to find next, with the instruction that finds it if it needs one.
fn next_member(
    waiting: &[ClauseAgent],
    bonds: &[Bond],
    found: &[Variable],
) -> Result<(usize, Option<Instruction>)> {
    if let Some(known) = waiting.iter().position(|member| found.contains(&member.variable)) {
        return Ok((known, None));
    }
    for &Bond { moment, ends: [first, second] } in bonds {
        for (from, to) in [(first, second), (second, first)] {
            let target = waiting.iter().position(|member| member.variable == to.agent);
            if let Some(target) = target.filter(|_| found.contains(&from.agent)) {
                return Ok((target, Some(Instruction::Follow(moment, from, to.agent))));
            }
        }
    }
    // Starting from the last gives the matches of one step in KaTie's order.
    let Some(modified) = waiting.iter().rposition(|member| member.is_modified) else {
        let name = &waiting[0].written.kind;
        let message =
            format!("the pattern is not rooted: nothing says which `{}` this is", name.text);
        let hint = "the event must change the agent, as in `x{u/p}`, or a bond must lead to it from one that is changed";
        return Err(Diagnostic::error(name.span, message).hint(hint));
    };
    Ok((modified, Some(Instruction::Pick(waiting[modified].variable, waiting[modified].kind))))
}
