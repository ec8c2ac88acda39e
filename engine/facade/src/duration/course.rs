//! Reads the shape of the curves of a trial run.
//!
//! The rows of a run without a limit are spaced more and more widely, about 500 for each doubling of
//! the time. So every time scale is seen in the same detail.

use std::ops::Range;

use bindery_base::run::{Column, ColumnKind};

use crate::plot_file::time_column;

/// Further columns are not looked at. The rows are enough for a hundred doublings of the time.
const MAX_COLUMNS: usize = 200;
const MAX_ROWS: usize = 50_000;
const MAX_VALUES: usize = 4_000_000;

/// A curve that moves by less than this share of what the liveliest one does is not seen in a plot.
const VISIBLE_SHARE: f64 = 0.02;

/// A curve has settled once it stays this near its final level, as a share of its range. The plot
/// goes on for a while after that.
const SETTLED_SHARE: f64 = 0.03;
const MARGIN: f64 = 1.5;

/// The number of periods to show of a regular oscillation, and of the swings of noise.
const PERIODS: f64 = 10.0;
const SWINGS: f64 = 4.0;

/// The rows of a trial run. Times are counted from its start.
pub struct Course {
    /// The time of the first row.
    pub start: f64,
    times: Vec<f64>,
    curves: Vec<Curve>,
    time_column: usize,
    width: usize,
}

struct Curve {
    column: usize,
    is_count: bool,
    values: Vec<f64>,
    low: f64,
    high: f64,
}

impl Curve {
    fn range(&self) -> f64 {
        // Rounding errors make a constant wobble.
        let range = self.high - self.low;
        if range > 1e-7 * self.high.abs().max(self.low.abs()) { range } else { 0.0 }
    }

    /// The mean and the standard deviation of some rows.
    fn level(&self, rows: Range<usize>) -> (f64, f64) {
        let (values, count) = (&self.values[rows.clone()], rows.len().max(1) as f64);
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
        (mean, (squares / count).sqrt())
    }
}

/// The times at which a curve rises from well below its mean to well above it.
struct Cycles(Vec<f64>);

impl Cycles {
    fn count(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    fn period(&self) -> f64 {
        (self.0[self.count()] - self.0[0]) / self.count() as f64
    }

    /// The standard deviation of the cycles' lengths, as a share of their mean. Noise has about 0.7.
    fn irregularity(&self) -> f64 {
        let errors = self.0.windows(2).map(|pair| (pair[1] - pair[0]) / self.period() - 1.0);
        (errors.map(|error| error * error).sum::<f64>() / self.count() as f64).sqrt()
    }
}

impl Course {
    pub fn new(columns: &[Column], start: f64) -> Self {
        let observed = columns.iter().enumerate().filter(|(_, it)| it.kind != ColumnKind::Time);
        let curves = observed.take(MAX_COLUMNS).map(|(column, Column { kind, .. })| Curve {
            column,
            is_count: *kind == ColumnKind::Count,
            values: Vec::new(),
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
        });
        let (time_column, width) = (time_column(columns), columns.len().max(1));
        Self { start, times: Vec::new(), curves: curves.collect(), time_column, width }
    }

    /// Adds whole rows. A value that is not a finite number counts as the one before it.
    pub fn append(&mut self, rows: &[f64]) {
        for row in rows.chunks_exact(self.width) {
            self.times.push(row[self.time_column] - self.start);
            for curve in &mut self.curves {
                let value = Some(row[curve.column]).filter(|value| value.abs() < 1e150);
                let value = value.or(curve.values.last().copied()).unwrap_or(0.0);
                curve.values.push(value);
                (curve.low, curve.high) = (curve.low.min(value), curve.high.max(value));
            }
        }
    }

    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn is_full(&self) -> bool {
        self.len() >= MAX_ROWS || self.len() * self.curves.len() >= MAX_VALUES
    }

    pub fn is_flat(&self) -> bool {
        self.largest_range() == 0.0
    }

    /// The time of the last row.
    pub fn duration(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// The duration that shows some ten periods, if a prominent curve has lately been regular.
    pub fn oscillation(&self) -> Option<f64> {
        let (late, largest) = (self.rows_between(0.25, 1.0), self.largest_range());
        let duration = |curve: &Curve| {
            let level = curve.level(late.clone());
            let cycles = self.cycles(curve, level, late.clone());
            let is_regular = level.1 >= 0.08 * largest
                && (12..late.len() / 12).contains(&cycles.count())
                && cycles.irregularity() < 0.33;
            let first = || self.cycles(curve, level, 0..self.len()).0[0];
            is_regular.then(|| (PERIODS * cycles.period()).max(first() + 7.0 * cycles.period()))
        };
        self.visible().filter_map(duration).reduce(f64::max)
    }

    /// The duration that shows how the curves reach their final levels and fluctuate there, if
    /// none of them has drifted lately.
    pub fn settling(&self) -> Option<f64> {
        let (earlier, later) = (self.rows_between(0.25, 0.5), self.rows_between(0.5, 1.0));
        let is_steady = |curve: &Curve| {
            let ((before, _), (after, noise)) =
                (curve.level(earlier.clone()), curve.level(later.clone()));
            (after - before).abs() <= 0.015 * curve.range() + 0.5 * noise
        };
        if earlier.len() < 20 || self.is_flat() || !self.visible().all(is_steady) {
            return None;
        }
        let late = earlier.start..later.end;
        let arrival = |curve: &Curve| self.arrival(curve, curve.level(late.clone()));
        let arrival = MARGIN * self.visible().map(arrival).fold(0.0, f64::max);
        let swings = self.visible().filter_map(|curve| {
            let noise = curve.level(late.clone()).1 / self.largest_range();
            let longest = if arrival > 0.0 && noise < 0.1 { 6.0 * arrival } else { f64::INFINITY };
            (noise >= 0.05).then(|| self.swings(curve, arrival).min(longest))
        });
        Some(swings.fold(arrival, f64::max)).filter(|duration| *duration > 0.0)
    }

    /// The duration that shows how the curves reach their last values, for a run in which nothing
    /// more can happen.
    pub fn last_change(&self) -> Option<f64> {
        let arrival = |curve: &Curve| self.arrival(curve, (curve.values[self.len() - 1], 0.0));
        let latest = self.visible().map(arrival).reduce(f64::max)?;
        Some((MARGIN * latest).min(1.1 * self.duration()).max(latest))
    }

    /// A shorter duration, if a plot of this one would squeeze most of what happens against its axis.
    pub fn quick_phase(&self, duration: f64) -> Option<f64> {
        let mut extremes: Vec<_> =
            self.visible().map(|it| (it, it.values[0], it.values[0])).collect();
        let ranges = (0..=self.row_at(duration)).map(|row| {
            let widen = |(curve, low, high): &mut (&Curve, f64, f64)| {
                (*low, *high) = (low.min(curve.values[row]), high.max(curve.values[row]));
                *high - *low
            };
            extremes.iter_mut().map(widen).sum()
        });
        let ranges: Vec<f64> = ranges.collect();
        let early = ranges[self.row_at(duration / 100.0)];
        let done = self.times.get(ranges.partition_point(|range| *range < 0.95 * early))?;
        (early > 0.75 * ranges[ranges.len() - 1] && *done > 0.0).then_some(5.0 * done)
    }

    /// The duration that shows how the curves begin to grow, if they grow without bound. `usual`
    /// is given for growth that has no time scale.
    pub fn growth(&self, usual: f64) -> Option<f64> {
        let size_at = |row: usize| {
            let moves = self.visible().map(|curve| (curve.values[row] - curve.values[0]).abs());
            moves.fold(0.0, f64::max)
        };
        let halved = std::iter::successors(Some(self.duration()), |time| Some(time / 2.0));
        let rows = halved.map(|time| self.row_at(time)).take_while(|row| *row > 3).take(200);
        let sizes: Vec<(usize, f64)> = rows.map(|row| (row, size_at(row))).collect();
        let powers = sizes.windows(2).map(|pair| libm::log2(pair[0].1 / pair[1].1));
        let powers: Vec<f64> = powers.collect();
        let &last = powers.first()?;
        let steady = powers.iter().take_while(|power| (*power - last).abs() < 0.25).count();
        if last > 0.7 && steady >= 6 {
            let has_scale = steady < powers.len() || self.visible().any(|curve| curve.is_count);
            return Some(if has_scale { 3.0 * self.times[sizes[steady].0] } else { usual });
        }
        let at_start = self.curves.iter().map(|curve| curve.values[0].abs()).fold(0.0, f64::max);
        let passing = |curve: &Curve| {
            let large = match curve.is_count || at_start == 0.0 {
                true => (20.0 * at_start).max(2000.0),
                false => 200.0 * at_start,
            };
            let last_small = curve.values.iter().rposition(|value| value.abs() <= large);
            last_small.filter(|row| row + 1 < self.len())
        };
        // Values past the range of numbers are held, so an explosion can also end level.
        let is_explosive =
            last > 4.0 && sizes[0].1 > 0.9 * self.largest_range() || self.largest_range() > 1e100;
        self.curves
            .iter()
            .filter_map(passing)
            .min()
            .filter(|_| is_explosive)
            .map(|it| self.times[it])
    }

    /// The time from which a curve stays at its final level. It is averaged over stretches that grow
    /// with the time, so that a late and rare excursion does not count.
    fn arrival(&self, curve: &Curve, (level, noise): (f64, f64)) -> f64 {
        let tolerance = SETTLED_SHARE * curve.range().max(self.largest_range() / 2.0) + 2.5 * noise;
        let mut end = self.len();
        while end > 0 {
            let start = self.row_at(self.times[end - 1] / 1.1).min(end - 1);
            let stretch = curve.level(start..end);
            let distance = (stretch.0 - level).abs() + if noise > 0.0 { 0.0 } else { stretch.1 };
            if distance > tolerance {
                return self.times[end.min(self.len() - 1)];
            }
            end = start;
        }
        0.0
    }

    /// The duration that shows a few swings of a steady curve. They are counted in the first stretch
    /// after `from` that has enough of them, since later rows are too far apart.
    fn swings(&self, curve: &Curve, from: f64) -> f64 {
        let level = curve.level(self.rows_between(0.25, 1.0));
        let mut cycles = self.cycles(curve, level, self.row_at(from)..self.len());
        cycles.0.truncate(21);
        match cycles.count() {
            0..3 => self.duration(),
            _ if cycles.irregularity() < 0.5 => PERIODS * cycles.period(),
            _ => SWINGS * cycles.period(),
        }
    }

    fn cycles(&self, curve: &Curve, (mean, noise): (f64, f64), rows: Range<usize>) -> Cycles {
        // A curve of rare bursts rests only a little below its mean.
        let below = (mean - 0.6 * noise).max(curve.low + 0.25 * (mean - curve.low));
        let above = (mean + 0.6 * noise).min(curve.high - 0.25 * (curve.high - mean));
        let (mut rises, mut is_low) = (Vec::new(), false);
        for row in rows {
            if curve.values[row] < below {
                is_low = true;
            } else if is_low && curve.values[row] > above {
                rises.push(self.times[row]);
                is_low = false;
            }
        }
        Cycles(rises)
    }

    fn largest_range(&self) -> f64 {
        self.curves.iter().map(Curve::range).fold(0.0, f64::max)
    }

    fn visible(&self) -> impl Iterator<Item = &Curve> {
        let least = VISIBLE_SHARE * self.largest_range();
        self.curves.iter().filter(move |curve| curve.range() > least)
    }

    /// The first row at or after a time, or else the last row.
    fn row_at(&self, time: f64) -> usize {
        self.times.partition_point(|earlier| *earlier < time).min(self.len().saturating_sub(1))
    }

    /// The rows between two fractions of the whole duration.
    fn rows_between(&self, from: f64, to: f64) -> Range<usize> {
        self.row_at(from * self.duration())..self.row_at(to * self.duration())
    }
}
