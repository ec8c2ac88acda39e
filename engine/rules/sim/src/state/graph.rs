//! The mixture together with all that follows from it: matches and complexes.
//!
//! An event first removes the matches that it breaks, while the old bonds can still be followed.
//! Then it rewrites the agents, and then it looks for new matches.

use bindery_rules::{Signatures, SiteId, SiteType};

use super::complexes::{ComplexId, Complexes};
use super::matches::{MatchChange, Matches};
use super::memo::{Entry, Memo};
use super::mixture::{AgentId, Mixture};
use super::read_ahead::ReadAhead;
use crate::program::Program;
use crate::program::action::{Action, Bond, UpdateId};

/// The site graph of a run, with its matches and complexes.
#[derive(Clone)]
pub struct Graph {
    pub mixture: Mixture,
    pub matches: Matches,
    /// The complexes, which are only tracked in models that need them.
    pub complexes: Option<Box<Complexes>>,
    /// While `$SPECIES_OF` is on, the changes of matches since this was last emptied.
    pub reported: Option<Vec<MatchChange>>,
    /// The coming draws whose agents are yet to be fetched.
    pub read_ahead: ReadAhead,
    memo: Memo,
    /// The updates of the present event: the agent, its word, the new bits and the probes to run.
    pending: Vec<(AgentId, u32, u32, Entry)>,
}

impl Graph {
    /// An empty mixture.
    pub fn new(program: &Program) -> Self {
        let mut graph = Self {
            mixture: Mixture::new(&program.layout),
            matches: Matches::new(),
            complexes: program.layout.has_complexes.then(|| Box::new(Complexes::new(program))),
            reported: None,
            read_ahead: ReadAhead::default(),
            memo: Memo::new(),
            pending: Vec::new(),
        };
        graph.add_new_components(program);
        graph
    }

    /// Finds the matches of the components that the program has gained.
    pub fn add_new_components(&mut self, program: &Program) {
        self.memo = Memo::new();
        self.matches.add_new_components(program, &mut self.mixture);
    }

    /// Creates and deletes agents and carries out side effects: all that comes before
    /// [`Self::rewrite`]. New agents are added to `agents`. Fails if memory has run out.
    pub fn prepare(
        &mut self,
        program: &Program,
        signatures: &Signatures,
        action: &Action,
        agents: &mut Vec<AgentId>,
    ) -> Option<()> {
        for &kind in &action.created {
            let agent = self.mixture.allocate(kind, &program.layout)?;
            if let Some(complexes) = &mut self.complexes {
                complexes.add_monomer(&mut self.mixture, agent);
            }
            agents.push(agent);
        }
        for &agent in &action.deleted {
            self.delete(program, signatures, agents[agent as usize]);
        }
        for &(agent, site) in &action.side_effects {
            self.free(program, signatures, agents[agent as usize], site);
        }
        Some(())
    }

    /// Changes the states, counters and bonds that the rule names.
    #[inline(never)]
    pub fn rewrite(&mut self, program: &Program, action: &Action, agents: &[AgentId]) {
        self.memo.clear_if_full();
        self.pending.clear();
        for &(agent, update) in &action.updates {
            self.begin_update(program, agents[agent as usize], update);
        }
        let ends = |bond: &Bond| bond.map(|(agent, word)| (agents[agent as usize], word));
        self.flush_match_changes(program);
        action.broken.iter().for_each(|bond| self.unlink(program, ends(bond)));
        action.formed.iter().for_each(|bond| self.link(program, ends(bond)));
        self.finish_updates(program);
        if let Some(complexes) = &mut self.complexes {
            complexes.review(program, &mut self.mixture);
        }
    }

    /// The complex that an agent is in, if complexes are tracked.
    #[inline]
    pub fn complex_of(&self, agent: AgentId) -> Option<ComplexId> {
        self.complexes.as_ref().map(|complexes| complexes.of(&self.mixture, agent))
    }

    #[inline(always)]
    fn begin_update(&mut self, program: &Program, agent: AgentId, id: UpdateId) {
        let (update, relevant) = &program.updates[id.at()];
        let old = self.mixture.word(agent, update.word);
        let entry = self.memo.get(program, id, *relevant, old);
        let probes = &self.memo.probes[entry.losses()];
        match self.memo.shared_walks(entry, false) {
            None => self.matches.lose(probes, &program.steps, &mut self.mixture, agent),
            Some(tree) => {
                self.matches.follow_shared((probes, tree), &mut self.mixture, (agent, false))
            }
        }
        self.pending.push((agent, update.word, update.apply(old), entry));
    }

    #[inline(always)]
    fn finish_updates(&mut self, program: &Program) {
        for &(agent, word, bits, _) in &self.pending {
            *self.mixture.word_mut(agent, word) = bits;
        }
        for &(agent, _, _, entry) in &self.pending {
            let probes = &self.memo.probes[entry.gains()];
            match self.memo.shared_walks(entry, true) {
                None => self.matches.gain(probes, &program.steps, &mut self.mixture, agent),
                Some(tree) => {
                    self.matches.follow_shared((probes, tree), &mut self.mixture, (agent, true))
                }
            }
        }
        self.flush_match_changes(program);
    }

    /// Applies one update by itself. It does not change the partners in the records.
    pub fn update(&mut self, program: &Program, agent: AgentId, update: UpdateId) {
        self.pending.clear();
        self.begin_update(program, agent, update);
        self.finish_updates(program);
    }

    /// Deletes an agent, and frees its partners.
    pub fn delete(&mut self, program: &Program, signatures: &Signatures, agent: AgentId) {
        let kind = self.mixture.kind(agent).at();
        self.update(program, agent, program.type_info[kind].delete);
        for &site in &program.layout.agents[kind].binding_sites {
            self.free(program, signatures, agent, site);
        }
        if let Some(complexes) = &mut self.complexes {
            complexes.remove_monomer(&self.mixture, agent);
        }
        self.mixture.release(agent);
    }

    /// Breaks the bond of a site, if it has one. The two ends are updated one after the other,
    /// since they may be in the same word of the same agent.
    fn free(&mut self, program: &Program, signatures: &Signatures, agent: AgentId, site: SiteId) {
        let here = SiteType { agent: self.mixture.kind(agent), site };
        let Some((partner, there)) = self.link_of(program, signatures, agent, here) else { return };
        let ends = [(agent, here), (partner, there)];
        for (agent, end) in ends {
            self.update(program, agent, program.type_info[end.agent.at()].free[end.site.at()]);
        }
        self.unlink(program, ends.map(|(agent, end)| (agent, program.layout.site(end).partner)));
    }

    /// The other end of the bond on a site.
    pub fn link_of(
        &self,
        program: &Program,
        signatures: &Signatures,
        agent: AgentId,
        site: SiteType,
    ) -> Option<(AgentId, SiteType)> {
        let layout = program.layout.site(site);
        let code = layout.link.decode(self.mixture.word(agent, layout.link.word));
        (code != 0).then(|| {
            (
                self.mixture.partner(agent, layout.partner),
                signatures[site].partners[code as usize >> 1],
            )
        })
    }

    /// Takes a bond out of the records and the complexes. It leaves the site bits alone.
    #[inline(always)]
    pub fn unlink(&mut self, program: &Program, ends: [(AgentId, u32); 2]) {
        for (agent, word) in ends {
            *self.mixture.word_mut(agent, word) = AgentId::NONE.0;
        }
        if let Some(complexes) = &mut self.complexes {
            complexes.after_unbinding(program, &mut self.mixture, ends);
        }
    }

    /// The reverse of [`Self::unlink`].
    #[inline(always)]
    pub fn link(&mut self, program: &Program, [first, second]: [(AgentId, u32); 2]) {
        if let Some(complexes) = &mut self.complexes {
            complexes.before_binding(program, &mut self.mixture, [first, second]);
        }
        *self.mixture.word_mut(first.0, first.1) = second.0.0;
        *self.mixture.word_mut(second.0, second.1) = first.0.0;
    }

    #[inline(always)]
    fn flush_match_changes(&mut self, program: &Program) {
        if !self.matches.match_changes.is_empty() {
            self.forward_match_changes(program);
        }
    }

    fn forward_match_changes(&mut self, program: &Program) {
        if let Some(complexes) = &mut self.complexes {
            self.matches
                .match_changes
                .iter()
                .for_each(|&change| complexes.count_root(program, &mut self.mixture, change));
        }
        if let Some(reported) = &mut self.reported {
            reported.extend(&self.matches.match_changes);
        }
        self.matches.match_changes.clear();
    }
}
