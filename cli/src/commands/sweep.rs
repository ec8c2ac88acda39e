//! `bindery sweep`.

use bindery::experiment::{Axis, Plan};
use bindery::run::Method;

use crate::failure::Outcome;
use crate::folder::OutputArguments;
use crate::load::{ModelArguments, Source, is_declared_outside};
use crate::settings::{OptionArguments, TimeArguments};
use crate::simulate::experiment::ExperimentArguments;
use crate::simulate::stats::StatsArguments;

const USUAL_RUNS: u64 = 10;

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
    model: ModelArguments,
    #[command(flatten)]
    time: TimeArguments,
    #[command(flatten)]
    output: OutputArguments,
    #[command(flatten)]
    stats: StatsArguments,
    #[command(flatten)]
    experiment: ExperimentArguments,
    #[command(flatten)]
    options: OptionArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let stats = self.stats.start();
        let mut source = self.model.read(None)?;
        if source.conventions().sets_any_variable {
            make_constant(&self.vary, &mut source)?;
        }
        let loaded = source.compile()?;
        let settings = self.time.apply(&loaded, self.options.settings(&loaded)?);
        let is_deterministic = settings.option(Method::OPTION) == Some(Method::Ode.key());
        let runs = self.runs.unwrap_or(if is_deterministic { 1 } else { USUAL_RUNS });
        let plan = Plan { settings, runs, axes: self.vary, ..Plan::default() };
        self.experiment.check(&loaded, &plan, &self.time)?;
        let folder = self.output.open(self.model.paths())?;
        let target = self.experiment.target(&loaded, &self.output, &folder)?;
        self.experiment.execute(&loaded, plan, &target, stats)
    }
}

/// Sets the varied variables as `-var` would, so that those with a formula can be varied too.
/// A name that the model lacks is left to be refused, since it is most likely misspelt.
fn make_constant(axes: &[Axis], source: &mut Source) -> Outcome {
    let given = source.options.variables.clone();
    let set = |axis: &Axis| (axis.name.clone(), axis.value(0));
    source.options.variables.extend(axes.iter().map(set));
    let parameters = source.try_compile()?.model.map(|model| model.parameters());
    let is_in_text = |axis: &&Axis| {
        let mut declared = parameters.iter().flatten().filter(|it| !is_declared_outside(it));
        declared.any(|parameter| parameter.name == axis.name)
    };
    source.options.variables = given;
    source.options.variables.extend(axes.iter().filter(is_in_text).map(set));
    Ok(())
}
