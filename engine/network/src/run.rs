//! A run of one or more solvers side by side, sampled at the same times.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Run;
use bindery_base::run::{
    Column, ColumnKind, Curve, Ending, Limit, Output, Progress, Slice, Status,
};
use bindery_base::sampler::{Sampler, rounding};

use crate::network::{Network, Observable};
use crate::solve::{Goal, Solver};

/// One variation under one method.
pub(crate) struct Track {
    pub network: Arc<Network>,
    pub solver: Box<dyn Solver>,
    pub is_stochastic: bool,
    /// Tells its columns from those of the other tracks.
    pub suffix: String,
}

/// The first track leads: limits and rows that count events count its events.
pub(crate) struct NetworkRun {
    tracks: Vec<Track>,
    sampler: Sampler,
    /// A row that the sampler has handed over before the solvers got to its time.
    late_row: Option<f64>,
    limit: Option<Limit>,
    warnings: Vec<Diagnostic>,
    failure: Option<Diagnostic>,
}

impl NetworkRun {
    pub fn new(
        tracks: Vec<Track>,
        sampler: Sampler,
        limit: Option<Limit>,
        warnings: Vec<Diagnostic>,
    ) -> Self {
        Self { tracks, sampler, late_row: None, limit, warnings, failure: None }
    }

    fn lead(&self) -> &dyn Solver {
        &*self.tracks[0].solver
    }

    /// Whether the model leaves it to us to put the time first.
    fn adds_time(&self) -> bool {
        !self.tracks[0].network.observables.iter().any(|column| column.kind == ColumnKind::Time)
    }

    /// The observables of every track, with the time of the first track alone.
    fn observed(&self) -> impl Iterator<Item = (&Track, &Observable)> {
        self.tracks.iter().enumerate().flat_map(|(index, track)| {
            let observables = track.network.observables.iter();
            let kept = observables.filter(move |it| index == 0 || it.kind != ColumnKind::Time);
            kept.map(move |observable| (track, observable))
        })
    }

    fn write_row(&self, time: f64, work: &mut u64, output: &mut Output) {
        let before = output.rows.len();
        output.rows.extend(self.adds_time().then_some(time));
        output.rows.extend(self.observed().map(|(track, observable)| match observable.kind {
            ColumnKind::Time => time,
            _ => track.solver.state().point().value(&observable.value),
        }));
        *work = work.saturating_sub(1 + (output.rows.len() - before) as u64 / 4);
    }

    /// Brings every track to the goal, or to where the first one stops for it.
    fn reach(&mut self, goal: Goal, work: &mut u64) -> Result<bool, Diagnostic> {
        let (lead, others) = self.tracks.split_at_mut(1);
        if !lead[0].solver.advance(goal, work)? {
            return Ok(false);
        }
        let is_cut_short = lead[0].solver.events() >= goal.events;
        let time = if is_cut_short { lead[0].solver.state().time } else { goal.time };
        for track in others {
            if !track.solver.advance(Goal { time, events: u64::MAX }, work)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn work(&mut self, mut work: u64, output: &mut Output) -> Result<Status, Diagnostic> {
        let (end, last_event) = match self.limit {
            Some(Limit::Time(end)) => (end, u64::MAX),
            Some(Limit::Events(last)) => (f64::INFINITY, last),
            None => (f64::INFINITY, u64::MAX),
        };
        while work > 0 {
            let row_time = self.late_row.unwrap_or(self.sampler.next_time());
            let has_row = row_time.is_finite() && row_time <= end + rounding(end);
            let time = if has_row { row_time } else { end };
            let events = last_event.min(self.sampler.next_event());
            if !self.reach(Goal { time, events }, &mut work)? {
                break;
            }
            let (now, events) = (self.lead().state().time, self.lead().events());
            if self.sampler.take_event(events) {
                self.write_row(now, &mut work, output);
                continue;
            }
            if has_row && now >= row_time {
                // An open-ended sampler gives no second row until it is told of the first change.
                let due = self.late_row.take().or_else(|| self.sampler.take_time(row_time));
                let Some(time) = due else {
                    self.late_row = self.sampler.take_time(self.first_change(now));
                    if self.late_row.is_some() {
                        continue;
                    }
                    return Ok(Status::Finished(Ending::Deadlock));
                };
                self.write_row(time, &mut work, output);
                if end.is_finite() || !self.is_at_rest() {
                    continue;
                }
            }
            let is_dead = events < last_event
                && (end.is_infinite() || self.tracks.iter().all(|track| track.is_stochastic))
                && self.is_at_rest();
            return Ok(Status::Finished(if is_dead { Ending::Deadlock } else { Ending::Limit }));
        }
        Ok(Status::Running)
    }

    fn first_change(&self, now: f64) -> f64 {
        let changes = self.tracks.iter().map(|track| track.solver.first_change());
        changes.fold(f64::INFINITY, f64::min).max(now.next_up())
    }

    fn is_at_rest(&self) -> bool {
        self.tracks.iter().all(|track| track.solver.is_at_rest())
    }
}

impl Run for NetworkRun {
    fn columns(&self) -> Vec<Column> {
        let time = Column { name: "[T]".to_owned(), kind: ColumnKind::Time };
        let observed = self.observed().map(|(track, observable)| match observable.kind {
            ColumnKind::Time => Column { name: observable.name.clone(), kind: ColumnKind::Time },
            kind => Column {
                name: format!("{}{}", observable.name, track.suffix),
                kind: if track.is_stochastic { kind } else { ColumnKind::Real },
            },
        });
        self.adds_time().then_some(time).into_iter().chain(observed).collect()
    }

    /// A deterministic track that follows a stochastic one has the same observables.
    fn curves(&self) -> Vec<Curve> {
        let mut curves = vec![Curve::default(); usize::from(self.adds_time())];
        let mut stochastic_columns = std::collections::VecDeque::new();
        for (track, observable) in self.observed() {
            let mut curve = Curve::default();
            match observable.kind {
                ColumnKind::Time => {}
                _ if track.is_stochastic => stochastic_columns.push_back(curves.len()),
                _ => curve.twin_of = stochastic_columns.pop_front(),
            }
            curves.push(curve);
        }
        curves
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        output.warnings.append(&mut self.warnings);
        let outcome = match self.failure.take() {
            Some(failure) => Err(failure),
            None => self.work(slice.work.max(1), output),
        };
        outcome.unwrap_or_else(|failure| Status::Failed(self.failure.insert(failure).clone()))
    }

    fn progress(&self) -> Progress {
        let events = self.tracks.iter().map(|track| track.solver.events()).sum();
        Progress { time: self.lead().state().time, events, null_events: 0 }
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.limit = limit;
    }
}
