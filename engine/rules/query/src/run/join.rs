//! Puts the matches of a query's events together into matchings of the whole query.

use bindery_trace::AgentId;

use crate::plan::{Event, Query};
use crate::syntax::tree::Order;

/// An error if the memory ran out.
pub type Reserved = Result<(), std::collections::TryReserveError>;

/// The matches of one event of a query in the whole trace.
#[derive(Default)]
pub struct Matches {
    steps: Vec<u64>,
    /// Whether all clauses matched. A match of the defining clause alone gives no matching, but it
    /// still counts in deciding which event is the first or the last.
    is_complete: Vec<bool>,
    /// For each match, the agents of the event's `links` and then those of its `others`.
    agents: Vec<AgentId>,
    /// The indices of the matches, sorted by link agents and then by step.
    sorted: Vec<u32>,
}

impl Matches {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn push(
        &mut self,
        event: &Event,
        step: u64,
        agents: &[AgentId],
        is_complete: bool,
    ) -> Reserved {
        self.steps.try_reserve(1)?;
        self.is_complete.try_reserve(1)?;
        self.agents.try_reserve(event.links.len() + event.others.len())?;
        self.steps.push(step);
        self.is_complete.push(is_complete);
        let variables = event.links.iter().chain(event.others.iter().map(|it| &it.0));
        self.agents.extend(variables.map(|variable| agents[variable.at()]));
        Ok(())
    }

    /// Makes the matches ready for [`Join`].
    pub fn sort(&mut self, event: &Event) {
        let mut sorted: Vec<u32> = (0..self.len() as u32).collect();
        sorted.sort_by_key(|&index| self.agents_of(event, index).0);
        self.sorted = sorted;
    }

    /// The link agents and the others.
    fn agents_of(&self, event: &Event, index: u32) -> (&[AgentId], &[AgentId]) {
        let width = event.links.len() + event.others.len();
        self.agents[index as usize * width..][..width].split_at(event.links.len())
    }

    /// Of the matches with these link agents, those in the first step after `step` or in the last
    /// step before it.
    fn nearest(&self, event: &Event, agents: &[AgentId], order: Order, step: u64) -> &[u32] {
        let compare = |index: u32, step: u64| {
            let wanted = event.links.iter().map(|link| &agents[link.at()]);
            (
                self.agents_of(event, index).0.iter().cmp(wanted),
                self.steps[index as usize].cmp(&step),
            )
        };
        let count_before = |step| {
            self.sorted.partition_point(|&index| {
                let (by_agents, by_step) = compare(index, step);
                by_agents.then(by_step).is_lt()
            })
        };
        let is_in = |nearest: u32| {
            let step = self.steps[nearest as usize];
            move |index: &&u32| matches!(compare(**index, step), (a, b) if a.is_eq() && b.is_eq())
        };
        if order == Order::FirstAfter {
            let later = &self.sorted[count_before(step + 1)..];
            &later
                [..later.first().map_or(0, |&first| later.iter().take_while(is_in(first)).count())]
        } else {
            let earlier = &self.sorted[..count_before(step)];
            let count = earlier
                .last()
                .map_or(0, |&last| earlier.iter().rev().take_while(is_in(last)).count());
            &earlier[earlier.len() - count..]
        }
    }
}

/// Extends one match of the root event in every possible way.
pub struct Join<'a> {
    pub query: &'a Query,
    pub matches: &'a [Matches],
    /// The matching that is being built.
    pub steps: Vec<u64>,
    pub agents: Vec<AgentId>,
    /// Counts down the matches that may still be tried. The search ends when it reaches 0.
    pub budget: u64,
}

impl Join<'_> {
    /// Takes the match at `index` for the event `depth`, and calls `found` with each matching that
    /// extends it.
    pub fn extend(
        &mut self,
        depth: usize,
        index: u32,
        found: &mut impl FnMut(&[u64], &[AgentId]) -> Reserved,
    ) -> Reserved {
        let (event, matches) = (&self.query.events[depth], &self.matches[depth]);
        self.budget = self.budget.saturating_sub(1);
        if self.budget == 0 || !matches.is_complete[index as usize] {
            return Ok(());
        }
        self.steps[depth] = matches.steps[index as usize];
        for (&(variable, is_fixed), &agent) in
            event.others.iter().zip(matches.agents_of(event, index).1)
        {
            if is_fixed && self.agents[variable.at()] != agent {
                return Ok(());
            }
            self.agents[variable.at()] = agent;
        }
        let Some(next @ &Event { order: Some((order, reference)), .. }) =
            self.query.events.get(depth + 1)
        else {
            return found(&self.steps, &self.agents);
        };
        let matches = &self.matches[depth + 1];
        for &index in matches.nearest(next, &self.agents, order, self.steps[reference.at()]) {
            self.extend(depth + 1, index, found)?;
        }
        Ok(())
    }
}
