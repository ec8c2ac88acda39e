//! `bindery merge`.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use bindery::experiment::Results;
use bindery::fit::Fit;

use crate::failure::{Failure, Outcome};
use crate::fitting::ResultArguments;
use crate::folder::OutputArguments;
use crate::simulate::experiment::{FailureArguments, write_results};
use crate::stored::{FitShard, Shard, Stored};

/// The largest number of missing shards that a message lists.
const MAX_LISTED: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// Every shard of one experiment or fit, in any order
    #[arg(value_name = "SHARDS", required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    failures: FailureArguments,
    #[command(flatten)]
    output: OutputArguments,
    #[command(flatten)]
    fit: ResultArguments,
    /// The number of threads that finish a fit [default: every core]
    #[arg(short, long, value_name = "J")]
    jobs: Option<NonZeroU64>,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        if FitShard::is_format_of(&self.shards[0]) {
            return self.finish_fit();
        }
        let folder = self.output.open(self.shards.iter().map(PathBuf::as_path))?;
        let target = self.output.results(&folder, None)?;
        let first_path = &self.shards[0];
        let mut first = open(first_path)?;
        if self.fit.are_given() {
            return Err(Failure::new(
                "these are not the shards of a fit, so only `-o` gives their results",
            ));
        }
        let mut results: Results = std::mem::take(&mut first.results);
        let mut seen = BTreeMap::from([(first.number, first_path)]);
        for path in &self.shards[1..] {
            let shard = open(path)?;
            if let Some(difference) = difference(&first, &shard) {
                let (path, first_path) = (path.display(), first_path.display());
                return Err(Failure::new(format!("{path} is {difference} than {first_path}")));
            }
            if let Some(earlier) = seen.insert(shard.number, path) {
                let (earlier, path, Shard { number, of, .. }) =
                    (earlier.display(), path.display(), shard);
                let message =
                    format!("duplicate shard: {earlier} and {path} are both {number}/{of}");
                return Err(Failure::new(message));
            }
            results.merge(shard.results);
        }
        require_all(&seen, first.of)?;
        write_results(&first.plan, &results, &target, &Default::default())?;
        self.failures.report(&first.plan, &results, &[])
    }

    /// Joins the starts, and goes on from the best of them.
    fn finish_fit(&self) -> Outcome {
        let first_path = &self.shards[0];
        let FitShard { program, task, starts } = FitShard::open(first_path)?;
        let mut parts = vec![starts];
        for path in &self.shards[1..] {
            let other = FitShard::open(path)?;
            let differences = [
                (
                    task.source.fingerprint() != other.task.source.fingerprint(),
                    "from another model",
                ),
                (program != other.program, "from another version of Bindery"),
                (parts[0].settings.seed != other.starts.settings.seed, "from another seed"),
                (task.setup.data != other.task.setup.data, "from other data"),
                (!task.has_settings_of(&other.task), "from a fit with other settings"),
            ];
            if let Some((_, how)) = differences.into_iter().find(|(differs, _)| *differs) {
                let (path, first_path) = (path.display(), first_path.display());
                return Err(Failure::new(format!("{path} is {how} than {first_path}")));
            }
            parts.push(other.starts);
        }
        let prepared = task.prepare()?;
        let mut fit = Fit::merge(prepared.problem.description().clone(), parts)?;
        let inputs = self.shards.iter().map(PathBuf::as_path).chain(prepared.task.paths());
        let results = self.fit.open(&self.output, inputs, &prepared)?;
        prepared.search(&mut fit, self.jobs)?;
        results.write(&prepared, &fit)
    }
}

/// Reads a shard, and checks that it holds all the runs of its part.
fn open(path: &Path) -> Outcome<Shard> {
    let shard = Shard::open(path)?;
    let Shard { plan, number, of, results, .. } = &shard;
    let is_complete = plan.check_size().is_ok() && (1..=*of).contains(number) && {
        let jobs = plan.part(number - 1, *of);
        results.counts().total() == jobs.end - jobs.start
    };
    if !is_complete {
        return Err(Failure::new(format!("{} lacks some of its runs", path.display()))
            .hint("write it again with `--shard`"));
    }
    Ok(shard)
}

/// Words for how two shards differ, if they are not of the same experiment.
fn difference(first: &Shard, other: &Shard) -> Option<&'static str> {
    let differences = [
        (first.model != other.model, "from another model"),
        (first.program != other.program, "from another version of Bindery"),
        (first.plan.settings.seed != other.plan.settings.seed, "from another seed"),
        (first.plan != other.plan, "from an experiment with other settings"),
        (first.of != other.of, "from another number of shards"),
    ];
    differences.into_iter().find(|(differs, _)| *differs).map(|(_, how)| how)
}

fn require_all(seen: &BTreeMap<u64, &PathBuf>, of: u64) -> Outcome {
    let missing = (1..=of).filter(|number| !seen.contains_key(number)).take(MAX_LISTED);
    let named: Vec<String> = missing.map(|number| format!("{number}/{of}")).collect();
    let count = of - seen.len() as u64;
    let more = if count > named.len() as u64 { ", ..." } else { "" };
    let message = match count {
        0 => return Ok(()),
        1 => format!("shard {} is missing", named[0]),
        _ => format!("{count} shards are missing: {}{more}", named.join(", ")),
    };
    Err(Failure::new(message).hint("run the same command with `--shard` for each, and merge all"))
}
