//! Compartments, which become the states of a site.
//!
//! A rule gets a case for each way in which its agents may lie in compartments, since that decides
//! whether it applies and what its rate is divided by.

use bindery_rules::{
    Change, CompartmentId, ComplexRule, Pattern, PatternAgent, Port, Rule, SiteType, StateId,
};

use crate::cases::{narrowed, split_fully};
use crate::{Converted, Source, obstacle};

/// A rule that names the compartments that it needs.
pub struct Placed {
    pub rule: Rule,
    /// The compartment whose size multiplies the rate.
    pub multiplier: Option<CompartmentId>,
    /// Those whose sizes divide it.
    pub divisors: Vec<CompartmentId>,
}

/// The cases of a pattern in which each agent has a compartment, and bonds join only neighbours.
pub fn pattern_cases(source: &Source, pattern: &Pattern) -> Converted<Vec<Pattern>> {
    let signatures = &source.model.signatures;
    split_fully(pattern.clone(), |case| {
        if is_torn(source, case) {
            return Some(Vec::new());
        }
        let agent =
            (0..case.agents.len()).find(|&agent| case.place_of(signatures, agent).is_none())?;
        Some(source.state_cases(
            case,
            Port { agent, site: signatures[case.agents[agent].kind].compartment_site()? },
        ))
    })
}

fn is_torn(source: &Source, pattern: &Pattern) -> bool {
    let place = |agent| pattern.place_of(&source.model.signatures, agent);
    pattern.agents.iter().enumerate().any(|(agent, tested)| {
        tested.bonds().any(|(_, other)| {
            place(agent).zip(place(other.agent)).is_some_and(|(a, b)| !source.model.touch(a, b))
        })
    })
}

/// Where the complex of these agents is, or nothing if no complex can hold them all. They have their
/// compartments in `placed`, and `before` is the pattern that tells what else they may be bound to.
pub fn complex_place(
    source: &Source,
    [before, placed]: [&Pattern; 2],
    agents: &[usize],
) -> Converted<Option<CompartmentId>> {
    let (model, signatures) = (source.model, &source.model.signatures);
    let places = agents.iter().filter_map(|&agent| placed.place_of(signatures, agent));
    let Some(place) = model.complex_place(places) else { return Ok(None) };
    let old = Vec::from_iter(agents.iter().copied().filter(|&agent| agent < before.agents.len()));
    if model.compartments[place.at()].is_membrane || source.is_closed(before, &old) {
        return Ok(Some(place));
    }
    for (kind, signature) in signatures.types() {
        let Some(site) = signature.compartment_site() else { continue };
        for (membrane, id) in model.compartments.iter().zip(0..).filter(|it| it.0.is_membrane) {
            if !model.touch(place, CompartmentId(id))
                || !source.analysis.can_have_state(SiteType { agent: kind, site }, StateId(id))
            {
                continue;
            }
            let mut both = before.clone();
            both.agents.push(PatternAgent { kind, sites: Vec::new(), span: signature.span });
            if source.shapes.may_be_joined(&both, [&old, &[before.agents.len()]]) {
                let reason = format!(
                    "it depends on whether a molecule that it does not name holds the complex in `{}`",
                    membrane.name
                );
                return obstacle(reason, "");
            }
        }
    }
    Ok(Some(place))
}

/// The cases of a rule. One that needs no compartment has one case.
pub fn rule_cases(source: &Source, rule: &Rule, whole: &ComplexRule) -> Converted<Vec<Placed>> {
    let (model, signatures) = (source.model, &source.model.signatures);
    let is_move = |change: &Change| {
        matches!(*change, Change::SetState(port, _) if !rule.is_created(port.agent)
            && signatures[rule.agent_type(port.agent)].compartment_site() == Some(port.site))
    };
    let moves = rule.changes.iter().any(is_move);
    let mut named =
        whole.reactants.iter().map(|it| it.place).chain(whole.products.iter().map(|it| it.place));
    let binds = rule.changes.iter().any(|change| matches!(change, Change::Bind(..)));
    let is_anywhere = whole.reactants.len() == 1
        && rule.created.is_empty()
        && !binds
        && !moves
        && named.all(|it| it.is_none());
    if model.compartments.is_empty() || is_anywhere {
        return Ok(vec![Placed { rule: rule.clone(), multiplier: None, divisors: Vec::new() }]);
    }
    let mut cases = Vec::new();
    for left in pattern_cases(source, &rule.left)? {
        let case = narrowed(rule, left);
        for (index, reactant) in whole.reactants.iter().enumerate() {
            let is_open = !source.is_closed(&case.left, &Vec::from_iter(reactant.agents.clone()));
            if is_open && (moves || whole.transport(index).is_some()) {
                return obstacle(
                    "it moves a molecule that may be bound to others which it does not name",
                    "name the partners, or test that the sites are free",
                );
            }
        }
        if moves && whole.moves_connected && whole.reactants.iter().any(|it| it.agents.len() > 1) {
            return obstacle("it has `MoveConnected`", "give each molecule its new compartment");
        }
        cases.extend(placed(source, case, whole)?);
    }
    Ok(cases)
}

/// The rule with a compartment for each new or moved agent, unless it does not apply where its
/// agents are.
fn placed(source: &Source, mut rule: Rule, whole: &ComplexRule) -> Converted<Option<Placed>> {
    let (model, signatures) = (source.model, &source.model.signatures);
    let (mut places, mut puts) = (Vec::new(), Vec::new());
    for (index, reactant) in whole.reactants.iter().enumerate() {
        let agents = Vec::from_iter(reactant.agents.clone());
        let place = complex_place(source, [&rule.left; 2], &agents)?;
        let Some(place) = place.filter(|&place| reactant.place.is_none_or(|it| it == place)) else {
            return Ok(None);
        };
        places.push(place);
        let Some(route) = whole.transport(index) else { continue };
        let destination = |agent| model.transported(route, rule.left.place_of(signatures, agent)?);
        puts.extend(agents.into_iter().map(|agent| (agent, destination(agent))));
    }
    let meeting = model.meeting_place(places.iter().copied());
    if meeting.is_none() && !places.is_empty() {
        return Ok(None);
    }
    let [_, right] = rule.written_sides(signatures);
    let created = rule.left.agents.len()..rule.agent_count();
    puts.extend(
        created.filter(|&it| right.place_of(signatures, it).is_none()).map(|it| (it, meeting)),
    );
    for (agent, place) in puts {
        let (Some(place), Some(site)) =
            (place, signatures[rule.agent_type(agent)].compartment_site())
        else {
            return Ok(None);
        };
        let port = Port { agent, site };
        if !rule.changes.iter().any(|it| matches!(*it, Change::SetState(set, _) if set == port)) {
            rule.changes.push(Change::SetState(port, StateId(place.0)));
        }
    }
    let (right, mut homes) = (rule.right(signatures), Vec::new());
    for product in &whole.products {
        let place = match product.place {
            Some(wanted) => complex_place(source, [&rule.left, &right], &product.agents)?
                .filter(|&it| it == wanted),
            None => model.complex_place(
                product.agents.iter().filter_map(|&it| right.place_of(signatures, it)),
            ),
        };
        let Some(place) = place.filter(|_| !is_torn(source, &right)) else { return Ok(None) };
        homes.push(place);
    }
    let is_scaled = |first: &CompartmentId| places.is_empty() && homes.iter().all(|it| it == first);
    let (multiplier, divisors) =
        (homes.first().copied().filter(is_scaled), model.dividing_places(&places));
    Ok(Some(Placed { rule: narrowed(&rule, rule.left.clone()), multiplier, divisors }))
}
