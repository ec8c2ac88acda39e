//! The scene of a run on a model's network, where each particle is drawn as its complex.

use bindery_base::particles::{Firing, Particles};
use bindery_base::scene::{Body, Form, Kind, Scene};
use bindery_rules::{Model, Pattern};

/// Each particle has this many identifiers for its agents. Further agents are left out.
const MAX_AGENTS: u32 = 256;

/// The scene of these species. `amounts` has the number of each, and then that of each token.
pub fn species_scene(
    particles: &mut Particles,
    model: &Model,
    species: &[Pattern],
    amounts: &[f64],
    firing: Option<Firing>,
) -> Scene {
    let (counts, tokens) = amounts.split_at(species.len());
    let size = |at: usize| species[at].agents.len();
    let mut scene = particles.scene(Form::Agents, counts, firing, &size, &|_| Kind::default());
    let mut totals = vec![0.0; model.signatures.agents.len()];
    for (complex, count) in species.iter().zip(counts).filter(|(_, count)| **count > 0.0) {
        complex.agents.iter().for_each(|agent| totals[agent.kind.at()] += count);
    }
    scene.kinds = super::kinds(model, &totals, tokens);
    let agents = |particles: &[Body]| {
        let mut bodies = Vec::new();
        for particle in particles {
            add_agents(model, &species[particle.kind as usize], particle.id, &mut bodies);
        }
        bodies
    };
    scene.bodies = agents(&scene.bodies);
    if let Some(event) = &mut scene.event {
        (event.before, event.after) = (agents(&event.before), agents(&event.after));
        event.actors.iter_mut().for_each(|id| *id = id.wrapping_mul(MAX_AGENTS));
    }
    scene
}

fn add_agents(model: &Model, complex: &Pattern, particle: u32, bodies: &mut Vec<Body>) {
    let id = |agent: usize| particle.wrapping_mul(MAX_AGENTS).wrapping_add(agent as u32);
    for (number, agent) in complex.agents.iter().enumerate().take(MAX_AGENTS as usize) {
        let mut body = Body::new(id(number), agent.kind.at());
        body.states = super::tested_states(model, agent);
        let bonds = agent.bonds().filter(|(_, there)| there.agent < MAX_AGENTS as usize);
        body.bonds.extend(bonds.map(|(site, there)| [site.0, id(there.agent), there.site.0]));
        bodies.push(body);
    }
}
