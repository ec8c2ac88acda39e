//! Turns the counts of species into the bodies of a [`Scene`].
//!
//! A simulator that only counts its molecules does not know one from another. [`Particles`] gives
//! them identifiers, and chooses which of them an event consumes.

use crate::scene::{Body, Event, Form, Kind, Scene};

/// With up to this many species, all are listed, and each that is present has at least one body.
const FEW_SPECIES: usize = 48;

/// An event shows no more reactants than this, and no more products.
pub const MAX_ACTORS: usize = 12;

/// An event in terms of species. Each is listed as often as it takes part.
pub struct Firing {
    /// Its name and its place in the text.
    pub event: Event,
    pub reactants: Vec<usize>,
    pub products: Vec<usize>,
}

impl Firing {
    /// The firing that took these reactants, and changed the counts from `before` to `after`.
    pub fn between(event: Event, reactants: Vec<usize>, before: &[f64], after: &[f64]) -> Self {
        let mut products = Vec::new();
        for (species, count) in after.iter().enumerate() {
            let taken = reactants.iter().filter(|&&it| it == species).count() as f64;
            let made = count - before.get(species).unwrap_or(&0.0) + taken;
            products.extend(std::iter::repeat_n(species, (made as usize).min(MAX_ACTORS)));
        }
        Self { event, reactants, products }
    }
}

/// The bodies that stand for each species, from one scene to the next.
#[derive(Clone, Default)]
pub struct Particles {
    members: Vec<Vec<u32>>,
    last_id: u32,
    /// A body stands for 2 to this power of molecules. It never falls, so a picture empties when
    /// its mixture does.
    doublings: u32,
}

impl Particles {
    /// The scene with these counts. `size` is the room that a species takes in the sample, where a
    /// plain particle takes 1, and `kind` describes it.
    pub fn scene(
        &mut self,
        form: Form,
        counts: &[f64],
        firing: Option<Firing>,
        size: &dyn Fn(usize) -> usize,
        kind: &dyn Fn(usize) -> Kind,
    ) -> Scene {
        self.members.resize(counts.len(), Vec::new());
        let total: f64 = counts.iter().enumerate().map(|(at, count)| count * size(at) as f64).sum();
        while total > self.scale() * Scene::MAX_SAMPLE as f64 {
            self.doublings += 1;
        }
        let mut scene = Scene::new(form, self.scale());
        scene.event = firing.map(|firing| self.fire(firing));
        let actors = scene.event.iter().flat_map(|event| event.before.iter().chain(&event.after));
        let acting: Vec<usize> = actors.map(|body| body.kind as usize).collect();
        let are_few = counts.len() <= FEW_SPECIES;
        for (species, count) in counts.iter().enumerate() {
            // Among many species, each is rounded up or down in its own way, so that the sum is right.
            let share = count / scene.scale;
            let wanted = if are_few { share.ceil() } else { share + fraction(species as u32) };
            self.resize(species, wanted as usize);
            let members = &self.members[species];
            scene.bodies.extend(members.iter().map(|&id| Body::new(id, species)));
            if are_few || !members.is_empty() || acting.contains(&species) {
                scene.kinds.push(kind(species));
            }
        }
        scene
    }

    fn scale(&self) -> f64 {
        libm::exp2(self.doublings.into())
    }

    fn new_id(&mut self) -> u32 {
        self.last_id = self.last_id.wrapping_add(1);
        self.last_id
    }

    /// Takes one of the older bodies of a species. The newer ones have just been seen to react.
    fn take(&mut self, species: usize) -> u32 {
        let id = self.new_id();
        let members = &mut self.members[species];
        let place = (fraction(id) * members.len() as f64 / 2.0) as usize;
        if members.is_empty() { id } else { members.remove(place) }
    }

    fn resize(&mut self, species: usize, count: usize) {
        while self.members[species].len() > count {
            self.take(species);
        }
        while self.members[species].len() < count {
            let id = self.new_id();
            self.members[species].push(id);
        }
    }

    /// Replaces bodies of the reactants by bodies of the products. A catalyst keeps its body.
    fn fire(&mut self, Firing { mut event, reactants, products }: Firing) -> Event {
        for &species in reactants.iter().take(MAX_ACTORS) {
            event.before.push(Body::new(self.take(species), species));
        }
        event.actors = event.before.iter().map(|body| body.id).collect();
        let mut unused = event.before.clone();
        for &species in products.iter().take(MAX_ACTORS) {
            let kept = unused.iter().position(|body| body.kind as usize == species);
            let id = kept.map_or_else(|| self.new_id(), |at| unused.swap_remove(at).id);
            self.members[species].push(id);
            event.actors.extend(kept.is_none().then_some(id));
            event.after.push(Body::new(id, species));
        }
        event
    }
}

/// A number from 0 to below 1 that is fixed for each key. Those of any run of keys are spread evenly.
pub fn fraction(key: u32) -> f64 {
    f64::from(key.wrapping_mul(0x9E37_79B9)) / 4_294_967_296.0
}
