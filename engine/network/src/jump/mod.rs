//! A Markov chain on amounts, followed exactly or by leaps, for any language.
//!
//! A language lists its transitions in a [`Scheme`] and answers for their rates through [`Laws`].
//! A [`Chain`] plans one step at a time, which is a single event or a leap. It never knows where
//! rows and limits lie, so the trajectory cannot depend on them.

mod bridge;
mod draws;
mod exact;
mod leap;
mod scheme;
mod search;
mod table;
mod trial;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::interval::Interval;
use bindery_base::number::significant;
use bindery_base::random::Random;

pub use draws::binomial;
use exact::Exact;
use leap::Leaper;
pub use scheme::{Clock, Rate, Scheme, Transition, ways};
pub use search::{Found, first_value};
pub use trial::{MIN_GAIN_OF_LEAPS, events_per_work};

/// The largest population. Past this, adding 1 to a float may not change it.
pub const MAX_MOLECULES: f64 = 9e15;

/// After a leap has been found not to pay, the chain takes exact events. Their number doubles each
/// time, up to this multiple of the first.
const MAX_PAUSE: u64 = 64;

/// All that a rate or a condition can read.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub amounts: &'a [f64],
    pub time: f64,
    pub events: f64,
}

/// The smallest interval that holds two numbers.
pub fn hull(one: f64, other: f64) -> Interval {
    if one < other || other < one {
        Interval::new(one.min(other), one.max(other))
    } else {
        Interval::point(other)
    }
}

/// The parts of a model that are formulas.
pub trait Laws {
    /// The value of one of the scheme's rates. If it is negative or not finite while one of its
    /// transitions has its reactants, [`Self::instant_transition`] decides what happens.
    fn rate(&mut self, rate: usize, at: Moment<'_>) -> f64;

    /// Bounds on a rate from this moment up to a time, while nothing else changes.
    fn rate_range(&mut self, rate: usize, at: Moment<'_>, until: f64) -> Interval;

    /// The transition of infinite rate that happens next, or the error that the rate amounts to.
    fn instant_transition(
        &mut self,
        at: Moment<'_>,
        random: &mut Random,
    ) -> Result<usize, Diagnostic>;

    /// The further changes of a transition that [is computed](Transition::is_computed), from the
    /// moment before it.
    fn computed_changes(
        &mut self,
        _transition: usize,
        _at: Moment<'_>,
    ) -> Result<Vec<(usize, f64)>, Diagnostic> {
        Ok(Vec::new())
    }

    /// Whether the model may have to act while each number lies between its values at two moments.
    /// A leap ends where it first does.
    fn may_act(&mut self, from: Moment<'_>, to: Moment<'_>) -> bool;
}

/// The error for rates whose product or sum is not finite.
#[cold]
pub fn overflow(time: f64) -> Diagnostic {
    let message = format!("the rates are too large to add up at time {}", significant(time, 6));
    Diagnostic::error(None, message).hint("look for a population that grows without bound")
}

/// The end of a step, and the single transition that happens there if one does.
#[derive(Clone, Copy)]
struct Step {
    time: f64,
    transition: Option<u32>,
}

/// One trajectory of a scheme.
pub struct Chain {
    exact: Exact,
    leaper: Option<Box<Leaper>>,
    /// The next step, once it is planned.
    next: Option<Step>,
    /// Whether that step is the leaper's.
    is_leaping: bool,
    /// The number of events from which a leap is tried, and the multiple of the shortest pause that
    /// follows if it does not pay.
    next_try: u64,
    pause: u64,
    /// The time and the events of [`Self::present`], if that is inside a leap.
    shown: Option<(f64, u64)>,
    shown_amounts: Vec<f64>,
}

impl Chain {
    /// A chain that starts with these amounts. Without `leaps` it is exact.
    pub fn new(
        scheme: Scheme,
        amounts: &[f64],
        time: f64,
        random: Random,
        leaps: bool,
        laws: &mut dyn Laws,
    ) -> Self {
        let mut chain = Self {
            leaper: leaps.then(|| Box::new(Leaper::new(&scheme))),
            exact: Exact::new(scheme, random),
            next: None,
            is_leaping: false,
            next_try: if leaps { 0 } else { u64::MAX },
            pause: 1,
            shown: None,
            shown_amounts: amounts.to_vec(),
        };
        chain.restart(amounts, time, laws);
        chain
    }

    /// Drops the planned step and goes on from other amounts, with every rate evaluated again.
    pub fn restart(&mut self, amounts: &[f64], time: f64, laws: &mut dyn Laws) {
        self.exact.events = self.events();
        (self.next, self.is_leaping, self.shown) = (None, false, None);
        self.exact.jump_to(amounts, time);
        self.exact.evaluate_all_rates(laws);
    }

    /// The state after the last step, or at the point of a leap that [`Self::show`] has chosen.
    #[inline]
    pub fn present(&self) -> Moment<'_> {
        match self.shown {
            Some((time, events)) => {
                Moment { amounts: &self.shown_amounts, time, events: events as f64 }
            }
            None => self.exact.moment(),
        }
    }

    /// The number of events up to [`Self::present`].
    #[inline]
    pub fn events(&self) -> u64 {
        self.shown.map_or(self.exact.events, |(_, events)| events)
    }

    /// Plans the next step unless that is done, and gives the time of its end. That is infinite if
    /// nothing can happen. A leap ends no later than `horizon`.
    pub fn plan(&mut self, laws: &mut dyn Laws, horizon: f64) -> Result<f64, Diagnostic> {
        if self.next.is_none()
            && self.exact.events >= self.next_try
            && let Some(leaper) = &mut self.leaper
        {
            self.next = leaper.plan(&mut self.exact, horizon, laws)?;
            self.is_leaping = self.next.is_some();
            if self.is_leaping {
                self.pause = 1;
            } else {
                self.next_try = add_events(self.exact.events, self.pause * leaper.cost_of_a_try());
                self.pause = (2 * self.pause).min(MAX_PAUSE);
            }
        }
        let step = match self.next {
            Some(step) => step,
            None => *self.next.insert(self.exact.draw(laws)?),
        };
        Ok(step.time)
    }

    /// After [`Self::restart`], plans an event that happens without a wait, if any can happen.
    /// Returns whether it did.
    pub fn plan_at_once(&mut self, laws: &mut dyn Laws) -> Result<bool, Diagnostic> {
        if self.exact.follows_time() {
            return Ok(false);
        }
        let step = self.exact.draw(laws)?;
        self.next = step.transition.map(|_| Step { time: self.exact.time, ..step });
        Ok(self.next.is_some())
    }

    /// The end of the planned step, or the present time if there is none.
    pub fn planned_time(&self) -> f64 {
        self.next.map_or(self.exact.time, |step| step.time)
    }

    /// Whether the planned step is a leap.
    pub fn is_leaping(&self) -> bool {
        self.is_leaping
    }

    /// The single transition at the end of the planned step, if there is one.
    pub fn planned_transition(&self) -> Option<usize> {
        Some(self.next?.transition? as usize)
    }

    /// The planned transition, if it has an infinite rate.
    pub fn planned_instant(&self) -> Option<usize> {
        let transition = self.next?.transition?;
        (!self.is_leaping && self.exact.has_instant()).then_some(transition as usize)
    }

    /// The number of events once the planned step is taken.
    pub fn events_after_step(&self) -> u64 {
        let leaped = self.planned_leap().map_or(0.0, |leaper| leaper.events);
        let single = self.next.is_some_and(|step| step.transition.is_some());
        add_events(self.exact.events, leaped as u64 + u64::from(single))
    }

    fn planned_leap(&self) -> Option<&Leaper> {
        self.leaper.as_deref().filter(|_| self.is_leaping)
    }

    /// Takes the planned step, which must end at a finite time.
    pub fn take_step(&mut self, laws: &mut dyn Laws) -> Result<(), Diagnostic> {
        let Some(step) = self.next.take() else { return Ok(()) };
        if let Some(leaper) = self.leaper.as_deref().filter(|_| self.is_leaping) {
            self.exact.jump_to(&leaper.end[..self.shown_amounts.len()], step.time);
            self.exact.events = add_events(self.exact.events, leaper.events as u64);
            (self.is_leaping, self.shown) = (false, None);
        }
        self.exact.take(step, laws)
    }

    /// Takes exact steps that end before `until`, until there have been `last_event` events or the
    /// work is spent. It is a faster way to plan and take those steps, and leaves leaps and infinite
    /// rates to the caller.
    pub fn run(
        &mut self,
        laws: &mut dyn Laws,
        until: f64,
        last_event: u64,
        work: &mut Work,
    ) -> Result<(), Diagnostic> {
        if self.is_leaping {
            return Ok(());
        }
        let last_event = last_event.min(self.next_try).min(u64::MAX - 1);
        let budget = work.left().saturating_mul(exact::EVENT_EFFORT);
        let exact = &mut self.exact;
        while exact.events < last_event && exact.effort < budget {
            let step = match self.next.take() {
                Some(step) => step,
                None if exact.can_run_on_table() => {
                    let affordable = (budget - exact.effort).div_ceil(exact::EVENT_EFFORT);
                    let last_event = last_event.min(add_events(exact.events, affordable));
                    let Some(step) = exact.run_on_table(until, last_event) else { continue };
                    step
                }
                None => exact.draw(laws)?,
            };
            if step.time >= until || exact.has_instant() {
                self.next = Some(step);
                break;
            }
            exact.take(step, laws)?;
        }
        self.charge(work);
        Ok(())
    }

    /// Takes the cost of what has been done since the last call from `work`.
    pub fn charge(&mut self, work: &mut Work) {
        work.spend(self.exact.effort / exact::EVENT_EFFORT);
        self.exact.effort %= exact::EVENT_EFFORT;
    }

    /// If a leap is planned, makes [`Self::present`] its state at the time `until`, or directly after
    /// event number `last_event` if that comes first.
    pub fn show(&mut self, until: f64, last_event: u64) {
        let Some(leaper) = self.leaper.as_deref_mut().filter(|_| self.is_leaping) else { return };
        let (before, amounts) = (self.exact.events, &mut self.shown_amounts);
        let most = last_event.saturating_sub(before) as f64;
        let (time, events, effort) = leaper.show(&self.exact.scheme, until, most, amounts);
        self.shown = Some((time, add_events(before, events as u64).min(last_event)));
        self.exact.effort += effort;
    }
}

/// A count of events stays below `u64::MAX`, which stands for no limit.
#[inline]
fn add_events(events: u64, more: u64) -> u64 {
    events.saturating_add(more).min(u64::MAX - 1)
}
