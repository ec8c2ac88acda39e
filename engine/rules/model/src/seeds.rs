//! Starting a model from other complexes than those of its text.

use bindery_base::source::Span;

use crate::{
    Change, Formula, Init, Initial, Model, Origin, Pattern, Port, Rule, RuleId, Signatures,
    SiteType,
};

/// A species with its starting amount.
#[derive(Clone, Debug)]
pub struct Seed {
    /// One complex, with every state and link given.
    pub species: Pattern,
    pub amount: f64,
    /// No rule changes the amount.
    pub is_fixed: bool,
}

impl Rule {
    /// The rule of an initial complex, which has every state and link given.
    pub fn creating(species: &Pattern, span: Span) -> Self {
        let mut changes = Vec::new();
        for (agent, details) in species.agents.iter().enumerate() {
            let port = |site| Port { agent, site };
            let states = details.sites.iter().filter_map(|it| Some((port(it.site), it.state?)));
            changes.extend(states.map(|(port, state)| Change::SetState(port, state)));
            let bonds = details.bonds().filter(|&(site, other)| port(site) < other);
            changes.extend(bonds.map(|(site, other)| Change::Bind(port(site), other)));
        }
        Self {
            label: None,
            origin: Origin::Init,
            is_reverse: false,
            left: Pattern::default(),
            deleted: Vec::new(),
            created: species.agents.iter().map(|agent| (agent.kind, agent.span)).collect(),
            changes,
            tokens: Vec::new(),
            counter_variables: Vec::new(),
            rate: Formula::number(0.0, span),
            unary: None,
            complexes: None,
            span,
        }
    }
}

impl Model {
    /// This model with `seeds` in place of its own initial amounts. It must have no interventions.
    pub fn with_seeds(&self, seeds: impl IntoIterator<Item = Seed>) -> Self {
        let mut model = self.clone();
        model.rules.truncate(self.kinetic_rules().len());
        model.inits.clear();
        model.fixed_inits.clear();
        for Seed { species, amount, is_fixed } in seeds {
            let Some(span) = species.agents.first().map(|agent| agent.span) else { continue };
            let rule = Rule::creating(&species, span);
            for change in &rule.changes {
                if let Change::Bind(first, second) = *change {
                    allow_bonds(
                        &mut model.signatures,
                        [first, second].map(|it| rule.site_type(it)),
                    );
                }
            }
            model.fixed_inits.extend(is_fixed.then_some(model.inits.len()));
            let what = Initial::Agents(RuleId::new(model.rules.len()));
            model.inits.push(Init { amount: Formula::number(amount, span), what, span });
            model.rules.push(rule);
        }
        model
    }
}

/// Allows a bond between two sites, and between all those that can take their places.
fn allow_bonds(signatures: &mut Signatures, ends: [SiteType; 2]) {
    if signatures[ends[0]].partners.contains(&ends[1]) {
        return;
    }
    let [ones, others] = ends.map(|SiteType { agent, site }| {
        let signature = &signatures[agent];
        let owners = signature.written_sites().map(|(owner, _)| owner);
        let equal =
            owners.filter(|&it| signature.first_of_name(it) == signature.first_of_name(site));
        let holders = equal.flat_map(|owner| signature.bond_holders(owner));
        holders.map(|site| SiteType { agent, site }).collect::<Vec<_>>()
    });
    for &one in &ones {
        others.iter().for_each(|&other| signatures.allow_bond(one, other));
    }
}
