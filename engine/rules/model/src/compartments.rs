//! Where complexes are, where they can meet, and where transport takes their agents.

use crate::{CompartmentId, Model};

impl Model {
    fn is_membrane(&self, place: CompartmentId) -> bool {
        self.compartments[place.at()].is_membrane
    }

    /// Whether two compartments are the same, or one is just inside the other. A bond can only join
    /// agents whose compartments touch.
    pub fn touch(&self, first: CompartmentId, second: CompartmentId) -> bool {
        let parent = |place: CompartmentId| self.compartments[place.at()].parent;
        first == second || parent(first) == Some(second) || parent(second) == Some(first)
    }

    /// Where a complex is whose agents are in these places: in its membrane if it has one, and else
    /// in its volume. It has no place if it is empty, or is torn between compartments.
    pub fn complex_place(
        &self,
        places: impl Iterator<Item = CompartmentId> + Clone,
    ) -> Option<CompartmentId> {
        let place = places.clone().find(|&it| self.is_membrane(it)).or(places.clone().next())?;
        places.into_iter().all(|other| self.touch(place, other)).then_some(place)
    }

    /// Where complexes in these places react, which is where new agents appear. They must be in one
    /// compartment, or in one membrane and one volume next to it.
    pub fn meeting_place(
        &self,
        places: impl Iterator<Item = CompartmentId> + Clone,
    ) -> Option<CompartmentId> {
        let mut volumes = places.clone().filter(|&it| !self.is_membrane(it));
        let first = volumes.next();
        self.complex_place(places).filter(|_| volumes.all(|other| Some(other) == first))
    }

    /// The places whose sizes divide the constant of a reaction with reactants in these places: all
    /// but one, which is a membrane if there is one.
    pub fn dividing_places(&self, places: &[CompartmentId]) -> Vec<CompartmentId> {
        let left_out = places.iter().position(|&it| self.is_membrane(it)).unwrap_or(0);
        places.iter().enumerate().filter(|it| it.0 != left_out).map(|it| *it.1).collect()
    }

    /// Where an agent in `place` ends when its whole complex moves. Between membranes, an agent in
    /// the volume that touches both stays, and one on the other side goes to the far side of the new
    /// membrane. There is no answer if the compartments allow no such move.
    pub fn transported(
        &self,
        [from, to]: [CompartmentId; 2],
        place: CompartmentId,
    ) -> Option<CompartmentId> {
        match (self.is_membrane(from), self.is_membrane(to)) {
            (false, false) => return Some(to),
            (true, true) => {}
            _ => return None,
        }
        let all = (0..self.compartments.len()).map(CompartmentId::new);
        let mut sides = all.filter(|&it| it != to && self.touch(it, to));
        let shared = sides.clone().find(|&it| self.touch(it, from))?;
        if place == from {
            Some(to)
        } else if place == shared {
            Some(shared)
        } else {
            sides.find(|&it| it != shared)
        }
    }
}
