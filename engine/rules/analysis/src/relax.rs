//! Kappa rules that can do all that the rules of a BNGL model can.
//!
//! What a rule asks of whole complexes only keeps it from firing, and is left out. A rule on equal
//! sites is given in every numbering, so the mixtures that can be reached look the same from each of
//! those sites, and any one numbering of a pattern speaks for all. A state or a compartment that a
//! rule can set without naming its value may become anything.

use std::borrow::Cow;
use std::collections::BTreeSet;

use bindery_rules::{
    AgentType, Change, Model, Notation, Origin, Pattern, PatternAgent, Port, Rule, Signatures,
    SiteType, StateId,
};

use crate::reach::attribute::may_have_unnamed_partner;

/// The most agents in all numberings together.
const MAX_NUMBERED_AGENTS: usize = 100_000;

/// The model's rules and then the others that are needed, or nothing if they are too many.
pub fn relaxed_rules(model: &Model) -> Option<Cow<'_, [Rule]>> {
    if model.notation == Notation::Kappa {
        return Some(Cow::Borrowed(&model.rules));
    }
    let signatures = &model.signatures;
    let (mut rules, mut room) = (model.rules.clone(), MAX_NUMBERED_AGENTS);
    let creating = |species: &Pattern| Rule::creating(species, species.agents[0].span);
    rules.extend(model.set_species.iter().map(creating));
    let mut unknown = BTreeSet::new();
    for rule in &rules.clone() {
        let size = rule.agent_count();
        let numberings = rule.numberings(signatures, size, (room / size.max(1)).max(1))?;
        if numberings.len() > 1 {
            room -= size * numberings.len();
            rules.extend(numberings.into_iter().map(|(rule, _)| rule));
        }
        let sites = sites_set_to_unknown_states(signatures, rule).into_iter();
        unknown.extend(sites.map(|site| signatures.first_of_name(site)));
    }
    for (agent, signature) in signatures.types() {
        for (site, details) in signature.numbered_sites() {
            let site = SiteType { agent, site };
            if unknown.contains(&signatures.first_of_name(site)) {
                let states = (0..details.states.len()).map(StateId::new);
                rules.extend(states.map(|state| setting_rule(signatures, site, state)));
            }
        }
    }
    Some(Cow::Owned(rules))
}

/// The sites whose state a rule copies, and the compartments that it changes without naming them.
fn sites_set_to_unknown_states(signatures: &Signatures, rule: &Rule) -> Vec<SiteType> {
    let Some(whole) = &rule.complexes else { return Vec::new() };
    let mut moved = BTreeSet::new();
    for (index, reactant) in whole.reactants.iter().enumerate() {
        if whole.moves_connected || whole.transport(index).is_some() {
            moved.extend(reactant.agents.clone().map(|agent| rule.agent_type(agent)));
            moved.extend(unnamed_kinds(signatures, &rule.left, reactant.agents.clone()));
        }
    }
    let [_, right] = rule.written_sides(signatures);
    let created = rule.left.agents.len()..rule.agent_count();
    let unplaced = created.filter(|&agent| right.place_of(signatures, agent).is_none());
    moved.extend(unplaced.map(|agent| rule.agent_type(agent)));
    let places = moved
        .into_iter()
        .filter_map(|agent| Some(SiteType { agent, site: signatures[agent].compartment_site()? }));
    places.chain(whole.copied_states.iter().map(|&[_, to]| rule.site_type(to))).collect()
}

/// A rule that gives a site a state, whatever else holds.
fn setting_rule(signatures: &Signatures, site: SiteType, state: StateId) -> Rule {
    let span = signatures[site].span;
    let agent = PatternAgent { kind: site.agent, sites: Vec::new(), span };
    Rule {
        origin: Origin::Effect,
        left: Pattern { agents: vec![agent] },
        changes: vec![Change::SetState(Port { agent: 0, site: site.site }, state)],
        ..Rule::creating(&Pattern::default(), span)
    }
}

/// The kinds of agent that the signatures allow in the rest of the complex of these agents.
fn unnamed_kinds(
    signatures: &Signatures,
    pattern: &Pattern,
    agents: impl Iterator<Item = usize>,
) -> BTreeSet<AgentType> {
    let mut pending: Vec<SiteType> = Vec::new();
    for tested in agents.map(|agent| &pattern.agents[agent]) {
        let sites = signatures[tested.kind].numbered_sites();
        let open = sites.filter(|(site, _)| may_have_unnamed_partner(tested.site(*site).link));
        pending.extend(open.flat_map(|(_, site)| &site.partners));
    }
    let mut entries = BTreeSet::new();
    while let Some(entry) = pending.pop() {
        if entries.insert(entry) {
            let exits = signatures[entry.agent].numbered_sites().filter(|it| it.0 != entry.site);
            pending.extend(exits.flat_map(|(_, site)| &site.partners));
        }
    }
    entries.into_iter().map(|entry| entry.agent).collect()
}

/// The kinds of agent that a rule may delete without naming them, as part of a whole complex.
pub fn kinds_deleted_unnamed(signatures: &Signatures, rule: &Rule) -> BTreeSet<AgentType> {
    let reactants = rule.complexes.iter().flat_map(|whole| &whole.reactants);
    let deleted = reactants.filter(|reactant| reactant.is_deleted_whole);
    unnamed_kinds(signatures, &rule.left, deleted.flat_map(|reactant| reactant.agents.clone()))
}
