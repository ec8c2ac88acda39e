//! Reads the steps of KaSim's JSON traces.
//!
//! KaSim reuses the number of a deleted agent. The reader gives each agent an [`AgentId`] that is
//! never reused.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{AgentType, CounterRange, Port, RuleId, SiteId, SiteType, StateId};
use rustc_hash::FxHashMap;

use super::header_from_json;
use crate::input::{Input, Result};
use crate::{Action, AgentId, Cause, Header, Shape, ShapeId, Step, Test};

pub(crate) struct JsonDecoder<'a> {
    input: Input<'a>,
    /// The rule that each of KaSim's elementary rules comes from.
    rules: Vec<RuleId>,
    shapes: FxHashMap<Shape, ShapeId>,
    builder: StepBuilder,
}

/// The step that is being read.
#[derive(Default)]
struct StepBuilder {
    shape: Shape,
    agents: Vec<AgentId>,
    time: f64,
    event: u64,
    /// The position of the step in the trace, counted from 1.
    number: u64,
    /// By KaSim's number, the latest agent to have that number.
    known_agents: FxHashMap<u32, KnownAgent>,
    created: u32,
}

struct KnownAgent {
    identity: AgentId,
    /// The latest step that names the agent, and the agent's index among that step's agents.
    step: u64,
    index: usize,
}

impl<'a> JsonDecoder<'a> {
    /// Reads up to the first step.
    pub fn open(mut input: Input<'a>) -> Result<(Header, Self)> {
        let not_a_trace = |reason: &str| {
            Diagnostic::error(None, format!("this is not a trace: {reason}"))
                .hint("record one with `bindery run MODEL -trace FILE`")
        };
        if input.starts_with("\u{feff}".as_bytes())? {
            (0..3).for_each(|_| input.skip());
        }
        if input.starts_with(b"\xff\xfe")? || input.starts_with(b"\xfe\xff")? {
            let error = Diagnostic::error(None, "the trace is encoded as UTF-16");
            return Err(error.hint("save it as UTF-8"));
        }
        if !input.eat(b'{')? {
            return Err(not_a_trace("it is neither KaSim's JSON nor Bindery's compact format"));
        }
        let mut model = None;
        loop {
            let key = input.string()?;
            input.expect(b':')?;
            match key.as_str() {
                "model" => model = Some(header_from_json(&input.raw_value()?)?),
                "trace" => break,
                _ => input.skip_value()?,
            }
            if !input.eat(b',')? {
                return Err(not_a_trace("it has no list of steps"));
            }
        }
        let (header, rules) = model.ok_or_else(|| not_a_trace("no model precedes its steps"))?;
        input.expect(b'[')?;
        Ok((
            header,
            Self { input, rules, shapes: FxHashMap::default(), builder: StepBuilder::default() },
        ))
    }

    pub fn next_step(&mut self, header: &Header) -> Result<Option<Step<'_>>> {
        loop {
            if self.input.eat(b']')? {
                return self.finish().map(|()| None);
            }
            if self.builder.number > 0 {
                self.input.expect(b',')?;
            }
            if self.builder.step(&mut self.input, &self.rules)? {
                break;
            }
        }
        let StepBuilder { shape, agents, time, event, .. } = &self.builder;
        let shape_id = match self.shapes.get(shape) {
            Some(&known) => known,
            None if shape.is_valid_for(header) => {
                let new = ShapeId::new(self.shapes.len());
                self.shapes.insert(shape.clone(), new);
                new
            }
            None => return Err(self.input.damaged("a step names something that the model lacks")),
        };
        Ok(Some(Step { shape_id, shape, agents, time: *time, event: *event, tokens: &[] }))
    }

    fn finish(&mut self) -> Result<()> {
        while self.input.eat(b',')? {
            self.input.skip_value()?;
            self.input.expect(b':')?;
            self.input.skip_value()?;
        }
        self.input.expect(b'}')?;
        // Reading on to the end makes gzip verify its checksum.
        while !self.input.is_at_end()? {
            if !self.input.byte()?.is_ascii_whitespace() {
                return Err(self.input.damaged("something follows its end"));
            }
        }
        Ok(())
    }
}

impl StepBuilder {
    /// Reads one step. Returns false for a dummy step of KaSim's, which is to be skipped.
    fn step(&mut self, input: &mut Input, rules: &[RuleId]) -> Result<bool> {
        self.number += 1;
        self.agents.clear();
        self.shape.agents.clear();
        self.shape.tests.clear();
        self.shape.component_ends.clear();
        self.shape.actions.clear();
        self.shape.joined = None;
        input.expect(b'[')?;
        let kind: u8 = input.integer()?;
        input.expect(b',')?;
        self.shape.cause = match kind {
            1 => {
                let rule = rules.get(input.integer::<usize>()?);
                Cause::Rule(*rule.ok_or_else(|| input.damaged("an unknown rule"))?)
            }
            2 => Cause::Intervention(input.string()?),
            3 => Cause::Initial,
            4 => Cause::Observation(input.string()?),
            5 => return input.skip_value().and_then(|()| input.close_list()).map(|()| false),
            _ => return Err(input.damaged("an unknown kind of step")),
        };
        if kind == 3 {
            input.each(|input| self.action(input))?;
        } else {
            input.expect(b',')?;
            if kind == 4 {
                self.tests(input)?
            } else {
                self.effects(input)?
            }
            input.expect(b',')?;
            self.info(input)?;
        }
        input.close_list().map(|()| true)
    }

    /// Reads an event. Its side effects and connectivity tests are not stored, because a replay
    /// recomputes them.
    fn effects(&mut self, input: &mut Input) -> Result<()> {
        input.expect(b'[')?;
        self.tests(input)?;
        input.expect(b',')?;
        input.each(|input| self.action(input))?;
        for _side_effects in 0..2 {
            input.expect(b',')?;
            input.skip_value()?;
        }
        input.expect(b',')?;
        let mut has_path = false;
        input.each(|input| {
            has_path = true;
            input.skip_value()
        })?;
        if let (true, &[first_end, _]) = (has_path, &self.shape.component_ends[..]) {
            let (first, second) = self.shape.tests.split_at(first_end);
            let root = |tests: &[Test]| {
                tests.iter().find_map(|test| match *test {
                    Test::Exists(agent) => Some(agent),
                    _ => None,
                })
            };
            self.shape.joined = root(first).zip(root(second)).map(<[usize; 2]>::from);
        }
        input.close_list()
    }

    fn info(&mut self, input: &mut Input) -> Result<()> {
        input.expect(b'[')?;
        input.skip_value()?;
        input.expect(b',')?;
        self.time = input.float()?;
        input.expect(b',')?;
        self.event = input.integer()?;
        input.close_list()
    }

    fn tests(&mut self, input: &mut Input) -> Result<()> {
        input.each(|input| {
            input.each(|input| self.test(input))?;
            self.shape.component_ends.push(self.shape.tests.len());
            Ok(())
        })
    }

    fn test(&mut self, input: &mut Input) -> Result<()> {
        input.expect(b'[')?;
        let kind: u8 = input.integer()?;
        input.expect(b',')?;
        let test = match kind {
            0 => Test::Exists(self.agent(input)?),
            1 => Test::State(self.port(input)?, StateId(next_integer(input)?)),
            2 => Test::Free(self.port(input)?),
            3 => Test::Bound(self.port(input)?),
            4 => {
                let port = self.port(input)?;
                input.expect(b',')?;
                let [agent, site] = pair(input)?;
                Test::BoundToType(port, SiteType { agent: AgentType(agent), site: SiteId(site) })
            }
            5 => Test::Bond(self.port(input)?, self.next_port(input)?),
            6 => Test::Counter(
                self.port(input)?,
                CounterRange { min: next_integer(input)?, max: next_integer(input)? },
            ),
            _ => return Err(input.damaged("an unknown test")),
        };
        self.shape.tests.push(test);
        input.expect(b']')
    }

    fn action(&mut self, input: &mut Input) -> Result<()> {
        input.expect(b'[')?;
        let kind: u8 = input.integer()?;
        input.expect(b',')?;
        let action = match kind {
            0 => Action::Create(self.new_agent(input)?),
            1 => Action::SetState(self.port(input)?, StateId(next_integer(input)?)),
            2 | 3 => Action::Bind(self.port(input)?, self.next_port(input)?),
            4 => Action::Free(self.port(input)?),
            5 => Action::Delete(self.agent(input)?),
            6 => Action::AddToCounter(self.port(input)?, next_integer(input)?),
            _ => return Err(input.damaged("an unknown action")),
        };
        // A new agent's bond is written once from each end.
        let last = self.shape.actions.last();
        if !matches!(action, Action::Bind(here, there) if last == Some(&Action::Bind(there, here)))
        {
            self.shape.actions.push(action);
        }
        input.close_list()
    }

    fn next_port(&mut self, input: &mut Input) -> Result<Port> {
        input.expect(b',')?;
        self.port(input)
    }

    fn port(&mut self, input: &mut Input) -> Result<Port> {
        input.expect(b'[')?;
        let port = Port { agent: self.agent(input)?, site: SiteId(next_integer(input)?) };
        input.expect(b']').map(|()| port)
    }

    /// Reads an existing agent, and returns its index among the agents of this step.
    fn agent(&mut self, input: &mut Input) -> Result<usize> {
        let [number, kind] = pair(input)?;
        let known = self.known_agents.get_mut(&number);
        let known = known.ok_or_else(|| input.damaged("an agent that was never created"))?;
        if known.step != self.number {
            (known.step, known.index) = (self.number, self.agents.len());
            self.agents.push(known.identity);
            self.shape.agents.push(AgentType(kind));
        }
        Ok(known.index)
    }

    fn new_agent(&mut self, input: &mut Input) -> Result<usize> {
        let [number, kind] = pair(input)?;
        let (identity, index) = (AgentId(self.created), self.agents.len());
        self.created = self.created.checked_add(1).ok_or_else(|| {
            Diagnostic::error(None, format!("the trace passes the limit of {} agents", u32::MAX))
        })?;
        self.known_agents.insert(number, KnownAgent { identity, step: self.number, index });
        self.agents.push(identity);
        self.shape.agents.push(AgentType(kind));
        Ok(index)
    }
}

#[inline]
fn pair(input: &mut Input) -> Result<[u32; 2]> {
    input.expect(b'[')?;
    let pair = [input.integer()?, next_integer(input)?];
    input.expect(b']').map(|()| pair)
}

#[inline]
fn next_integer<T: TryFrom<i64>>(input: &mut Input) -> Result<T> {
    input.expect(b',')?;
    input.integer()
}
