//! A solution of the ODEs or a run by leaps, which ends at the first stop condition that holds.
//!
//! A network run knows no stop conditions, but ends at the instant at which a constraint breaks. So
//! the stop is such a constraint, and its error is turned into an ordinary end. The run writes no
//! row there. That comes from solving the equations again, with the stop as the time limit.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::language::{Model, Run};
use bindery_base::run::{
    Column, ColumnKind, Curve, Ending, Limit, Output, Progress, RunSettings, Sampling, Slice,
    Status,
};
use bindery_base::sampler::rounding;
use bindery_network::formula::Term;
use bindery_network::{Constraint, Law, Network, NetworkModel};

use super::{add_latch, constraints, formula, is_set, network};
use crate::grammar::{FormulaId, Grammar};
use crate::simulation::founder_count;

/// How the error of the constraint for the stop conditions begins.
const STOPPED: &str = "a stop condition holds";

/// Starts a solution of the ODEs, or a run by leaps if the settings ask for that.
pub fn start(grammar: &Grammar, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
    let mut network = network(grammar)?;
    let values = grammar.parameter_values(&settings.parameters)?;
    let formulas = grammar.folded(&values);
    for species in &grammar.species {
        let is_negative = |id: FormulaId| formulas[id.at()].as_constant() < Some(0.0);
        if settings.is_approximate() || species.founders.is_some_and(is_negative) {
            founder_count(grammar, &formulas, species)?;
        }
    }
    clear_negative_rate_constants(&mut network, &values);
    let constraints = constraints::of_rules(grammar, &formulas);
    let stops = grammar.stops.iter().map(|&stop| formula(grammar, stop));
    let Some(stop) = stops.reduce(|left, right| Expr::binary(Binary::Or, left, right)) else {
        return solve(Network { constraints, ..network }, settings);
    };
    let span = grammar.spans[grammar.stops[0].at()];
    let has_stopped = is_set(add_latch(&mut network, "stop", stop, span));
    // The solver looks a step past the stop, where the rates may have no value.
    for reaction in &mut network.reactions {
        let flux = Expr::conditional(has_stopped.clone(), Expr::Constant(0.0), reaction.flux());
        reaction.law = Law::Algebraic(flux);
    }
    let (holds, problem) = (Expr::unary(Unary::Not, has_stopped), Diagnostic::error(span, STOPPED));
    let constraints = [Constraint { holds, problem }].into_iter().chain(constraints).collect();
    let (inner, stopped_at) = match solve(Network { constraints, ..network.clone() }, settings) {
        Err(error) if is_stop(&error) => {
            let start = settings.start_time.unwrap_or(0.0);
            (solve_to(start, &network, settings)?, Some(start))
        }
        started => (started?, None),
    };
    let kind = if settings.is_approximate() { ColumnKind::Count } else { ColumnKind::Real };
    let (columns, settings) = (crate::run::columns(grammar, kind), settings.clone());
    let last_row_time = None;
    Ok(Box::new(UntilStop {
        inner,
        network,
        settings,
        columns,
        last_row_time,
        stopped_at,
        events: 0,
    }))
}

/// Sets each negative rate constant to 0. Probabilities may miss 1 a little, so the rest that `ow`
/// takes can be negative. What is really wrong breaks a constraint.
fn clear_negative_rate_constants(network: &mut Network, parameters: &[f64]) {
    let value = |term: &Term| match term {
        Term::Constant(constant) => parameters[constant.at()],
        _ => f64::NAN,
    };
    for reaction in &mut network.reactions {
        if matches!(&reaction.law, Law::MassAction(rate) if rate.evaluate(&value) < 0.0) {
            reaction.law = Law::MassAction(Expr::Constant(0.0));
        }
    }
}

fn solve(network: Network, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
    Arc::new(NetworkModel::new(vec![network.into()], &[])).start(settings)
}

/// A solution whose last row is at the time `end`.
fn solve_to(
    end: f64,
    network: &Network,
    settings: &RunSettings,
) -> Result<Box<dyn Run>, Diagnostic> {
    let length = end - settings.start_time.unwrap_or(0.0);
    let sampling = Sampling::Time(if length > 0.0 { length } else { f64::MAX });
    let limit = Some(Limit::Time(end));
    let mut settings = RunSettings { limit, sampling, ..settings.clone() };
    settings.set_row_times(&[]);
    solve(network.clone(), &settings)
}

fn is_stop(error: &Diagnostic) -> bool {
    error.message.starts_with(STOPPED)
}

/// A solution of a program that has stop conditions.
struct UntilStop {
    /// The solution up to the stop, and after that the one that gives the last row.
    inner: Box<dyn Run>,
    /// Without its constraints.
    network: Network,
    settings: RunSettings,
    columns: Vec<Column>,
    last_row_time: Option<f64>,
    stopped_at: Option<f64>,
    /// The events of the first solution, which reaches the stop.
    events: u64,
}

impl UntilStop {
    /// Works towards the row at the stop, and writes it unless that has been done.
    fn write_last_row(&mut self, time: f64, slice: Slice, output: &mut Output) -> Status {
        let is_written = self.last_row_time.is_some_and(|last| last >= time - rounding(time));
        if is_written || self.settings.sampling == Sampling::Never {
            return Status::Finished(Ending::Stopped);
        }
        let mut repeated = Output::default();
        let status = self.inner.advance(slice, &mut repeated);
        let start = self.settings.start_time.unwrap_or(0.0);
        let mut rows = repeated.rows.chunks(self.columns.len());
        let Some(row) = rows.find(|row| row[0] > start || time == start) else { return status };
        output.rows.extend([time].iter().chain(&row[1..]));
        self.last_row_time = Some(time);
        Status::Finished(Ending::Stopped)
    }
}

impl Run for UntilStop {
    fn columns(&self) -> Vec<Column> {
        self.columns.clone()
    }

    fn curves(&self) -> Vec<Curve> {
        self.inner.curves()
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        if let Some(time) = self.stopped_at {
            return self.write_last_row(time, slice, output);
        }
        let first = output.rows.len();
        let status = self.inner.advance(slice, output);
        self.events = self.inner.progress().events;
        let last_row = output.rows[first..].chunks(self.columns.len()).next_back();
        self.last_row_time = last_row.map(|row| row[0]).or(self.last_row_time);
        if !matches!(&status, Status::Failed(error) if is_stop(error)) {
            return status;
        }
        let time = self.inner.progress().time;
        match solve_to(time, &self.network, &self.settings) {
            Ok(repetition) => (self.inner, self.stopped_at) = (repetition, Some(time)),
            Err(error) => return Status::Failed(error),
        }
        self.write_last_row(time, slice, output)
    }

    fn progress(&self) -> Progress {
        let progress = self.inner.progress();
        Progress { time: self.stopped_at.unwrap_or(progress.time), events: self.events, ..progress }
    }

    fn present_row(&mut self) -> Option<Vec<f64>> {
        self.inner.present_row()
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        if self.stopped_at.is_none() {
            self.inner.set_limit(limit);
        }
    }
}
