//! Finds the ways in which one step matches the clauses of an event.

use bindery_base::diagnostic::Diagnostic;
use bindery_trace::{AgentId, Cause, End, Replay, State, Step};

use super::Result;
use crate::plan::{Condition, Event, Instruction, Link, Origin, Place};
use crate::syntax::tree::Moment;

/// The limit on the agents that are tried for one event of a query in one step.
const MAX_TRIES: u64 = 10_000_000;

/// A step, with the replay that has just applied it.
#[derive(Clone, Copy)]
pub struct AppliedStep<'a> {
    pub step: &'a Step<'a>,
    pub replay: &'a Replay,
}

impl<'a> AppliedStep<'a> {
    /// The index of the step in the trace, from 0.
    pub fn index(self) -> u64 {
        self.replay.steps() - 1
    }

    pub fn state(self, moment: Moment) -> State<'a> {
        if moment == Moment::Before { self.replay.before() } else { self.replay.after() }
    }

    pub fn origin(self) -> Origin {
        match self.step.shape.cause {
            Cause::Initial => Origin::Initial,
            Cause::Rule(rule) => Origin::Rule(rule),
            Cause::Intervention(_) => Origin::Intervention,
            Cause::Observation(_) => Origin::Observation,
        }
    }

    /// Calls `found` with the agents of each match, and with whether all clauses match or only the
    /// defining one. Returns the number of agents tried.
    pub fn find(
        self,
        event: &Event,
        agents: &mut [AgentId],
        mut found: impl FnMut(&[AgentId], bool) -> Result<()>,
    ) -> Result<u64> {
        let mut tries = 0;
        self.search(&event.defining, agents, &mut tries, &mut |agents, tries| {
            let mut is_complete = false;
            self.search(&event.auxiliary, agents, tries, &mut |agents, _| {
                is_complete = true;
                found(agents, true)
            })?;
            if is_complete { Ok(()) } else { found(agents, false) }
        })?;
        Ok(tries)
    }

    fn search(
        self,
        plan: &[Instruction],
        agents: &mut [AgentId],
        tries: &mut u64,
        found: &mut impl FnMut(&mut [AgentId], &mut u64) -> Result<()>,
    ) -> Result<()> {
        for (place, instruction) in plan.iter().enumerate() {
            match *instruction {
                Instruction::Require(ref condition) if self.holds(condition, agents) => {}
                Instruction::Require(_) => return Ok(()),
                Instruction::Follow(moment, from, to) => {
                    let partner =
                        self.state(moment).site(resolve_site(from, agents)).and_then(|it| it.link);
                    let Some(partner) = partner else { return Ok(()) };
                    agents[to.at()] = partner.agent;
                }
                Instruction::Pick(variable, kind) => {
                    *tries += self.replay.touched().len() as u64;
                    if *tries > MAX_TRIES {
                        return Err(self.too_many_tries());
                    }
                    for &agent in self.replay.touched() {
                        if self.replay.kind(agent) == Some(kind) {
                            agents[variable.at()] = agent;
                            self.search(&plan[place + 1..], agents, tries, found)?;
                        }
                    }
                    return Ok(());
                }
            }
        }
        found(agents, tries)
    }

    #[cold]
    fn too_many_tries(self) -> Diagnostic {
        let message =
            format!("matching step {} passes the limit of {MAX_TRIES} tries", self.index());
        Diagnostic::error(None, message).hint("join the pattern's agents by bonds, or name a rule")
    }

    fn holds(self, condition: &Condition, agents: &[AgentId]) -> bool {
        let replay = self.replay;
        match *condition {
            Condition::CausedBy(ref origins) => origins.contains(&self.origin()),
            Condition::Is(agent, kind) => replay.kind(agents[agent.at()]) == Some(kind),
            Condition::Differ(first, second) => agents[first.at()] != agents[second.at()],
            Condition::Created(agent) => replay.was_created(agents[agent.at()]),
            Condition::Deleted(agent) => replay.was_deleted(agents[agent.at()]),
            Condition::State(moment, place, state) => {
                let here = resolve_site(place, agents);
                (moment == Moment::Before || replay.edits(here).value)
                    && self.state(moment).site(here).is_some_and(|it| it.value == state.0 as i32)
            }
            Condition::Link(Moment::After, place, Link::Free) => {
                replay.edits(resolve_site(place, agents)).freed
            }
            Condition::Link(moment, place, link) => {
                let (here, state) = (resolve_site(place, agents), self.state(moment));
                (moment == Moment::Before || replay.edits(here).bound)
                    && state.site(here).is_some_and(|site| match link {
                        Link::Free => site.link.is_none(),
                        Link::Bound => site.link.is_some(),
                        Link::Typed(other) => {
                            site.link.and_then(|it| state.site_type(it)) == Some(other)
                        }
                        Link::Bond(other) => site.link == Some(resolve_site(other, agents)),
                    })
            }
        }
    }
}

/// The site of the mixture that a site of the query stands for, given the matched agents.
pub fn resolve_site(place: Place, agents: &[AgentId]) -> End {
    End { agent: agents[place.agent.at()], site: place.site }
}
