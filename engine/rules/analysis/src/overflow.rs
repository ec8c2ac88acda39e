//! Finds the rules that may take a counter past its maximum.
//!
//! A rule is safe if it tests the counter, or if no reachable agent that it matches has a value that
//! is too high. It is also safe if the counter only counts other sites of its agent: each step up
//! uses up a feature, such as a site's state, which only comes back with a step down.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{Change, CounterRange, Model, Port, Rule, SiteType};

use crate::Analysis;
use crate::reach::attribute::{
    Attribute, FREE, Update, Values, side_effect_ports, singleton, tests, update_of, updates,
};

/// A warning for each step that may overflow. `analysis` is only called if the rules alone leave a
/// doubt.
pub fn overflow_warnings<'a>(
    model: &Model,
    analysis: impl Fn() -> &'a Analysis,
) -> Vec<Diagnostic> {
    let mut counts_sites = BTreeMap::new();
    let mut warnings = Vec::new();
    for rule in &model.rules {
        for change in &rule.changes {
            let &Change::AddToCounter(port, step) = change else { continue };
            let site = rule.site_type(port);
            let Some(whole) = model.signatures[site].counter else { continue };
            if rule.is_created(port.agent) {
                continue;
            }
            let tested = rule.left.site(port).counter.unwrap_or(whole);
            let too_high = CounterRange { min: tested.min.max(whole.max - step + 1), ..tested };
            if too_high.is_empty()
                || *counts_sites
                    .entry(site)
                    .or_insert_with(|| only_counts_sites(model, site, whole))
            {
                continue;
            }
            let mut left = rule.left.clone();
            left.site_mut(port).counter = Some(too_high);
            if analysis().can_match(model, &left) {
                let (name, own_name) =
                    (model.signatures.site_name(site), &model.signatures[site].name);
                let message = format!(
                    "this may take counter `{name}` past its maximum of {}, which ends the run with an error",
                    whole.max
                );
                let hint = format!(
                    "test it with `{own_name}{{<={}}}`, or widen its range",
                    whole.max - step
                );
                let span = rule.left.agents[port.agent].span;
                warnings.push(Diagnostic::warning(span, message).hint(hint));
            }
        }
    }
    warnings
}

/// Some of the values of an attribute.
type Feature = (Attribute, Values);

/// What a rule does to one agent that has the counter.
struct Edit {
    is_created: bool,
    step: i64,
    tests: Vec<Feature>,
    updates: Vec<(Attribute, Update)>,
}

impl Edit {
    fn of(model: &Model, rule: &Rule, counter: Port) -> Self {
        let is_created = rule.is_created(counter.agent);
        let step = rule.changes.iter().find_map(|change| match *change {
            Change::AddToCounter(port, step) if port == counter => Some(i64::from(step)),
            _ => None,
        });
        let tests = if is_created {
            Vec::new()
        } else {
            tests(&model.signatures, &rule.left, counter.agent)
        };
        let updates = updates(&model.signatures, rule).swap_remove(counter.agent);
        Self { is_created, step: step.unwrap_or(0), tests, updates }
    }

    /// 1 if the agent may gain the feature, -1 if it is certain to lose it, and otherwise 0.
    fn gain(&self, (attribute, values): Feature) -> i64 {
        let number = match update_of(&self.updates, attribute) {
            Some(Update::Set(number)) => number,
            None if self.is_created => 0,
            _ => return 0,
        };
        let had = self.tests.iter().any(|test| test.0 == attribute && test.1 & !values == 0);
        i64::from(values & singleton(number) != 0) - i64::from(had)
    }
}

/// Whether the counter, plus a weight for each feature that is not used up, starts within the range
/// and never grows.
fn only_counts_sites(model: &Model, counter: SiteType, whole: CounterRange) -> bool {
    let mut edits = Vec::new();
    for rule in &model.rules {
        let agents = (0..rule.agent_count()).filter(|&it| rule.agent_type(it) == counter.agent);
        edits.extend(agents.map(|agent| Edit::of(model, rule, Port { agent, site: counter.site })));
        for port in side_effect_ports(&model.signatures, rule) {
            let partners = model.signatures[rule.site_type(port)].partners.iter();
            edits.extend(partners.filter(|it| it.agent == counter.agent).map(|partner| Edit {
                is_created: false,
                step: 0,
                tests: vec![(Attribute::link(partner.site), !FREE)],
                updates: vec![(Attribute::link(partner.site), Update::Set(0))],
            }));
        }
    }
    let changes = || edits.iter().filter(|edit| !edit.is_created);
    let mut weights: BTreeMap<Feature, i64> = BTreeMap::new();
    for edit in changes().filter(|edit| edit.step > 0) {
        let is_paid_for =
            |feature| changes().all(|other| other.gain(feature) <= 0 || other.step < 0);
        let mut used_up = edit.tests.iter().copied().filter(|&feature| edit.gain(feature) < 0);
        let Some(feature) = used_up.find(|&feature| is_paid_for(feature)) else { return false };
        let weight = weights.entry(feature).or_default();
        *weight = edit.step.max(*weight);
    }
    edits.iter().all(|edit| {
        let gains = weights.iter().map(|(&feature, weight)| weight * edit.gain(feature));
        let room = if edit.is_created { i64::from(whole.max - whole.min) } else { 0 };
        edit.step + gains.sum::<i64>() <= room
    })
}
