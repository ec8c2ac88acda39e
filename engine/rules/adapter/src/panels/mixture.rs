//! The complexes of the Snapshot panel as plain data, for a program to read.

use bindery_base::mixture::{Agent, Complex, Mixture};
use bindery_rules::{Model, SiteId, SiteRole};
use bindery_sim::snapshot::{self, Species};

use super::complex::full_text;
use crate::run::RuleRun;

/// The present mixture of a run.
pub fn mixture(run: &mut RuleRun) -> Mixture {
    let state = run.simulation.state();
    let snapshot = loop {
        if let Ok(snapshot) = run.snapshot.advance(state) {
            break snapshot;
        }
    };
    let model = state.model();
    let mut mixture = Mixture::default();
    mixture.complexes = snapshot.species.iter().map(|species| complex(model, species)).collect();
    let names = model.tokens.iter().map(|token| token.name.clone());
    mixture.tokens = names.zip(snapshot.tokens.iter().copied()).collect();
    mixture
}

fn complex(model: &Model, species: &Species) -> Complex {
    let end = |(agent, site): (u32, SiteId)| {
        let sites = &model.signatures[species.agents[agent as usize].kind].sites;
        let owner = match sites[site.at()].role {
            SiteRole::BondSlot { owner } => owner,
            _ => site,
        };
        (agent as usize, sites[owner.at()].name.clone())
    };
    let mut complex = Complex::default();
    (complex.count, complex.text) = (species.count, full_text(model, species));
    complex.agents = species.agents.iter().map(|it| agent(model, it)).collect();
    complex.bonds = species.bonds().map(|ends| ends.map(end)).collect();
    complex
}

fn agent(model: &Model, source: &snapshot::Agent) -> Agent {
    let signature = &model.signatures[source.kind];
    let mut agent = Agent::default();
    agent.name.clone_from(&signature.name);
    for (declared, site) in signature.sites.iter().zip(&source.sites) {
        let state = site.state.map(|state| declared.states[state.at()].clone());
        if declared.role == SiteRole::Compartment {
            agent.compartment = state;
        } else {
            agent.states.extend(state.map(|state| (declared.name.clone(), state)));
            agent.counters.extend(site.counter.map(|value| (declared.name.clone(), value)));
        }
    }
    agent
}
