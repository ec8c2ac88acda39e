//! Which complex each agent is in, for models with unary rates.
//!
//! Binding relabels the smaller complex. Unbinding searches from both ends in step, and stops when
//! the searches meet or the smaller side is exhausted.

use bindery_base::index_type;
use bindery_base::random::Random;

use super::matches::{MatchChange, Matches};
use super::mixture::{AgentId, Mixture};
use super::pairs::Pairs;
use super::search::{MARKS, Search};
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
    searches: [Search; 2],
    /// For each component, its roots among the agents that are changing complex.
    tally: Vec<i32>,
    /// The components that have any such root.
    tallied: Vec<ComponentId>,
    /// Agents looked at since this was last reset.
    pub effort: u64,
}

/// The complex that an agent is in.
#[inline]
pub fn complex_of(mixture: &Mixture, agent: AgentId) -> ComplexId {
    ComplexId(mixture.word(agent, COMPLEX_WORD))
}

/// The word and the bit that say whether an agent is a root of a component of a unary rule.
#[inline]
fn root_bit(
    program: &Program,
    mixture: &Mixture,
    component: ComponentId,
    agent: AgentId,
) -> Option<(u32, u32)> {
    let type_info = &program.type_info[mixture.kind(agent).at()];
    let index = type_info.paired.binary_search(&component).ok()? as u32;
    Some((type_info.paired_word + index / 32, 1 << (index % 32)))
}

impl Complexes {
    /// No complexes.
    pub fn new(program: &Program) -> Self {
        Self {
            complexes: Vec::new(),
            order: Vec::new(),
            in_use: 0,
            pairs: Pairs::new(program),
            searches: Default::default(),
            tally: vec![0; program.components.len()],
            tallied: Vec::new(),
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

    /// Gives a new agent a complex of its own.
    pub fn add_monomer(&mut self, mixture: &mut Mixture, agent: AgentId) {
        *mixture.word_mut(agent, COMPLEX_WORD) = self.allocate(1, agent).0;
    }

    /// Frees the label of a deleted agent that has no bonds.
    pub fn remove_monomer(&mut self, mixture: &Mixture, agent: AgentId) {
        self.release(complex_of(mixture, agent));
    }

    /// Updates the counts of a complex for a match that was gained or lost.
    pub fn count_root(&mut self, program: &Program, mixture: &mut Mixture, change: MatchChange) {
        let Some((word, bit)) = root_bit(program, mixture, change.component, change.root) else {
            return;
        };
        *mixture.word_mut(change.root, word) ^= bit;
        let added = if change.is_gain { 1 } else { -1 };
        self.pairs.add_roots(program, change.component, complex_of(mixture, change.root), added);
    }

    /// Merges the complexes of two agents that are about to be bound.
    pub fn before_binding(&mut self, program: &Program, mixture: &mut Mixture, ends: [AgentId; 2]) {
        let [first, second] = ends.map(|agent| complex_of(mixture, agent));
        if first == second {
            return;
        }
        let first_is_smaller = self.complexes[first.at()].size < self.complexes[second.at()].size;
        let (start, from, to) =
            if first_is_smaller { (ends[0], first, second) } else { (ends[1], second, first) };
        self.searches[0].start(mixture, [start], to);
        self.searches[0].exhaust(program, mixture, from);
        self.complexes[to.at()].size += self.complexes[from.at()].size;
        self.move_roots(program, mixture, 0, [from, to]);
        self.release(from);
    }

    /// Splits a complex if the bond that was broken between two agents held it together.
    pub fn after_unbinding(
        &mut self,
        program: &Program,
        mixture: &mut Mixture,
        ends: [AgentId; 2],
    ) {
        if ends[0] == ends[1] {
            return;
        }
        let whole = complex_of(mixture, ends[0]);
        for side in 0..2 {
            self.searches[side].start(mixture, [ends[side]], MARKS[side]);
        }
        let split_side = self.search_both_ends(program, mixture, whole);
        let Some(side) = split_side else { return self.unmark(mixture, whole) };
        self.searches[1 - side].relabel(mixture, whole);
        let size = self.searches[side].reached.len() as u32;
        let piece = self.allocate(size, ends[side]);
        let rest = &mut self.complexes[whole.at()];
        (rest.size, rest.member) = (rest.size - size, ends[1 - side]);
        self.searches[side].relabel(mixture, piece);
        self.move_roots(program, mixture, side, [whole, piece]);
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
                for _ in 0..=search.expanded / 4 {
                    if search.expand(program, mixture, whole) {
                        return None;
                    }
                    if search.is_exhausted() {
                        return Some(side);
                    }
                }
            }
        }
    }

    fn unmark(&mut self, mixture: &mut Mixture, complex: ComplexId) {
        for search in &self.searches {
            search.relabel(mixture, complex);
            self.effort += search.reached.len() as u64;
        }
    }

    /// Moves the roots that a search has reached from the counts of one complex to those of
    /// another.
    fn move_roots(
        &mut self,
        program: &Program,
        mixture: &Mixture,
        side: usize,
        [from, to]: [ComplexId; 2],
    ) {
        for &agent in &self.searches[side].reached {
            let type_info = &program.type_info[mixture.kind(agent).at()];
            for (components, word) in type_info.paired.chunks(32).zip(type_info.paired_word..) {
                let mut bits = mixture.word(agent, word);
                while bits != 0 {
                    let component = components[bits.trailing_zeros() as usize];
                    bits &= bits - 1;
                    if self.tally[component.at()] == 0 {
                        self.tallied.push(component);
                    }
                    self.tally[component.at()] += 1;
                }
            }
        }
        self.effort += self.searches[side].reached.len() as u64;
        for component in self.tallied.drain(..) {
            let roots = std::mem::take(&mut self.tally[component.at()]);
            self.pairs.add_roots(program, component, from, -roots);
            self.pairs.add_roots(program, component, to, roots);
        }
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
        let whole = complex_of(mixture, agents[groups[0][0] as usize]);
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
            let side = usize::from(self.searches[1].reached.len() < self.searches[0].reached.len());
            let search = &mut self.searches[side];
            are_near = (search.expanded..search.reached.len())
                .any(|_| search.expand(program, mixture, whole));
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
        let search = &mut self.searches[0];
        search.start(mixture, [self.complexes[complex.at()].member], MARKS[0]);
        search.exhaust(program, mixture, complex);
        search.relabel(mixture, complex);
        self.effort += search.reached.len() as u64;
        search.reached.retain(|&agent| {
            root_bit(program, mixture, component, agent)
                .is_some_and(|(word, bit)| mixture.word(agent, word) & bit != 0)
        });
        &search.reached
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
            if complex_of(mixture, root) == complex {
                return root;
            }
        }
    }
}
