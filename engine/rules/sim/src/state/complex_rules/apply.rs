//! Carries out the event of a rule about whole complexes, and keeps up what depends on complexes.

use bindery_rules::CompartmentId;
use rustc_hash::FxHashMap;

use super::places_of;
use crate::program::Program;
use crate::program::case::CaseId;
use crate::program::complex_rules::{Fixed, Variant};
use crate::state::{AgentId, Failure, State};

impl State {
    /// Applies a case to [`State::agents`], which have passed its checks.
    #[inline(never)]
    pub(in crate::state) fn apply_variant(
        &mut self,
        program: &Program,
        (case, variant): (CaseId, &Variant),
    ) -> Result<(), Failure> {
        let (plan, rules) = (&*variant.plan, &program.complex_rules);
        let moves =
            variant.needs_outcome.then(|| self.complex_state.moves.take()).flatten().transpose()?;
        let rewrite = self
            .graph
            .mixture
            .is_numbered()
            .then(|| self.rewrite_of((case, variant), moves.as_ref()));
        let has_more = plan.reactants.iter().any(|reactant| reactant.deletes_more);
        let deleted =
            if has_more { self.members_of(variant, |it| it.deletes_more) } else { Vec::new() };
        let is_followed =
            variant.changes_places || !(rules.followed.is_empty() && rules.sortings.is_empty());
        if is_followed {
            self.before_change(program, variant, &deleted);
        }
        self.prepare(program, case)?;
        self.delete_agents(program, &deleted);
        let action = &program.actions[program.cases[case.at()].action as usize];
        self.graph.rewrite(program, action, &self.agents);
        let created = variant.rule.left.agents.len()..variant.rule.agent_count();
        if let Some(moves) = moves {
            let created = moves.created.iter().map(|&(agent, place)| (self.agents[agent], place));
            for (agent, place) in moves.old.iter().copied().chain(created) {
                let places = &rules.places[self.graph.mixture.kind(agent).at()];
                self.graph.update(program, agent, places.own.updates[place.at()]);
                self.complex_state.touched.extend(is_followed.then_some(agent));
            }
        }
        if is_followed {
            let (touched, mixture) = (&mut self.complex_state.touched, &self.graph.mixture);
            touched.extend(&self.agents[created.clone()]);
            touched.retain(|&agent| mixture.is_alive(agent));
            if variant.changes_places {
                self.update_places(program);
            }
            self.after_change(program);
        }
        self.complex_state.rewrites.clear();
        if let Some(mut rewrite) = rewrite {
            rewrite
                .agents
                .extend(self.agents[created].iter().map(|&agent| self.agent_number(agent)));
            self.complex_state.rewrites.push(rewrite);
        }
        let mut fixed = rules.fixed.iter().zip(0..);
        fixed.try_for_each(|(fixed, index)| {
            self.restore(program, fixed, self.complex_state.fixed[index])
        })
    }

    /// Deletes those of some agents that are still there. The last go first, since in a list of a
    /// complex they hold nothing together.
    fn delete_agents(&mut self, program: &Program, agents: &[AgentId]) {
        for &agent in agents.iter().rev() {
            if self.graph.mixture.is_alive(agent) {
                self.graph.delete(program, &self.model.signatures, agent);
            }
        }
    }

    /// Takes the reactants that will change out of the tallies and sortings, and lists the agents
    /// that will be touched.
    fn before_change(&mut self, program: &Program, variant: &Variant, members: &[AgentId]) {
        for reactant in variant.plan.reactants.iter().filter(|reactant| reactant.is_changed) {
            self.tally_complex(program, self.agents[reactant.anchor()], -1.0);
            self.unsort_complex(program, self.agents[reactant.anchor()]);
        }
        let touched = &mut self.complex_state.touched;
        touched.clear();
        touched.extend(variant.plan.changed.iter().map(|&agent| self.agents[agent]));
        for &agent in &variant.rule.deleted {
            let agent = self.agents[agent];
            self.complex_state
                .touched
                .extend(self.graph.mixture.neighbours(agent, &program.layout));
            self.unsort_root(program, agent);
        }
        members.iter().for_each(|&agent| self.unsort_root(program, agent));
    }

    /// Puts the complexes of the touched agents into the tallies and sortings.
    fn after_change(&mut self, program: &Program) {
        let (rules, touched) =
            (&program.complex_rules, std::mem::take(&mut self.complex_state.touched));
        if self.graph.complexes.is_some()
            && !(rules.followed.is_empty() && rules.sortings.is_empty())
        {
            let mut complexes = Vec::new();
            for &agent in &touched {
                let complex = self.graph.complex_of(agent);
                if !complexes.contains(&complex) {
                    complexes.push(complex);
                    self.tally_complex(program, agent, 1.0);
                    self.sort_complex(program, agent);
                }
            }
        }
        self.sort_roots_near(program, &touched);
        self.complex_state.touched = touched;
    }

    /// Gives the agents in the complexes of the touched ones the place of their complex. Those that
    /// change are touched too.
    fn update_places(&mut self, program: &Program) {
        let mut known = FxHashMap::default();
        for index in 0..self.complex_state.touched.len() {
            let agent = self.complex_state.touched[index];
            let Some(place) = self.find_place(program, agent, &mut known) else { continue };
            let (mixture, own) = (&self.graph.mixture, &mut self.complex_state);
            let is_wrong =
                |agent| places_of(program, mixture, agent).is_some_and(|it| it[1] != place);
            if !is_wrong(agent) {
                continue;
            }
            own.reach.clear();
            own.reach.add(agent);
            own.reach.spread((mixture, &program.layout), (0, usize::MAX), is_wrong);
            for &agent in &own.reach.agents {
                let places = &program.complex_rules.places[self.graph.mixture.kind(agent).at()];
                self.graph.update(program, agent, places.of_complex.updates[place.at()]);
            }
            own.touched.extend(&own.reach.agents);
        }
    }

    /// The place of an agent's complex. The search ends at the first agent in a membrane, or whose
    /// complex has a `known` place.
    fn find_place(
        &mut self,
        program: &Program,
        agent: AgentId,
        known: &mut FxHashMap<AgentId, CompartmentId>,
    ) -> Option<CompartmentId> {
        let (mixture, reach) = (&self.graph.mixture, &mut self.complex_state.reach);
        let own_place = |agent| places_of(program, mixture, agent).map(|it| it[0]);
        let decides = |agent: &AgentId| {
            let membrane =
                own_place(*agent).filter(|it| self.model.compartments[it.at()].is_membrane);
            membrane.or_else(|| known.get(agent).copied())
        };
        if let Some(place) = decides(&agent) {
            return Some(place);
        }
        reach.clear();
        reach.add(agent);
        let (mut first, mut place) = (0, None);
        while place.is_none() && first < reach.agents.len() {
            let layer = std::mem::replace(&mut first, reach.agents.len());
            reach.spread((mixture, &program.layout), (layer, 1), |_| true);
            place = reach.agents[first..].iter().find_map(decides);
        }
        let place = place.or(own_place(agent))?;
        known.extend(reach.agents.iter().map(|&agent| (agent, place)));
        Some(place)
    }

    /// Creates or deletes complexes of a fixed species until it has its amount.
    fn restore(&mut self, program: &Program, fixed: &Fixed, amount: f64) -> Result<(), Failure> {
        let excess = fixed.amount.value(|component| self.graph.matches.count(component)) - amount;
        if excess == 0.0 {
            return Ok(());
        }
        let (drawn, is_recorded) =
            (std::mem::take(&mut self.agents), self.graph.mixture.is_numbered());
        for _ in 0..(-excess) as u64 {
            let case = CaseId::new(program.cases_of_rule[fixed.rule.at()].start);
            self.prepare(program, case)?;
            self.graph.rewrite(program, &program.actions[fixed.rule.at()], &self.agents);
            self.complex_state.touched.clone_from(&self.agents);
            self.after_change(program);
            if is_recorded {
                self.record_restoring(fixed.rule, &[]);
            }
        }
        for _ in 0..excess as u64 {
            let mut roots = fixed.amount.terms.iter().map(|term| self.graph.matches.roots(term.0));
            let Some(&root) = roots.find_map(<[AgentId]>::last) else { break };
            let members = self
                .complex_state
                .reach
                .complex(&self.graph.mixture, &program.layout, root)
                .to_vec();
            if is_recorded {
                self.record_restoring(fixed.rule, &members);
            }
            self.tally_complex(program, root, -1.0);
            self.unsort_complex(program, root);
            members.iter().for_each(|&agent| self.unsort_root(program, agent));
            self.delete_agents(program, &members);
        }
        self.agents = drawn;
        Ok(())
    }
}
