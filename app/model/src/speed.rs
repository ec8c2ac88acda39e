//! How fast a run goes while it is watched.

use bindery::run::{Limit, Progress};

/// The last position of the slider, which is full speed. Those before it are 1, 2, 5, 10 and so on
/// events a second.
pub const FULL: u32 = 19;

/// A run that speeds up by itself keeps its first speed for this many seconds, and each later one
/// for [`LATER_SECONDS`].
const FIRST_SECONDS: f64 = 6.0;
const LATER_SECONDS: f64 = 2.0;

/// It stops speeding up once the rest of it would take no longer than this.
const REST_SECONDS: f64 = 20.0;

/// The position of the speed slider, and whether that moves by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Speed {
    pub position: u32,
    pub rises: bool,
    /// The seconds of running until it may next rise.
    seconds_left: f64,
    /// How far the run had got when that was last decided.
    since: Progress,
}

impl Default for Speed {
    fn default() -> Self {
        Self { position: 1, rises: true, seconds_left: FIRST_SECONDS, since: Progress::default() }
    }
}

impl Speed {
    /// The events in a second, or nothing at full speed.
    pub fn rate(&self) -> Option<u32> {
        let position = self.position;
        (position < FULL).then(|| [1, 2, 5][position as usize % 3] * 10u32.pow(position / 3))
    }

    /// Begins a new run, slowly unless the person has chosen the speed.
    pub fn restart(&mut self) {
        if self.rises {
            *self = Self::default();
        }
    }

    /// Notes that the run has gone on for some seconds, and speeds up if that is due.
    pub fn pass(&mut self, seconds: f64, reached: Progress, limit: Option<Limit>) {
        self.seconds_left -= seconds;
        let Some(rate) = self.rate().filter(|_| self.rises && self.seconds_left <= 0.0) else {
            return;
        };
        let since = std::mem::replace(&mut self.since, reached);
        let events_left = match limit {
            Some(Limit::Events(end)) => end.saturating_sub(reached.events) as f64,
            Some(Limit::Time(end)) => {
                let events = reached.events as f64 - since.events as f64;
                events * (end - reached.time) / (reached.time - since.time)
            }
            None => f64::INFINITY,
        };
        self.position += u32::from(events_left > REST_SECONDS * f64::from(rate));
        self.seconds_left = LATER_SECONDS;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds that a run of evenly spaced events takes, and its speed after five seconds.
    fn follow(total: f64, mut speed: Speed) -> (f64, Option<u32>) {
        let (mut seconds, mut events, mut early) = (0.0, 0.0, None);
        while events < total {
            events += speed.rate().map_or(1e7, f64::from) / 4.0;
            seconds += 0.25;
            let reached = Progress { time: events / total, events: events as u64, null_events: 0 };
            speed.pass(0.25, reached, Some(Limit::Time(1.0)));
            early = if seconds <= 5.0 { speed.rate() } else { early };
        }
        (seconds, early)
    }

    #[test]
    fn a_run_of_any_size_starts_slowly_and_ends_within_a_minute() {
        for total in [40.0, 500.0, 1e5, 1e7] {
            let (seconds, early) = follow(total, Speed::default());
            assert!((15.0..60.0).contains(&seconds) && early == Some(2), "{total}: {seconds}");
        }
    }

    #[test]
    fn a_chosen_speed_holds() {
        let mut speed = Speed { position: 0, rises: false, ..Speed::default() };
        speed.restart();
        assert_eq!(follow(500.0, speed), (500.0, Some(1)));
    }
}
