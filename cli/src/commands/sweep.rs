//! `bindery sweep`.

use bindery::experiment::{Axis, Plan};
use bindery::run::Method;

use crate::failure::Outcome;

use crate::load::{Source, is_declared_outside};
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
            make_constant(&self.vary, &mut source)?;
        }
        let loaded = source.compile()?;
        let mut settings = self.common.settings(&loaded)?;
        let limit = self.common.choose_limit(&loaded, &mut settings)?;
        let is_deterministic = settings.option(Method::OPTION) == Some(Method::Ode.key());
        let runs = self.runs.unwrap_or(if is_deterministic { 1 } else { DEFAULT_RUNS });
        let plan = Plan { settings, runs, axes: self.vary, ..Plan::default() };
        experiment.check(&loaded, &plan, time)?;
        let folder = output.open(model.paths())?;
        let target = experiment.target(&loaded, output, &folder)?;
        experiment.execute(&loaded, (plan, limit), &target, stats)
    }
}

/// Sets the varied variables as `-var` would, so that those defined by a formula can be varied too.
/// A name that the model lacks is not set: it is most likely misspelt, and is refused later. The
/// exception is one that the model reads and leaves undefined, such as BNGL's `k__FREE`.
fn make_constant(axes: &[Axis], source: &mut Source) -> Outcome {
    let given = source.options.variables.clone();
    let set = |axis: &Axis| (axis.name.clone(), axis.value(0));
    source.options.variables.extend(axes.iter().map(set));
    let parameters = source.try_compile()?.model.map(|model| model.parameters());
    let is_in_text = |axis: &&Axis| {
        let mut declared = parameters.iter().flatten().filter(|it| !is_declared_outside(it));
        declared.any(|parameter| parameter.name == axis.name)
    };
    let with_all = std::mem::replace(&mut source.options.variables, given);
    source.options.variables.extend(axes.iter().filter(is_in_text).map(set));
    let is_any_left_out = source.options.variables.len() < with_all.len();
    if is_any_left_out && parameters.is_some() && source.try_compile()?.model.is_none() {
        source.options.variables = with_all;
    }
    Ok(())
}
