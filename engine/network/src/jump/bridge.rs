//! The states inside a leap, for rows, limits and conditions that fall there.
//!
//! Each half of a leap is halved a few more times, and its firings go to either side by the toss of a
//! coin, as those of a Poisson process do. A straight line would lose that variance. The tosses follow
//! from the leap's seed alone, so all who look see the same path, and looking changes nothing.

use bindery_base::random::Random;

use super::draws::heads;
use super::exact::EVENT_EFFORT;
use super::leap::Leaper;
use super::scheme::Scheme;
use super::{Laws, Moment};

/// How often a half is halved. In the last piece, firings are evenly spaced.
const DEPTH: u32 = 3;

/// The states that the search for a condition looks at in one leap, at most.
const MAX_LOOKS: u32 = 200;

/// How often the span around the one event at which the model acts is halved, to find its time.
const REFINEMENTS: u32 = 10;

/// A point of a leap.
struct Point {
    /// The share of the leap's length that lies before it.
    share: f64,
    amounts: Vec<f64>,
    /// The firings since the start of the leap.
    events: f64,
}

impl Leaper {
    /// Writes the amounts after a share of the length, and gives the firings up to there.
    fn amounts_at(&mut self, scheme: &Scheme, share: f64, amounts: &mut [f64]) -> f64 {
        let half = usize::from(share >= 0.5);
        amounts.copy_from_slice(&[&self.start, &self.middle][half][..amounts.len()]);
        let mut events = self.firings[..half].iter().flatten().fold(0.0, |sum, it| sum + it.1);
        let firings = &self.firings[half];
        self.effort += EVENT_EFFORT * (4 + 4 * firings.len() as u64 + amounts.len() as u64 / 16);
        // For each transition, its firings before the present piece and in it.
        let mut counts: Vec<[f64; 2]> = firings.iter().map(|it| [0.0, it.1]).collect();
        let (mut piece, mut place) = (2 + half as u64, 2.0 * share - half as f64);
        for _ in 0..DEPTH {
            let (mut random, is_late) = (Random::new(self.seed, piece), place >= 0.5);
            for [before, inside] in &mut counts {
                let early = heads(*inside, &mut random);
                [*before, *inside] =
                    if is_late { [*before + early, *inside - early] } else { [*before, early] };
            }
            (piece, place) = (2 * piece + u64::from(is_late), 2.0 * place - f64::from(is_late));
        }
        let mut random = Random::new(self.seed, piece);
        for (&(transition, _), [before, inside]) in firings.iter().zip(counts) {
            let count = before + (inside * place + random.uniform()).floor().min(inside);
            events += count;
            for &(amount, change) in scheme.changes.of(transition) {
                amounts[amount] += count * change;
            }
        }
        events
    }

    fn time_at(&self, share: f64) -> f64 {
        match share < self.reach {
            true => (self.start_time + share * self.length).min(self.end_time),
            false => self.end_time,
        }
    }

    /// Writes the amounts at the time `until`, or at the point where there have first been `most`
    /// firings if that is sooner. Gives the time, the firings and the effort.
    pub(super) fn show(
        &mut self,
        scheme: &Scheme,
        until: f64,
        most: f64,
        amounts: &mut [f64],
    ) -> (f64, f64, u64) {
        let mut time = until.clamp(self.start_time, self.end_time);
        let share = if time < self.end_time { (time - self.start_time) / self.length } else { 1.0 };
        let (mut low, mut high) = (0.0_f64, share.min(self.reach));
        let mut events = self.amounts_at(scheme, high, amounts);
        if events >= most {
            // The same shares are tried whatever `until` is, so the point does not depend on it.
            let latest = std::mem::replace(&mut high, 1.0);
            for _ in 0..f64::MANTISSA_DIGITS {
                let middle = low.midpoint(high);
                let is_past = middle >= latest || self.amounts_at(scheme, middle, amounts) >= most;
                *(if is_past { &mut high } else { &mut low }) = middle;
            }
            high = high.min(latest);
            (time, events) = (self.time_at(high), self.amounts_at(scheme, high, amounts));
        }
        (time, events, std::mem::take(&mut self.effort))
    }

    /// Ends the leap at the first point at which the model acts, and returns whether there is one.
    /// `before` events precede the leap, and `first` are in its first half.
    pub(super) fn cut_where_model_acts(
        &mut self,
        scheme: &Scheme,
        before: f64,
        first: f64,
        laws: &mut dyn Laws,
    ) -> bool {
        let ends =
            [(0.0, &self.start, 0.0), (0.5, &self.middle, first), (1.0, &self.end, self.events)];
        let moments = ends.map(|(share, slots, events)| {
            scheme.moment(slots, self.time_at(share), before + events)
        });
        if !moments.windows(2).any(|pair| laws.may_act(pair[0], pair[1])) {
            return false;
        }
        let [mut passed, middle, end] = ends.map(|(share, slots, events)| Point {
            share,
            amounts: slots[..scheme.amounts()].to_vec(),
            events,
        });
        let (mut ahead, mut looks, mut refinements) = (vec![end, middle], 0, 0);
        while let Some(next) = ahead.pop() {
            let [from, to] = [&passed, &next].map(|point| Moment {
                amounts: &point.amounts,
                time: self.time_at(point.share),
                events: before + point.events,
            });
            if laws.may_act(from, to) {
                let acts = laws.may_act(to, to);
                let is_vague = acts && refinements < REFINEMENTS;
                let is_single = next.events - passed.events <= 1.0;
                if (!is_single || is_vague) && looks < MAX_LOOKS {
                    refinements += u32::from(is_single);
                    let (share, mut amounts) =
                        (passed.share.midpoint(next.share), next.amounts.clone());
                    let events = self.amounts_at(scheme, share, &mut amounts);
                    ahead.extend([next, Point { share, amounts, events }]);
                    looks += 1;
                    continue;
                }
                if acts {
                    (self.end_time, self.reach, self.events) = (to.time, next.share, next.events);
                    self.end[..next.amounts.len()].copy_from_slice(&next.amounts);
                    return true;
                }
            }
            passed = next;
        }
        false
    }
}
