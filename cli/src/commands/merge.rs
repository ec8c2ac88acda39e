//! `bindery merge`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bindery::experiment::Results;

use crate::failure::{Failure, Outcome};
use crate::folder::OutputArguments;
use crate::simulate::experiment::{FailureArguments, write_results};
use crate::stored::{Shard, Stored};

/// The largest number of missing shards that a message lists.
const MAX_LISTED: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// Every shard of one experiment, in any order
    #[arg(value_name = "SHARDS", required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    failures: FailureArguments,
    #[command(flatten)]
    output: OutputArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let folder = self.output.open(self.shards.iter().map(PathBuf::as_path))?;
        let target = self.output.results(&folder, None)?;
        let first_path = &self.shards[0];
        let mut first = open(first_path)?;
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
