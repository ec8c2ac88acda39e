//! `bindery fit`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use bindery::diagnostic::Diagnostic;
use bindery::fit::{Description, Fit, Settings};

use crate::failure::{Failure, Outcome};
use crate::fitting::{Prepared, ProblemArguments, ResultArguments, read_tables};
use crate::folder::OutputArguments;
use crate::settings::{random_seed, seed};
use crate::simulate::experiment::{Part, part};
use crate::stored::{FitShard, Stored};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    results: ResultArguments,
    #[command(flatten)]
    output: OutputArguments,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Search")]
pub struct SearchArguments {
    /// Only scores the present values
    #[arg(long, conflicts_with_all = ["starts", "start_values", "shard", "write"])]
    pub evaluate: bool,
    /// The seed of the starts and of stochastic runs [default: the model's, or a random one]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = seed)]
    pub seed: Option<u64>,
    /// The number of starts [default: until enough agree]
    #[arg(long, value_name = "N")]
    pub starts: Option<u32>,
    /// A table whose rows are the first starts, with a column for each fitted constant
    #[arg(long, value_name = "TABLE")]
    pub start_values: Option<PathBuf>,
    /// The runs whose mean is compared with the data, in a stochastic fit [default: 8 to 128]
    #[arg(long, value_name = "N")]
    pub runs: Option<u32>,
    /// Leaves out the intervals, which can take as long as the search
    #[arg(long)]
    pub no_intervals: bool,
    /// Ranks the constants by how much each moves this observable, or `all`. May be repeated
    #[arg(long, value_name = "OBSERVABLE")]
    pub rank: Vec<String>,
    /// The number of threads; the results do not depend on it [default: every core]
    #[arg(short, long, value_name = "J")]
    pub jobs: Option<NonZeroU64>,
    /// Does part I of N of the starts, for `bindery merge` to finish [default file: shard-I-of-N.json]
    #[arg(long, value_name = "I/N", value_parser = part)]
    pub shard: Option<Part>,
}

impl Arguments {
    pub fn execute(mut self) -> Outcome {
        let search = &self.search;
        let mut prepared = self.problem.prepare(search.evaluate)?;
        prepared.task.ranked.clone_from(&search.rank);
        let (description, settings) =
            (prepared.problem.description().clone(), search.settings(&prepared)?);
        let inputs = prepared
            .task
            .paths()
            .chain(self.problem.tables())
            .chain(search.start_values.as_deref());
        let Some(Part { number, of }) = search.shard else {
            let mut fit = Fit::new(description, settings)?;
            let results = self.results.open(&self.output, inputs, &prepared)?;
            prepared.search(&mut fit, search.jobs)?;
            return results.write(&prepared, &fit);
        };
        if self.results.are_given() {
            return Err(Failure::new("a shard has no results of its own")
                .hint("give the flags for the results to `bindery merge`"));
        }
        let counted =
            |count| u32::try_from(count).map_err(|_| Failure::new("there are too many shards"));
        let mut fit = Fit::part(description, settings, counted(number)?, counted(of)?)?;
        let usual = format!("shard-{number}-of-{of}.json");
        let target = self
            .output
            .open(inputs)?
            .target(self.output.output.as_deref().unwrap_or(Path::new(&usual)))?;
        target.try_atomic_write()?;
        prepared.search(&mut fit, search.jobs)?;
        let Some(starts) = fit.shard() else {
            crate::report::note("interrupted; the shard is not written");
            return Err(Failure::interrupted());
        };
        FitShard { program: bindery::VERSION.to_owned(), task: prepared.task, starts }.save(&target)
    }
}

impl SearchArguments {
    /// The settings of the search, checked against the problem.
    pub fn settings(&self, prepared: &Prepared) -> Outcome<Settings> {
        let description = prepared.problem.description();
        let seed = self.seed.or(prepared.model().and_then(|model| model.defaults().seed));
        if self.shard.is_some() && seed.is_none() {
            return Err(Failure::new("the shards of a fit must share their seed")
                .hint("give each the same, as in `-seed 1`"));
        }
        let known = || description.observables.iter().map(String::as_str).chain(["all"]);
        if let Some(name) = self.rank.iter().find(|name| known().all(|it| it != *name)) {
            let error =
                Diagnostic::error(None, format!("there is no observable `{name}` to rank by"));
            let hint = format!("give one of {}", known().take(20).collect::<Vec<_>>().join(", "));
            return Err(error.hint(hint).suggest_name(name, known()).into());
        }
        if let Some(unknown) =
            description.unknowns.iter().find(|it| self.evaluate && it.value.is_none())
        {
            return Err(Failure::new(format!("`{}` has no value to evaluate", unknown.name))
                .hint(format!("give it one with `-var {} VALUE`", unknown.name)));
        }
        if self.runs.is_some() && !description.is_stochastic {
            crate::report::note("`--runs` is ignored: this fit solves ODEs");
        }
        let mut settings = Settings::new(seed.unwrap_or_else(random_seed));
        (settings.searches, settings.runs) = (!self.evaluate, self.runs);
        (settings.finds_intervals, settings.ranks) = (!self.no_intervals, !self.rank.is_empty());
        if let Some(path) = &self.start_values {
            settings.given_starts = given_starts(path, description)?;
        }
        let given = self.start_values.as_ref().map(|_| settings.given_starts.len() as u32);
        settings.starts = self.starts.or(given);
        if self.shard.is_some() && settings.starts.is_none() {
            return Err(Failure::new("the shards of a fit must share their number of starts")
                .hint("give each the same, as in `--starts 100`"));
        }
        Ok(settings)
    }
}

/// The values of the unknowns in each row of a table.
fn given_starts(path: &Path, description: &Description) -> Outcome<Vec<Vec<f64>>> {
    let mut starts = Vec::new();
    for table in read_tables(path)? {
        let first = starts.len();
        starts.resize(first + table.rows.len(), Vec::new());
        for unknown in &description.unknowns {
            let refuse =
                |what: &str| Failure::new(format!("{}: {what} `{}`", table.name, unknown.name));
            let column = table.columns.iter().find(|column| column.title == unknown.name);
            let column = column.ok_or_else(|| refuse("there is no column"))?;
            column.problem.clone().map_or(Ok(()), Err)?;
            for ((start, value), row) in
                starts[first..].iter_mut().zip(&column.values).zip(&table.rows)
            {
                start.push(value.ok_or_else(|| refuse(&format!("row {row} has no value for")))?);
            }
        }
    }
    Ok(starts)
}
