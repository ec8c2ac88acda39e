//! Keeps the complexes of a mixture so that binding and unbinding take logarithmic time.
//!
//! Each complex has a spanning tree, and a tour around that tree is kept as a sequence, with an item
//! for each agent and for each direction of each of the tree's bonds. Breaking such a bond cuts a
//! stretch out of the tour. The other bonds are *spare*: one of them may join the two parts again.

use super::sequences::{AGENTS, Item, SPARE_BONDS, Sequences, Values};
use crate::program::layout::Layout;
use crate::state::mixture::{AgentId, Mixture};

/// An agent, and the word of its record that holds a partner.
pub type End = (AgentId, u32);

/// The tours of all complexes.
#[derive(Clone)]
pub struct Tours {
    pub sequences: Sequences,
    /// For each word of the mixture, its item if it has one. The first word of a record has that of
    /// the agent, and a word with a partner in the tree has that of the step to the partner.
    items: Vec<Item>,
    /// The bonds that were looked at in search of a spare one, since this was last reset.
    pub effort: u64,
}

impl Tours {
    /// No agent has a tour yet. The sequences sum up `bits` of each agent's root bits.
    pub fn new(mixture: &Mixture, bits: usize) -> Self {
        Self { sequences: Sequences::new(bits), items: vec![0; mixture.extent()], effort: 0 }
    }

    /// Makes the tour of the complex of `start`, and returns it. `values_of` gives those of an
    /// agent, without its spare bonds.
    pub fn add_complex(
        &mut self,
        (mixture, layout): (&Mixture, &Layout),
        start: AgentId,
        values_of: impl Fn(AgentId) -> Values,
    ) -> Item {
        let partners = |agent| layout.agents[mixture.kind(agent).at()].partners.clone();
        let (mut tour, mut path) = (Vec::new(), Vec::new());
        let mut arrived = Some((start, None));
        loop {
            if let Some((agent, back)) = arrived.take() {
                // All its bonds count as spare until they are found to be in the tree.
                let bonds = mixture.neighbours(agent, layout).filter(|it| *it != agent).count();
                let spare_bonds = bonds as u32 - u32::from(agent != start);
                tour.push(self.add_item((agent, 0), Values { spare_bonds, ..values_of(agent) }));
                path.push((agent, partners(agent), back));
            }
            let Some((agent, words, back)) = path.last_mut() else { break };
            let (agent, back) = (*agent, *back);
            let is_new = |next: AgentId| next != AgentId::NONE && self.item((next, 0)) == 0;
            if let Some(word) = words.find(|&word| is_new(mixture.partner(agent, word))) {
                let next = mixture.partner(agent, word);
                self.sequences.change(self.item((agent, 0)), |values| values.spare_bonds -= 1);
                tour.push(self.add_item((agent, word), Values::default()));
                arrived = Some((next, word_towards(mixture, layout, next, agent)));
            } else {
                tour.extend(back.map(|end| self.add_item(end, Values::default())));
                path.pop();
            }
        }
        self.sequences.build(tour.into_iter(), &mut Vec::new())
    }

    /// Makes the tour of a new agent.
    pub fn add_monomer(&mut self, mixture: &Mixture, agent: AgentId) -> Item {
        self.items.resize(mixture.extent(), 0);
        self.add_item((agent, 0), Values { agent, ..Values::default() })
    }

    /// Frees the tour of an agent that has no bonds.
    pub fn remove_monomer(&mut self, agent: AgentId) {
        self.sequences.release(std::mem::take(&mut self.items[agent.at()]));
    }

    /// The tour that an agent is in.
    pub fn of(&self, agent: AgentId) -> Item {
        self.sequences.root(self.item((agent, 0)))
    }

    /// The tours at the two ends of a bond. If the bond is in the tree, they are found from its
    /// steps, which brings the paths that [`Self::part`] takes into the cache.
    pub fn of_ends(&self, ends: [End; 2]) -> [Item; 2] {
        self.sequences.roots(ends.map(|end| match self.item(end) {
            0 => self.item((end.0, 0)),
            step => step,
        }))
    }

    /// Changes the values of an agent, and returns its tour.
    pub fn change(&mut self, agent: AgentId, change: impl FnOnce(&mut Values)) -> Item {
        self.sequences.change(self.item((agent, 0)), change)
    }

    /// Records a bond between two agents of one complex, or with -1 that it is gone.
    pub fn count_spare(&mut self, ends: [End; 2], change: i32) {
        for (agent, _) in ends {
            self.change(agent, |it| it.spare_bonds = it.spare_bonds.wrapping_add_signed(change));
        }
    }

    /// Joins the tours of two complexes by a bond, and returns the new tour.
    pub fn join(&mut self, ends: [End; 2]) -> Item {
        let [here, there] = ends.map(|(agent, _)| self.item((agent, 0)));
        let [[before, after], [last, first]] = [here, there].map(|it| self.sequences.cut_at(it));
        let [out, back] = ends.map(|end| self.add_item(end, Values::default()));
        let head = self.sequences.join(&[here, out, there]);
        self.sequences.join(&[before, head, first, last, back, after])
    }

    /// Records that a bond between two agents has been taken out of the mixture. Returns the tours
    /// of its two ends, which are the same unless the complex has split.
    pub fn part(&mut self, mixture: &Mixture, layout: &Layout, ends: [End; 2]) -> [Item; 2] {
        let [(one, _), (other, _)] = ends;
        // If another bond joins the same two agents, it takes this one's place in the tree.
        let twins = [(one, other), (other, one)].map(|(a, b)| word_towards(mixture, layout, a, b));
        for (end, twin) in ends.into_iter().zip(twins) {
            if let (Some(twin), 1..) = (twin, self.item(end)) {
                self.items[place(twin)] = std::mem::take(&mut self.items[place(end)]);
            }
        }
        let steps = ends.map(|end| std::mem::take(&mut self.items[place(end)]));
        if steps[0] == 0 {
            self.count_spare(ends, -1);
            return [self.of(one); 2];
        }
        let [before, after] = self.sequences.cut_at(steps[0]);
        let is_later = self.sequences.root(steps[1]) == after;
        let [first, second] = self.sequences.cut_at(steps[1]);
        steps.iter().for_each(|&step| self.sequences.release(step));
        // What lies between the step to an agent and the step back is that agent's side.
        let tours = match is_later {
            true => [self.sequences.join(&[before, second]), first],
            false => [second, self.sequences.join(&[first, after])],
        };
        let Some(spare) = self.spare_bond_between(mixture, layout, tours) else { return tours };
        self.count_spare(spare, -1);
        [self.join(spare); 2]
    }

    /// The number of agents in a tour.
    pub fn size(&self, tour: Item) -> u32 {
        self.sequences.sum(tour, AGENTS)
    }

    fn spare_bond_between(
        &mut self,
        mixture: &Mixture,
        layout: &Layout,
        mut tours: [Item; 2],
    ) -> Option<[End; 2]> {
        tours.sort_by_key(|&tour| self.sequences.sum(tour, SPARE_BONDS));
        let mut effort = 0;
        let found = self.sequences.find(tours[0], SPARE_BONDS, &mut |agent| {
            let mut neighbours = mixture.neighbours(agent, layout).inspect(|_| effort += 1);
            let across = neighbours.find(|&next| self.of(next) == tours[1])?;
            let end = |from, to| word_towards(mixture, layout, from, to);
            Some([end(agent, across)?, end(across, agent)?])
        });
        self.effort += effort;
        found
    }

    fn item(&self, end: End) -> Item {
        self.items[place(end)]
    }

    fn add_item(&mut self, end: End, values: Values) -> Item {
        let item = self.sequences.single(values);
        self.items[place(end)] = item;
        item
    }
}

fn place((agent, word): End) -> usize {
    agent.at() + word as usize
}

/// The first word of one agent that holds another as its partner.
fn word_towards(mixture: &Mixture, layout: &Layout, from: AgentId, to: AgentId) -> Option<End> {
    let mut words = layout.agents[mixture.kind(from).at()].partners.clone();
    words.find(|&word| mixture.partner(from, word) == to).map(|word| (from, word))
}
