//! The flags that say what is fitted to what.

use std::path::{Path, PathBuf};

use bindery::data::{self, Choices, Measurements, Names, Role, Table};
use bindery::diagnostic::Diagnostic;
use bindery::fit::{
    self, ActionProblem, Manifest, Normalisation, Scale, Setup, TableProblem, Unknown,
};
use bindery::run::{Limit, Method, RunSettings};

use super::{PETAB, Prepared, Task};
use crate::failure::{Failure, Outcome};
use crate::load::{self, Loaded, ModelArguments, Source};
use crate::report;
use crate::settings::{OptionArguments, finite};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Problem (FILES may also be the YAML file of a PEtab problem)")]
pub struct ProblemArguments {
    /// A table of measurements: .csv, .tsv, .exp or .xlsx. May be repeated
    #[arg(long, value_name = "TABLE")]
    pub data: Vec<PathBuf>,
    /// Further tables of measurements, which are in no file.
    #[arg(skip)]
    pub given_tables: Vec<Table>,
    /// A constant to fit, and its bounds. `:lin` after them searches on a linear scale. NAME alone
    /// takes a hundredth to a hundred times its value. May be repeated
    #[arg(long, value_name = "NAME=LOW:HIGH", value_parser = fitted)]
    pub fit: Vec<Fitted>,
    /// An observable that was measured in arbitrary units. May be repeated
    #[arg(long, value_name = "OBSERVABLE")]
    pub free_scale: Vec<String>,
    /// Matches a column to an observable, its NAME_SD, a constant, `time` or nothing. May be repeated
    #[arg(long, value_name = "TITLE=NAME", value_parser = title_and_name)]
    pub column: Vec<(String, String)>,
    /// Divides the results of each of a BNGL file's actions by their first row, or by their peak
    #[arg(long, alias = "normalize", value_name = "first|peak", value_parser = normalisation)]
    pub normalise: Option<Normalisation>,
    /// The time of measurements that have none [default: the model's duration]
    #[arg(short, long, visible_alias = "until", value_name = "T", value_parser = finite)]
    pub limit: Option<f64>,
    /// The time at which runs start
    #[arg(long, value_name = "T", allow_negative_numbers = true, value_parser = finite)]
    pub initial: Option<f64>,
    #[command(flatten)]
    pub model: ModelArguments,
    #[command(flatten)]
    pub options: OptionArguments,
}

/// The value of one `--fit`.
#[derive(Clone)]
pub enum Fitted {
    Bounded(Unknown),
    Named(String),
}

/// Parses the value of `--fit`. A name such as `rate(A -> B)` can hold any sign, so the bounds are
/// read from the end.
pub fn fitted(text: &str) -> Result<Fitted, String> {
    const FORM: &str = "write NAME=LOW:HIGH, as in k=0.01:100";
    let name = |name: &str| name.trim().trim_matches('\'').to_owned();
    let Some((before, bounds)) = text.rsplit_once('=').filter(|(_, rest)| !rest.contains(')'))
    else {
        return Ok(Fitted::Named(name(text)));
    };
    let number =
        |text: &str| finite(text.trim()).map_err(|_| format!("`{text}` is not a number; {FORM}"));
    let [low, high, ref scale @ ..] = bounds.split(':').collect::<Vec<_>>()[..] else {
        return Err(FORM.into());
    };
    let mut unknown = Unknown::new(&name(before), number(low)?, number(high)?);
    unknown.scale = match scale {
        [] => unknown.scale,
        ["lin"] => Scale::Linear,
        ["log"] => Scale::Log,
        _ => return Err("only `:lin` or `:log` can follow the bounds".into()),
    };
    unknown.check().map_err(|error| error.with_hint())?;
    Ok(Fitted::Bounded(unknown))
}

fn title_and_name(text: &str) -> Result<(String, String), &'static str> {
    let (title, name) = text.rsplit_once('=').ok_or("write it as TITLE=NAME")?;
    Ok((title.trim().to_owned(), name.trim().to_owned()))
}

/// Parses the value of `--normalise`. `init` is PyBioNetFit's word.
pub fn normalisation(text: &str) -> Result<Normalisation, &'static str> {
    match text {
        "first" | "init" => Ok(Normalisation::First),
        "peak" => Ok(Normalisation::Peak),
        _ => Err("write `first` or `peak`"),
    }
}

/// The tables in a file. Only a workbook has more than one.
pub fn read_tables(path: &Path) -> Outcome<Vec<Table>> {
    Ok(data::read(&path.to_string_lossy(), &load::read_bytes(path)?)?)
}

impl ProblemArguments {
    /// The files of the measurements.
    pub fn tables(&self) -> impl Iterator<Item = &Path> {
        self.data.iter().map(PathBuf::as_path)
    }

    /// Reads all the files, and makes the problem.
    pub fn prepare(&mut self, only_evaluates: bool) -> Outcome<Prepared> {
        // After `--data *.exp`, all but the first table are among the model's files.
        self.data.extend(self.model.take_files(data::is_table_name));
        self.prepare_source(self.model.read(None)?, only_evaluates)
    }

    /// Makes the problem from a model, or the YAML file of a PEtab problem, that has been read.
    pub fn prepare_source(&self, mut source: Source, only_evaluates: bool) -> Outcome<Prepared> {
        if source.files.iter().any(|file| fit::is_manifest(&file.name)) {
            return self.petab_task(source)?.prepare();
        }
        if !self.has_tables() {
            return Err(Failure::new("no measurements are given").hint("add `--data TABLE`"));
        }
        if self.fit.is_empty() && !only_evaluates && fit::free_names(&source.files).is_empty() {
            return Err(Failure::new("no constant is given to fit")
                .hint("add `--fit NAME=LOW:HIGH`; `bindery check --parameters` lists the names"));
        }
        self.supply_values(&mut source, only_evaluates)?;
        let loaded = Loaded { model: source.checked_model()?, source };
        let mut settings = self.options.settings(&loaded)?;
        (settings.limit, settings.start_time) = (self.limit.map(Limit::Time), self.initial);
        let data = self.measurements(&loaded, &settings)?;
        let mut setup = Setup::new(data, self.unknowns(&loaded, &settings)?, settings);
        setup.normalisation = self.normalise;
        Task { source: loaded.source, setup, ranked: Vec::new() }.with_model(loaded.model)
    }

    fn has_tables(&self) -> bool {
        !self.data.is_empty() || !self.given_tables.is_empty()
    }

    fn bounded(&self) -> impl Iterator<Item = &Unknown> {
        self.fit.iter().filter_map(|fitted| match fitted {
            Fitted::Bounded(unknown) => Some(unknown),
            Fitted::Named(_) => None,
        })
    }

    /// Adds the files that the YAML file names, by their paths from its folder.
    fn petab_task(&self, mut source: Source) -> Outcome<Task> {
        let refused = [
            (source.files.len() > 1 || self.has_tables(), "other files"),
            (!self.free_scale.is_empty(), "`--free-scale`"),
            (!self.column.is_empty(), "`--column`"),
            (self.normalise.is_some(), "`--normalise`"),
            (self.limit.is_some() || self.initial.is_some(), "times on the command line"),
            (!self.options.are_plain_odes(), "options of a language, and no method but `ode`"),
            (self.bounded().count() < self.fit.len(), "`--fit` without bounds"),
        ];
        if let Some((_, what)) = refused.into_iter().find(|(is_given, _)| *is_given) {
            return Err(Failure::new(format!("a PEtab problem takes no {what}"))
                .hint("its own tables say what is simulated and compared"));
        }
        let manifest = Manifest::read(&source.files[0], 0);
        let manifest = manifest.map_err(|error| Failure::shown(&[error], &source.files))?;
        let own = &source.files[0].name;
        let folder = own[..own.len() - bindery::source::base_name(own).len()].to_owned();
        for (name, span) in manifest.files() {
            let file = load::read_file(&Path::new(&folder).join(name)).map_err(|failure| {
                let mut error = failure.into_message();
                error.span = Some(span);
                Failure::shown(&[error], &source.files)
            })?;
            source.files.push(file);
        }
        source.language = PETAB.to_owned();
        let setup =
            Setup::new(Vec::new(), self.bounded().cloned().collect(), RunSettings::default());
        Ok(Task { source, setup, ranked: Vec::new() })
    }

    /// A name that ends in `__FREE` needs some value before the model compiles, and a fitted formula
    /// must become a number. Both get the middle of their bounds.
    fn supply_values(&self, source: &mut Source, only_evaluates: bool) -> Outcome {
        let middle = |Unknown { name, lower, upper, scale, .. }: &Unknown| match scale {
            Scale::Log => (name.clone(), lower.sqrt() * upper.sqrt()),
            _ => (name.clone(), lower + 0.5 * (upper - lower)),
        };
        let mut free = fit::free_names(&source.files);
        free.retain(|name| source.options.variables.iter().all(|given| given.0 != *name));
        let bounded = self.bounded().filter(|it| free.contains(&it.name) && !only_evaluates);
        source.options.variables.extend(bounded.map(middle));
        free.retain(|name| source.options.variables.iter().all(|given| given.0 != *name));
        if !free.is_empty() && source.try_compile()?.model.is_none() {
            let (what, flag) = match only_evaluates {
                true => ("a value", format!("-var {} VALUE", free[0])),
                false => ("bounds or a value", format!("--fit {}=LOW:HIGH", free[0])),
            };
            return Err(Failure::new(format!(
                "the model needs {what} for `{}`",
                free.join("`, `")
            ))
            .hint(format!("give each as in `{flag}`")));
        }
        if !source.conventions().sets_any_variable || only_evaluates {
            return Ok(());
        }
        let Some(model) = source.try_compile()?.model else { return Ok(()) };
        let numbers = model.all_parameters();
        let others =
            self.bounded().filter(|it| numbers.iter().all(|number| number.name != it.name));
        match others.map(middle).collect::<Vec<_>>() {
            others if others.is_empty() => Ok(()),
            others => source.make_constant(others),
        }
    }

    fn unknowns(&self, loaded: &Loaded, settings: &RunSettings) -> Outcome<Vec<Unknown>> {
        let parameters = loaded.model.all_parameters();
        let unknown = |fitted: &Fitted| match fitted {
            Fitted::Bounded(unknown) => Ok(unknown.clone()),
            Fitted::Named(name) => {
                let mut parameter = parameters.iter().find(|it| it.name == *name).cloned().ok_or_else(|| {
                    Diagnostic::error(None, format!("the model has no constant `{name}`"))
                        .hint("write `--fit NAME=LOW:HIGH`; `bindery check --parameters` lists the names")
                        .suggest_name(name, parameters.iter().map(|it| it.name.as_str()))
                })?;
                let given = settings.parameters.iter().find(|given| given.0 == *name);
                parameter.value = given.map_or(parameter.value, |given| given.1);
                Ok(Unknown::around(&parameter))
            }
        };
        self.fit.iter().map(unknown).collect()
    }

    /// Matches the tables to the model, and says what is not used.
    fn measurements(&self, loaded: &Loaded, settings: &RunSettings) -> Outcome<Vec<Measurements>> {
        let mut tables = self.tables().map(read_tables).collect::<Outcome<Vec<_>>>()?.concat();
        tables.extend_from_slice(&self.given_tables);
        let model = &loaded.model;
        let follows_actions =
            ActionProblem::suits(&**model, tables.iter().map(|it| it.name.as_str()));
        if !follows_actions && model.about().has_runs {
            report::note(
                "the file's actions are not carried out, as no table is named after one's suffix",
            );
        }
        if let Some(method) = loaded.default_method().filter(|_| !follows_actions)
            && settings.option(Method::OPTION).is_none()
            && method == Method::Stochastic.key()
        {
            report::note("the means of stochastic runs are fitted; `--method ode` is far faster");
        }
        let mut all = Vec::new();
        for table in &tables {
            let names = match follows_actions {
                true => ActionProblem::names(&**model, &table.name)
                    .ok_or_else(|| ActionProblem::unmatched(&**model, &table.name)),
                false => TableProblem::names(model, settings),
            };
            let names = names.map_err(|error| loaded.failure(error))?;
            let measurements = table.measurements(&names, &self.choices(&names))?;
            measurements
                .notes
                .iter()
                .for_each(|note| report::note(format!("{}: {note}", table.name)));
            for data::Unused { column, reason, .. } in &measurements.unused {
                report::warning(format!(
                    "{}: the column `{column}` is not used, as {reason}",
                    table.name
                ));
            }
            all.push(measurements);
        }
        let has_column =
            |title: &String| tables.iter().flat_map(|it| &it.columns).any(|it| it.key == *title);
        if let Some((title, _)) = self.column.iter().find(|(title, _)| !has_column(title)) {
            return Err(Failure::new(format!("no table has a column `{title}`")));
        }
        let is_measured =
            |name: &String| all.iter().flat_map(|it| &it.series).any(|it| it.observable == *name);
        match self.free_scale.iter().find(|name| !is_measured(name)) {
            Some(name) => Err(Failure::new(format!(
                "no table measures `{name}`, so it can have no free scale"
            ))),
            None => Ok(all),
        }
    }

    fn choices(&self, names: &Names) -> Choices {
        let role = |name: &String| match name.strip_suffix("_SD") {
            _ if names.observables.contains(name) => Role::Observable(name.clone()),
            _ if names.constants.contains(name) => Role::Constant(name.clone()),
            _ if name.is_empty() => Role::Unused,
            _ if name == "time" => Role::Time,
            Some(observable) => Role::Deviation(observable.to_owned()),
            None => Role::Observable(name.clone()),
        };
        let mut choices = Choices::default();
        choices.roles =
            self.column.iter().map(|(title, name)| (title.clone(), role(name))).collect();
        choices.free_scales = self.free_scale.iter().cloned().collect();
        choices
    }
}
