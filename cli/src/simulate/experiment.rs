//! Carries out an ensemble or a sweep, whole or as one shard.

use std::num::NonZeroU64;
use std::path::Path;

use bindery::diagnostic::Diagnostic;
use bindery::experiment::{self, Plan, Results};
use bindery::number;
use bindery::plot_file::Format;
use bindery::source::SourceFile;

use super::duration::ChosenLimit;
use super::interrupt::Interrupt;
use super::stats::Stats;
use super::{progress, workers};
use crate::failure::{Failure, Outcome};
use crate::folder::{Folder, OutputArguments, Target};
use crate::load::Loaded;
use crate::report;
use crate::settings::TimeArguments;
use crate::stored::{Shard, Stored};

/// This many failed runs are shown in full, and the rest in one line each.
const MAX_DETAILED_FAILURES: usize = 5;

#[derive(clap::Args)]
#[command(next_help_heading = "Ensembles")]
pub struct ExperimentArguments {
    /// The number of threads; the results do not depend on it [default: every core]
    #[arg(short, long, value_name = "J")]
    jobs: Option<NonZeroU64>,
    /// Does part I of N, for `bindery merge` to join [default file: shard-I-of-N.json]
    #[arg(long, value_name = "I/N", value_parser = part)]
    shard: Option<Part>,
    #[command(flatten)]
    failures: FailureArguments,
}

/// Which of how many shards, counted from 1.
#[derive(Clone, Copy)]
pub struct Part {
    pub number: u64,
    pub of: u64,
}

/// Parses `I/N`. Some job schedulers count from 0, so part 0 is the same as part N.
pub fn part(text: &str) -> Result<Part, &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    match numbers {
        Some((0, of @ 1..)) => Ok(Part { number: of, of }),
        Some((number @ 1.., of)) if number <= of => Ok(Part { number, of }),
        _ => Err("write it as I/N, with I from 1 to N"),
    }
}

impl ExperimentArguments {
    pub fn is_shard(&self) -> bool {
        self.shard.is_some()
    }

    /// Checks that the plan can be run with these flags.
    pub fn check(&self, loaded: &Loaded, plan: &Plan, time: &TimeArguments) -> Outcome {
        time.require_end(loaded)?;
        if self.is_shard() && !time.has_fixed_seed(loaded) {
            return Err(Failure::new("the shards of an experiment must share their seed")
                .hint("give each the same, as in `-seed 1`"));
        }
        for axis in plan.axes.iter().filter(|axis| axis.column_title() != axis.name) {
            let (name, title) = (&axis.name, axis.column_title());
            report::note(format!(
                "the results have a column `{name}` of their own, so the sweep's is `{title}`"
            ));
        }
        Ok(plan.check_for(&loaded.model)?)
    }

    /// Where the results go, or the shard if only a part is run.
    pub fn target(
        &self,
        loaded: &Loaded,
        output: &OutputArguments,
        folder: &Folder,
    ) -> Outcome<Target> {
        let target = match (self.shard, &output.output) {
            (Some(Part { number, of }), None) => {
                folder.target(Path::new(&format!("shard-{number}-of-{of}.json")))
            }
            _ => output.results(folder, loaded.model.defaults().plot_file.as_deref()),
        }?;
        target.try_atomic_write().map(|()| target)
    }

    /// Runs the plan, or one shard of it, and writes the results.
    pub fn execute(
        &self,
        loaded: &Loaded,
        (plan, limit): (Plan, ChosenLimit),
        target: &Target,
        mut stats: Stats,
    ) -> Outcome {
        let Part { number, of } = self.shard.unwrap_or(Part { number: 1, of: 1 });
        let jobs = plan.part(number - 1, of);
        stats.mark_loaded();
        let wanted = jobs.end - jobs.start;
        let bar = progress::bar(Some(wanted), &loaded.model.defaults())
            .with_message(format!("of {wanted} runs"));
        let (workers, interrupt) = (workers::count(self.jobs), Interrupt::catch());
        let results =
            workers::run(&loaded.model, &plan, jobs, workers, &interrupt, &|done| bar.inc(done));
        drop(bar);
        stats.report(results.events, results.null_events);
        let outcome = self.failures.report(&plan, &results, &loaded.source.files);
        let done = results.counts().total();
        if !self.is_shard() {
            write_results(&plan, &results, target, &limit)?;
        } else if done == wanted {
            let (program, model) = (bindery::VERSION.to_owned(), loaded.source.fingerprint());
            Shard { program, model, plan, number, of, results }.save(target)?;
        }
        if done < wanted {
            let consequence =
                if self.is_shard() { "the shard is not written" } else { "those are kept" };
            report::note(format!("interrupted after {done} of {wanted} runs; {consequence}"));
            return Err(Failure::interrupted());
        }
        outcome
    }
}

/// Writes the results in the format that the target's extension asks for.
pub fn write_results(
    plan: &Plan,
    results: &Results,
    target: &Target,
    limit: &ChosenLimit,
) -> Outcome {
    let format = Format::of_name(&target.path().to_string_lossy());
    target.write_atomically(&limit.added_to(results.write(plan, format), format))
}

#[derive(clap::Args)]
pub struct FailureArguments {
    /// Exits with 0 if some runs failed, but not all; they are still reported
    #[arg(long)]
    pub allow_failures: bool,
}

impl FailureArguments {
    /// Reports how the runs ended, unless all reached the limit. It fails if a run failed, unless
    /// that is allowed.
    pub fn report(&self, plan: &Plan, results: &Results, files: &[SourceFile]) -> Outcome {
        report::show(&results.warnings, files);
        if results.dropped_output {
            report::note("an ensemble does not keep the files and text that its runs write");
        }
        let (shown, listed) =
            results.failures.split_at(MAX_DETAILED_FAILURES.min(results.failures.len()));
        let shown: Vec<Diagnostic> = shown.iter().map(|failure| explain(plan, failure)).collect();
        report::show(&shown, files);
        for failure in listed {
            report::brief_error(format!("{} failed: {}", failure.title(plan), failure.error));
        }
        let counts = results.counts();
        // One shard may lose all its runs, but a whole experiment then has no result to allow.
        if counts.failed > 0 && (!self.allow_failures || counts.failed == plan.jobs()) {
            let summary = Diagnostic::error(None, counts.describe());
            return Err(Failure::shown(
                &[summary.hint("the results leave out the failed runs")],
                &[],
            ));
        }
        if counts.failed + counts.stopped > 0 {
            let advice = "the column `runs` says how many count at each time";
            report::warning(format!("{}; {advice}", counts.describe()));
        } else if counts.deadlocked > 0 {
            report::note(counts.describe());
        }
        Ok(())
    }
}

/// The error of a failed run, with the flags that repeat it.
fn explain(plan: &Plan, failure: &experiment::Failure) -> Diagnostic {
    let mut flags = format!("-seed {} --stream {}", plan.settings.seed, failure.run);
    for (axis, value) in plan.axes.iter().zip(plan.coordinates(failure.point)) {
        flags += &format!(" -var '{}' {}", axis.name, number::exact(value));
    }
    let mut error = failure.error.clone();
    error.message = format!("{} failed: {error}", failure.title(plan));
    let advice = error.hint.take().map(|hint| hint + "\n").unwrap_or_default();
    error.hint(format!("{advice}`bindery run` repeats this run alone with `{flags}`"))
}
