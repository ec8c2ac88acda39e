//! Fixed species. A Kappa rule puts back the ones that it uses, and removes the ones that it makes.

use bindery_rules::{Change, ComplexRule, Initial, Match, Matcher, Pattern, Port, Rule};

use crate::cases::{all_agents, narrowed};
use crate::{Converted, Source, obstacle};

/// What a rule does with fixed species.
#[derive(Default)]
pub struct FixedUse {
    /// The species that it uses up.
    used: Vec<Pattern>,
    /// The agents of the products that are such a species.
    made: Vec<usize>,
}

/// Whether a pattern of a whole complex can only be one species. `before` tells what else its agents
/// may be bound to.
pub fn is_one_species(source: &Source, [before, pattern]: [&Pattern; 2], agents: &[usize]) -> bool {
    let old = Vec::from_iter(agents.iter().copied().filter(|&agent| agent < before.agents.len()));
    let has_one_state = |port: Port| {
        let has_states = !source.model.signatures[pattern.site_type(port)].states.is_empty();
        !has_states
            || pattern.site(port).state.is_some()
            || source.state_cases(before, port).len() <= 1
    };
    let ports = |&agent: &usize| {
        source.model.signatures[pattern.agents[agent].kind]
            .numbered_sites()
            .map(move |(site, _)| Port { agent, site })
    };
    source.is_closed(before, &old) && old.iter().flat_map(ports).all(has_one_state)
}

impl FixedUse {
    /// Each reactant and each product must either be a fixed species or never be one.
    pub fn of(source: &Source, rule: &Rule, whole: &ComplexRule) -> Converted<Self> {
        let (model, signatures) = (source.model, &source.model.signatures);
        let (right, mut found) = (rule.right(signatures), Self::default());
        let reactants =
            Vec::from_iter(whole.reactants.iter().map(|it| Vec::from_iter(it.agents.clone())));
        let is_catalyst = |agents: &[usize]| {
            agents.iter().all(|&it| {
                !rule.is_created(it)
                    && !rule.is_deleted(it)
                    && right.agents[it] == rule.left.agents[it]
            })
        };
        for &init in &model.fixed_inits {
            let Initial::Agents(seed) = model.inits[init].what else { continue };
            let species = model.rules[seed.at()].right(signatures);
            let unsure = |what: &str| {
                let reason = format!(
                    "{what} may or may not be the fixed species `{}`",
                    model.species_text(&species)
                );
                obstacle(reason, "write that species with all its sites, in a rule of its own")
            };
            let is_species = |side: &Pattern, agents: &[usize], what: &str| {
                let (matcher, scope) =
                    (Matcher::of_pattern(signatures, &side.part(agents)), all_agents(&species));
                let is_found =
                    matcher.find(&species, None, scope.into_iter(), &mut Match::default());
                let is_whole = source.is_closed(
                    &rule.left,
                    &Vec::from_iter(agents.iter().copied().filter(|&it| !rule.is_created(it))),
                );
                match is_found && !(is_whole && agents.len() < species.agents.len()) {
                    true if is_one_species(source, [&rule.left, side], agents) => Ok(true),
                    true => unsure(what),
                    false => Ok(false),
                }
            };
            let is_changed = |agents: &&Vec<usize>| {
                !(is_catalyst(agents)
                    && whole.products.iter().any(|it| {
                        it.agents.len() == agents.len() && it.agents.contains(&agents[0])
                    }))
            };
            for agents in reactants.iter().filter(is_changed) {
                found
                    .used
                    .extend(is_species(&rule.left, agents, "a reactant")?.then(|| species.clone()));
            }
            for agents in whole.products.iter().map(|it| &it.agents).filter(|it| {
                !is_catalyst(it)
                    || reactants.iter().all(|old| old.len() != it.len() || !old.contains(&it[0]))
            }) {
                if is_species(&right, agents, "a product")? {
                    found.made.extend(agents);
                }
            }
            let freed = source.shapes.unnamed_bonds(&rule.left, &rule.deleted);
            if freed
                .iter()
                .any(|(_, partner)| species.agents.iter().any(|it| it.kind == partner.agent))
            {
                unsure("what it leaves of a complex")?;
            }
        }
        Ok(found)
    }

    /// A case of the rule, which had `agents` on its left side, with the fixed amounts kept.
    pub fn applied(&self, case: &Rule, agents: usize) -> Rule {
        let mut rule = case.clone();
        let shift = |&agent: &usize| {
            if agent < agents { agent } else { agent + case.left.agents.len() - agents }
        };
        let made: Vec<usize> = self.made.iter().map(shift).collect();
        rule.deleted.extend(made.iter().filter(|&&agent| !case.is_created(agent)));
        rule.deleted.sort_unstable();
        let kept = Vec::from_iter(
            (case.left.agents.len()..case.agent_count()).filter(|it| !made.contains(it)),
        );
        rule.created =
            kept.iter().map(|&agent| case.created[agent - case.left.agents.len()]).collect();
        let number = |agent: usize| {
            kept.binary_search(&agent).map_or(agent, |it| case.left.agents.len() + it)
        };
        rule.changes.retain(
            |&(Change::SetState(port, _)
             | Change::Free(port)
             | Change::Bind(port, _)
             | Change::AddToCounter(port, _))| !made.contains(&port.agent),
        );
        rule.changes
            .iter_mut()
            .for_each(|it| *it = it.with_ports(|port| Port { agent: number(port.agent), ..port }));
        for creation in self.used.iter().map(|species| Rule::creating(species, case.span)) {
            let first = rule.agent_count();
            let after = |port: Port| Port { agent: first + port.agent, ..port };
            rule.changes.extend(creation.changes.iter().map(|change| change.with_ports(after)));
            rule.created.extend(creation.created);
        }
        narrowed(&rule, rule.left.clone())
    }
}
