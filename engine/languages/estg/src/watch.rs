//! The population as a [`Scene`], with a cell for each individual of a sample.

use bindery_base::particles::{Firing, Particles};
use bindery_base::scene::{Event, Form, Kind, Scene};

use crate::simulation::Simulation;

/// Makes the scenes of one run.
#[derive(Default)]
pub struct Watcher {
    particles: Particles,
    before: Option<Counts>,
}

/// The counts of a simulation before the event that is expected.
struct Counts {
    events: u64,
    firings: Vec<Vec<u64>>,
    populations: Vec<f64>,
}

impl Watcher {
    /// Prepares to describe the next event.
    pub fn expect_event(&mut self, simulation: &Simulation) {
        let Simulation { events, firings, environment, .. } = simulation;
        if self.before.as_ref().is_none_or(|before| before.events != *events) {
            let (firings, populations) = (firings.clone(), environment.populations.clone());
            self.before = Some(Counts { events: *events, firings, populations });
        }
    }

    /// A species has the colour of its curve.
    pub fn scene(&mut self, simulation: &Simulation) -> Scene {
        let (grammar, counts) = (&simulation.grammar, &simulation.environment.populations);
        let kind = |at: usize| Kind::new(at, &grammar.species[at].name, Some(at), counts[at]);
        let before = self.before.take().filter(|before| before.events + 1 == simulation.events);
        let firing = before.and_then(|before| firing_since(&before, simulation));
        self.particles.scene(Form::Cells, counts, firing, &|_| 1, &kind)
    }
}

/// The products are the children that survived, as the species that they were converted to.
fn firing_since(before: &Counts, simulation: &Simulation) -> Option<Firing> {
    let (grammar, firings) = (&simulation.grammar, &simulation.firings);
    let parent = before.firings.iter().zip(firings).position(|(old, new)| old != new)?;
    let mut branches = before.firings[parent].iter().zip(&firings[parent]);
    let species = &grammar.species[parent];
    let branch = &species.rule.as_ref()?.branches[branches.position(|(old, new)| old != new)?];
    let name = format!("{} -> {}", species.name, grammar.branch_text(branch));
    let (event, after) = (Event::new(name, [branch.span]), &simulation.environment.populations);
    Some(Firing::between(event, vec![parent], &before.populations, after))
}
