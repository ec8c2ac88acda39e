//! The processes that wait on one channel, and the choice of two that talk.
//!
//! SPiM's activity, `inputs × outputs − mixed`, is the weight of all pairs of different
//! processes. A binary tree adds these pairs up directly, so nothing cancels or drifts, and a
//! pair is drawn without rejection in time logarithmic in the number of species.

use std::rc::Rc;

use bindery_base::choice::pick;
use bindery_base::index_type;
use bindery_base::random::Random;
use smallvec::{SmallVec, smallvec};

use super::soup::SpeciesId;
use super::value::Channel;

index_type! {
    pub struct ChannelId;
    /// A leaf of a channel's tree.
    pub struct Seat;
}

/// The total weights of some processes.
#[derive(Clone, Copy, Default)]
struct Sums {
    outputs: f64,
    inputs: f64,
    pairs: f64,
}

impl Sums {
    #[inline]
    fn and(self, other: Self) -> Self {
        let across = self.outputs * other.inputs + self.inputs * other.outputs;
        Self {
            outputs: self.outputs + other.outputs,
            inputs: self.inputs + other.inputs,
            pairs: self.pairs + other.pairs + across,
        }
    }
}

pub struct ActiveChannel {
    pub channel: Rc<Channel>,
    /// Node `n`, counted from 1, has the children `2n` and `2n + 1`. The leaves come last.
    tree: SmallVec<[Sums; 3]>,
    /// Who is in each seat. A free seat holds the number of the next free one.
    seated: SmallVec<[u32; 2]>,
    first_free: u32,
    occupied: u32,
}

impl ActiveChannel {
    pub fn new(channel: Rc<Channel>) -> Self {
        let tree = smallvec![Sums::default(); 3];
        Self { channel, tree, seated: smallvec![1, 2], first_free: 0, occupied: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.occupied == 0
    }

    pub fn seat(&mut self, species: SpeciesId) -> Seat {
        if self.first_free as usize == self.seated.len() {
            self.grow();
        }
        let seat = Seat(self.first_free);
        self.first_free = std::mem::replace(&mut self.seated[seat.at()], species.0);
        self.occupied += 1;
        seat
    }

    /// Frees a seat whose count has been set to 0.
    pub fn unseat(&mut self, seat: Seat) {
        self.seated[seat.at()] = std::mem::replace(&mut self.first_free, seat.0);
        self.occupied -= 1;
    }

    fn grow(&mut self) {
        let seats = self.seated.len();
        self.seated.extend((seats..2 * seats).map(|seat| seat as u32 + 1));
        let mut tree: SmallVec<[Sums; 3]> = smallvec![Sums::default(); 4 * seats - 1];
        tree[2 * seats - 1..3 * seats - 1].copy_from_slice(&self.tree[seats - 1..]);
        for node in (1..2 * seats).rev() {
            tree[node - 1] = tree[2 * node - 1].and(tree[2 * node]);
        }
        self.tree = tree;
    }

    /// Puts `count` copies in a seat, each with these weights.
    #[inline]
    pub fn set(&mut self, seat: Seat, count: f64, output: f64, input: f64) {
        let mut node = self.seated.len() + seat.at();
        let tree = &mut self.tree[..];
        let (outputs, inputs) = (count * output, count * input);
        let mut sums = Sums { outputs, inputs, pairs: outputs * input * (count - 1.0).max(0.0) };
        while node > 1 {
            tree[node - 1] = sums;
            sums = sums.and(tree[(node ^ 1) - 1]);
            node /= 2;
        }
        tree[0] = sums;
    }

    /// The weight of all pairs that can talk.
    pub fn pairs(&self) -> f64 {
        self.tree[0].pairs
    }

    pub fn propensity(&self) -> f64 {
        if self.pairs() > 0.0 { self.pairs() * self.channel.rate } else { 0.0 }
    }

    pub fn outputs_and_inputs(&self) -> (f64, f64) {
        (self.tree[0].outputs, self.tree[0].inputs)
    }

    /// A sender and a receiver, drawn in proportion to the product of their weights.
    pub fn choose(&self, random: &mut Random) -> (SpeciesId, SpeciesId) {
        let seats = self.seated.len();
        let mut node = 1;
        while node < seats {
            let (left, right) = (2 * node, 2 * node + 1);
            let (a, b) = (self.tree[left - 1], self.tree[right - 1]);
            let ways = [a.pairs, b.pairs, a.outputs * b.inputs, a.inputs * b.outputs];
            let (sending, receiving) = match pick(ways.into_iter(), random).unwrap_or(0) {
                side @ (0 | 1) => {
                    node = left + side;
                    continue;
                }
                2 => (left, right),
                _ => (right, left),
            };
            let sender = self.descend(sending, |sums| sums.outputs, random);
            return (sender, self.descend(receiving, |sums| sums.inputs, random));
        }
        let both = SpeciesId(self.seated[node - seats]);
        (both, both)
    }

    #[inline]
    fn descend(
        &self,
        mut node: usize,
        weight: impl Fn(&Sums) -> f64,
        random: &mut Random,
    ) -> SpeciesId {
        let (seats, tree) = (self.seated.len(), &self.tree[..]);
        let mut target =
            if node < seats { random.uniform() * weight(&tree[node - 1]) } else { 0.0 };
        while node < seats {
            let (left, right) = (weight(&tree[2 * node - 1]), weight(&tree[2 * node]));
            let goes_right = (target >= left) & (right > 0.0);
            target -= left * f64::from(goes_right);
            node = 2 * node + usize::from(goes_right);
        }
        SpeciesId(self.seated[node - seats])
    }
}
