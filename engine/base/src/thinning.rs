//! Exact simulation of rates that change with time, by thinning.
//!
//! Over a window of time, a simulator replaces each such rate by an upper bound from
//! [`crate::interval`]. It draws candidate events at those bounds, and accepts each with the
//! probability that the true rate is of its bound. If no candidate falls inside the window, it
//! moves to the window's end and opens another. This module chooses the windows: as wide as
//! possible, but so narrow that few candidates are rejected.

use crate::interval::Interval;

/// The most windows in a row that may be too loose, before [`Thinning::is_stuck`].
pub const MAX_LOOSE_WINDOWS: u32 = 100_000;

/// How narrow a window can get. Seeded trajectories depend on this choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// A trillionth of the time.
    Relative,
    /// From one float to the next, so that a condition is seen at the first time at which it holds.
    NextFloat,
}

/// Chooses the windows of one run.
#[derive(Clone, Copy, Debug)]
pub struct Thinning {
    resolution: Resolution,
    max_rejections: f64,
    /// The width that is tried first for the next window.
    width: f64,
    loose_windows: u32,
}

/// A span of time that starts now, and over which the bounds on the rates hold.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// Infinite if the bounds hold for ever.
    pub end: f64,
    /// False if the window is as narrow as it can be, and its bounds are still too far apart.
    pub is_tight: bool,
}

/// The next time at which a simulator has something to do.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// Infinite if nothing more can happen.
    pub time: f64,
    /// Whether it is a candidate for an event. If not, it is the end of a window.
    pub is_candidate: bool,
}

impl Window {
    /// The window of a model in which no rate reads the time.
    pub const ENDLESS: Self = Self { end: f64::INFINITY, is_tight: true };

    /// The candidate that was drawn for this time, or the end of the window if that comes first.
    #[inline]
    pub fn next_step(self, candidate: f64) -> Step {
        let is_candidate = candidate < self.end;
        Step { time: if is_candidate { candidate } else { self.end }, is_candidate }
    }
}

impl Thinning {
    /// A window is narrowed until at most `max_rejections` candidates in it are expected to fail.
    pub fn new(resolution: Resolution, max_rejections: f64) -> Self {
        Self { resolution, max_rejections, width: 1.0, loose_windows: 0 }
    }

    /// Lets the next window be twice as wide as the last.
    #[inline]
    pub fn widen(&mut self) {
        self.width = (2.0 * self.width).min(f64::MAX);
    }

    /// Opens a window at `now`, halving the last width until the bounds are tight.
    ///
    /// `excess` bounds the rates over the times that it is given. It returns the upper bound on
    /// their sum less the lower bound, or infinity to ask for a narrower window. Its last call is
    /// for the window that is returned, so the caller can keep the bounds from that call.
    #[inline]
    pub fn open(&mut self, now: f64, mut excess: impl FnMut(Interval) -> f64) -> Window {
        let narrowest = match self.resolution {
            Resolution::Relative => now.abs().max(1e-100) * 1e-12,
            Resolution::NextFloat => 0.0,
        };
        self.width = self.width.max(narrowest);
        loop {
            let (end, length, is_narrowest) = match self.resolution {
                Resolution::Relative if self.width == f64::MAX => (f64::INFINITY, f64::MAX, false),
                Resolution::Relative => (now + self.width, self.width, self.width <= narrowest),
                Resolution::NextFloat => {
                    let end = (now + self.width).max(now.next_up()).min(f64::MAX);
                    (end, end - now, end <= now.next_up())
                }
            };
            let is_tight = excess(Interval::new(now, end)) * length <= self.max_rejections;
            if is_tight {
                self.loose_windows = 0;
            } else if is_narrowest {
                (self.width, self.loose_windows) = (length, self.loose_windows.saturating_add(1));
            } else {
                self.width /= 2.0;
                continue;
            }
            let is_endless = self.resolution == Resolution::NextFloat && end == f64::MAX;
            return Window { end: if is_endless { f64::INFINITY } else { end }, is_tight };
        }
    }

    /// Whether so many windows in a row were not tight that the time has all but stopped.
    pub fn is_stuck(&self) -> bool {
        self.loose_windows > MAX_LOOSE_WINDOWS
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    const RESOLUTIONS: [Resolution; 2] = [Resolution::Relative, Resolution::NextFloat];

    #[test]
    fn events_number_the_integral_of_their_rate_and_few_candidates_fail() {
        let rate = |time: f64| 30.0 * time * time;
        for resolution in RESOLUTIONS {
            let (mut thinning, mut random) = (Thinning::new(resolution, 1.0), Random::new(1, 0));
            let (mut now, mut events, mut rejected) = (0.0, 0.0_f64, 0.0);
            while now < 10.0 {
                thinning.widen();
                let window = thinning.open(now, |times| rate(times.high) - rate(times.low));
                let step = window.next_step(now + random.exponential() / rate(window.end));
                now = step.time;
                if step.is_candidate {
                    let is_accepted = random.uniform() * rate(window.end) < rate(now);
                    *(if is_accepted { &mut events } else { &mut rejected }) += 1.0;
                }
            }
            // The integral is 10,000, and so the standard deviation is 100.
            assert!((events - 10_000.0).abs() < 400.0, "{events}");
            assert!(rejected < 500.0, "{rejected}");
        }
    }

    #[test]
    fn windows_close_in_on_a_jump_to_their_resolution() {
        for (resolution, error) in RESOLUTIONS.into_iter().zip([1e-11, 0.0]) {
            let (mut thinning, mut now) = (Thinning::new(resolution, 1.0), 0.0);
            while now < 3.3 {
                thinning.widen();
                let excess = |times: Interval| if times.high < 3.3 { 0.0 } else { f64::INFINITY };
                now = thinning.open(now, excess).end;
            }
            assert!(now - 3.3 <= error, "{now}");
        }
    }

    #[test]
    fn a_rate_that_cannot_be_bounded_is_stuck_until_a_window_is_tight() {
        let mut thinning = Thinning::new(Resolution::NextFloat, 1.0);
        for _ in 0..=MAX_LOOSE_WINDOWS {
            assert!(!thinning.is_stuck());
            assert!(!thinning.open(1.0, |_| f64::INFINITY).is_tight);
        }
        assert!(thinning.is_stuck());
        assert!(thinning.open(1.0, |_| 0.0).is_tight && !thinning.is_stuck());
    }
}
