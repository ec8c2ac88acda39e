//! Follows large complexes by their tours, in place of labels on their agents.
//!
//! Labels are quicker while complexes are small, and tours once searches are long. Both make the
//! same changes to the counts in the same order, so the trajectory does not depend on which is in
//! use. Changing over costs a pass through the mixture, and is done once as much has been wasted.

use bindery_base::memory;

use super::search::MARKS;
use super::sequences::{Item, ROOTS, Sequences, Values};
use super::tally::root_components;
use super::tours::{End, Tours};
use super::{ComplexId, Complexes};
use crate::program::Program;
use crate::program::component::ComponentId;
use crate::program::layout::COMPLEX_WORD;
use crate::state::mixture::{AgentId, Mixture};

/// What every agent is labelled with while tours are in use, so that searches still work.
pub const ANY_COMPLEX: ComplexId = ComplexId(u32::MAX - 3);

/// The costs, in agents searched, of changing a tour, of looking at a spare bond, and of giving one
/// agent its place in a tour.
const CHANGE_COST: u64 = 250;
const SPARE_COST: u64 = 8;
const BUILD_COST: u64 = 12;

/// Labels are tried again after this many changes for each agent of the mixture.
const CHANGES_PER_AGENT: u64 = 8;

/// With no more paired components than this, a tour sums up the roots of each.
const MAX_SUMMED: usize = 16;

/// Decides between labels and tours.
#[derive(Clone, Default)]
pub struct Account {
    /// How much more the way in use has lately cost than the other would have.
    waste: u64,
    /// The changes of bonds since that began to grow, or since tours came into use.
    changes: u64,
    /// What a change cost when labels were last in use.
    cost_with_labels: u64,
}

/// The tours of the mixture, each labelled with its complex.
#[derive(Clone)]
pub struct Large {
    pub tours: Tours,
    /// The paired components, if each has a bit of the agents' values and so a sum.
    summed: Option<Vec<ComponentId>>,
}

impl Large {
    /// The complex that an agent is in.
    pub fn complex_of(&self, agent: AgentId) -> ComplexId {
        ComplexId(self.tours.sequences.label(self.tours.of(agent)))
    }

    /// Records that an agent has become a root or has ceased to be one, and returns its complex.
    pub fn count_root(&mut self, agent: AgentId, component: ComponentId, change: i32) -> ComplexId {
        let bit = bit_of(self.summed.as_deref(), component);
        let tour = self.tours.change(agent, |values| {
            values.roots = values.roots.wrapping_add_signed(change);
            values.root_bits ^= bit;
        });
        ComplexId(self.tours.sequences.label(tour))
    }
}

fn bit_of(summed: Option<&[ComponentId]>, component: ComponentId) -> u32 {
    summed.and_then(|all| all.binary_search(&component).ok()).map_or(0, |index| 1 << index)
}

impl Complexes {
    /// Changes between labels and tours if that is due. The mixture must not be in the middle of an
    /// event.
    #[inline]
    pub fn review(&mut self, program: &Program, mixture: &mut Mixture) {
        let Account { waste, changes, .. } = self.account;
        let is_old = self.large.is_some() && changes > CHANGES_PER_AGENT * mixture.agent_count;
        if waste > BUILD_COST * mixture.agent_count || is_old {
            self.change_over(program, mixture);
        }
    }

    /// Records that a change of a bond has had to search this many agents.
    #[inline]
    pub(super) fn charge_search(&mut self, agents: usize) {
        let account = &mut self.account;
        account.waste = (account.waste + agents as u64).saturating_sub(CHANGE_COST);
        account.changes = if account.waste == 0 { 0 } else { account.changes + 1 };
    }

    #[cold]
    fn change_over(&mut self, program: &Program, mixture: &mut Mixture) {
        let Account { waste, changes, .. } = self.account;
        let cost_with_labels = CHANGE_COST + waste / changes.max(1);
        self.account = Account { cost_with_labels, ..Account::default() };
        match self.large.take() {
            Some(_) => self.label_agents(program, mixture),
            None => self.large = self.make_tours(program, mixture),
        }
        self.effort += mixture.agent_count;
    }

    fn label_agents(&mut self, program: &Program, mixture: &mut Mixture) {
        for &id in &self.order[..self.in_use] {
            self.searches[0].start(mixture, [self.complexes[id.at()].member], id);
            self.searches[0].exhaust(program, mixture, ANY_COMPLEX);
        }
    }

    /// The tours of all complexes, unless there is no memory for them.
    fn make_tours(&self, program: &Program, mixture: &mut Mixture) -> Option<Box<Large>> {
        let paired = (0..).map(ComponentId).zip(&program.pairs_of).filter(|it| !it.1.is_empty());
        let summed = Some(paired.map(|it| it.0).collect::<Vec<_>>());
        let summed = summed.filter(|all| all.len() <= MAX_SUMMED);
        let bits = summed.as_ref().map_or(0, Vec::len);
        // An agent has up to three items, and a list that grows may take twice its length.
        let bytes = (mixture.agent_count as usize).saturating_mul(6 * Sequences::item_bytes(bits));
        if !memory::has_room(bytes.saturating_add(mixture.extent().saturating_mul(4))) {
            return None;
        }
        let values_of = |agent| {
            let mut values = Values { agent, ..Values::default() };
            root_components(program, mixture, agent, |component| {
                values.roots += 1;
                values.root_bits |= bit_of(summed.as_deref(), component);
            });
            values
        };
        let mut tours = Tours::new(mixture, bits);
        for &id in self.all() {
            let member = self.complexes[id.at()].member;
            let tour = tours.add_complex((mixture, &program.layout), member, values_of);
            tours.sequences.set_label(tour, id.0);
        }
        for agent in mixture.agents(&program.layout).collect::<Vec<_>>() {
            *mixture.word_mut(agent, COMPLEX_WORD) = ANY_COMPLEX.0;
        }
        Some(Box::new(Large { tours, summed }))
    }

    /// [`Self::before_binding`] with tours.
    #[inline(never)]
    pub(super) fn join_tours(&mut self, program: &Program, mixture: &mut Mixture, ends: [End; 2]) {
        let Some(mut large) = self.large.take() else { return };
        let tours = large.tours.of_ends(ends);
        let ids = tours.map(|tour| ComplexId(large.tours.sequences.label(tour)));
        if ids[0] == ids[1] {
            large.tours.count_spare(ends, 1);
        } else {
            let side = self.smaller(ids);
            self.tally_tour(program, mixture, &large, (tours[side], ends[side].0));
            self.absorb(program, [ids[side], ids[1 - side]]);
            let joined = large.tours.join(ends);
            large.tours.sequences.set_label(joined, ids[1 - side].0);
        }
        self.charge_tours(large);
    }

    /// [`Self::after_unbinding`] with tours.
    #[inline(never)]
    pub(super) fn part_tours(&mut self, program: &Program, mixture: &mut Mixture, ends: [End; 2]) {
        let Some(mut large) = self.large.take() else { return };
        let whole = ComplexId(large.tours.sequences.label(large.tours.of_ends(ends)[0]));
        let tours = large.tours.part(mixture, &program.layout, ends);
        tours.iter().for_each(|&tour| large.tours.sequences.set_label(tour, whole.0));
        if tours[0] != tours[1] {
            let sizes = tours.map(|tour| large.tours.size(tour));
            let side = usize::from(turns_to_search(sizes[1]) < turns_to_search(sizes[0]));
            self.tally_tour(program, mixture, &large, (tours[side], ends[side].0));
            let agents = [ends[side].0, ends[1 - side].0];
            let piece = self.split_off(program, whole, sizes[side], agents);
            large.tours.sequences.set_label(tours[side], piece.0);
        }
        self.charge_tours(large);
    }

    fn charge_tours(&mut self, mut large: Box<Large>) {
        let cost = CHANGE_COST + SPARE_COST * std::mem::take(&mut large.tours.effort);
        let account = &mut self.account;
        account.waste = (account.waste + cost).saturating_sub(account.cost_with_labels);
        account.changes += 1;
        self.effort += cost;
        self.large = Some(large);
    }

    /// Counts the roots in a tour, and lists their components as a search from `start` would.
    ///
    /// That order only matters between the two components of a pair whose complexes are kept in
    /// groups. So the search ends as soon as one of each such two has been found.
    fn tally_tour(
        &mut self,
        program: &Program,
        mixture: &mut Mixture,
        large: &Large,
        (tour, start): (Item, AgentId),
    ) {
        let sequences = &large.tours.sequences;
        if let Some(summed) = &large.summed {
            let sums = summed.iter().zip((ROOTS..).map(|sum| sequences.sum(tour, sum)));
            sums.filter(|(_, sum)| *sum > 0).for_each(|(it, sum)| self.tally.add(*it, sum as i32));
        } else {
            sequences.find(tour, ROOTS, &mut |agent| {
                root_components(program, mixture, agent, |it| self.tally.add(it, 1));
                self.account.waste += 1;
                None::<()>
            });
        }
        let (tally, pairs, search) = (&mut self.tally, &self.pairs, &mut self.searches[0]);
        let rivals = |component: ComponentId| {
            let pairs_of = program.pairs_of[component.at()].iter();
            let counts = &tally.counts;
            pairs_of.filter(move |&&(pair, other)| {
                other != component && counts[other.at()] > 0 && pairs.has_groups(pair)
            })
        };
        let mut unordered =
            tally.components.iter().map(|&it| rivals(it).count()).sum::<usize>() / 2;
        if unordered == 0 {
            return;
        }
        let mut found = Vec::new();
        search.start(mixture, [start], MARKS[0]);
        while unordered > 0 && !search.is_exhausted() {
            root_components(program, mixture, search.reached()[search.expanded], |component| {
                if !found.contains(&component) {
                    unordered -= rivals(component).filter(|it| !found.contains(&it.1)).count();
                    found.push(component);
                }
            });
            search.expand(program, mixture, ANY_COMPLEX, 1);
        }
        search.relabel(mixture, ANY_COMPLEX);
        self.account.waste += search.reached().len() as u64;
        tally.components.retain(|component| !found.contains(component));
        tally.components.splice(..0, found);
    }
}

/// The turns that one of the two searches after an unbinding takes to go through this many agents.
fn turns_to_search(agents: u32) -> usize {
    let expanded = std::iter::successors(Some(0), |done: &u64| Some(done + done / 4 + 1));
    expanded.take_while(|&done| done < u64::from(agents)).count()
}
