//! What goes into a run and what comes out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use crate::action_table::ActionTable;
use crate::diagnostic::Diagnostic;

/// All that decides a run, apart from the model. Equal settings give equal runs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunSettings {
    /// The seed of the random numbers.
    pub seed: u64,
    /// The number of this run in an ensemble, from 0.
    pub stream: u64,
    /// Wins over the model's own starting time.
    pub start_time: Option<f64>,
    /// Without a limit, a run goes on until the model stops it or nothing can happen.
    pub limit: Option<Limit>,
    /// When rows are written.
    pub sampling: Sampling,
    /// New values for [`crate::language::Model::parameters`].
    pub parameters: Vec<(String, f64)>,
    /// See [`crate::language::RunOption`].
    pub options: BTreeMap<String, String>,
}

impl RunSettings {
    /// The value of an option, if it is set.
    pub fn option(&self, key: &str) -> Option<&str> {
        self.options.get(key).map(String::as_str)
    }

    /// Whether an option that is on or off is on.
    pub fn flag(&self, key: &str) -> bool {
        self.option(key) == Some("true")
    }

    /// The chosen method, which must be one of `offered`. The first of them is the default.
    pub fn method(&self, offered: &[Method]) -> Result<Method, Diagnostic> {
        let choice = self.option(Method::OPTION);
        let is_chosen = |method: &&Method| choice.is_none_or(|choice| choice == method.key());
        offered.iter().find(is_chosen).copied().ok_or_else(|| {
            let keys: Vec<&str> = offered.iter().map(|method| method.key()).collect();
            let message = format!("this model has no method `{}`", choice.unwrap_or_default());
            Diagnostic::error(None, message).hint(format!("choose one of `{}`", keys.join("`, `")))
        })
    }

    /// Chooses how to simulate.
    pub fn set_method(&mut self, method: Method) {
        self.set(Method::OPTION, method.key());
    }

    /// Whether the chosen method [is approximate](Method::is_approximate).
    pub fn is_approximate(&self) -> bool {
        self.option(Method::OPTION) == Some(Method::Leap.key())
    }

    /// The same run under another method and without rows, to see how fast that is.
    pub fn trial(&self, method: Method) -> Self {
        let mut settings = Self { sampling: Sampling::Never, ..self.clone() };
        settings.set_method(method);
        settings
    }

    /// The factor of every initial amount, if one is set.
    pub fn rescale(&self) -> Result<Option<f64>, Diagnostic> {
        let Some(text) = self.option(RESCALE) else { return Ok(None) };
        let factor = text.parse().ok().filter(|factor: &f64| *factor >= 0.0);
        let wrong = || Diagnostic::error(None, "the factor of `rescale` is a number of 0 or more");
        factor.map(Some).ok_or_else(wrong)
    }

    /// Multiplies every initial amount, if the model [can](crate::language::Capabilities).
    pub fn set_rescale(&mut self, factor: f64) {
        self.set(RESCALE, &factor.to_string());
    }

    /// The relative and the absolute tolerance of the ODE solver, where they are set.
    pub fn tolerances(&self) -> Result<[Option<f64>; 2], Diagnostic> {
        let read = |key: &str, allowed: std::ops::RangeInclusive<f64>| {
            let Some(text) = self.option(key) else { return Ok(None) };
            text.parse().ok().filter(|value| allowed.contains(value)).map(Some).ok_or_else(|| {
                let (least, most) = allowed.into_inner();
                Diagnostic::error(None, format!("`{key}` cannot be {text}"))
                    .hint(format!("give a number from {least:e} to {most:e}"))
            })
        };
        Ok([read(RELATIVE_TOLERANCE, 1e-13..=0.1)?, read(ABSOLUTE_TOLERANCE, 1e-100..=1e100)?])
    }

    /// Lets the ODE solver's error in an amount reach `absolute + relative * amount` in each step.
    /// By default the absolute part follows the size of each amount.
    pub fn set_tolerances(&mut self, relative: Option<f64>, absolute: Option<f64>) {
        for (key, value) in [(RELATIVE_TOLERANCE, relative), (ABSOLUTE_TOLERANCE, absolute)] {
            value.inspect(|&value| self.set(key, &crate::number::exact(value)));
        }
    }

    /// What the columns of species hold.
    pub fn units(&self) -> Result<Units, Diagnostic> {
        let choice = self.option(Units::OPTION).unwrap_or(Units::Amount.key());
        Units::ALL.into_iter().find(|units| units.key() == choice).ok_or_else(|| {
            Diagnostic::error(None, format!("there are no units `{choice}`"))
                .hint("choose `amount`, `concentration` or `own`")
        })
    }

    /// Chooses what the columns of species hold, if the model offers the option [`Units::OPTION`].
    pub fn set_units(&mut self, units: Units) {
        self.set(Units::OPTION, units.key());
    }

    /// The names of the columns to write in place of the model's own, if any are set.
    pub fn plotted(&self) -> Option<Vec<&str>> {
        let mut depth = 0;
        let ends_name = |character| {
            match character {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth -= 1,
                _ => {}
            }
            character == ',' && depth <= 0
        };
        Some(self.option(PLOT)?.split(ends_name).map(str::trim).collect())
    }

    /// Chooses the columns, if the model offers the option [`Units::OPTION`]. Commas separate the
    /// names, except inside brackets.
    pub fn set_plotted(&mut self, names: &str) {
        self.set(PLOT, names);
    }

    /// The names of the columns that are added to the model's own.
    pub fn extra_curves(&self) -> impl Iterator<Item = &str> {
        self.option(CURVES).unwrap_or_default().lines()
    }

    /// Adds columns, such as the activity of a rule. [`crate::language::About`] lists their names.
    pub fn set_extra_curves(&mut self, names: &[String]) {
        match names {
            [] => drop(self.options.remove(CURVES)),
            _ => self.set(CURVES, &names.join("\n")),
        }
    }

    /// Whether the times of the rows [are listed](Self::set_row_times).
    pub fn has_row_times(&self) -> bool {
        self.options.contains_key(ROW_TIMES)
    }

    /// The times of the rows, if they are listed.
    pub fn row_times(&self) -> Option<Vec<f64>> {
        Some(self.option(ROW_TIMES)?.split(' ').filter_map(|time| time.parse().ok()).collect())
    }

    /// Writes rows at these times, whatever [`Self::sampling`] says. Those before the start or after
    /// the limit are left out, and an empty list changes back to the sampling. The trajectory stays
    /// the same.
    pub fn set_row_times(&mut self, times: &[f64]) {
        let times: Vec<String> = times.iter().map(|&time| crate::number::exact(time)).collect();
        match times[..] {
            [] => drop(self.options.remove(ROW_TIMES)),
            _ => self.set(ROW_TIMES, &times.join(" ")),
        }
    }

    /// The same run, without what would pause it, record its events or replace it by actions.
    pub fn unattended(&self) -> Self {
        let mut settings = self.clone();
        settings.options.retain(|key, _| ![TRACE, STARTS_PAUSED, ACTIONS].contains(&key.as_str()));
        settings
    }

    /// The file in which every event is recorded, if one is set.
    pub fn trace_file(&self) -> Option<&str> {
        self.option(TRACE)
    }

    /// Records every event in this file, if the model [can](crate::language::Capabilities).
    pub fn set_trace_file(&mut self, name: &str) {
        self.set(TRACE, name);
    }

    /// Whether the run pauses before its first event.
    pub fn starts_paused(&self) -> bool {
        self.flag(STARTS_PAUSED)
    }

    /// Pauses before the first event, if the model [can](crate::language::Capabilities).
    pub fn set_starts_paused(&mut self) {
        self.set(STARTS_PAUSED, "true");
    }

    /// Whether the run carries out the model's own actions.
    pub fn follows_actions(&self) -> bool {
        self.flag(ACTIONS)
    }

    /// Carries out the model's own actions, if it [has any](crate::language::About::has_actions).
    ///
    /// The actions say when to start, to stop and to write a row. Their results are files and
    /// [tables](crate::language::Run::take_tables), and [`Output::rows`] stays empty. A whole file
    /// replaces an earlier one of its name.
    pub fn set_follows_actions(&mut self) {
        self.set(ACTIONS, "true");
    }

    /// The times or scanned values that [`Self::set_wanted_rows`] has asked of a table.
    pub fn wanted_rows(&self, table: &str) -> Vec<f64> {
        let list = self.option(&format!("{WANTED_ROWS}{table}")).unwrap_or_default();
        list.split(' ').filter_map(|it| it.parse().ok()).collect()
    }

    /// Whether [`Self::set_wanted_rows`] has been called.
    pub fn has_wanted_rows(&self) -> bool {
        self.options.keys().any(|key| key.starts_with(WANTED_ROWS))
    }

    /// Asks the actions for rows of the table of this [name](ActionTable::name), at these times or
    /// scanned values. They then write no files, and may leave out other rows.
    ///
    /// A run has no rows outside its own times, and a scan that does not reset the amounts has only
    /// its own values.
    pub fn set_wanted_rows(&mut self, table: &str, at: &[f64]) {
        let list: Vec<String> = at.iter().map(|&it| crate::number::exact(it)).collect();
        self.set(&format!("{WANTED_ROWS}{table}"), &list.join(" "));
    }

    fn set(&mut self, key: &str, value: &str) {
        self.options.insert(key.to_owned(), value.to_owned());
    }
}

// Shards store these settings among the options, and `--option` takes them, so the keys are fixed.
const RESCALE: &str = "rescale";
const RELATIVE_TOLERANCE: &str = "rtol";
const ABSOLUTE_TOLERANCE: &str = "atol";
const PLOT: &str = "plot";
const CURVES: &str = "curves";
const ROW_TIMES: &str = "times";
const TRACE: &str = "trace";
const STARTS_PAUSED: &str = "interactive";
const ACTIONS: &str = "actions";
const WANTED_ROWS: &str = "rows:";

/// A way to follow a model through time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// One random history, an event at a time.
    Stochastic,
    /// The solution of the ordinary differential equations that large numbers follow.
    Ode,
    /// The columns of a stochastic run, and then those of the ODEs.
    Both,
    /// One exact random history, of the numbers of each species in the model's reaction network.
    Network,
    /// One approximate random history on that network, many events at a time.
    Leap,
}

impl Method {
    /// The key of the option that chooses the method.
    pub const OPTION: &str = "method";

    /// The value of `--method`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Stochastic => "stochastic",
            Self::Ode => "ode",
            Self::Both => "both",
            Self::Network => "network",
            Self::Leap => "leap",
        }
    }

    /// The name that the page shows.
    pub fn label(self) -> &'static str {
        match self {
            Self::Stochastic => "Stochastic",
            Self::Ode => "Deterministic (ODEs)",
            Self::Both => "Both",
            Self::Network => "Stochastic, on the network",
            Self::Leap => "Tau-leaping (approximate)",
        }
    }

    /// Whether it only approximates the random histories of the model.
    pub fn is_approximate(self) -> bool {
        self == Self::Leap
    }

    /// What a run with this method starts by saying, if anything.
    pub fn note(self) -> Option<Diagnostic> {
        let message = "the method `leap` is approximate: it takes many events at a time";
        self.is_approximate().then(|| Diagnostic::note(None, message))
    }
}

/// What the column of a species holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// Its amount.
    Amount,
    /// Its amount divided by the present size of its compartment.
    Concentration,
    /// Whichever of the two its name stands for in the model's formulas.
    Own,
}

impl Units {
    /// The key of the option that chooses the units.
    pub const OPTION: &str = "units";

    const ALL: [Self; 3] = [Self::Amount, Self::Concentration, Self::Own];

    /// The value of `--units`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Amount => "amount",
            Self::Concentration => "concentration",
            Self::Own => "own",
        }
    }
}

/// Where a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Limit {
    /// At this simulated time.
    Time(f64),
    /// After this many events.
    Events(u64),
}

/// When a row is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Sampling {
    /// Often enough for a smooth plot. See [`crate::sampler::Sampler`].
    #[default]
    Automatic,
    /// At this distance in simulated time.
    Time(f64),
    /// After each such number of events.
    Events(u64),
    /// Only when the model asks.
    Never,
}

/// What a model's text says about how to run it. The user's own settings win.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunDefaults {
    /// The seed that the text gives.
    pub seed: Option<u64>,
    /// The duration that the text gives.
    pub limit: Option<Limit>,
    /// The distance between rows that the text gives.
    pub sampling: Option<Sampling>,
    /// The name that the text gives to the file of results.
    pub plot_file: Option<String>,
    /// The text can end the run, so it needs no limit.
    pub can_stop: bool,
    /// The width of a progress bar, in characters.
    pub progress_width: Option<usize>,
    /// The character that fills a progress bar.
    pub progress_symbol: Option<char>,
}

/// A column of results.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Column {
    /// Its title.
    pub name: String,
    /// What its numbers are.
    pub kind: ColumnKind,
}

/// What the numbers of a column are, which decides how they are printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ColumnKind {
    /// Every run has exactly one such column. It comes first unless the model puts it elsewhere.
    Time,
    /// Whole values are integers.
    Count,
    /// Any number, such as a concentration.
    Real,
}

/// How a column is drawn.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// If this is the deterministic solution beside a stochastic curve, the column of that curve.
    pub twin_of: Option<usize>,
    /// The name for a legend, if the model has a better one than the title of the column.
    #[serde(default)]
    pub label: Option<String>,
    /// What its numbers are measured in, if the model says so.
    #[serde(default)]
    pub unit: Option<String>,
    /// It comes from a method that [is approximate](Method::is_approximate).
    #[serde(default)]
    pub is_approximate: bool,
}

/// How much one call of [`crate::language::Run::advance`] may do.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    /// About the number of events, rows or created agents. Anything costlier counts for more.
    pub work: u64,
    /// Seconds that the run has computed so far, for models that read them.
    pub clock_seconds: f64,
}

impl Slice {
    /// A slice of this much work, for a caller that has no clock.
    pub fn of(work: u64) -> Self {
        Self { work, clock_seconds: 0.0 }
    }
}

/// Where a run stands after a slice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Status {
    /// The initial state is being built, and this fraction of it is done.
    Loading(f64),
    /// The slice is used up, and there is more to do.
    Running,
    /// A pause condition or the model asked for a pause.
    Paused,
    /// The run has ended without an error.
    Finished(Ending),
    /// The run has ended with this error. The rows up to then are valid.
    Failed(Diagnostic),
}

/// Why a run has finished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    /// It reached its [`Limit`].
    Limit,
    /// Nothing more can happen. Rows went on, flat, to the time limit if there is one.
    Deadlock,
    /// The model stopped the run. In Kappa, another call of `advance` resumes it.
    Stopped,
}

/// How far a run has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// The simulated time.
    pub time: f64,
    /// The number of events so far.
    pub events: u64,
    /// The number of attempted events that could not take place, such as clashes.
    pub null_events: u64,
}

/// What a run produces. The caller empties it between slices.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Output {
    /// Whole rows, one after another.
    pub rows: Vec<f64>,
    /// Text for the terminal or the log.
    pub printed: String,
    /// Writes to the files that the model names, in order.
    pub files: Vec<FileWrite>,
    /// What the person should know about the run.
    pub warnings: Vec<Diagnostic>,
}

/// A write to a file that the model names. The name is the user's text, not yet checked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileWrite {
    /// The name of the file.
    pub name: String,
    /// What is written.
    pub bytes: Vec<u8>,
    /// Whether it is the whole file or a further part.
    pub mode: WriteMode,
}

/// How bytes go into a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WriteMode {
    /// A whole file. Where files are not to be overwritten, `event` tells equal names apart.
    Whole {
        /// The number of events before the file was written.
        event: u64,
    },
    /// Adds to what this run has written under the name.
    Append,
}
