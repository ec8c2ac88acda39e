//! What a fit has found, as plain data.

use bindery_base::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::fit::{Fit, Stage};
use crate::job::{Candidate, Outcome, Step, Tally};
use crate::problem::{Curve, Description};
use crate::wording;

/// What a fit has found so far. Every number in it is finite, and all its text is plain text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// What the fit is busy with, or was when it was stopped.
    pub stage: Stage,
    /// The number of jobs of that stage that have ended, and of all its jobs if that is known.
    pub progress: (usize, Option<usize>),
    /// See [`Description::formula`].
    pub formula: String,
    /// The objective at the present values, if they could be simulated.
    pub present_objective: Option<f64>,
    /// The best values, with their residuals. A fit that is done has none only if its simulations
    /// failed, and [`Report::failure`] then says why.
    pub best: Option<Candidate>,
    /// A curve for each series. While the fit runs, they may lag behind the best values.
    pub curves: Vec<Curve>,
    /// One for each unknown, if there are best values.
    pub estimates: Vec<Estimate>,
    /// The objective at the ends of the intervals.
    pub threshold: Option<f64>,
    /// The number of starts that have ended, with or without a result.
    pub starts: usize,
    /// The objectives at which they ended, lowest first.
    pub start_objectives: Vec<f64>,
    /// How many of them reached the best objective.
    pub agreeing_starts: usize,
    /// The number of simulations. An ensemble, with all the experiments of the data, counts as one.
    pub simulations: u64,
    /// How many of them failed.
    pub failed_simulations: u64,
    /// Why one of those failed.
    pub failure: Option<Diagnostic>,
    /// The runs of an ensemble, in a stochastic fit.
    pub runs: Option<u32>,
    /// One for each observable, once some constants have been ranked.
    pub rankings: Vec<Ranking>,
    /// Sentences on the starts, the failures, the quality of the fit and the meaning of the intervals.
    pub notes: Vec<String>,
}

/// What the data say of one unknown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The name of the unknown.
    pub name: String,
    /// Its best value.
    pub value: f64,
    /// Whether that is one of its bounds.
    pub is_on_bound: bool,
    /// The lower and the upper end of its 95% profile-likelihood interval, once both are known.
    pub interval: Option<[End; 2]>,
    /// Rising values of the unknown, each with the best objective that the others can reach.
    pub profile: Vec<(f64, f64)>,
    /// What the interval amounts to.
    pub verdict: Verdict,
    /// The same in plain sentences, which do not repeat the name. It may be empty.
    pub remark: String,
}

/// One end of an interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum End {
    /// The data rule out what lies beyond this value.
    At(f64),
    /// The fit is still good at this value, which is the bound.
    Bound(f64),
    /// The fit is still good at this value, and the profile could not be followed further.
    Lost(f64),
}

impl End {
    /// The last value that is known to fit.
    pub fn value(self) -> f64 {
        let (Self::At(value) | Self::Bound(value) | Self::Lost(value)) = self;
        value
    }

    /// The value, if the data set this end.
    pub fn limit(self) -> Option<f64> {
        matches!(self, Self::At(_)).then(|| self.value())
    }
}

/// How far the data determine an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Verdict {
    /// It has no interval, or none yet.
    NotProfiled,
    /// The data limit it on both sides.
    Determined,
    /// The data only say that it is at least so large.
    AtLeast,
    /// The data only say that it is at most so large.
    AtMost,
    /// The data limit it on neither side.
    Undetermined,
}

/// The constants, by how much each moves one observable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ranking {
    /// The name of the observable.
    pub observable: String,
    /// The largest effect comes first. A constant that is 0, or whose change fails, is left out.
    pub effects: Vec<Effect>,
}

/// How much a constant moves an observable, near the best values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effect {
    /// The name of the constant.
    pub constant: String,
    /// The percentage by which the observable's course moves for each 1% more of the constant, as a
    /// root mean square. It is negative if the course falls on the whole.
    pub sensitivity: f64,
}

impl Fit {
    /// What has been found so far.
    pub fn report(&self) -> Report {
        let mut tally = Tally::default();
        self.records.values().for_each(|record| tally.add(&record.tally));
        let mut start_objectives: Vec<f64> = self.minima().map(|it| it.objective).collect();
        start_objectives.sort_by(f64::total_cmp);
        let refined = self.refined().map(|refined| refined.objective);
        let lowest = refined.or(start_objectives.first().copied()).unwrap_or_default();
        let highest = lowest + self.agreement(lowest);
        let (present_objective, runs) = match self.survey() {
            Some(Outcome::Surveyed { objective, calibration }) => (*objective, calibration.runs),
            _ => (None, None),
        };
        let values = self.best.iter().flat_map(|best| &best.values).enumerate();
        let mut report = Report {
            stage: self.stage,
            progress: self.progress(),
            formula: self.description.formula(),
            present_objective,
            best: self.best.clone(),
            curves: self.all_curves(),
            estimates: values.map(|(unknown, &value)| self.estimate(unknown, value)).collect(),
            threshold: self.threshold(),
            starts: self.start_records().filter(|record| record.outcome.is_some()).count(),
            agreeing_starts: start_objectives.partition_point(|&objective| objective <= highest),
            start_objectives,
            simulations: tally.simulations,
            failed_simulations: tally.failures,
            failure: tally.reason,
            runs: runs.filter(|_| self.description.is_stochastic),
            rankings: self.rankings(),
            notes: Vec::new(),
        };
        report.notes = wording::notes(self, &report);
        report
    }

    /// The curves that were drawn, and lines through the predictions of the other series.
    fn all_curves(&self) -> Vec<Curve> {
        let Some(best) = &self.best else { return Vec::new() };
        let Description { series, measurements, .. } = &self.description;
        let mut points = vec![Vec::new(); series.len()];
        for (measurement, &value) in measurements.iter().zip(&best.prediction.values) {
            points[measurement.series].push((measurement.x, value));
        }
        for curve in self.curves.iter().flat_map(|(_, curves)| curves) {
            points[curve.series].clone_from(&curve.points);
        }
        points.into_iter().enumerate().map(|(series, points)| Curve::new(series, points)).collect()
    }

    fn estimate(&self, index: usize, value: f64) -> Estimate {
        let unknown = &self.description.unknowns[index];
        let sides = self.profile_steps(index).map(|step| self.side(step));
        // A profile that came upon a better fit has ended early, unless no round was to follow.
        let is_final = self.stage > Stage::Profiling;
        let sides = sides.map(|side| side.filter(|side| is_final || side.better.is_none()));
        let mut profile: Vec<_> = sides.iter().flatten().flat_map(|it| it.points.clone()).collect();
        profile.sort_by(|left, right| left.0.total_cmp(&right.0));
        profile.dedup();
        let interval = sides[0].zip(sides[1]).map(|(lower, upper)| [lower.end, upper.end]);
        let verdict = match interval.map(|ends| ends.map(End::limit)) {
            None => Verdict::NotProfiled,
            Some([Some(_), Some(_)]) => Verdict::Determined,
            Some([Some(_), None]) => Verdict::AtLeast,
            Some([None, Some(_)]) => Verdict::AtMost,
            Some([None, None]) => Verdict::Undetermined,
        };
        let bounds = [unknown.lower, unknown.upper].map(|bound| unknown.allowed(bound));
        let is_on_bound = self.settings.searches && bounds.contains(&value);
        let (name, remark) = (unknown.name.clone(), String::new());
        let mut estimate =
            Estimate { name, value, is_on_bound, interval, profile, verdict, remark };
        let rival = interval.and_then(|interval| self.rival(index, interval));
        estimate.remark = wording::remark(&estimate, value == bounds[0], rival);
        estimate
    }

    /// The value of an unknown in the best start that fits well enough and lies outside its interval.
    fn rival(&self, index: usize, interval: [End; 2]) -> Option<f64> {
        let (unknown, threshold) = (&self.description.unknowns[index], self.threshold()?);
        let [lower, upper] = interval.map(|end| unknown.coordinate(end.value()));
        let margin = 0.25 * (upper - lower);
        let near = lower - margin..=upper + margin;
        let good = self.minima().filter(|minimum| minimum.objective < threshold);
        let outside = good.filter(|it| !near.contains(&unknown.coordinate(it.values[index])));
        let best = outside.min_by(|left, right| left.objective.total_cmp(&right.objective));
        best.map(|minimum| minimum.values[index])
    }

    fn rankings(&self) -> Vec<Ranking> {
        let Description { unknowns, other_constants, observables, .. } = &self.description;
        let names =
            unknowns.iter().map(|it| &it.name).chain(other_constants.iter().map(|it| &it.name));
        let ranked = names.enumerate().filter_map(|(index, name)| {
            match self.outcome(Step::Effects(index))? {
                Outcome::Effects(effects) => Some((name, effects)),
                _ => None,
            }
        });
        let ranked: Vec<_> = ranked.collect();
        let ranking = |(index, observable): (usize, &String)| {
            let effects = ranked.iter().filter_map(|&(name, effects)| {
                Some(Effect { constant: name.clone(), sensitivity: (*effects.get(index)?)? })
            });
            let mut effects: Vec<Effect> = effects.collect();
            effects
                .sort_by(|left, right| right.sensitivity.abs().total_cmp(&left.sensitivity.abs()));
            Ranking { observable: observable.clone(), effects }
        };
        observables.iter().enumerate().filter(|_| !ranked.is_empty()).map(ranking).collect()
    }
}
