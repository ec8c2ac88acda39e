//! `bindery run`, which is also what the program does under the name KaSim.

use std::path::{Path, PathBuf};

use bindery::experiment::Plan;
use bindery::language::Report;
use bindery::run::RunSettings;

use crate::failure::{Failure, Outcome};
use crate::folder::{self, Folder};
use crate::load::Loaded;
use crate::report;
use crate::simulate::arguments::SimulationArguments;
use crate::simulate::duration::ChosenLimit;
use crate::simulate::interactive;
use crate::simulate::single::Simulation;
use crate::simulate::stats::Stats;
use crate::stored::{SavedModel, Stored};

#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "As in KaSim, a long flag may have one dash: -seed 1 is --seed 1.")]
pub struct Arguments {
    /// Runs an ensemble, and writes the mean and standard deviation of each observable
    #[arg(long, value_name = "N", conflicts_with_all = ["trace", "stream", "log"])]
    runs: Option<u64>,
    /// Repeats run I of an ensemble on its own; the first is 0
    #[arg(long, value_name = "I")]
    stream: Option<u64>,
    /// `batch` overwrites snapshots; `interactive` opens a prompt before the first event
    #[arg(long, ignore_case = true)]
    mode: Option<Mode>,
    /// Records every event of a Kappa model as JSON
    #[arg(long, value_name = "FILE")]
    trace: Option<String>,
    /// Names the Kappa model that repeats this run [default: inputs.ka]
    #[arg(long, value_name = "FILE", overrides_with = "no_log")]
    log: Option<PathBuf>,
    /// Does not write that model
    #[arg(long)]
    no_log: bool,
    /// Prints the compiled rules and ends
    #[arg(long)]
    compile: bool,
    /// Saves the model in one file, and goes on to run it if there is a limit
    #[arg(long, value_name = "FILE")]
    make_sim: Option<PathBuf>,
    /// Reads a model that -make-sim saved
    #[arg(long, value_name = "FILE")]
    load_sim: Option<PathBuf>,
    #[command(flatten)]
    common: SimulationArguments,
    #[command(flatten)]
    ignored: IgnoredFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Mode {
    Batch,
    Interactive,
}

impl Arguments {
    pub fn execute(mut self) -> Outcome {
        let stats = self.common.stats.start();
        self.ignored.report()?;
        let mut loaded = self.load()?;
        let mut settings = self.common.settings(&loaded)?;
        if self.compile {
            return folder::print(&loaded.report("--compile", Report::Rules)?);
        }
        let folder =
            self.common.output.open(self.common.model.paths().chain(self.load_sim.as_deref()))?;
        if let Some(name) = &self.make_sim {
            let saved = SavedModel { source: loaded.source, rescale: self.common.options.rescale };
            saved.save(&folder.target(name)?)?;
            loaded.source = saved.source;
            if !self.common.time.has_end(&loaded) {
                return Ok(());
            }
        }
        settings.stream = self.stream.unwrap_or(0);
        if loaded.model.about().has_actions && !self.common.time.has_limit() && self.runs.is_none()
        {
            self.check_flags_for_actions(&settings)?;
            settings.set_follows_actions();
        }
        let limit = self.common.choose_limit(&loaded, &mut settings)?;
        match self.runs {
            Some(runs) => {
                let plan = Plan { settings, runs, ..Plan::default() };
                self.run_ensemble(&loaded, (plan, limit), &folder, stats)
            }
            None => self.run_once(&loaded, (settings, limit), folder, stats),
        }
    }

    fn load(&mut self) -> Outcome<Loaded> {
        let saved = self.load_sim.as_deref().map(SavedModel::open).transpose()?;
        let options = &mut self.common.options;
        options.rescale = options.rescale.or(saved.as_ref().and_then(|it| it.rescale));
        self.common.model.read(saved.map(|saved| saved.source))?.compile()
    }

    /// Refuses what only an ordinary run can follow.
    fn check_flags_for_actions(&self, settings: &RunSettings) -> Outcome {
        let flags = [
            (self.common.output.output.is_some(), "-o"),
            (self.common.time.has_period(), "-p"),
            (self.trace.is_some(), "-trace"),
            (self.mode == Some(Mode::Interactive), "-mode interactive"),
        ];
        refuse_for_actions(settings, &flags)
    }

    fn run_ensemble(
        &self,
        loaded: &Loaded,
        (plan, limit): (Plan, ChosenLimit),
        folder: &Folder,
        stats: Stats,
    ) -> Outcome {
        if self.mode == Some(Mode::Interactive) {
            return Err(Failure::new("`-mode interactive` is for one run, not for `--runs`"));
        }
        let SimulationArguments { time, output, experiment, .. } = &self.common;
        experiment.check(loaded, &plan, time)?;
        let target = experiment.target(loaded, output, folder)?;
        experiment.execute(loaded, (plan, limit), &target, stats)
    }

    fn run_once(
        &self,
        loaded: &Loaded,
        (mut settings, limit): (RunSettings, ChosenLimit),
        mut folder: Folder,
        stats: Stats,
    ) -> Outcome {
        if self.common.experiment.is_shard() {
            return Err(Failure::new("`--shard` divides an ensemble").hint("add `--runs N`"));
        }
        let is_interactive = self.mode == Some(Mode::Interactive);
        if settings.follows_actions() {
            report::note("there is no `-l`, so the actions of the file are carried out");
        } else if is_interactive {
            loaded.require("-mode interactive", |model| model.can_interact)?;
            settings.set_starts_paused();
        } else if self.mode == Some(Mode::Batch) {
            self.common.time.require_end(loaded)?;
        } else if !self.common.time.has_end(loaded) {
            report::note("there is no `-l`, so the run goes on until nothing can happen or Ctrl-C");
        }
        if let Some(name) = &self.trace {
            loaded.require("-trace", |model| model.can_trace)?;
            folder.reserve(name)?;
            settings.set_trace_file(name);
        }
        folder.overwrites = self.mode == Some(Mode::Batch) || settings.follows_actions();
        let plot =
            self.common.output.results(&folder, loaded.model.defaults().plot_file.as_deref())?;
        let log = self.log_name();
        let mut simulation =
            Simulation::start(loaded, (settings, limit), folder, plot, log.as_deref(), stats)?;
        let outcome = match is_interactive {
            true => interactive::run_prompt(&mut simulation),
            false => simulation.run_to_end(),
        };
        let closed = simulation.close();
        outcome.and(closed)
    }

    /// The name of the model file that repeats the run, unless `--no-log` is given.
    fn log_name(&self) -> Option<PathBuf> {
        let name = self.log.as_deref().unwrap_or(Path::new("inputs.ka"));
        let extension = name.extension().unwrap_or("ka".as_ref());
        (!self.no_log).then(|| name.with_extension(extension))
    }
}

/// Refuses the settings that a model's actions cannot follow, and those of `others` that are given.
pub fn refuse_for_actions(settings: &RunSettings, others: &[(bool, &str)]) -> Outcome {
    let own = [
        (settings.start_time.is_some(), "--initial"),
        (settings.rescale()?.is_some(), "-rescale"),
        (settings.extra_curves().next().is_some(), "--curve"),
    ];
    let Some((_, flag)) = others.iter().chain(&own).find(|(is_given, _)| *is_given) else {
        return Ok(());
    };
    Err(Failure::new(format!("`{flag}` does not apply to the actions of the file"))
        .hint("add `-l 100` or `-l auto` for one run from the seed species, without the actions"))
}

/// KaSim's flags that have no meaning here. Each is ignored with a note, or refused.
#[derive(clap::Args)]
struct IgnoredFlags {
    #[arg(long, hide = true)]
    sharing: Option<String>,
    #[arg(long, hide = true)]
    dump_cc: Option<String>,
    #[arg(long, hide = true)]
    gluttony: bool,
    #[arg(long, hide = true)]
    time_independent: bool,
    #[arg(long, hide = true)]
    debug: bool,
    #[arg(long, hide = true)]
    backtrace: bool,
    #[arg(short = 't', hide = true)]
    retired_time: Option<String>,
    #[arg(short = 'e', hide = true)]
    retired_events: Option<String>,
}

impl IgnoredFlags {
    fn report(&self) -> Outcome {
        if let Some(time) = &self.retired_time {
            return Err(Failure::new("`-t` is retired").hint(format!("write `-l {time}`")));
        }
        if let Some(events) = &self.retired_events {
            return Err(
                Failure::new("`-e` is retired").hint(format!("write `-u event -l {events}`"))
            );
        }
        let flags = [
            (self.sharing.is_some(), "-sharing", "patterns always share their work"),
            (self.dump_cc.is_some(), "-dump-cc", "KaSim's table of patterns does not exist here"),
            (self.gluttony, "--gluttony", "there is no garbage collector"),
            (self.time_independent, "--time-independent", "stories never depend on CPU time"),
            (self.debug, "--debug", "there is no debugging mode"),
            (self.backtrace, "--backtrace", "errors point into the model"),
        ];
        for (_, flag, reason) in flags.into_iter().filter(|(is_given, ..)| *is_given) {
            report::note(format!("`{flag}` is ignored: {reason}"));
        }
        Ok(())
    }
}
