//! `bindery sweep`.

use bindery::experiment::{Axis, Plan};
use bindery::run::{Method, RunSettings};

use crate::failure::Outcome;

use crate::simulate::arguments::SimulationArguments;

const DEFAULT_RUNS: u64 = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// A constant to vary: NAME=FROM:TO:N, NAME=FROM:TO:N:log or NAME=a,b,c. May be repeated
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    vary: Vec<Axis>,
    /// The number of runs at each point [default: 10, or 1 with --method ode]
    #[arg(long, value_name = "N")]
    runs: Option<u64>,
    /// Accepted as `run` accepts it: a sweep never asks anything
    #[arg(long, value_parser = ["batch"], hide = true)]
    mode: Option<String>,
    /// Accepted as `run` accepts it: a sweep writes no log
    #[arg(long, hide = true)]
    no_log: bool,
    #[command(flatten)]
    common: SimulationArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let SimulationArguments { model, time, output, stats, experiment, .. } = &self.common;
        let stats = stats.start();
        let mut source = model.read(None)?;
        if source.conventions().sets_any_variable {
            source.make_constant(
                self.vary.iter().map(|axis| (axis.name.clone(), axis.value(0))).collect(),
            )?;
        }
        let loaded = source.compile()?;
        let mut settings = self.common.settings(&loaded)?;
        let limit = self.common.choose_limit(&loaded, &mut settings)?;
        let runs = self.runs.unwrap_or(default_runs(&settings));
        let plan = Plan { settings, runs, axes: self.vary, ..Plan::default() };
        experiment.check(&loaded, &plan, time)?;
        let folder = output.open(model.paths())?;
        let target = experiment.target(&loaded, output, &folder)?;
        experiment.execute(&loaded, (plan, limit), &target, stats)
    }
}

/// The number of runs at each point, if none is given.
pub fn default_runs(settings: &RunSettings) -> u64 {
    if settings.option(Method::OPTION) == Some(Method::Ode.key()) { 1 } else { DEFAULT_RUNS }
}
