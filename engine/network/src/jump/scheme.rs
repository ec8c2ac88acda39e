//! The transitions of a chain, in flat arrays.
//!
//! The numbers that propensities read are in one array of *slots*: the amounts, then a 1 that stands
//! in for a missing factor, and then the rates.

use super::Moment;

/// One way in which the amounts change. Its propensity is the product of its factor, its rate and
/// the [`ways`] to choose its reactants.
#[derive(Clone, Default)]
pub struct Transition {
    pub factor: f64,
    /// An index into the scheme's rates. Without one, the rate is 1.
    pub rate: Option<usize>,
    /// Populations in order, each as often as it takes part.
    pub reactants: Vec<usize>,
    /// What is added to each amount that changes.
    pub changes: Vec<(usize, f64)>,
    /// It has [further changes](super::Laws::computed_changes), and so is never part of a leap.
    pub is_computed: bool,
}

/// What a rate depends on.
#[derive(Clone, Default)]
pub struct Rate {
    /// The amounts that it reads.
    pub reads: Vec<usize>,
    pub clock: Clock,
}

/// How a rate depends on the time or on the number of events.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Clock {
    #[default]
    Unread,
    /// It is evaluated at each event, and held until the next.
    Held,
    /// It also changes between events.
    Followed,
}

/// The number of ways to choose these reactants in order, from whole amounts.
pub fn ways(reactants: &[usize], amounts: &[f64]) -> f64 {
    let equal = reactants.chunk_by(|left, right| left == right);
    let choices = equal.flat_map(|run| (0..).zip(run));
    choices.map(|(taken, &it)| (amounts[it] - f64::from(taken)).max(0.0)).product()
}

/// Lists that lie one after another in memory.
pub(super) struct Lists<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T> Lists<T> {
    fn new(lists: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> Self {
        let (mut items, mut starts) = (Vec::new(), vec![0]);
        for list in lists {
            items.extend(list);
            starts.push(items.len() as u32);
        }
        Self { items, starts }
    }

    #[inline(always)]
    pub fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }

    #[inline(always)]
    pub fn item(&self, place: usize) -> &T {
        &self.items[place]
    }
}

/// The propensity `factor * rate * first * (second - offset)`, by slots.
#[derive(Clone, Copy)]
pub(super) struct Term {
    factor: f64,
    pub rate: u32,
    first: u32,
    second: u32,
    is_pair: bool,
    /// It has more than two reactants, so `first` and `second` are not all of them.
    is_long: bool,
    pub is_computed: bool,
}

/// Transitions with their dependencies.
pub struct Scheme {
    /// For each amount, whether it counts molecules and so cannot be negative.
    pub(super) is_population: Vec<bool>,
    pub(super) terms: Vec<Term>,
    pub(super) changes: Lists<(usize, f64)>,
    /// The changes of each transition that has few and none computed, padded with changes of 0. A
    /// loop over them has no branch that depends on chance.
    pub(super) short_changes: Vec<Option<[(usize, f64); 4]>>,
    reactants: Lists<usize>,
    /// For each slot, the transitions whose propensity has it as a factor.
    pub(super) users: Lists<u32>,
    /// For each amount, the rates that read it.
    pub(super) readers: Lists<u32>,
    /// For each amount, the highest power in which a propensity has it. It is 0 if none reads it.
    pub(super) orders: Vec<f64>,
    pub(super) rates: Vec<Rate>,
    /// The rates that can change without a restart, and those of them that read a clock.
    pub(super) varying: Vec<usize>,
    pub(super) clocked: Vec<usize>,
}

impl Scheme {
    /// `is_population` says of each amount whether it counts molecules.
    pub fn new(is_population: Vec<bool>, transitions: &[Transition], rates: Vec<Rate>) -> Self {
        let one = is_population.len();
        let (mut users, mut readers) =
            (vec![Vec::new(); one + 1 + rates.len()], vec![Vec::new(); one]);
        let (mut orders, mut terms) = (vec![0.0_f64; one], Vec::new());
        for (index, rate) in (0..).zip(&rates) {
            for &amount in &rate.reads {
                readers[amount].push(index);
                orders[amount] = 1.0;
            }
        }
        for (index, transition) in (0..).zip(transitions) {
            let Transition { factor, ref reactants, is_computed, .. } = *transition;
            for equal in reactants.chunk_by(|left, right| left == right) {
                users[equal[0]].push(index);
                orders[equal[0]] = orders[equal[0]].max(equal.len() as f64);
            }
            let rate = transition.rate.map_or(one, |rate| one + 1 + rate);
            users[rate].push(index);
            let [first, second] = [0, 1].map(|at| *reactants.get(at).unwrap_or(&one) as u32);
            let (is_pair, is_long) = (reactants.len() > 1 && first == second, reactants.len() > 2);
            let rate = rate as u32;
            terms.push(Term { factor, rate, first, second, is_pair, is_long, is_computed });
        }
        let rates_with = |test: fn(&Rate) -> bool| -> Vec<usize> {
            (0..rates.len()).filter(|&rate| test(&rates[rate])).collect()
        };
        let short = |Transition { changes, is_computed, .. }: &Transition| {
            let padded = std::array::from_fn(|at| changes.get(at).copied().unwrap_or((one, 0.0)));
            Some(padded).filter(|padded| changes.len() <= padded.len() && !is_computed)
        };
        Self {
            short_changes: transitions.iter().map(short).collect(),
            is_population,
            terms,
            changes: Lists::new(transitions.iter().map(|it| it.changes.iter().copied())),
            reactants: Lists::new(transitions.iter().map(|it| it.reactants.iter().copied())),
            users: Lists::new(users),
            readers: Lists::new(readers),
            orders,
            varying: rates_with(|rate| !rate.reads.is_empty() || rate.clock != Clock::Unread),
            clocked: rates_with(|rate| rate.clock != Clock::Unread),
            rates,
        }
    }

    /// The number of amounts.
    #[inline(always)]
    pub(super) fn amounts(&self) -> usize {
        self.is_population.len()
    }

    /// The slot of a rate.
    #[inline(always)]
    pub(super) fn slot(&self, rate: usize) -> usize {
        self.amounts() + 1 + rate
    }

    /// The moment with the amounts of these slots.
    #[inline(always)]
    pub(super) fn moment<'a>(&self, slots: &'a [f64], time: f64, events: f64) -> Moment<'a> {
        Moment { amounts: &slots[..self.amounts()], time, events }
    }

    /// What the rate of a transition is multiplied by.
    #[inline(always)]
    pub(super) fn weight(&self, transition: usize, slots: &[f64]) -> f64 {
        let term = &self.terms[transition];
        if term.is_long {
            return term.factor * ways(self.reactants.of(transition), slots);
        }
        let second = slots[term.second as usize] - f64::from(u8::from(term.is_pair));
        term.factor * slots[term.first as usize] * second
    }

    /// The propensity, which is 0 without the reactants even if the rate is infinite.
    #[inline(always)]
    pub(super) fn propensity(&self, transition: usize, slots: &[f64]) -> f64 {
        let weight = self.weight(transition, slots);
        if weight > 0.0 { weight * slots[self.terms[transition].rate as usize] } else { 0.0 }
    }
}

/// A rate as its slot holds it. Whatever is no ordinary rate is infinite.
#[inline]
pub(super) fn as_slot(rate: f64) -> f64 {
    if rate >= 0.0 { rate } else { f64::INFINITY }
}
