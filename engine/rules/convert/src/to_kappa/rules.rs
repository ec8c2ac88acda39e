//! The Kappa rules that together are one BNGL rule.

use bindery_rules::{Change, ComplexRule, Link, Port, Rule, StateId};

use super::fixed::FixedUse;
use super::{complexes, equal_sites};
use crate::cases::{MAX_CASES, split_fully, too_many_cases};
use crate::{Converted, Source, obstacle};

/// Which matches of a Kappa rule with two parts have the rate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Molecularity {
    /// All do, since the parts are never in one complex.
    Any,
    Between,
    Within,
}

/// The Kappa rules for a BNGL rule whose compartments are settled.
pub struct Cases {
    /// Each with the whole number that its rate is multiplied by.
    pub rules: Vec<(Rule, f64)>,
    /// The whole number that all rates are divided by.
    pub divisor: f64,
    pub molecularity: Molecularity,
}

/// Refuses what Kappa cannot say, whatever the complexes are like.
pub fn check(source: &Source, rule: &Rule, whole: &ComplexRule) -> Converted<()> {
    let signatures = &source.model.signatures;
    let mut filters = whole
        .reactants
        .iter()
        .map(|it| &it.filter)
        .chain(whole.products.iter().map(|it| &it.filter));
    if filters.any(|filter| !filter.included.is_empty() || !filter.excluded.is_empty()) {
        return obstacle("it asks what else a complex holds, with `include_` or `exclude_`", "");
    }
    if !whole.local_counts.is_empty() {
        return obstacle("its rate is a local function", "");
    }
    let right = rule.right(signatures);
    let mut agents = rule.left.agents.iter().chain(&right.agents);
    agents.try_for_each(|agent| super::refuse_slots(source, agent.kind))
}

/// The cases of a rule that copies states, each of which sets them.
pub fn without_copies(source: &Source, rule: &Rule, whole: &ComplexRule) -> Converted<Vec<Rule>> {
    let signatures = &source.model.signatures;
    let lefts = split_fully(rule.left.clone(), |left| {
        let unknown =
            whole.copied_states.iter().find(|[from, _]| left.site(*from).state.is_none())?;
        Some(source.state_cases(left, unknown[0]))
    })?;
    let case = |left| {
        let mut case = Rule { left, ..rule.clone() };
        for &[from, to] in &whole.copied_states {
            let name = &signatures[rule.site_type(from)].states[case.left.site(from).state?.at()];
            let state = signatures[rule.site_type(to)].states.iter().position(|it| it == name)?;
            case.changes.push(Change::SetState(to, StateId::new(state)));
        }
        Some(case)
    };
    Ok(lefts.into_iter().filter_map(case).collect())
}

/// `written` is the rule of the text, and `rule` one of its cases.
pub fn cases(
    source: &Source,
    written: &Rule,
    rule: &Rule,
    whole: &ComplexRule,
) -> Converted<Cases> {
    let molecularity = molecularity(source, rule, whole)?;
    check_products(source, rule, whole)?;
    let (signatures, left) = (&source.model.signatures, &rule.left);
    let centre = written.centre(signatures);
    let (mut anchors, mut divisor) = (Vec::new(), centre.divisor);
    for part in left.components() {
        let changed = Vec::from_iter(part.iter().copied().filter(|&agent| centre.touches(agent)));
        let is_once =
            whole.reactants.iter().any(|it| it.matches_once && it.agents.contains(&part[0]));
        let alone = left.part(&part);
        let has_equal_sites =
            alone.agents.iter().any(|it| signatures[it.kind].has_exchangeable_sites());
        if is_once
            && !changed.is_empty()
            && (has_equal_sites || source.sole_agent(left, &part).is_none())
        {
            return obstacle(
                "it has `{MatchOnce}` on a pattern that may match twice in a complex",
                "",
            );
        }
        if !changed.is_empty() {
            anchors.extend(changed);
        } else if let Some(agent) = source.sole_agent(left, &part) {
            anchors.push(agent);
        } else if let Some(matches) = source.matches_in_whole(&alone) {
            divisor *= matches;
        } else {
            let text = source.model.pattern_text(&alone);
            let reason = format!(
                "`{text}` counts once for a complex, and may occur twice in one, which Kappa counts twice"
            );
            return obstacle(reason, "test enough of its sites to rule that out");
        }
    }
    let fixed = FixedUse::of(source, rule, whole)?;
    let mut rules = Vec::new();
    for (numbered, copies) in equal_sites::rules(source, rule, &anchors)? {
        let shapes = complexes::deleting_all(source, &numbered, whole)?;
        rules.extend(shapes.iter().map(|case| (fixed.applied(case, left.agents.len()), copies)));
        if rules.len() > MAX_CASES {
            return too_many_cases();
        }
    }
    Ok(Cases { rules, divisor, molecularity })
}

/// How Kappa can say the `+` and `.` of the left side.
fn molecularity(source: &Source, rule: &Rule, whole: &ComplexRule) -> Converted<Molecularity> {
    let parts = rule.left.components();
    let mut pairs =
        (0..parts.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    match (parts.len(), whole.reactants.len()) {
        (2, 1) => Ok(Molecularity::Within),
        (parts, reactants) if parts != reactants => obstacle(
            "a `.` without a bond asks for one complex, which Kappa can only ask of a rule with two parts",
            "write the bonds that join the molecules",
        ),
        _ if !pairs
            .any(|pair| source.shapes.may_be_joined(&rule.left, pair.map(|it| &parts[it][..]))) =>
        {
            Ok(Molecularity::Any)
        }
        (2, _) => Ok(Molecularity::Between),
        _ => obstacle(
            "two of its reactants may be in one complex, which Kappa can only rule out for a rule with two",
            "",
        ),
    }
}

/// Checks that the products always lie in complexes as the right side says, and that what is deleted
/// is what Kappa would delete.
fn check_products(source: &Source, rule: &Rule, whole: &ComplexRule) -> Converted<()> {
    let (left, right) = (&rule.left, rule.right(&source.model.signatures));
    for reactant in
        whole.reactants.iter().filter(|it| !whole.allows_fragments && !it.is_deleted_whole)
    {
        let deleted =
            Vec::from_iter(reactant.agents.clone().filter(|&agent| rule.is_deleted(agent)));
        if let Some(&(port, _)) = source.shapes.unnamed_bonds(left, &deleted).first() {
            let site = source.model.signatures.site_name(left.site_type(port));
            let reason =
                format!("it only fires if nothing is left over that was bound at `{site}`");
            return obstacle(reason, "test that the site is free, or add `DeleteMolecules`");
        }
    }
    let mut groups = right.components();
    groups.retain(|part| !rule.is_deleted(part[0]));
    let keeps_bonds = |agent: usize| {
        let mut bonds = left.agents[agent].bonds();
        !rule.is_deleted(agent)
            && bonds.all(|(site, other)| right.site(Port { agent, site }).link == Link::Bond(other))
    };
    let old = left.components();
    for reactant in &whole.reactants {
        let (touched, others): (Vec<_>, Vec<_>) = groups
            .iter()
            .cloned()
            .partition(|part| part.iter().any(|it| reactant.agents.contains(it)));
        if reactant.agents.clone().all(keeps_bonds) {
            groups = [vec![touched.concat()], others].concat();
            continue;
        }
        let is_connected =
            old.iter().any(|part| reactant.agents.clone().all(|it| part.contains(&it)));
        let own = |part: &Vec<usize>| {
            Vec::from_iter(part.iter().copied().filter(|it| reactant.agents.contains(it)))
        };
        let pieces: Vec<Vec<usize>> = touched.iter().map(own).collect();
        let mut pairs =
            (0..pieces.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let may_hold =
            |pair: [usize; 2]| source.shapes.may_be_joined(left, pair.map(|it| &pieces[it][..]));
        if (!is_connected || source.shapes.may_have_rings()) && pairs.any(may_hold) {
            let reason =
                "it depends on whether a complex falls apart, and a ring may hold that together";
            return obstacle(reason, "Kappa breaks a bond in a ring and elsewhere alike");
        }
    }
    let is_group = |agents: &[usize]| {
        groups
            .iter()
            .any(|it| it.len() == agents.len() && agents.iter().all(|agent| it.contains(agent)))
    };
    match whole.products.iter().all(|product| is_group(&product.agents)) || !source.can_match(left)
    {
        true => Ok(()),
        false => obstacle(
            "it never fires, since its products cannot lie in complexes as its `+` and `.` say",
            "correct the right side, or remove the rule",
        ),
    }
}
