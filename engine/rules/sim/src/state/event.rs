//! Choosing and applying one rule.

use bindery_rules::limits::MAX_AGENTS;
use bindery_rules::{Port, RuleId};

use super::activities::embeddings;
use super::embedding::{Embeddings, choose_by_weight, draw_thinned};
use super::values::Input;
use super::{AgentId, Failure, State};
use crate::program::Program;
use crate::program::case::{Case, CaseId, Draw, RateClass, Scope};

impl State {
    /// The wait for the next event, which is infinite if no rule can fire. `program` is the state's
    /// own, borrowed apart from it.
    #[inline(always)]
    pub(crate) fn draw_wait(&mut self, program: &Program) -> f64 {
        self.proposal = None;
        if !self.activities.instant.is_empty() {
            return 0.0;
        }
        let total = self.activities.choice.total();
        if total == 0.0 {
            return f64::INFINITY;
        }
        let mut wait = 0.0;
        while self.proposal.is_none() {
            wait += self.random.exponential();
            self.proposal = self.propose(program);
        }
        wait / total
    }

    /// Chooses a rate class, and its roots if it is thinned. Returns `None` if thinning drops the
    /// draw.
    #[inline(always)]
    fn propose(&mut self, program: &Program) -> Option<(u32, [AgentId; 2])> {
        let index = self.activities.choice.choose(self.random.uniform());
        let class = program.classes[index];
        let roots = if class.is_thinned {
            draw_thinned(&program.cases[class.case.at()], &mut self.graph, &mut self.random)?
        } else {
            [AgentId::NONE; 2]
        };
        Some((index as u32, roots))
    }

    /// Tries one event, and returns its rule unless it was a null event. [`Self::refresh`] must be
    /// called afterwards.
    #[inline(always)]
    pub(crate) fn fire(&mut self, program: &Program) -> Result<Option<RuleId>, Failure> {
        let found = match self.proposal {
            Some((class, roots)) if self.exact_time.is_none() => {
                self.try_class(program, class, Some(roots))
            }
            _ if self.activities.instant.is_empty() => self.try_candidate(program),
            _ => self.try_instant_rule(program),
        };
        let Some(case) = found else { return Ok(None) };
        // The event is counted afterwards, since `[E]` in a token's amount does not include it.
        self.apply(program, case)?;
        self.values.clock.events += 1;
        self.stale.mark(self.readers.of(Input::Events));
        Ok(Some(program.cases[case.at()].rule))
    }

    /// Puts an embedding into `agents`, or counts a null event.
    #[inline(always)]
    fn try_class(
        &mut self,
        program: &Program,
        index: u32,
        roots: Option<[AgentId; 2]>,
    ) -> Option<CaseId> {
        let class = program.classes[index as usize];
        let candidates = self.candidates(program, class);
        let applies = match roots {
            Some(roots) if class.draw == Draw::Ahead => {
                candidates.at_roots(roots, &self.graph, &mut self.agents)
            }
            _ if matches!(class.draw, Draw::Ahead | Draw::Uniform) => {
                candidates.draw(&mut self.graph, &mut self.random, &mut self.agents)
            }
            _ => return self.try_checked_class(program, index, roots),
        };
        if applies {
            return Some(class.case);
        }
        self.values.clock.null_events += 1;
        self.stale.mark(self.readers.of(Input::NullEvents));
        self.failed_draws += 1;
        if self.has_no_embedding(program, class) {
            self.activities.set(index, 0.0);
            self.disabled.push(index);
        }
        None
    }

    /// Tries a rule of infinite rate. Each that can apply is as likely as any other, so a clash
    /// leads to another draw for the same rule.
    #[inline(never)]
    fn try_instant_rule(&mut self, program: &Program) -> Option<CaseId> {
        let place = self.random.below(self.activities.instant.len() as u32);
        let class = self.activities.instant[place as usize];
        while self.disabled.last() != Some(&class) {
            if let Some(case) = self.try_class(program, class, None) {
                return Some(case);
            }
        }
        None
    }

    /// Tries an event that exact time may reject, or that must be drawn again because an effect
    /// has changed the model since its wait was drawn.
    #[inline(never)]
    fn try_candidate(&mut self, program: &Program) -> Option<CaseId> {
        while self.proposal.is_none() {
            self.proposal = self.propose(program);
        }
        let (class, roots) = self.proposal?;
        let exact_time = self.exact_time.take();
        let is_accepted = exact_time.as_ref().is_none_or(|exact| exact.accepts(self, class));
        self.exact_time = exact_time;
        if is_accepted { self.try_class(program, class, Some(roots)) } else { None }
    }

    #[inline(always)]
    fn candidates<'a>(
        &self,
        program: &'a Program,
        RateClass { case, scope, .. }: RateClass,
    ) -> Embeddings<'a> {
        let case = &program.cases[case.at()];
        let radius = match scope {
            Scope::Anywhere | Scope::Between => None,
            Scope::Near | Scope::Far => self.radii[case.rule.at()].as_ref(),
        };
        Embeddings {
            program,
            case,
            scope,
            radius: radius.map_or(f64::INFINITY, |radius| self.evaluate_folded(radius)),
        }
    }

    /// Whether no draw in a rate class can succeed, asked after a draw has failed.
    ///
    /// Finding out means trying every embedding, so the answer is `false` until the failed draws in
    /// a row have cost as much as that will.
    #[cold]
    fn has_no_embedding(&mut self, program: &Program, class: RateClass) -> bool {
        // After this many failures in a row, the class is taken to have no embedding.
        const MAX_FAILED_DRAWS: f64 = 1e7;
        let candidates = self.candidates(program, class);
        let search_cost =
            embeddings(candidates.case, class.scope, &self.graph).min(MAX_FAILED_DRAWS);
        if self.failed_draws < self.model.settings.max_consecutive_clash.into()
            || (self.failed_draws as f64) < search_cost
        {
            return false;
        }
        let has_any = search_cost < MAX_FAILED_DRAWS && candidates.has_any(&mut self.graph);
        if has_any {
            self.failed_draws = 0;
        }
        !has_any
    }

    /// Applies the rule of an `%init` line or an effect to a uniformly chosen embedding. Returns
    /// whether there was one.
    pub(crate) fn apply_at_random(
        &mut self,
        program: &Program,
        rule: RuleId,
    ) -> Result<bool, Failure> {
        let range = program.cases_of_rule[rule.at()].clone();
        if range.len() == 1 && program.cases[range.start].parts.is_empty() {
            return self.apply(program, CaseId::new(range.start)).map(|()| true);
        }
        let mut cases: Vec<CaseId> = range.map(CaseId::new).collect();
        self.failed_draws = 0;
        loop {
            let weight =
                |case: &CaseId| embeddings(&program.cases[case.at()], Scope::Anywhere, &self.graph);
            let Some(&case) = choose_by_weight(&cases, weight, &mut self.random) else {
                return Ok(false);
            };
            let class = RateClass::new(case, Scope::Anywhere, false);
            self.order_roots(program, case);
            if self.candidates(program, class).draw(
                &mut self.graph,
                &mut self.random,
                &mut self.agents,
            ) {
                return self.apply(program, case).map(|()| true);
            }
            self.failed_draws += 1;
            if self.has_no_embedding(program, class) {
                cases.retain(|&other| other != case);
            }
        }
    }

    /// Sorts a set of roots when an effect is the first to choose from it. An effect then picks
    /// the same agents whether it was typed into the run or written in the model.
    fn order_roots(&mut self, program: &Program, case: CaseId) {
        for part in &program.cases[case.at()].parts {
            if !program.components[part.component.at()].is_kinetic
                && self.ordered.insert(part.component)
            {
                self.graph.matches.sort(program, &mut self.graph.mixture, part.component);
            }
        }
    }

    /// Applies a case to `agents`.
    #[inline(always)]
    pub(super) fn apply(&mut self, program: &Program, id: CaseId) -> Result<(), Failure> {
        let case = &program.cases[id.at()];
        let action = &program.actions[case.action as usize];
        self.failed_draws = 0;
        if !action.is_plain {
            match &case.variant {
                Some(variant) => return self.apply_variant(program, (id, variant)),
                None => self.prepare(program, id)?,
            }
        }
        self.graph.rewrite(program, action, &self.agents);
        Ok(())
    }

    /// Does what comes before the rewriting: counter checks, tokens, new and deleted agents, and
    /// side effects.
    #[inline(never)]
    pub(super) fn prepare(&mut self, program: &Program, case: CaseId) -> Result<(), Failure> {
        let Case { rule, action, agent_count, .. } = program.cases[case.at()];
        let action = &program.actions[action as usize];
        self.agents.truncate(agent_count as usize);
        for &(port, test) in &action.counter_checks {
            if !test.passes(self.graph.mixture.word(self.agents[port.agent], test.word)) {
                return Err(self.overflow(rule, port));
            }
        }
        self.amounts.clear();
        for (_, amount) in &self.token_changes[case.at()] {
            self.amounts.push(self.values.evaluate(amount, &self.graph.matches));
        }
        for (&(token, _), amount) in self.token_changes[case.at()].iter().zip(&self.amounts) {
            self.values.add_to_token(token, *amount);
            self.stale.mark(self.readers.of(Input::Token(token)));
        }
        if self.agent_count() + action.created.len() as u64
            > MAX_AGENTS + action.deleted.len() as u64
        {
            return Err(self.too_many_agents(rule));
        }
        let prepared =
            self.graph.prepare(program, &self.model.signatures, action, &mut self.agents);
        prepared.ok_or_else(|| self.out_of_memory(rule))
    }

    /// An error that names a rule and the time.
    pub(crate) fn failure(&self, rule: RuleId, what: &str) -> Failure {
        self.model.failure(rule, self.time(), what)
    }

    /// The error for a rule that makes the mixture too large.
    pub(crate) fn too_many_agents(&self, rule: RuleId) -> Failure {
        self.failure(rule, &format!("takes the mixture past the limit of {MAX_AGENTS} agents"))
            .hint("scale the model down, or choose the method `leap`, `network` or `ode`")
    }

    /// The error for a rule whose new agents cannot be allocated.
    pub(crate) fn out_of_memory(&self, rule: RuleId) -> Failure {
        self.failure(rule, "needs more memory than there is").hint("scale the model down")
    }

    #[cold]
    fn overflow(&self, rule: RuleId, port: Port) -> Failure {
        let site = self.model.rules[rule.at()].site_type(port);
        self.model.counter_overflow(rule, self.time(), site)
    }
}
