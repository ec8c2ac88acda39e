//! The state of a run: a multiset of waiting processes, with the propensities that follow.
//!
//! Equal processes are one species with a count. A species that dies out is removed, and so is
//! the entry of a channel on which nothing waits, so memory follows the living population.

use std::rc::Rc;

use bindery_base::choice::pick;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::index_type;
use bindery_base::memory::reserve;
use bindery_base::random::Random;
use hashbrown::HashTable;
use smallvec::SmallVec;

use super::channel::{ActiveChannel, ChannelId, Leaf};
use super::store::{Store, out_of_memory, wrong_type};
use super::tally::{Columns, Tally};
use super::value::{Channel, Value, mix};
use super::weights::Weights;
use crate::program::{Action, ChannelName, Choice, ChoiceId, Counted, Program};
use crate::syntax::tree::Direction;

/// The most different processes at one time.
const MAX_SPECIES: usize = 2_000_000;

/// The most copies of one process. Counts up to here are exact as floats.
pub const MAX_COPIES: i64 = 1_000_000_000_000_000;

/// The most species that are kept when they die out, because they may return. A species with a
/// private channel is never kept.
const MAX_PERMANENT_SPECIES: usize = 4096;

/// How many values, branches and channels of a species need no allocation.
const INLINE: usize = 2;

index_type! {
    /// An index into [`Population::species`]. That of a removed species is used again.
    pub struct SpeciesId;
}

/// All the processes that wait at one choice with equal values.
#[derive(Default)]
pub struct Species {
    pub choice: ChoiceId,
    /// The values of [`Choice::captured`].
    pub captured: SmallVec<[Value; INLINE]>,
    pub count: i64,
    /// It is never removed, so its index can be remembered.
    pub is_permanent: bool,
    hash: u64,
    /// For each branch, what it waits for, with its rate or weight.
    guards: SmallVec<[(Guard, f64); INLINE]>,
    delay_rate: f64,
    offers: SmallVec<[Offer; INLINE]>,
    columns: Columns,
}

impl Species {
    /// The first point of the plot that counts these processes, or else what they offer.
    pub fn column(&self, program: &Program) -> Option<usize> {
        let is_offered = |name, direction| {
            let weight =
                |it: &Offer| if direction == Direction::Output { it.output } else { it.input };
            self.offers.iter().any(|offer| offer.name == name && weight(offer) > 0.0)
        };
        self.columns.first().map(|&column| column as usize).or_else(|| {
            program.points.iter().position(|point| {
                matches!(point.counted, Counted::Channel(name, direction) if is_offered(name, direction))
            })
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Guard {
    Delay,
    Output(ChannelId),
    Input(ChannelId),
}

/// All that one copy of a species offers on one channel.
struct Offer {
    channel: ChannelId,
    name: ChannelName,
    leaf: Leaf,
    output: f64,
    input: f64,
}

/// A branch of a species, chosen to fire.
#[derive(Clone, Copy)]
pub struct Firing {
    pub species: SpeciesId,
    pub branch: usize,
}

/// What happens next: a delay ends, or a message passes between two processes.
pub enum Event {
    Delay(Firing),
    Message { sender: Firing, receiver: Firing },
}

/// The species, the channels on which they wait, and the propensities of both.
pub struct Population {
    pub species: Vec<Species>,
    pub channels: Vec<ActiveChannel>,
    pub tally: Tally,
    index: HashTable<SpeciesId>,
    free_species: Vec<SpeciesId>,
    free_channels: Vec<ChannelId>,
    permanent: usize,
    /// The propensity of the delays of each species.
    delays: Weights,
    /// The propensity of each channel that has a rate.
    timed: Weights,
    /// The weight of each channel that has none.
    instantaneous: Weights,
}

impl Population {
    /// No processes.
    pub fn new(tally: Tally) -> Self {
        Self {
            species: Vec::new(),
            channels: Vec::new(),
            tally,
            index: HashTable::new(),
            free_species: Vec::new(),
            free_channels: Vec::new(),
            permanent: 0,
            delays: Weights::new(),
            timed: Weights::new(),
            instantaneous: Weights::new(),
        }
    }

    /// The species that waits at a choice with the values of `frame`. A new one has count 0.
    pub fn intern(
        &mut self,
        id: ChoiceId,
        choice: &Choice,
        store: &Store,
        frame: usize,
    ) -> Result<SpeciesId, Diagnostic> {
        let values = choice.captured.iter().map(|slot| &store.locals[frame + slot.at()]);
        let hash = values.clone().fold(mix(1, id.0.into()), |hash, value| mix(hash, value.hash()));
        let found = self.index.find(hash, |known| {
            let known = &self.species[known.at()];
            (known.hash, known.choice) == (hash, id)
                && values.clone().zip(&known.captured).all(|(own, other)| own.equals(other))
        });
        if let Some(&found) = found {
            values.for_each(|value| store.count_effort(value));
            return Ok(found);
        }
        self.make_room(choice, store)?;
        let new = self.vacant_species(choice)?;
        let species = &mut self.species[new.at()];
        (species.choice, species.hash) = (id, hash);
        values.for_each(|value| species.captured.push(value.clone()));
        species.is_permanent = self.permanent < MAX_PERMANENT_SPECIES
            && !species.captured.iter().any(Value::has_private_channel);
        self.permanent += usize::from(species.is_permanent);
        if let Some(owner) = choice.owner {
            species.columns = self.tally.columns(owner, &store.locals[frame..]);
        }
        self.index.insert_unique(hash, new, |known| self.species[known.at()].hash);
        self.evaluate_guards(new, choice, store, frame)?;
        Ok(new)
    }

    /// Fails unless there is the memory for one more species that waits at this choice.
    fn make_room(&mut self, choice: &Choice, store: &Store) -> Result<(), Diagnostic> {
        /// About what a branch takes in its species, in the tree of its channel and in the weights.
        const BRANCH_BYTES: usize = 200;
        let (branches, values) = (choice.branches.len(), choice.captured.len());
        if !(reserve(&mut self.species, 1) && reserve(&mut self.channels, branches)) {
            return Err(out_of_memory(choice.span));
        }
        store.allocate(branches * BRANCH_BYTES + values * size_of::<Value>(), choice.span)
    }

    fn vacant_species(&mut self, choice: &Choice) -> Result<SpeciesId, Diagnostic> {
        if let Some(free) = self.free_species.pop() {
            return Ok(free);
        }
        if self.species.len() == MAX_SPECIES {
            let message =
                format!("the run has reached the limit of {MAX_SPECIES} different processes");
            let hint = "processes count as one when they have the same values and channels";
            return Err(Diagnostic::error(choice.span, message).hint(hint));
        }
        self.species.push(Species::default());
        Ok(SpeciesId::new(self.species.len() - 1))
    }

    fn evaluate_guards(
        &mut self,
        id: SpeciesId,
        choice: &Choice,
        store: &Store,
        frame: usize,
    ) -> Result<(), Diagnostic> {
        for branch in &choice.branches {
            let (Action::Output(subject, _) | Action::Input(subject, _)) = &branch.action else {
                let rate = store.amount(&branch.weight, frame, "rate", f64::MAX)?;
                self.species[id.at()].delay_rate += rate;
                self.species[id.at()].guards.push((Guard::Delay, rate));
                continue;
            };
            let weight = store.amount(&branch.weight, frame, "weight", f64::MAX)?;
            let Value::Channel(channel) = store.evaluate(subject, frame)? else {
                return Err(wrong_type(choice.span));
            };
            let offer = self.offer(id, channel);
            let guard = if let Action::Output(..) = branch.action {
                offer.output += weight;
                Guard::Output(offer.channel)
            } else {
                offer.input += weight;
                Guard::Input(offer.channel)
            };
            self.species[id.at()].guards.push((guard, weight));
        }
        Ok(())
    }

    /// The offer of a species on a channel, made empty if there is none yet.
    fn offer(&mut self, species: SpeciesId, channel: Rc<Channel>) -> &mut Offer {
        let name = channel.name;
        let id = channel.active.get().unwrap_or_else(|| self.activate(channel));
        let offers = &mut self.species[species.at()].offers;
        let index = offers.iter().position(|offer| offer.channel == id).unwrap_or_else(|| {
            let leaf = self.channels[id.at()].add_leaf(species);
            offers.push(Offer { channel: id, name, leaf, output: 0.0, input: 0.0 });
            offers.len() - 1
        });
        &mut offers[index]
    }

    fn activate(&mut self, channel: Rc<Channel>) -> ChannelId {
        let id = self.free_channels.pop().unwrap_or(ChannelId::new(self.channels.len()));
        channel.active.set(Some(id));
        match self.channels.get_mut(id.at()) {
            Some(vacant) => *vacant = ActiveChannel::new(channel),
            None => self.channels.push(ActiveChannel::new(channel)),
        }
        id
    }

    /// Adds copies of a species, or takes some away.
    pub fn change(&mut self, id: SpeciesId, change: i64) {
        let species = &mut self.species[id.at()];
        species.count += change;
        let count = species.count as f64;
        self.tally.count_instances(&species.columns, change);
        if species.delay_rate > 0.0 {
            self.delays.set(id.at(), count * species.delay_rate);
        }
        for offer in &species.offers {
            self.tally.count_offers(offer.name, change, offer.output, offer.input);
            let active = &mut self.channels[offer.channel.at()];
            let before = active.pairs();
            active.set(offer.leaf, count, offer.output, offer.input);
            match (active.pairs(), active.channel.rate) {
                (pairs, _) if pairs == before => {}
                (pairs, f64::INFINITY) => self.instantaneous.set(offer.channel.at(), pairs),
                (pairs, rate) => self.timed.set(offer.channel.at(), pairs * rate),
            }
        }
        if species.count == 0 && !species.is_permanent {
            self.remove(id);
        }
    }

    fn remove(&mut self, id: SpeciesId) {
        let species = &mut self.species[id.at()];
        for offer in &species.offers {
            let active = &mut self.channels[offer.channel.at()];
            active.remove_leaf(offer.leaf);
            if active.is_empty() {
                active.channel.active.set(None);
                self.free_channels.push(offer.channel);
            }
        }
        if let Ok(entry) = self.index.find_entry(species.hash, |&known| known == id) {
            entry.remove();
        }
        species.captured.clear();
        species.guards.clear();
        species.offers.clear();
        species.columns.clear();
        species.delay_rate = 0.0;
        self.free_species.push(id);
    }

    /// The channel that a branch waits on, unless it is a delay.
    pub fn channel_name(&self, firing: Firing) -> Option<ChannelName> {
        match self.species[firing.species.at()].guards[firing.branch].0 {
            Guard::Delay => None,
            Guard::Output(id) | Guard::Input(id) => Some(self.channels[id.at()].channel.name),
        }
    }

    /// The total rate of timed events.
    pub fn rate(&mut self) -> f64 {
        self.delays.total() + self.timed.total()
    }

    /// The total weight of the pairs that can communicate on instantaneous channels.
    pub fn instant_weight(&mut self) -> f64 {
        self.instantaneous.total()
    }

    /// Draws the next event. Something must be able to happen.
    pub fn choose(&mut self, random: &mut Random) -> Event {
        let channel = if self.instant_weight() > 0.0 {
            self.instantaneous.choose(random)
        } else if pick([self.delays.total(), self.timed.total()].into_iter(), random) != Some(1) {
            let species = SpeciesId::new(self.delays.choose(random));
            return Event::Delay(self.branch(species, Guard::Delay, random));
        } else {
            self.timed.choose(random)
        };
        let (sender, receiver) = self.channels[channel].choose(random);
        Event::Message {
            sender: self.branch(sender, Guard::Output(ChannelId::new(channel)), random),
            receiver: self.branch(receiver, Guard::Input(ChannelId::new(channel)), random),
        }
    }

    #[inline]
    fn branch(&self, species: SpeciesId, wanted: Guard, random: &mut Random) -> Firing {
        let guards = &self.species[species.at()].guards[..];
        let weights =
            guards.iter().map(|&(guard, weight)| if guard == wanted { weight } else { 0.0 });
        let branch = if guards.len() > 1 { pick(weights, random).unwrap_or(0) } else { 0 };
        Firing { species, branch }
    }
}
