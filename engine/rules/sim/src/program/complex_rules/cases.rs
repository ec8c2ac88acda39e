//! The cases of a rule: one for each numbering of its equal sites, choice of compartments, and
//! value of the states that it copies.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{
    Change, CompartmentId, ComplexRule, Formula, Link, Pattern, Port, RateLaw, Rule, RuleId,
    StateId,
};

use super::plan::Alternative;
use super::{Compiler, RulePlan, Variant, choices};
use crate::program::action::Action;
use crate::program::case::{self, Case, CaseId, Draw, RateClass, Scope};
use crate::program::{Need, intern};

/// The most cases of one rule, and of all rules together.
const MAX_CASES: usize = 20_000;
const MAX_TOTAL_CASES: usize = 500_000;

/// What one case of a rule is made from.
struct Choice<'a> {
    /// One for each reactant.
    alternatives: Vec<&'a Alternative>,
    /// Where each reactant is. It is empty if that does not matter.
    places: &'a [CompartmentId],
    /// The state of the source of each copied state.
    states: &'a [usize],
}

impl Compiler<'_> {
    /// Adds the cases and rate classes of a kinetic rule.
    pub(super) fn add_rule(&mut self, id: RuleId, details: &ComplexRule) -> Result<(), Diagnostic> {
        let (first_case, first_class) = (self.program.cases.len(), self.program.classes.len());
        let pooled = match (&details.law, &details.local_counts[..]) {
            (RateLaw::Total, []) => Some(Draw::Total),
            (_, []) => None,
            _ => Some(Draw::Local),
        };
        if let Some((plan, alternatives)) = self.plan(id, details)? {
            self.add_cases((id, details), Arc::new(plan), &alternatives, pooled.is_some())?;
        }
        let cases = first_case..self.program.cases.len();
        if let Some(draw) = pooled.filter(|_| !cases.is_empty()) {
            let case = CaseId::new(cases.end);
            self.program.cases.push(Case { rule: id, action: id.0, ..Case::default() });
            self.program.classes.push(RateClass {
                case,
                scope: Scope::Anywhere,
                is_thinned: false,
                draw,
            });
        }
        self.program.cases_of_rule.push(cases);
        self.program.classes_of_rule.push(first_class..self.program.classes.len());
        self.program.actions.push(Action::default());
        Ok(())
    }

    fn add_cases(
        &mut self,
        (id, details): (RuleId, &ComplexRule),
        plan: Arc<RulePlan>,
        alternatives: &[Vec<Alternative>],
        is_pooled: bool,
    ) -> Result<(), Diagnostic> {
        let rule = &self.model.rules[id.at()];
        self.check_local_counts(id, details)?;
        let places = self.reactant_places(rule, details, &plan, MAX_CASES);
        let mut sizes: Vec<usize> = alternatives.iter().map(Vec::len).collect();
        let sources = details.copied_states.iter().map(|[source, _]| rule.site_type(*source));
        sizes.extend(sources.map(|site| self.signatures[site].states.len()));
        sizes.push(places.len());
        let count = sizes.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
        if count > MAX_CASES.min(MAX_TOTAL_CASES.saturating_sub(self.program.cases.len())) {
            let what = format!(
                "passes the limit of {MAX_CASES} choices of equal sites, compartments and copied states, or of {MAX_TOTAL_CASES} in all rules"
            );
            return Err(self.refusal(id, rule.span, &what));
        }
        for chosen in choices(sizes) {
            let choice = Choice {
                alternatives: alternatives.iter().zip(&chosen).map(|(all, &it)| &all[it]).collect(),
                places: &places[chosen[chosen.len() - 1]],
                states: &chosen[alternatives.len()..],
            };
            if let Some((rule, drawn)) = self.rule_of_case((rule, details), &plan, &choice) {
                let mut variant = self.variant(rule, details, plan.clone(), choice.places);
                variant.reactants = choice.alternatives.iter().map(|it| it.1.clone()).collect();
                variant.amounts = self.amounts_of_law((id, details), choice.places)?;
                self.add_case((id, details), variant, &drawn, is_pooled);
            }
        }
        Ok(())
    }

    /// The rule of one case, and the pattern that is drawn for it. There is none if the choices
    /// contradict each other.
    fn rule_of_case(
        &self,
        (rule, details): (&Rule, &ComplexRule),
        plan: &RulePlan,
        choice: &Choice,
    ) -> Option<(Rule, Pattern)> {
        let (mut left, mut drawn) = (rule.left.clone(), rule.left.clone());
        for (reactant, (distinct, _)) in plan.reactants.iter().zip(&choice.alternatives) {
            let agents = || reactant.agents.clone();
            left.agents[agents()].clone_from_slice(&distinct.pattern.agents[agents()]);
            drawn.agents[agents()].clone_from_slice(&distinct.narrowed.agents[agents()]);
        }
        let at = |port| choice.alternatives.iter().fold(port, |port, it| it.0.numbering.port(port));
        let loses_partner = |port: Port| {
            !rule.is_created(port.agent)
                && matches!(rule.left.site(port).link, Link::Bond(it) if rule.is_deleted(it.agent))
        };
        let changes = rule
            .changes
            .iter()
            .filter(|it| !matches!(**it, Change::Free(port) if loses_partner(port)));
        let mut changes: Vec<Change> = changes.map(|change| change.with_ports(at)).collect();
        for (&[source, target], &state) in details.copied_states.iter().zip(choice.states) {
            let names = |port| &self.signatures[rule.site_type(port)].states;
            let copy = names(target).iter().position(|name| *name == names(source)[state])?;
            changes.push(Change::SetState(at(target), StateId::new(copy)));
            let state = StateId::new(state);
            if *drawn.site_mut(at(source)).state.get_or_insert(state) != state {
                return None;
            }
            left.site_mut(at(source)).state = Some(state);
        }
        for (reactant, &place) in plan.reactants.iter().zip(choice.places) {
            self.require_place(&mut drawn, reactant.anchor(), place).then_some(())?;
        }
        let deleted = rule.deleted.iter().copied().filter(|&agent| plan.is_drawn(agent)).collect();
        let (rate, created) = (Formula::number(0.0, rule.span), rule.created.clone());
        let empty = Rule::creating(&Pattern::default(), rule.span);
        Some((Rule { origin: rule.origin, left, deleted, created, changes, rate, ..empty }, drawn))
    }

    fn add_case(
        &mut self,
        (id, details): (RuleId, &ComplexRule),
        mut variant: Variant,
        drawn: &Pattern,
        is_pooled: bool,
    ) {
        let plan = variant.plan.clone();
        // Two components in one complex are drawn as a pair, since few other draws would succeed.
        let is_pair = !is_pooled && plan.reactants.len() == 1 && plan.drawn().count() == 2;
        let need = if is_pair { Need::Changes } else { Need::Roots };
        let parts: Vec<_> = plan
            .drawn()
            .map(|part| self.program.part(drawn, part, self.signatures, need))
            .collect();
        parts
            .iter()
            .for_each(|part| self.program.components[part.component.at()].is_kinetic = true);
        let moves = case::moves(drawn, &parts, &self.program.layout);
        variant.sortings = self.sortings(details, &plan, &parts, &moves);
        let (placed, program) = (self.with_own_places(&variant.rule), &mut *self.program);
        let intern = |update| intern(&mut program.known_updates, &mut program.updates, update);
        let mut action = Action::new(&placed, &program.layout, self.signatures, intern);
        action.may_clash.retain(|pair| pair.iter().all(|&agent| plan.is_drawn(agent as usize)));
        action.is_plain = false;
        if !is_pooled {
            let (case, is_thinned) =
                (CaseId::new(program.cases.len()), !is_pair && parts.len() <= 2);
            let scope = if is_pair { Scope::Near } else { Scope::Anywhere };
            let mut class = RateClass::new(case, scope, is_thinned);
            if variant.is_checked() {
                class.draw = Draw::Checked;
            }
            program.classes.push(class);
        }
        let pair = is_pair.then(|| program.pair(parts[0].component, parts[1].component));
        program.cases.push(Case {
            rule: id,
            action: (self.model.rules.len() + self.actions.len()) as u32,
            agent_count: drawn.agents.len() as u32,
            parts,
            moves,
            counters: Vec::new(),
            pair,
            variant: Some(Arc::new(variant)),
        });
        self.actions.push(action);
    }
}
