//! A run of one or more solvers side by side, sampled at the same times.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::{Driver, ExtraRows, Goal, Halt, Simulator, Work};
use bindery_base::language::Run;
use bindery_base::run::{Column, ColumnKind, Curve, Limit, Output, Progress, Slice, Status, Units};
use bindery_base::sampler::Sampler;
use bindery_base::scene::Scene;

use crate::network::{Network, Observable};
use crate::solve::Solver;
use crate::watch::Watcher;

/// One variation under one method.
pub(crate) struct Track {
    pub network: Arc<Network>,
    /// The columns, if they are not the network's own.
    pub columns: Option<Vec<Observable>>,
    pub units: Units,
    pub solver: Box<dyn Solver>,
    pub is_stochastic: bool,
    pub is_approximate: bool,
    /// What is added to the names of its columns, to tell them from those of other tracks.
    pub suffix: String,
}

impl Track {
    fn observables(&self) -> &[Observable] {
        self.columns.as_ref().unwrap_or(&self.network.observables)
    }

    /// The name and the unit that a plot shows for an observable.
    fn curve(&self, Observable { name, .. }: &Observable) -> Curve {
        let mut curve = Curve::default();
        curve.is_approximate = self.is_approximate;
        if let Some(label) = self.network.labels.get(name) {
            let is_divided = self.network.shows_concentration(name, self.units);
            curve.label = label.name.as_ref().map(|name| format!("{name}{}", self.suffix));
            curve.unit = if is_divided { &label.concentration_unit } else { &label.unit }.clone();
        }
        curve
    }
}

/// The tracks of a run. The first leads: limits and rows that count events count its events.
struct Tracks(Vec<Track>);

/// A run of a network model.
pub(crate) struct NetworkRun {
    driver: Driver,
    tracks: Tracks,
    /// Handed over in the first slice.
    warnings: Vec<Diagnostic>,
    /// Follows the first track.
    watcher: Watcher,
}

impl NetworkRun {
    /// A run that has not begun. `tracks` must not be empty.
    pub fn new(
        tracks: Vec<Track>,
        sampler: Sampler,
        limit: Option<Limit>,
        warnings: Vec<Diagnostic>,
    ) -> Self {
        let extra_rows = ExtraRows { after_deadlock: true, ..ExtraRows::default() };
        let driver = Driver::new(sampler, limit, extra_rows);
        Self { driver, tracks: Tracks(tracks), warnings, watcher: Watcher::default() }
    }
}

impl Tracks {
    fn lead(&self) -> &dyn Solver {
        &*self.0[0].solver
    }

    /// Whether the time is added as the first column, because no observable is the time.
    fn adds_time(&self) -> bool {
        !self.0[0].observables().iter().any(|column| column.kind == ColumnKind::Time)
    }

    /// The observables of every track, with the time of the first track alone.
    fn observed(&self) -> impl Iterator<Item = (&Track, &Observable)> {
        self.0.iter().enumerate().flat_map(|(index, track)| {
            let observables = track.observables().iter();
            let kept = observables.filter(move |it| index == 0 || it.kind != ColumnKind::Time);
            kept.map(move |observable| (track, observable))
        })
    }

    /// Brings every track to the goal, or to the time at which the first has had its events.
    #[inline]
    fn reach(&mut self, goal: Goal, work: &mut Work) -> Result<Halt, Diagnostic> {
        let (lead, others) = self.0.split_at_mut(1);
        let lead = &mut lead[0].solver;
        if !lead.advance(goal.time(), goal.events(), work)? {
            return Ok(Halt::OutOfWork);
        }
        let (time, events) = (lead.state().time, lead.events());
        let has_all_events = events >= goal.events();
        for track in others {
            let until = if has_all_events { time } else { goal.time() };
            if !track.solver.advance(until, u64::MAX, work)? {
                return Ok(Halt::OutOfWork);
            }
        }
        // While rows are left before a time limit, a deadlock makes no difference.
        let may_end = goal.row_time.is_infinite() || goal.time_limit.is_infinite();
        if may_end && !has_all_events && self.is_deadlocked(goal) {
            return Ok(Halt::Deadlock);
        }
        Ok(goal.halt_at(time, events).unwrap_or(Halt::Limit))
    }

    /// A steady state of the ODEs only counts as a deadlock in a run that has no time limit.
    fn is_deadlocked(&self, goal: Goal) -> bool {
        (goal.time_limit.is_infinite() || self.0.iter().all(|track| track.is_stochastic))
            && self.0.iter().all(|track| track.solver.is_at_rest())
    }
}

impl Simulator for Tracks {
    #[inline]
    fn advance(
        &mut self,
        goal: Goal,
        work: &mut Work,
        output: &mut Output,
    ) -> Result<Halt, Diagnostic> {
        let halt = self.reach(goal, work);
        self.0
            .iter_mut()
            .for_each(|track| output.warnings.append(&mut track.solver.take_warnings()));
        halt
    }

    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64 {
        let before = rows.len();
        rows.extend(self.adds_time().then_some(time));
        rows.extend(self.observed().map(|(track, observable)| match observable.kind {
            ColumnKind::Time => time,
            _ => track.solver.state().point().value(&observable.value),
        }));
        1 + (rows.len() - before) as u64 / 4
    }

    fn time(&self) -> f64 {
        self.lead().state().time
    }

    fn events(&self) -> u64 {
        self.lead().events()
    }

    fn next_change(&self) -> f64 {
        let changes = self.0.iter().map(|track| track.solver.next_change());
        changes.fold(f64::INFINITY, f64::min).max(self.time().next_up())
    }
}

impl Run for NetworkRun {
    fn columns(&self) -> Vec<Column> {
        let time = Column { name: "[T]".to_owned(), kind: ColumnKind::Time };
        let observed = self.tracks.observed().map(|(track, observable)| match observable.kind {
            ColumnKind::Time => Column { name: observable.name.clone(), kind: ColumnKind::Time },
            kind => Column {
                name: format!("{}{}", observable.name, track.suffix),
                kind: if track.is_stochastic { kind } else { ColumnKind::Real },
            },
        });
        self.tracks.adds_time().then_some(time).into_iter().chain(observed).collect()
    }

    /// A deterministic track that follows a stochastic one has the same observables.
    fn curves(&self) -> Vec<Curve> {
        let mut time = Curve::default();
        time.unit.clone_from(&self.tracks.0[0].network.time_unit);
        let mut curves = vec![time; usize::from(self.tracks.adds_time())];
        let mut stochastic_columns = std::collections::VecDeque::new();
        for (track, observable) in self.tracks.observed() {
            let mut curve = track.curve(observable);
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
        self.driver.advance(&mut self.tracks, slice, output)
    }

    fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        let lead = &self.tracks.0[0];
        if !lead.has_single_events() {
            return self.advance(slice, output);
        }
        self.watcher.expect_event(lead);
        self.advance(Slice { work: 1, ..slice }, output)
    }

    fn scene(&mut self) -> Option<Scene> {
        let lead = &self.tracks.0[0];
        lead.has_single_events().then(|| self.watcher.scene(lead))
    }

    fn progress(&self) -> Progress {
        let events = self.tracks.0.iter().map(|track| track.solver.events());
        let events = events.fold(0, u64::saturating_add);
        Progress { time: self.tracks.time(), events, null_events: 0 }
    }

    fn present_row(&mut self) -> Option<Vec<f64>> {
        Some(self.driver.present_row(&mut self.tracks))
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.driver.set_limit(limit);
    }
}
