//! Turns the flags about how to run into [`RunSettings`].

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use bindery::diagnostic::{Diagnostic, nearest};
use bindery::language::RunOption;
use bindery::run::{Limit, Method, RunSettings, Sampling, Units};
use clap::{Command, ValueEnum};

use crate::failure::{Failure, Outcome};
use crate::load::Loaded;
use crate::{commands, normalise, report};

/// The choices that a language offers, which also bear on its exports.
#[derive(clap::Args, Default, PartialEq)]
#[command(
    next_help_heading = "Options of a language (a model's own are also taken as --KEY VALUE)"
)]
pub struct OptionArguments {
    /// `stochastic` is exact, `network` is exact and faster for Kappa with few species, `leap` is
    /// approximate and far faster for large amounts, and `ode` is deterministic
    #[arg(long, value_name = "METHOD")]
    pub method: Option<String>,
    /// The relative tolerance of the ODE solver [default: 1e-8]
    #[arg(long, value_name = "X", value_parser = amount)]
    pub rtol: Option<f64>,
    /// Its absolute tolerance, as an amount [default: 1e-12 of each amount's size]
    #[arg(long, value_name = "X", value_parser = amount)]
    pub atol: Option<f64>,
    /// What the columns of species hold, for SBML and LBS [default: amount]
    #[arg(long, value_name = "amount|concentration|own")]
    pub units: Option<String>,
    /// The columns, for SBML and LBS: species, reactions (their fluxes), parameters, compartments
    #[arg(long, value_name = "NAME,NAME")]
    pub plot: Vec<String>,
    /// Adds a column such as activity(RULE), firings(RULE) or flux(REACTION). May be repeated
    #[arg(long, value_name = "NAME")]
    pub curve: Vec<String>,
    /// Simulates rates that read [T] exactly
    #[arg(long)]
    pub exact_time: bool,
    /// Divides the activity of a rule by its symmetries
    #[arg(long, value_name = "none|pattern|rule")]
    pub symmetry: Option<String>,
    /// Which variation of the model to run
    #[arg(long, value_name = "NAME")]
    pub variation: Option<String>,
    /// Multiplies the initial amounts of a Kappa model
    #[arg(long, value_name = "FACTOR", value_parser = amount)]
    pub rescale: Option<f64>,
    /// Sets any option
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub option: Vec<(String, String)>,
    #[arg(long = normalise::MODEL_OPTION, hide = true, value_parser = key_and_value)]
    pub model_option: Vec<(String, String)>,
}

impl OptionArguments {
    /// Whether nothing is given but perhaps `--method ode`.
    pub fn are_plain_odes(&self) -> bool {
        let method = self.method.clone().filter(|method| method == Method::Ode.key());
        *self == Self { method, ..Self::default() }
    }

    /// Settings with the options and the variables filled in. [`TimeArguments::apply`] adds the
    /// rest.
    pub fn settings(&self, loaded: &Loaded) -> Outcome<RunSettings> {
        // Listing the options would be a large part of a short run from Python.
        if *self == Self::default() {
            return Ok(RunSettings { parameters: parameters(loaded)?, ..RunSettings::default() });
        }
        let offered = loaded.model.options();
        let chooses_columns = offered.iter().any(|option| option.key == Units::OPTION);
        for (flag, is_given) in
            [("--units", self.units.is_some()), ("--plot", !self.plot.is_empty())]
        {
            if is_given {
                loaded.require(flag, |_| chooses_columns)?;
            }
        }
        let mut options = BTreeMap::new();
        let named = [
            (Method::OPTION, self.method.as_deref()),
            (Units::OPTION, self.units.as_deref()),
            ("exact-time", self.exact_time.then_some("true")),
            ("symmetry", self.symmetry.as_deref()),
            ("variation", self.variation.as_deref()),
        ];
        let named = named.into_iter().filter_map(|(key, value)| Some((key, value?)));
        let own = self.model_option.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        for (key, value) in named.chain(own) {
            let option = offered.iter().find(|option| option.key == key);
            check_choice(option.ok_or_else(|| unknown_option(key, &offered))?, value)?;
            options.insert(key.to_owned(), value.to_owned());
        }
        for (key, value) in &self.option {
            match offered.iter().find(|option| option.key == *key) {
                Some(option) => check_choice(option, value)?,
                None => report::note(format!("the model does not list an option `{key}`")),
            }
            options.insert(key.clone(), value.clone());
        }
        let parameters = parameters(loaded)?;
        let mut settings = RunSettings { options, parameters, ..RunSettings::default() };
        if !self.plot.is_empty() {
            settings.set_plotted(&self.plot.join(","));
        }
        if !self.curve.is_empty() {
            loaded.require("--curve", |_| !loaded.model.about().extra_curves.is_empty())?;
            settings.set_extra_curves(&self.curve);
        }
        settings.set_tolerances(self.rtol, self.atol);
        let usual = loaded.default_method();
        let method = settings.option(Method::OPTION).or(usual.as_deref());
        let has_odes = [Method::Ode, Method::Both].iter().any(|it| method == Some(it.key()));
        if settings.tolerances()? != [None; 2] && !has_odes {
            report::note("`--rtol` and `--atol` are ignored: this run solves no ODEs");
        }
        if let Some(factor) = self.rescale {
            loaded.require("-rescale", |model| model.can_rescale)?;
            settings.set_rescale(factor);
        }
        Ok(settings)
    }
}

/// The values of `-var` as parameters of the run. There are none if the language already set them
/// when it compiled the model.
fn parameters(loaded: &Loaded) -> Outcome<Vec<(String, f64)>> {
    let variables = &loaded.source.options.variables;
    if variables.is_empty() || loaded.source.conventions().sets_any_variable {
        return Ok(Vec::new());
    }
    let known = loaded.model.all_parameters();
    let names = || known.iter().map(|parameter| parameter.name.as_str());
    let Some((name, _)) = variables.iter().find(|(name, _)| names().all(|known| known != name))
    else {
        return Ok(variables.clone());
    };
    let error = Diagnostic::error(None, format!("`{name}` is not a constant of the model"));
    Err(error.suggest_name(name, names()).into())
}

fn check_choice(option: &RunOption, value: &str) -> Outcome {
    let listed: Vec<&str> = option.choices.iter().map(|(choice, _)| choice.as_str()).collect();
    let choices = if listed.is_empty() { vec!["true", "false"] } else { listed };
    // If the choices are numbers, they are only suggestions, and any number is accepted.
    let is_numeric = choices.iter().chain([&value]).all(|text| finite(text).is_ok());
    if is_numeric || choices.contains(&value) {
        return Ok(());
    }
    Err(Failure::new(format!("`--{}` cannot be `{value}` for this model", option.key))
        .hint(format!("it takes {}", choices.join(", "))))
}

fn unknown_option(key: &str, offered: &[RunOption]) -> Failure {
    let run = <commands::run::Arguments as clap::Args>::augment_args(Command::new("run"));
    let keys: Vec<&str> = offered.iter().map(|option| option.key.as_str()).collect();
    let flags = || run.get_arguments().filter_map(|argument| argument.get_long());
    let near = nearest(key, flags().chain(keys.iter().copied()));
    let hint = match near.filter(|_| flags().all(|flag| flag != key)) {
        Some(near) => format!("did you mean `--{near}`?"),
        None if keys.is_empty() => "`--help` lists the flags".to_owned(),
        None => format!("`--help` lists the flags, and the model has --{}", keys.join(", --")),
    };
    Failure::new(format!("`--{key}` is no flag of this command or option of this model")).hint(hint)
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Time and chance")]
pub struct TimeArguments {
    /// Where to stop; `auto` chooses a time that shows the behaviour, and `inf` does not stop.
    /// Without it, the actions of a BNGL file are carried out
    #[arg(short, long, visible_alias = "until", value_name = "X", allow_negative_numbers = true)]
    #[arg(value_parser = limit)]
    pub limit: Option<End>,
    /// The distance between rows; 0 for none, `auto` for about 500 rows [default for Kappa: 1]
    #[arg(short, long, value_name = "X", allow_negative_numbers = true, value_parser = period)]
    pub period: Option<Period>,
    /// The unit of -l and -p
    #[arg(short, long, default_value = "time", ignore_case = true)]
    pub unit: Unit,
    /// Stops after this many events, whatever the unit of -p
    #[arg(long, value_name = "N", conflicts_with = "limit", value_parser = amount)]
    pub max_events: Option<f64>,
    /// The starting time
    #[arg(long, visible_alias = "start", value_name = "T", allow_negative_numbers = true)]
    #[arg(value_parser = finite)]
    pub initial: Option<f64>,
    /// The random seed [default: the model's, or a random one]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = seed)]
    pub seed: Option<u64>,
}

/// The unit of a limit and a period.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Unit {
    #[default]
    #[value(alias = "t")]
    Time,
    #[value(aliases = ["e", "events"])]
    Event,
}

/// The value of `-l`.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Automatic,
    At(f64),
}

/// The value of `-p`.
#[derive(Clone, Copy)]
pub enum Period {
    Automatic,
    Every(f64),
}

impl TimeArguments {
    /// Fills in the limit, the sampling and the seed. Flags override the model's text.
    pub fn apply(&self, loaded: &Loaded, settings: RunSettings) -> RunSettings {
        let defaults = loaded.model.defaults();
        let limit = match (self.max_events, self.limit, self.unit) {
            (None, None, _) => defaults.limit,
            (_, Some(End::Automatic | End::At(f64::INFINITY)), _) => None,
            (Some(end), ..) | (_, Some(End::At(end)), Unit::Event) => {
                Some(Limit::Events(end as u64))
            }
            (_, Some(End::At(end)), Unit::Time) => Some(Limit::Time(end)),
        };
        let usual = loaded.source.conventions().plot_period.filter(|_| !self.is_automatic());
        let default = usual.map_or(Period::Automatic, Period::Every);
        let sampling = self.period.map(|period| self.sampling(period)).or(defaults.sampling);
        RunSettings {
            seed: self.seed.or(defaults.seed).unwrap_or_else(random_seed),
            start_time: self.initial,
            limit,
            sampling: sampling.unwrap_or(self.sampling(default)),
            ..settings
        }
    }

    fn sampling(&self, period: Period) -> Sampling {
        match (period, self.unit) {
            (Period::Automatic, _) => Sampling::Automatic,
            (Period::Every(0.0), _) => Sampling::Never,
            (Period::Every(period), Unit::Time) => Sampling::Time(period),
            (Period::Every(period), Unit::Event) => Sampling::Events(period.ceil() as u64),
        }
    }

    /// Whether the limit is to be chosen by a trial run.
    pub fn is_automatic(&self) -> bool {
        self.limit == Some(End::Automatic)
    }

    /// Whether a flag says where a run is to end.
    pub fn has_limit(&self) -> bool {
        self.limit.is_some() || self.max_events.is_some()
    }

    pub fn has_period(&self) -> bool {
        self.period.is_some()
    }

    /// Whether a flag or the model says where a run is to end.
    pub fn has_end(&self, loaded: &Loaded) -> bool {
        let defaults = loaded.model.defaults();
        self.has_limit() || defaults.limit.is_some() || defaults.can_stop
    }

    /// Refuses a run without an end, for which nobody may be there to press Ctrl-C.
    pub fn require_end(&self, loaded: &Loaded) -> Outcome {
        if self.has_end(loaded) {
            return Ok(());
        }
        Err(Failure::new("the run has no limit, and the model does not stop it").hint(
            "give one, as in `-l 100` or `-l auto`, or `-l inf` to run until Ctrl-C or a deadlock",
        ))
    }

    pub fn has_fixed_seed(&self, loaded: &Loaded) -> bool {
        self.seed.or(loaded.model.defaults().seed).is_some()
    }
}

/// A seed that is short enough to type again, and within the range that KaSim accepts.
pub fn random_seed() -> u64 {
    RandomState::new().hash_one(()) % 1_000_000_000
}

pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or("it is not a number")
}

/// Parses a number that is not negative.
pub fn amount(text: &str) -> Result<f64, &'static str> {
    finite(text).and_then(|value| if value < 0.0 { Err("it is negative") } else { Ok(value) })
}

/// Parses a limit, which may be `inf` or `auto`.
pub fn limit(text: &str) -> Result<End, &'static str> {
    match text.parse() {
        Ok(f64::INFINITY) => Ok(End::At(f64::INFINITY)),
        _ if text.eq_ignore_ascii_case("auto") => Ok(End::Automatic),
        _ => amount(text).map(End::At),
    }
}

/// Parses a period, which may be `auto`.
pub fn period(text: &str) -> Result<Period, &'static str> {
    if text == "auto" { Ok(Period::Automatic) } else { amount(text).map(Period::Every) }
}

/// KaSim takes negative seeds too.
pub fn seed(text: &str) -> Result<u64, std::num::ParseIntError> {
    text.parse().or_else(|_| text.parse().map(i64::cast_unsigned))
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.to_owned(), value.to_owned()))
}
