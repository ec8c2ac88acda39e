//! The BNGL rules that together are one Kappa rule.
//!
//! Kappa does not care which complexes the parts of a side are in, and BNGL must say. So there is a
//! rule for each way in which the parts may lie in complexes, before and after.

use bindery_rules::{Change, ComplexRule, Link, Pattern, Port, Product, Reactant, Rule};

use crate::cases::{MAX_CASES, all_agents, narrowed, split_fully, too_many_cases, with_link};
use crate::{Converted, Source, obstacle};

/// A BNGL rule. Its rate is a Kappa rate, to be multiplied by the factor.
pub struct Case {
    pub rule: Rule,
    pub factor: f64,
}

/// The cases of a rule that can fire and change something.
pub fn cases(source: &Source, rule: &Rule) -> Converted<Vec<Case>> {
    if !rule.tokens.is_empty() {
        return obstacle("it changes a token", "model the token as an agent");
    }
    if rule.unary.as_ref().is_some_and(|unary| unary.radius.is_some()) {
        return obstacle("its rate within a complex has a radius", "");
    }
    let (signatures, mut cases) = (&source.model.signatures, Vec::new());
    let roots: Vec<usize> = rule.left.components().iter().map(|part| part[0]).collect();
    for left in split_fully(rule.left.clone(), |left| split(source, left, Some(rule)))? {
        let plain = narrowed(rule, left);
        if plain.changes.is_empty() && plain.created.is_empty() && plain.deleted.is_empty() {
            continue;
        }
        let joins = |first: &[usize], second: &[usize]| {
            source.shapes.may_be_joined(&plain.left, [first, second])
        };
        for reactants in groupings(plain.left.components(), joins)? {
            let is_within = reactants.iter().any(|it| roots.iter().all(|root| it.contains(root)));
            let rate = match &rule.unary {
                Some(unary) if is_within => &unary.rate,
                _ => &rule.rate,
            };
            // `{0}` is how Kappa says that a rule has no such case.
            if rule.unary.is_some() && rate.value.as_constant() == Some(0.0) {
                continue;
            }
            let matches = matches_of_context(source, &plain)?;
            for products in products(source, &plain, &reactants)? {
                let rule = Rule {
                    rate: rate.clone(),
                    unary: None,
                    ..with_complexes(source, &plain, &reactants, products)
                };
                cases.push(Case { factor: matches * rule.centre(signatures).divisor, rule });
            }
            if cases.len() > MAX_CASES {
                return too_many_cases();
            }
        }
    }
    Ok(cases)
}

/// The cases of the first test that BNGL cannot write, or nothing if there is none. It has no link
/// to a kind of site, and a rule must name each state and bond that it changes.
pub fn split(source: &Source, left: &Pattern, rule: Option<&Rule>) -> Option<Vec<Pattern>> {
    let mut relinked = Vec::new();
    for &change in rule.iter().flat_map(|rule| &rule.changes) {
        let is_old = |port: &Port| rule.is_some_and(|rule| !rule.is_created(port.agent));
        match change {
            Change::SetState(port, _) if is_old(&port) && left.site(port).state.is_none() => {
                return Some(source.state_cases(left, port));
            }
            Change::Free(port) => relinked.extend([port].into_iter().filter(is_old)),
            Change::Bind(first, second) => {
                relinked.extend([first, second].into_iter().filter(is_old))
            }
            _ => {}
        }
    }
    if let Some(&port) =
        relinked.iter().find(|&&port| matches!(left.site(port).link, Link::Any | Link::Bound))
    {
        return Some(source.link_cases(left, port));
    }
    let mut mentions = left
        .agents
        .iter()
        .enumerate()
        .flat_map(|(agent, it)| it.sites.iter().map(move |site| (agent, site)));
    let (port, partner) = mentions.find_map(|(agent, mention)| match mention.link {
        Link::Typed(partner) => Some((Port { agent, site: mention.site }, partner)),
        _ => None,
    })?;
    if !relinked.contains(&port)
        && source.model.signatures[left.site_type(port)].partners == [partner]
    {
        return Some(vec![with_link(left, port, Link::Bound)]);
    }
    Some(source.partner_cases(left, port, partner, &all_agents(left)))
}

/// Kappa fires a rule for each match of a part that does not change, and BNGL once for its complex.
/// This is the number of such matches in a complex, which must always be the same.
fn matches_of_context(source: &Source, rule: &Rule) -> Converted<f64> {
    let (centre, mut matches) = (rule.centre(&source.model.signatures), 1.0);
    for part in rule.left.components() {
        if part.iter().any(|&agent| centre.touches(agent))
            || source.sole_agent(&rule.left, &part).is_some()
        {
            continue;
        }
        let alone = rule.left.part(&part);
        let Some(count) = source.matches_in_whole(&alone) else {
            let text = source.model.pattern_text(&alone);
            let reason = format!(
                "`{text}` does not change and may occur twice in a complex, which BNGL counts once"
            );
            return obstacle(reason, "test enough of its sites to rule that out");
        };
        matches *= count;
    }
    Ok(matches)
}

/// Each way in which the right side may lie in complexes, if the left side lies in these.
fn products(
    source: &Source,
    rule: &Rule,
    reactants: &[Vec<usize>],
) -> Converted<Vec<Vec<Vec<usize>>>> {
    let right = rule.right(&source.model.signatures);
    let mut parts = right.components();
    parts.retain(|part| !rule.is_deleted(part[0]));
    let keeps_bonds = |&agent: &usize| {
        let mut bonds = rule.left.agents[agent].bonds();
        !rule.is_deleted(agent)
            && bonds.all(|(site, other)| right.agents[agent].site(site).link == Link::Bond(other))
    };
    // A complex that loses nothing stays together.
    for whole in reactants.iter().filter(|agents| agents.iter().all(keeps_bonds)) {
        let (touched, others): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|part| part.iter().any(|it| whole.contains(it)));
        parts = [vec![touched.concat()], others].concat();
    }
    let old = rule.left.components();
    let common = |first: &[usize], second: &[usize]| {
        Vec::from_iter(first.iter().copied().filter(|it| second.contains(it)))
    };
    let may_stay_joined = |first: &[usize], second: &[usize]| {
        old.iter().flat_map(|a| old.iter().map(move |b| (a, b))).any(|(a, b)| {
            let groups = [common(first, a), common(second, b)];
            groups.iter().all(|group| !group.is_empty())
                && reactants.iter().any(|it| it.contains(&a[0]) && it.contains(&b[0]))
                && (a != b || source.shapes.may_have_rings())
                && source.shapes.may_be_joined(&rule.left, [&groups[0], &groups[1]])
        })
    };
    groupings(parts, may_stay_joined)
}

/// Each way to put the parts into groups that `joins` holds together, with the agents of each group
/// in order. The first leaves all apart.
fn groupings(
    parts: Vec<Vec<usize>>,
    joins: impl Fn(&[usize], &[usize]) -> bool,
) -> Converted<Vec<Vec<Vec<usize>>>> {
    let mut all = vec![Vec::from_iter(0..parts.len())];
    for (first, second) in
        (0..parts.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
    {
        if !joins(&parts[first], &parts[second]) {
            continue;
        }
        // Each part has the number of the first part of its group.
        for index in 0..all.len() {
            let ends = [all[index][first], all[index][second]];
            let merge =
                |&group: &usize| if ends.contains(&group) { ends[0].min(ends[1]) } else { group };
            let merged: Vec<usize> = all[index].iter().map(merge).collect();
            if !all.contains(&merged) {
                all.push(merged);
            }
        }
        if all.len() > MAX_CASES {
            return too_many_cases();
        }
    }
    let groups = |numbers: Vec<usize>| {
        let mut groups = vec![Vec::new(); parts.len()];
        parts.iter().zip(numbers).for_each(|(part, group)| groups[group].extend(part));
        groups.retain(|group: &Vec<usize>| !group.is_empty());
        groups.iter_mut().for_each(|group| group.sort_unstable());
        groups.sort();
        groups
    };
    Ok(all.into_iter().map(groups).collect())
}

/// The rule with its agents in the order of these reactants, and with these products.
fn with_complexes(
    source: &Source,
    rule: &Rule,
    reactants: &[Vec<usize>],
    products: Vec<Vec<usize>>,
) -> Rule {
    let order = reactants.concat();
    let number = |agent: usize| order.iter().position(|&it| it == agent).unwrap_or(agent);
    let moved = |port: Port| Port { agent: number(port.agent), ..port };
    let mut result = Rule { left: rule.left.part(&order), ..rule.clone() };
    result.deleted = rule.deleted.iter().map(|&agent| number(agent)).collect();
    result.deleted.sort_unstable();
    result.changes = rule.changes.iter().map(|change| change.with_ports(moved)).collect();
    let is_lone = |&agent: &usize| {
        reactants.contains(&vec![agent])
            && rule.left.agents[agent].bonds().next().is_none()
            && source.is_closed(&rule.left, &[agent])
    };
    let mut whole = ComplexRule {
        allows_fragments: !rule.deleted.iter().all(is_lone),
        ..ComplexRule::default()
    };
    for agents in reactants {
        let is_deleted_whole = !whole.allows_fragments && rule.is_deleted(agents[0]);
        let agents = number(agents[0])..number(agents[0]) + agents.len();
        whole.reactants.push(Reactant { agents, is_deleted_whole, ..Reactant::default() });
    }
    for agents in products {
        let mut agents: Vec<usize> = agents.into_iter().map(number).collect();
        agents.sort_unstable();
        whole.products.push(Product { agents, ..Product::default() });
    }
    Rule { complexes: Some(Box::new(whole)), ..result }
}
