//! A stochastic run as a [`Scene`], with a particle for each molecule of a sample.

use bindery_base::expr::Expr;
use bindery_base::particles::{Firing, MAX_ACTORS, Particles};
use bindery_base::run::ColumnKind;
use bindery_base::scene::{Event, Form, Kind, Scene};

use crate::formula::Term;
use crate::network::{Network, Side, SpeciesKind};
use crate::run::Track;

/// Makes the scenes of one track.
#[derive(Default)]
pub(crate) struct Watcher {
    particles: Particles,
    /// The number of events before the one that is expected, and its reaction if that is known.
    before: Option<(u64, Option<usize>)>,
    colours: Vec<usize>,
}

impl Track {
    /// Whether it takes one event at a time.
    pub fn has_single_events(&self) -> bool {
        self.is_stochastic && !self.is_approximate
    }
}

impl Watcher {
    /// Prepares to describe an event, if the solver's next step is one.
    pub fn expect_event(&mut self, track: &Track) {
        self.before = Some((track.solver.events(), track.solver.upcoming_reaction()));
    }

    /// The event that was expected, if it is the last that has happened.
    pub fn take_firing(&mut self, Track { network, solver, .. }: &Track) -> Option<Firing> {
        let (_, upcoming) = self.before.take().filter(|it| it.0 + 1 == solver.events())?;
        let reaction = &network.reactions[upcoming.or(solver.last_reaction())?];
        let text = network.reaction_text(reaction);
        let name = reaction.name.as_ref().map_or(text.clone(), |name| format!("{name}: {text}"));
        let is_catalyst = |species: &usize| {
            let mut terms = reaction.reactants.iter().chain(&reaction.products);
            solver.state().amounts[*species] > 0.0
                && network.species[*species].kind != SpeciesKind::Variable
                && terms.all(|term| term.0.at() != *species)
        };
        let listed = |side: &Side| {
            let each = side.iter().flat_map(|&(species, count)| {
                std::iter::repeat_n(species.at(), (count as usize).min(MAX_ACTORS))
            });
            each.chain(reaction.modifiers.iter().map(|it| it.at()).filter(is_catalyst)).collect()
        };
        let (reactants, products) = (listed(&reaction.reactants), listed(&reaction.products));
        Some(Firing { event: Event::new(name, reaction.span), reactants, products })
    }

    /// An amount outside the system only has a particle while it reacts.
    pub fn scene(&mut self, track: &Track) -> Scene {
        let (network, amounts) = (&track.network, &track.solver.state().amounts);
        if self.colours.is_empty() {
            self.colours = colours(network);
        }
        let counts = network.species.iter().zip(amounts).map(|(species, &amount)| {
            let is_inside = matches!(species.kind, SpeciesKind::Population | SpeciesKind::Clamped);
            if is_inside { amount } else { 0.0 }
        });
        let (counts, firing) = (counts.collect::<Vec<_>>(), self.take_firing(track));
        let kind = |at: usize| {
            let name = &network.species[at].name;
            let label = network.labels.get(name).and_then(|label| label.name.as_ref());
            Kind::new(at, label.unwrap_or(name), Some(self.colours[at]), amounts[at])
        };
        let mut scene = self.particles.scene(Form::Particles, &counts, firing, &|_| 1, &kind);
        scene.kinds.retain(|kind| network.species[kind.id as usize].kind != SpeciesKind::Variable);
        scene
    }
}

/// A species has the colour of its curve. Those without one get the colours that follow.
fn colours(network: &Network) -> Vec<usize> {
    let (mut colours, mut used) = (vec![None; network.species.len()], 0);
    for curve in network.observables.iter().filter(|curve| curve.kind != ColumnKind::Time) {
        if let Expr::Leaf(Term::Amount(species)) = curve.value {
            colours[species.at()].get_or_insert(used);
        }
        used += 1;
    }
    let mut spare = used..;
    colours.into_iter().map(|own| own.or_else(|| spare.next()).unwrap_or(0)).collect()
}
