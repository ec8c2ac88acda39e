//! Choosing and applying one rule.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_rules::limits::MAX_AGENTS;
use bindery_rules::{Port, RuleId};

use super::activities::embeddings;
use super::embedding::{Target, choose_by_weight, draw_thinned};
use super::values::Input;
use super::{AgentId, Failure, State};
use crate::program::Program;
use crate::program::case::{CaseId, Channel, Scope};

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

    /// Chooses a channel, and its roots if it is thinned. Nothing if thinning drops the draw.
    #[inline(always)]
    fn propose(&mut self, program: &Program) -> Option<(u32, [AgentId; 2])> {
        let index = self.activities.choice.choose(self.random.uniform());
        let channel = program.channels[index];
        let roots = if channel.is_thinned {
            draw_thinned(&program.cases[channel.case.at()], &mut self.graph, &mut self.random)?
        } else {
            [AgentId::NONE; 2]
        };
        Some((index as u32, roots))
    }

    /// Tries one event, and gives its rule unless it was a null event. Afterwards [`Self::refresh`]
    /// is due.
    #[inline(always)]
    pub(crate) fn fire(&mut self, program: &Program) -> Result<Option<RuleId>, Failure> {
        let found = match self.proposal {
            Some((channel, roots)) if self.exact_time.is_none() => {
                self.try_channel(program, channel, Some(roots))
            }
            _ => self.try_specially(program),
        };
        let Some(case) = found else { return Ok(None) };
        self.values.clock.events += 1;
        self.stale.mark(self.readers.of(Input::Events));
        self.apply(program, case)?;
        Ok(Some(program.cases[case.at()].rule))
    }

    /// Puts an embedding into `agents`, or counts a null event.
    #[inline(always)]
    fn try_channel(
        &mut self,
        program: &Program,
        index: u32,
        roots: Option<[AgentId; 2]>,
    ) -> Option<CaseId> {
        let channel = program.channels[index as usize];
        let target = self.target(program, channel);
        let applies = match roots {
            Some(roots) if channel.is_thinned => {
                target.at_roots(roots, &self.graph, &mut self.agents)
            }
            _ => target.draw(&mut self.graph, &mut self.random, &mut self.agents),
        };
        if applies {
            return Some(channel.case);
        }
        self.values.clock.null_events += 1;
        self.stale.mark(self.readers.of(Input::NullEvents));
        if self.is_hopeless(program, channel) {
            self.activities.set(index, 0.0);
            self.blocked.push(index);
        }
        None
    }

    /// Among rules of infinite rate each that can apply is as likely as any other, so a clash
    /// leads to another draw for the same rule.
    #[inline(never)]
    fn try_specially(&mut self, program: &Program) -> Option<CaseId> {
        if !self.activities.instant.is_empty() {
            let place = self.random.below(self.activities.instant.len() as u32);
            let channel = self.activities.instant[place as usize];
            while self.blocked.last() != Some(&channel) {
                if let Some(case) = self.try_channel(program, channel, None) {
                    return Some(case);
                }
            }
            return None;
        }
        while self.proposal.is_none() {
            self.proposal = self.propose(program);
        }
        let (channel, roots) = self.proposal?;
        let exact_time = self.exact_time.take();
        let is_accepted = exact_time.as_ref().is_none_or(|exact| exact.accepts(self, channel));
        self.exact_time = exact_time;
        if is_accepted { self.try_channel(program, channel, Some(roots)) } else { None }
    }

    #[inline(always)]
    fn target<'a>(&self, program: &'a Program, Channel { case, scope, .. }: Channel) -> Target<'a> {
        let case = &program.cases[case.at()];
        let radius = match scope {
            Scope::Anywhere | Scope::Between => None,
            Scope::Near | Scope::Far => self.radii[case.rule.at()].as_ref(),
        };
        Target {
            program,
            case,
            scope,
            radius: radius.map_or(f64::INFINITY, |radius| self.evaluate_folded(radius)),
        }
    }

    /// Counts a failed draw, and tells whether no draw in the channel can succeed. The search for
    /// one only starts when the failures have cost as much as it will.
    #[cold]
    fn is_hopeless(&mut self, program: &Program, channel: Channel) -> bool {
        const ALWAYS_SEARCHED_AFTER: f64 = 1e7;
        self.failures += 1;
        let target = self.target(program, channel);
        let patience =
            embeddings(target.case, channel.scope, &self.graph).min(ALWAYS_SEARCHED_AFTER);
        if self.failures < self.model.settings.max_consecutive_clash.into()
            || (self.failures as f64) < patience
        {
            return false;
        }
        let has_any = patience < ALWAYS_SEARCHED_AFTER && target.has_any(&mut self.graph);
        if has_any {
            self.failures = 0;
        }
        !has_any
    }

    /// Applies the rule of an `%init` line or an effect to a uniformly chosen embedding. Tells
    /// whether there was one.
    pub(crate) fn impose(&mut self, program: &Program, rule: RuleId) -> Result<bool, Failure> {
        let range = program.cases_of_rule[rule.at()].clone();
        if range.len() == 1 && program.cases[range.start].parts.is_empty() {
            return self.apply(program, CaseId::new(range.start)).map(|()| true);
        }
        let mut cases: Vec<CaseId> = range.map(CaseId::new).collect();
        self.failures = 0;
        loop {
            let weight =
                |case: &CaseId| embeddings(&program.cases[case.at()], Scope::Anywhere, &self.graph);
            let Some(&case) = choose_by_weight(&cases, weight, &mut self.random) else {
                return Ok(false);
            };
            let channel = Channel { case, scope: Scope::Anywhere, is_thinned: false };
            self.order_roots(program, case);
            if self.target(program, channel).draw(
                &mut self.graph,
                &mut self.random,
                &mut self.agents,
            ) {
                return self.apply(program, case).map(|()| true);
            }
            if self.is_hopeless(program, channel) {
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
    fn apply(&mut self, program: &Program, case: CaseId) -> Result<(), Failure> {
        let action = &program.actions[program.cases[case.at()].rule.at()];
        if !action.is_plain {
            self.prepare(program, case)?;
        }
        self.graph.rewrite(program, action, &self.agents);
        self.failures = 0;
        Ok(())
    }

    #[inline(never)]
    fn prepare(&mut self, program: &Program, case: CaseId) -> Result<(), Failure> {
        let rule = program.cases[case.at()].rule;
        let action = &program.actions[rule.at()];
        self.agents.truncate(self.model.rules[rule.at()].left.agents.len());
        for &(port, test) in &action.ceilings {
            if !test.passes(self.graph.mixture.word(self.agents[port.agent], test.word)) {
                return Err(self.overflow(rule, port));
            }
        }
        self.amounts.clear();
        for (_, amount) in &self.token_changes[case.at()] {
            self.amounts.push(self.values.evaluate(amount, &self.graph.matches));
        }
        for (&(token, _), amount) in self.token_changes[case.at()].iter().zip(&self.amounts) {
            self.values.tokens[token.at()] += amount;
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
        let subject = match self.model.kinetic_rules().get(rule.at()) {
            Some(_) => format!("rule '{}'", self.model.rule_name(rule)),
            None => "this".to_owned(),
        };
        let message = format!("at time {}, {subject} {what}", significant(self.time(), 12));
        Diagnostic::error(self.model.rules[rule.at()].span, message)
    }

    pub(crate) fn too_many_agents(&self, rule: RuleId) -> Failure {
        self.failure(rule, &format!("takes the mixture past the limit of {MAX_AGENTS} agents"))
            .hint("scale the model down, or stop the growth with a rule that removes agents")
    }

    pub(crate) fn out_of_memory(&self, rule: RuleId) -> Failure {
        self.failure(rule, "needs more memory than there is").hint("scale the model down")
    }

    #[cold]
    fn overflow(&self, rule: RuleId, port: Port) -> Failure {
        let site = self.model.rules[rule.at()].site_type(port);
        let signatures = &self.model.signatures;
        let maximum = signatures[site].counter.map_or(0, |range| range.max);
        let what =
            format!("takes counter `{}` past its maximum of {maximum}", signatures.site_name(site));
        self.failure(rule, &what)
            .hint("widen the range in the signature, or test the counter with `<=` in the rule")
    }
}
