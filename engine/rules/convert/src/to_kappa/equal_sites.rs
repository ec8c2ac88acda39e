//! Numbers equal sites without counting a match twice.
//!
//! Each numbering of a pattern is a Kappa pattern. BNGL counts once what differs only in sites that
//! do not change, so each numbering is narrowed to the matches that no earlier one has.

use bindery_analysis::can_overlap;
use bindery_rules::{Change, Link, Pattern, Port, Rule};

use crate::cases::{MAX_CASES, narrowed, split_fully, too_many_cases, with_link};
use crate::{Converted, Source, obstacle};

/// The Kappa rules for a rule on equal sites, each with the number of placings of the centre that it
/// stands for. Each connected part of the left side that has equal sites has one of the `anchors`:
/// agents that all matches which count as one have in common.
pub fn rules(source: &Source, rule: &Rule, anchors: &[usize]) -> Converted<Vec<(Rule, f64)>> {
    let signatures = &source.model.signatures;
    let Some(all) = rule.numberings(signatures, rule.left.agents.len(), MAX_CASES) else {
        return too_many_cases();
    };
    let centres: Vec<Vec<Change>> =
        all.iter().map(|(numbered, _)| centre_changes(numbered)).collect();
    let mut cases = Vec::new();
    for (index, (numbered, copies)) in all.iter().enumerate() {
        let earlier = (0..index).filter(|&other| centres[other] == centres[index]);
        let lefts =
            without_all(source, &numbered.left, earlier.map(|it| &all[it].0.left), anchors)?;
        let has_shared_complex =
            || rule.complexes.iter().any(|it| it.reactants.len() != rule.left.components().len());
        if lefts.iter().any(|left| left.agents.len() > rule.left.agents.len())
            && has_shared_complex()
        {
            return obstacle(
                "its equal sites can match in several ways that count once, next to a `.` without a bond",
                "",
            );
        }
        cases.extend(lefts.into_iter().map(|left| (narrowed(numbered, left), *copies)));
        if cases.len() > MAX_CASES {
            return too_many_cases();
        }
    }
    Ok(cases)
}

/// The Kappa patterns that together match once at each agent at which a pattern's `anchor` matches.
pub fn once_at(source: &Source, pattern: &Pattern, anchor: usize) -> Converted<Vec<Pattern>> {
    let Some(all) = pattern.numberings(&source.model.signatures, MAX_CASES) else {
        return too_many_cases();
    };
    let mut cases = Vec::new();
    for (index, (numbered, _)) in all.iter().enumerate() {
        cases.extend(without_all(
            source,
            numbered,
            all[..index].iter().map(|it| &it.0),
            &[anchor],
        )?);
        if cases.len() > MAX_CASES {
            return too_many_cases();
        }
    }
    Ok(cases)
}

/// The changes whose places tell one firing from another. A site that loses a deleted partner does not.
fn centre_changes(rule: &Rule) -> Vec<Change> {
    let loses_partner = |port: Port| {
        !rule.is_created(port.agent)
            && matches!(rule.left.site(port).link, Link::Bond(it) if rule.is_deleted(it.agent))
    };
    rule.changes
        .iter()
        .copied()
        .filter(|it| !matches!(*it, Change::Free(port) if loses_partner(port)))
        .collect()
}

/// The cases of a pattern in which none of the others matches at the same anchors.
fn without_all<'a>(
    source: &Source,
    pattern: &Pattern,
    others: impl Iterator<Item = &'a Pattern>,
    anchors: &[usize],
) -> Converted<Vec<Pattern>> {
    let mut cases = vec![pattern.clone()];
    for other in others {
        let rest = cases
            .into_iter()
            .map(|case| split_fully(case, |case| step(source, case, other, anchors)));
        cases = rest.collect::<Converted<Vec<_>>>()?.concat();
        if cases.len() > MAX_CASES {
            return too_many_cases();
        }
    }
    Ok(cases)
}

/// Nothing if `other` never matches where `case` does, and no cases if it always does. Otherwise the
/// cases of the first test of `other` that `case` leaves open.
fn step(
    source: &Source,
    case: &Pattern,
    other: &Pattern,
    anchors: &[usize],
) -> Option<Vec<Pattern>> {
    let mut pairs: Vec<[usize; 2]> = anchors.iter().map(|&anchor| [anchor, anchor]).collect();
    if !anchors.iter().all(|&anchor| can_overlap((case, anchor), (other, anchor))) {
        return None;
    }
    let mut next = 0;
    while let Some(&[ours, theirs]) = pairs.get(next) {
        next += 1;
        for wanted in &other.agents[theirs].sites {
            let port = Port { agent: ours, site: wanted.site };
            let known = case.site(port);
            if wanted.state.is_some() && known.state.is_none() {
                return Some(source.state_cases(case, port));
            }
            match (wanted.link, known.link) {
                (Link::Bond(_), Link::Any | Link::Bound) => {
                    return Some(source.link_cases(case, port));
                }
                (Link::Bond(_), Link::Typed(partner)) => {
                    let part = case.components().into_iter().find(|part| part.contains(&ours))?;
                    return Some(source.partner_cases(case, port, partner, &part));
                }
                (Link::Free | Link::Bound, Link::Any) => {
                    let cases = [Link::Free, Link::Bound].map(|link| with_link(case, port, link));
                    return Some(cases.into_iter().filter(|it| source.can_match(it)).collect());
                }
                (Link::Bond(there), Link::Bond(here)) => {
                    match pairs.iter().find(|pair| pair[0] == here.agent || pair[1] == there.agent)
                    {
                        None => pairs.push([here.agent, there.agent]),
                        Some(&pair) if pair == [here.agent, there.agent] => {}
                        Some(_) => return None,
                    }
                }
                _ => {}
            }
        }
    }
    Some(Vec::new())
}
