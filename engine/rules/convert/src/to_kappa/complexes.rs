//! Spells out what BNGL says of whole complexes, where those have only a few shapes. The patterns
//! here have numbered sites.

use bindery_rules::{Change, ComplexRule, Link, Pattern, Rule};

use crate::cases::{all_agents, narrowed, split_fully};
use crate::{Converted, Source, obstacle};

/// The most shapes of a complex that one rule is split into, so that the text stays readable.
const MAX_SHAPES: usize = 32;
/// The most agents that are added to a pattern.
const MAX_ADDED: usize = 12;

/// The cases of a rule in which it names every agent of the complexes that it deletes whole.
pub fn deleting_all(source: &Source, rule: &Rule, whole: &ComplexRule) -> Converted<Vec<Rule>> {
    let reactants = whole.reactants.iter().filter(|reactant| reactant.is_deleted_whole);
    let named: Vec<usize> = reactants.flat_map(|reactant| reactant.agents.clone()).collect();
    let lost = |left: &Pattern| {
        left.components().into_iter().filter(|part| named.contains(&part[0])).collect::<Vec<_>>()
    };
    let Some(&(port, _)) =
        source.shapes.unnamed_bonds(&rule.left, &lost(&rule.left).concat()).first()
    else {
        return Ok(vec![deleting(rule.clone(), &lost(&rule.left).concat())]);
    };
    let mut is_too_large = false;
    let lefts = split_fully(rule.left.clone(), |left| {
        is_too_large |= left.agents.len() > rule.left.agents.len() + MAX_ADDED;
        lost(left).into_iter().filter(|_| !is_too_large).find_map(|part| {
            let &(port, partner) = source.shapes.unnamed_bonds(left, &part).first()?;
            Some(match left.site(port).link {
                Link::Typed(_) => source.partner_cases(left, port, partner, &part),
                _ => source.link_cases(left, port),
            })
        })
    });
    match lefts {
        Ok(lefts)
            if !is_too_large
                && lefts.len() <= MAX_SHAPES
                && whole.reactants.len() == rule.left.components().len() =>
        {
            let case = |left: Pattern| {
                let agents = lost(&left).concat();
                deleting(narrowed(rule, left), &agents)
            };
            Ok(lefts.into_iter().map(case).collect())
        }
        _ => {
            let site = source.model.signatures.site_name(rule.left.site_type(port));
            let reason = format!(
                "it deletes a whole complex, and too many things can be bound at `{site}` to list them"
            );
            obstacle(reason, "test that the site is free, or add `DeleteMolecules`")
        }
    }
}

fn deleting(mut rule: Rule, agents: &[usize]) -> Rule {
    rule.deleted.extend(agents);
    rule.deleted.sort_unstable();
    rule.deleted.dedup();
    rule.changes
        .retain(|change| !matches!(change, Change::Free(port) if agents.contains(&port.agent)));
    rule
}

/// The connected patterns whose counts add up to that of a pattern within one complex: one for each
/// path between its two parts. Without rings there is only one path in a complex.
pub fn joined_by_paths(source: &Source, pattern: &Pattern) -> Option<Vec<Pattern>> {
    let (first, last) = match &pattern.components()[..] {
        [_] => return Some(vec![pattern.clone()]),
        [first, last] if !source.shapes.may_have_rings() => (first.clone(), last.clone()),
        _ => return None,
    };
    let mut is_too_long = false;
    let paths = split_fully(pattern.clone(), |path| {
        is_too_long |= path.agents.len() > pattern.agents.len() + MAX_ADDED;
        if is_too_long || path.components().len() == 1 {
            return None;
        }
        let tip = if path.agents.len() == pattern.agents.len() {
            first.clone()
        } else {
            all_agents(path).split_off(path.agents.len() - 1)
        };
        let exits = source.shapes.unnamed_bonds(path, &tip).into_iter();
        let longer =
            exits.flat_map(|(port, partner)| source.partner_cases(path, port, partner, &last));
        let leads_on = |case: &Pattern| {
            case.agents.len() == path.agents.len()
                || source.shapes.may_be_joined(case, [&[path.agents.len()], &last])
        };
        Some(longer.filter(leads_on).collect())
    });
    paths.ok().filter(|_| !is_too_long)
}
