//! Which complex each agent is in, for models with unary rates or checks of whole complexes.
//!
//! Binding relabels the smaller complex. Unbinding searches from both ends in step, and stops when
//! the searches meet or the smaller side is exhausted. When that takes long, [`large`] takes over.

mod large;
mod search;
mod sequences;
mod tally;
mod tours;

use bindery_base::index_type;
use bindery_base::random::Random;

use self::large::{ANY_COMPLEX, Account, Large};
use self::search::{MARKS, Search};
use self::tally::Tally;
use self::tours::End;
use super::matches::{MatchChange, Matches};
use super::mixture::{AgentId, Mixture};
use super::pairs::Pairs;
use crate::program::Program;
use crate::program::component::ComponentId;
use crate::program::layout::COMPLEX_WORD;

index_type! {
    /// The label that the agents of one complex share. A label is used again once it is free.
    pub struct ComplexId;
}

#[derive(Clone, Copy)]
struct Complex {
    size: u32,
    /// Any one of its agents.
    member: AgentId,
    /// Its index in `order`.
    place: u32,
}

/// The size of each complex, and the pairs of roots in it.
#[derive(Clone)]
pub struct Complexes {
    complexes: Vec<Complex>,
    /// The labels in use, and after them the vacant ones.
    order: Vec<ComplexId>,
    in_use: usize,
    pub pairs: Pairs,
    root_bits: Vec<Option<(u32, u32)>>,
    searches: [Search; 2],
    tally: Tally,
    /// The tours, while they are in use. The agents then have no labels of their own.
    large: Option<Box<Large>>,
    account: Account,
    /// Agents looked at since this was last reset.
    pub effort: u64,
}

/// The label in an agent's record.
#[inline]
fn label_of(mixture: &Mixture, agent: AgentId) -> ComplexId {
    ComplexId(mixture.word(agent, COMPLEX_WORD))
}

/// For each component of a unary rule, the word and the bit that say whether an agent is its root.
fn root_bits(program: &Program) -> Vec<Option<(u32, u32)>> {
    let mut bits = vec![None; program.components.len()];
    for type_info in &program.type_info {
        for (component, index) in type_info.paired.iter().zip(0..) {
            bits[component.at()] = Some((type_info.paired_word + index / 32, 1 << (index % 32)));
        }
    }
    bits
}

impl Complexes {
    /// No complexes.
    pub fn new(program: &Program) -> Self {
        Self {
            complexes: Vec::new(),
            order: Vec::new(),
            in_use: 0,
            pairs: Pairs::new(program),
            root_bits: root_bits(program),
            searches: Default::default(),
            tally: Tally::new(program),
            large: None,
            account: Account::default(),
            effort: 0,
        }
    }

    fn allocate(&mut self, size: u32, member: AgentId) -> ComplexId {
        let complex = Complex { size, member, place: self.in_use as u32 };
        if self.in_use == self.order.len() {
            self.order.push(ComplexId::new(self.in_use));
            self.complexes.push(complex);
        }
        let id = self.order[self.in_use];
        self.complexes[id.at()] = complex;
        self.in_use += 1;
        id
    }

    fn release(&mut self, id: ComplexId) {
        let place = self.complexes[id.at()].place;
        self.in_use -= 1;
        self.complexes[self.order[self.in_use].at()].place = place;
        self.order.swap(place as usize, self.in_use);
    }

    /// All complexes, monomers included.
    pub fn all(&self) -> &[ComplexId] {
        &self.order[..self.in_use]
    }

    /// The complex that an agent is in.
    #[inline]
    pub fn of(&self, mixture: &Mixture, agent: AgentId) -> ComplexId {
        self.large.as_ref().map_or_else(|| label_of(mixture, agent), |it| it.complex_of(agent))
    }

    /// Gives a new agent a complex of its own.
    pub fn add_monomer(&mut self, mixture: &mut Mixture, agent: AgentId) {
        let mut label = self.allocate(1, agent);
        if let Some(large) = &mut self.large {
            let tour = large.tours.add_monomer(mixture, agent);
            large.tours.sequences.set_label(tour, std::mem::replace(&mut label, ANY_COMPLEX).0);
        }
        *mixture.word_mut(agent, COMPLEX_WORD) = label.0;
    }

    /// Frees the label of a deleted agent that has no bonds.
    pub fn remove_monomer(&mut self, mixture: &Mixture, agent: AgentId) {
        self.release(self.of(mixture, agent));
        self.large.iter_mut().for_each(|large| large.tours.remove_monomer(agent));
    }

    /// Updates the counts of a complex for a match that was gained or lost.
    pub fn count_root(&mut self, program: &Program, mixture: &mut Mixture, change: MatchChange) {
        let Some(&Some((word, bit))) = self.root_bits.get(change.component.at()) else {
            return;
        };
        *mixture.word_mut(change.root, word) ^= bit;
        let added = if change.is_gain { 1 } else { -1 };
        let complex = match &mut self.large {
            Some(large) => large.count_root(change.root, change.component, added),
            None => label_of(mixture, change.root),
        };
        self.pairs.add_roots(program, change.component, complex, added);
    }

    /// Merges the complexes of two agents that are about to be bound.
    pub fn before_binding(&mut self, program: &Program, mixture: &mut Mixture, ends: [End; 2]) {
        if ends[0].0 == ends[1].0 {
            return;
        }
        if self.large.is_some() {
            return self.join_tours(program, mixture, ends);
        }
        let ids = ends.map(|(agent, _)| label_of(mixture, agent));
        if ids[0] == ids[1] {
            return self.charge_search(0);
        }
        let side = self.smaller(ids);
        self.searches[0].start(mixture, [ends[side].0], ids[1 - side]);
        self.searches[0].exhaust(program, mixture, ids[side]);
        self.tally_search(program, mixture, 0);
        self.absorb(program, [ids[side], ids[1 - side]]);
    }

    /// Splits a complex if the bond that was broken between two agents held it together.
    pub fn after_unbinding(&mut self, program: &Program, mixture: &mut Mixture, ends: [End; 2]) {
        let agents = ends.map(|(agent, _)| agent);
        if agents[0] == agents[1] {
            return;
        }
        if self.large.is_some() {
            return self.part_tours(program, mixture, ends);
        }
        let whole = label_of(mixture, agents[0]);
        for side in 0..2 {
            self.searches[side].start(mixture, [agents[side]], MARKS[side]);
        }
        let Some(side) = self.search_both_ends(program, mixture, whole) else {
            self.charge_search(self.searches.iter().map(|search| search.reached().len()).sum());
            return self.unmark(mixture, whole);
        };
        self.searches[1 - side].relabel(mixture, whole);
        self.tally_search(program, mixture, side);
        let size = self.searches[side].reached().len() as u32;
        let piece = self.split_off(program, whole, size, [agents[side], agents[1 - side]]);
        self.searches[side].relabel(mixture, piece);
    }

    /// Which of two complexes is the one that a bond between them ends.
    fn smaller(&self, ids: [ComplexId; 2]) -> usize {
        usize::from(self.complexes[ids[0].at()].size >= self.complexes[ids[1].at()].size)
    }

    /// Makes the first complex, whose roots are tallied, a part of the second.
    fn absorb(&mut self, program: &Program, [from, to]: [ComplexId; 2]) {
        self.complexes[to.at()].size += self.complexes[from.at()].size;
        self.move_roots(program, [from, to]);
        self.release(from);
    }

    /// Makes a complex of the piece whose roots are tallied. Of the `members`, the first is in the
    /// piece and the second in the rest.
    fn split_off(
        &mut self,
        program: &Program,
        whole: ComplexId,
        size: u32,
        members: [AgentId; 2],
    ) -> ComplexId {
        let piece = self.allocate(size, members[0]);
        let rest = &mut self.complexes[whole.at()];
        (rest.size, rest.member) = (rest.size - size, members[1]);
        self.move_roots(program, [whole, piece]);
        piece
    }

    /// Runs both searches in turns, and returns the side that is exhausted first, or `None` if they
    /// meet. The turns grow longer, but neither search gets much more than a quarter ahead.
    fn search_both_ends(
        &mut self,
        program: &Program,
        mixture: &mut Mixture,
        whole: ComplexId,
    ) -> Option<usize> {
        loop {
            for (side, search) in self.searches.iter_mut().enumerate() {
                if search.expand(program, mixture, whole, search.expanded / 4 + 1) {
                    return None;
                }
                if search.is_exhausted() {
                    return Some(side);
                }
            }
        }
    }

    fn unmark(&mut self, mixture: &mut Mixture, complex: ComplexId) {
        for search in &self.searches {
            search.relabel(mixture, complex);
            self.effort += search.reached().len() as u64;
        }
    }

    /// Counts the roots that a search has reached.
    fn tally_search(&mut self, program: &Program, mixture: &Mixture, side: usize) {
        self.tally.add_agents(program, mixture, self.searches[side].reached());
        self.effort += self.searches[side].reached().len() as u64;
        self.charge_search(2 * self.searches[side].reached().len());
    }

    /// Moves the tallied roots from the counts of one complex to those of another.
    fn move_roots(&mut self, program: &Program, [from, to]: [ComplexId; 2]) {
        let Tally { counts, components, .. } = &mut self.tally;
        let roots = components.drain(..).map(|it| (it, std::mem::take(&mut counts[it.at()])));
        self.pairs.move_roots(program, roots, [from, to]);
    }

    /// Whether two groups of agents in one complex are at most `radius` bonds apart.
    pub fn are_near(
        &mut self,
        program: &Program,
        mixture: &mut Mixture,
        groups: [&[u32]; 2],
        agents: &[AgentId],
        radius: f64,
    ) -> bool {
        let whole = label_of(mixture, agents[groups[0][0] as usize]);
        for side in 0..2 {
            self.searches[side].start(
                mixture,
                groups[side].iter().map(|&member| agents[member as usize]),
                MARKS[side],
            );
        }
        let mut distance = 1.0;
        let mut are_near = false;
        while distance <= radius && !are_near && !self.searches.iter().any(Search::is_exhausted) {
            let side =
                usize::from(self.searches[1].reached().len() < self.searches[0].reached().len());
            let search = &mut self.searches[side];
            are_near =
                search.expand(program, mixture, whole, search.reached().len() - search.expanded);
            distance += 1.0;
        }
        self.unmark(mixture, whole);
        are_near
    }

    /// The roots of a component in one complex.
    pub fn roots_in(
        &mut self,
        program: &Program,
        mixture: &mut Mixture,
        component: ComponentId,
        complex: ComplexId,
    ) -> &[AgentId] {
        let (search, member) = (&mut self.searches[0], self.complexes[complex.at()].member);
        let label = label_of(mixture, member);
        search.start(mixture, [member], MARKS[0]);
        search.exhaust(program, mixture, label);
        search.relabel(mixture, label);
        self.effort += search.reached().len() as u64;
        let kind = program.components[component.at()].nodes.first().map(|root| root.kind);
        let place = self.root_bits.get(component.at()).copied().flatten();
        search.retain(|&agent| {
            Some(mixture.kind(agent)) == kind
                && place.is_some_and(|(word, bit)| mixture.word(agent, word) & bit != 0)
        });
        search.reached()
    }

    /// A uniform choice among the roots of a component in a complex that has some. It draws from
    /// all roots until one is in the complex, or searches the complex, whichever is quicker.
    pub fn choose_root(
        &mut self,
        program: &Program,
        mixture: &mut Mixture,
        matches: &Matches,
        (component, complex): (ComponentId, ComplexId),
        random: &mut Random,
    ) -> AgentId {
        let all = matches.roots(component);
        let inside = u64::from(self.pairs.roots(component, complex));
        if inside * u64::from(self.complexes[complex.at()].size) < all.len() as u64 {
            let roots = self.roots_in(program, mixture, component, complex);
            return roots[random.below(roots.len() as u32) as usize];
        }
        loop {
            self.effort += 1;
            let root = all[random.below(all.len() as u32) as usize];
            if self.of(mixture, root) == complex {
                return root;
            }
        }
    }
}
