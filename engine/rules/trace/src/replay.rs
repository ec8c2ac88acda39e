//! Applies the steps of a trace to a mixture.
//!
//! A replay keeps a copy of each agent as it was before the latest step changed it. So the mixture
//! before that step and the mixture after it can both be read.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{AgentType, Port, SiteId, TokenId};
use rustc_hash::FxHashMap;

use crate::{Action, AgentId, End, Header, Site, State, Step, Test};

/// What a step did to a site, by an action or as a side effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edits {
    /// The state was set or the counter changed.
    pub value: bool,
    /// The site was made free. Deleting an agent frees each site that is not tested as free.
    pub freed: bool,
    /// The site got a bond.
    pub bound: bool,
}

/// An agent of the mixture.
pub(crate) struct Record {
    pub kind: AgentType,
    pub sites: Box<[Site]>,
    /// The latest step that touched the agent, counted from 1.
    pub touched_at: u64,
    /// Where its sites begin in `saved` and `edits` of the [`Replay`]. It is only valid if the
    /// latest step touched the agent.
    pub saved: usize,
    /// The latest step deleted the agent. The record is removed when the next step is applied.
    pub is_deleted: bool,
}

/// Rebuilds the mixture from the steps of a trace.
pub struct Replay {
    pub(crate) header: Arc<Header>,
    pub(crate) records: FxHashMap<AgentId, Record>,
    pub(crate) tokens: Vec<f64>,
    pub(crate) steps: u64,
    /// The time and event number after the latest step, and those before it.
    pub(crate) clocks: [(f64, u64); 2],
    /// The sites of the touched agents, as they were before the latest step.
    pub(crate) saved: Vec<Site>,
    pub(crate) saved_tokens: Vec<(TokenId, f64)>,
    edits: Vec<Edits>,
    touched: Vec<AgentId>,
    deleted: Vec<AgentId>,
    /// The ids of the agents that the latest step created. The end of the range is the next free
    /// id.
    created: std::ops::Range<u32>,
}

impl Replay {
    /// An empty mixture.
    pub fn new(header: Arc<Header>) -> Self {
        Self {
            tokens: vec![0.0; header.tokens.len()],
            header,
            records: FxHashMap::default(),
            steps: 0,
            clocks: [(0.0, 0); 2],
            saved: Vec::new(),
            saved_tokens: Vec::new(),
            edits: Vec::new(),
            touched: Vec::new(),
            deleted: Vec::new(),
            created: 0..0,
        }
    }

    /// The number of steps applied.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The mixture before the latest step.
    pub fn before(&self) -> State<'_> {
        State { replay: self, is_before: true }
    }

    /// The mixture after the latest step.
    pub fn after(&self) -> State<'_> {
        State { replay: self, is_before: false }
    }

    /// The agents that the latest step created, changed or deleted, in the order of its actions.
    pub fn touched(&self) -> &[AgentId] {
        &self.touched
    }

    /// The type of an agent that exists on either side of the latest step.
    pub fn kind(&self, agent: AgentId) -> Option<AgentType> {
        self.records.get(&agent).map(|record| record.kind)
    }

    /// Whether the latest step created the agent.
    pub fn was_created(&self, agent: AgentId) -> bool {
        self.created.contains(&agent.0)
    }

    /// Whether the latest step deleted the agent.
    pub fn was_deleted(&self, agent: AgentId) -> bool {
        self.records.get(&agent).is_some_and(|record| record.is_deleted)
    }

    /// What the latest step did to a site.
    pub fn edits(&self, end: End) -> Edits {
        let record = self.records.get(&end.agent);
        let touched =
            record.filter(|it| it.touched_at == self.steps && end.site.at() < it.sites.len());
        touched.map_or(Edits::default(), |record| self.edits[record.saved + end.site.at()])
    }

    /// Applies the next step. It fails if the step acts on an agent that is not there, and does not
    /// check the step's tests.
    pub fn apply(&mut self, step: &Step) -> Result<(), Diagnostic> {
        for agent in self.deleted.drain(..) {
            self.records.remove(&agent);
        }
        self.touched.clear();
        self.saved.clear();
        self.edits.clear();
        self.saved_tokens.clear();
        self.created.start = self.created.end;
        self.steps += 1;
        self.clocks = [(step.time, step.event), self.clocks[0]];
        for &(token, amount) in step.tokens {
            self.saved_tokens
                .push((token, std::mem::replace(&mut self.tokens[token.at()], amount)));
        }
        let applied =
            step.shape.actions.iter().try_for_each(|&action| self.apply_action(action, step));
        let mut named = step.agents.iter().zip(&step.shape.agents);
        if applied.is_some() && named.all(|(&agent, &kind)| self.kind(agent) == Some(kind)) {
            return Ok(());
        }
        let number = self.steps - 1;
        let message =
            format!("the trace is damaged: step {number} names an agent that is not there");
        Err(Diagnostic::error(None, message))
    }

    /// Returns `None` if the action names an agent that is not there.
    fn apply_action(&mut self, action: Action, step: &Step) -> Option<()> {
        let end = |port| End::of(port, step.agents);
        match action {
            Action::Create(agent) => self.create(step.agents[agent], step.shape.agents[agent])?,
            Action::Delete(agent) => self.delete(agent, step)?,
            Action::SetState(port, state) => self.set_value(end(port), |_| state.0 as i32)?,
            Action::AddToCounter(port, amount) => {
                self.set_value(end(port), |value| value.saturating_add(amount))?;
            }
            Action::Free(port) => self.free(end(port))?,
            Action::Bind(first, second) => {
                let (first, second) = (end(first), end(second));
                self.free(first)?;
                self.free(second)?;
                for (here, there) in [(first, second), (second, first)] {
                    let (site, edits) = self.touch(here)?;
                    site.link = Some(there);
                    (edits.freed, edits.bound) = (false, true);
                }
            }
        }
        Some(())
    }

    fn create(&mut self, id: AgentId, kind: AgentType) -> Option<()> {
        self.created.end = id.0.checked_add(1).filter(|_| id.0 == self.created.end)?;
        let signatures = &self.header.signatures[kind].sites;
        let values = signatures.iter().map(|site| site.counter.map_or(0, |range| range.min));
        let sites: Box<[Site]> = values.map(|value| Site { value, link: None }).collect();
        let saved = self.saved.len();
        self.saved.extend_from_slice(&sites);
        self.edits.resize(self.saved.len(), Edits { value: true, freed: true, bound: false });
        self.touched.push(id);
        self.records
            .insert(id, Record { kind, sites, touched_at: self.steps, saved, is_deleted: false });
        Some(())
    }

    fn delete(&mut self, agent: usize, step: &Step) -> Option<()> {
        let id = step.agents[agent];
        let sites = self.touch_agent(id)?.0.sites.len();
        for site in (0..sites).map(SiteId::new) {
            let end = End { agent: id, site };
            let is_bound = self.touch(end)?.0.link.is_some();
            if is_bound || !step.shape.tests.contains(&Test::Free(Port { agent, site })) {
                self.free(end)?;
            }
        }
        self.touch_agent(id)?.0.is_deleted = true;
        self.deleted.push(id);
        Some(())
    }

    fn set_value(&mut self, end: End, change: impl Fn(i32) -> i32) -> Option<()> {
        let (site, edits) = self.touch(end)?;
        site.value = change(site.value);
        edits.value = true;
        Some(())
    }

    /// Frees a site, and its partner if it has one.
    fn free(&mut self, end: End) -> Option<()> {
        let mut next = Some(end);
        while let Some(end) = next {
            let (site, edits) = self.touch(end)?;
            (edits.freed, edits.bound) = (true, false);
            next = site.link.take();
        }
        Some(())
    }

    #[inline]
    fn touch(&mut self, end: End) -> Option<(&mut Site, &mut Edits)> {
        let (record, edits) = self.touch_agent(end.agent)?;
        Some((record.sites.get_mut(end.site.at())?, &mut edits[end.site.at()]))
    }

    /// Returns an agent that is about to change, having saved its sites if this step has not done
    /// so.
    #[inline]
    fn touch_agent(&mut self, id: AgentId) -> Option<(&mut Record, &mut [Edits])> {
        let record = self.records.get_mut(&id).filter(|record| !record.is_deleted)?;
        if record.touched_at != self.steps {
            (record.touched_at, record.saved) = (self.steps, self.saved.len());
            self.saved.extend_from_slice(&record.sites);
            self.edits.resize(self.saved.len(), Edits::default());
            self.touched.push(id);
        }
        let edits = &mut self.edits[record.saved..];
        Some((record, edits))
    }
}
