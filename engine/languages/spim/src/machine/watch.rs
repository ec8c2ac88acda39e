//! The waiting processes as a [`Scene`], with a particle for each process of a sample.

use bindery_base::particles::{Firing, Particles};
use bindery_base::random::Random;
use bindery_base::scene::{self, Form, Kind, Scene};
use bindery_base::source::SourceFile;

use super::Machine;
use super::population::Event;
use crate::program::Program;
use crate::text;

/// Makes the scenes of one run.
///
/// A *group* is what the picture calls a kind: one permanent species, or else all the others that
/// wait at one choice. Those mostly differ only in their private channels.
#[derive(Default)]
pub struct Watcher {
    particles: Particles,
    /// The name and the colour of each group.
    groups: Vec<(String, usize)>,
    group_of_species: Vec<Option<usize>>,
    group_of_choice: Vec<Option<usize>>,
    expected: Option<Expected>,
}

/// An event that is about to happen.
struct Expected {
    /// The number of events before it.
    events: u64,
    event: scene::Event,
    reactants: Vec<usize>,
    counts: Vec<f64>,
}

/// A machine with the text that names its processes.
pub type Subject<'a> = (&'a mut Machine, &'a Program, &'a [SourceFile]);

impl Watcher {
    /// Notes the event that the machine will draw with these random numbers, which are a copy.
    /// Something must be able to happen.
    pub fn expect_event(&mut self, subject: &mut Subject, events: u64, mut random: Random) {
        let (counts, (machine, program, _)) = (self.counts(subject), &mut *subject);
        let firings = match machine.population.choose(&mut random) {
            Event::Delay(firing) => vec![firing],
            Event::Message { sender, receiver } => vec![sender, receiver],
        };
        let channel = machine.population.channel_name(firings[0]);
        let name = channel.map_or("delay", |name| &program.channel_names[name.at()]);
        let spans = firings.iter().map(|firing| {
            let choice = machine.population.species[firing.species.at()].choice;
            program.choices[choice.at()].branches[firing.branch].weight.span
        });
        let event = scene::Event::new(name.to_owned(), spans);
        let reactants = firings.iter().map(|it| self.group(subject, it.species.at())).collect();
        self.expected = Some(Expected { events, event, reactants, counts });
    }

    /// The scene after this many events.
    pub fn scene(&mut self, subject: &mut Subject, events: u64) -> Scene {
        let counts = self.counts(subject);
        let is_last = |it: &Expected| it.events + 1 == events && !subject.0.is_unfolding();
        let firing = self.expected.take().filter(is_last).map(|expected| {
            let mut firing =
                Firing::between(expected.event, expected.reactants, &expected.counts, &counts);
            let side = |groups: &[usize]| {
                groups.iter().map(|&it| &*self.groups[it].0).collect::<Vec<_>>().join(" + ")
            };
            let change = format!("{} -> {}", side(&firing.reactants), side(&firing.products));
            firing.event.name = format!("{}: {}", firing.event.name, change.trim_end());
            firing
        });
        let kind =
            |at: usize| Kind::new(at, &self.groups[at].0, Some(self.groups[at].1), counts[at]);
        self.particles.scene(Form::Particles, &counts, firing, &|_| 1, &kind)
    }

    /// The number of processes in each group.
    fn counts(&mut self, subject: &Subject) -> Vec<f64> {
        let mut counts = vec![0.0; self.groups.len()];
        for (id, species) in subject.0.population.species.iter().enumerate() {
            if species.count > 0 {
                let group = self.group(subject, id);
                counts.resize(self.groups.len(), 0.0);
                counts[group] += species.count as f64;
            }
        }
        counts
    }

    /// The group of a living species, which is added if it is new. It has the colour of its curve,
    /// unless another group has that.
    fn group(&mut self, (machine, program, files): &Subject, id: usize) -> usize {
        let species = &machine.population.species[id];
        let (known, key) = match species.is_permanent {
            true => (&mut self.group_of_species, id),
            false => (&mut self.group_of_choice, species.choice.at()),
        };
        known.resize(known.len().max(key + 1), None);
        *known[key].get_or_insert_with(|| {
            let choice = &program.choices[species.choice.at()];
            let name = match choice.owner {
                _ if species.is_permanent => species.describe(program, files),
                Some(owner) => format!("{}(…)", program.definitions[owner.at()].name),
                None => text::excerpt(choice.span, files),
            };
            let colours = || self.groups.iter().map(|group| group.1);
            let own = species.column(program).filter(|&own| colours().all(|it| it != own));
            let spare = colours().map(|it| it + 1).fold(program.points.len(), usize::max);
            self.groups.push((name, own.unwrap_or(spare)));
            self.groups.len() - 1
        })
    }
}
