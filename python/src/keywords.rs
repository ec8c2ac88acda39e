//! Reads Python's keywords as the flags of the command, with the command's own parsers.

use std::fmt::Display;
use std::path::PathBuf;

use bindery::diagnostic::nearest;
use bindery::run::RunSettings;
use bindery_cli::failure::Outcome;
use bindery_cli::load::Loaded;
use bindery_cli::settings::{self, End, OptionArguments, Period, TimeArguments, Unit};
use bindery_cli::simulate::duration::ChosenLimit;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyString};

/// Every keyword but a model's own options, among which a misspelt one is looked for.
const KNOWN: &str = "allow_any_path allow_failures atol curve directory initial jobs max_events \
                     method parameters period plot progress rescale rtol runs seed stream times \
                     trace unit units until";

/// The keywords that a call has been given. One whose value is `None` counts as not given.
pub struct Keywords<'py>(Vec<(Bound<'py, PyString>, Bound<'py, PyAny>)>);

impl<'py> Keywords<'py> {
    pub fn new(given: &Bound<'py, PyDict>) -> PyResult<Self> {
        let given = given.iter().filter(|(_, value)| !value.is_none());
        Ok(Self(given.map(|(key, value)| Ok((key.cast_into()?, value))).collect::<PyResult<_>>()?))
    }

    fn take(&mut self, keyword: &str) -> Option<Bound<'py, PyAny>> {
        let position = self.0.iter().position(|(key, _)| *key == keyword)?;
        Some(self.0.swap_remove(position).1)
    }

    /// Takes a keyword whose value has this type.
    pub fn get<T: FromPyObjectOwned<'py>>(&mut self, keyword: &str) -> PyResult<Option<T>> {
        let Some(value) = self.take(keyword) else { return Ok(None) };
        let refuse =
            |error: PyErr| PyTypeError::new_err(refusal(keyword, &value, error.value(value.py())));
        value.extract::<T>().map(Some).map_err(|error| refuse(error.into()))
    }

    /// Takes a keyword whose value is parsed as the text after a flag is.
    pub fn parse<T, E: Display>(
        &mut self,
        keyword: &str,
        parser: impl FnOnce(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        let Some(value) = self.take(keyword) else { return Ok(None) };
        let parsed = parser(value.str()?.to_str()?);
        parsed.map(Some).map_err(|why| PyValueError::new_err(refusal(keyword, &value, why)))
    }

    /// Takes a keyword whose value is a name, or a list of names.
    pub fn names(&mut self, keyword: &str) -> PyResult<Vec<String>> {
        match self.take(keyword) {
            Some(name) if name.is_instance_of::<PyString>() => Ok(vec![name.extract()?]),
            Some(names) => names.try_iter()?.map(|name| name?.extract()).collect(),
            None => Ok(Vec::new()),
        }
    }

    /// Takes the keywords of a language's options. All that are left must be options that the model
    /// offers. Without a model, that is left to be checked once it is compiled.
    pub fn options(mut self, loaded: Option<&Loaded>) -> PyResult<OptionArguments> {
        let mut options = OptionArguments {
            method: self.get("method")?,
            rtol: self.parse("rtol", settings::amount)?,
            atol: self.parse("atol", settings::amount)?,
            units: self.get("units")?,
            plot: self.names("plot")?,
            curve: self.names("curve")?,
            rescale: self.parse("rescale", settings::amount)?,
            ..OptionArguments::default()
        };
        for (keyword, value) in self.0 {
            let keyword = keyword.to_str()?;
            loaded.map_or(Ok(()), |loaded| check_offered(keyword, loaded))?;
            let mut text = value.str()?.to_string();
            if value.is_instance_of::<PyBool>() {
                text.make_ascii_lowercase();
            }
            options.model_option.push((keyword.replace('_', "-"), text));
        }
        Ok(options)
    }

    /// Takes the keywords that say where a single run writes.
    pub fn destination(&mut self) -> PyResult<Destination> {
        Ok(Destination {
            directory: self.get("directory")?,
            allows_any_path: self.get("allow_any_path")?.unwrap_or(false),
            trace: self.get("trace")?,
        })
    }

    /// Takes all that are left, as the keywords of a run.
    pub fn request(mut self, loaded: &Loaded) -> PyResult<Request> {
        let mut time = TimeArguments {
            limit: self.parse("until", settings::limit)?,
            period: self.parse("period", settings::period)?,
            unit: self.parse("unit", unit)?.unwrap_or_default(),
            max_events: self.parse("max_events", settings::amount)?,
            initial: self.parse("initial", settings::finite)?,
            seed: self.parse("seed", settings::seed)?,
        };
        let times: Option<Vec<f64>> = self.get("times")?;
        if time.limit.is_some() && time.max_events.is_some() {
            return Err(PyValueError::new_err("give `until` or `max_events`, and not both"));
        }
        if let Some(times) = &times {
            if time.has_period() || time.unit == Unit::Event {
                return Err(PyValueError::new_err(
                    "`times` takes the place of `period` and `unit`",
                ));
            }
            if times.is_empty() || !times.iter().all(|time| time.is_finite()) {
                return Err(PyValueError::new_err("`times` needs one or more finite numbers"));
            }
            time.period = Some(Period::Every(0.0));
            if !time.has_limit() {
                time.limit = times.iter().copied().reduce(f64::max).map(End::At);
            }
        }
        let parameters = self.take("parameters").map(|it| values(it.cast()?)).transpose()?;
        let (parameters, times) = (parameters.unwrap_or_default(), times.unwrap_or_default());
        Ok(Request { time, times, parameters, options: self.options(Some(loaded))? })
    }
}

/// Where a single run writes its files.
pub struct Destination {
    /// Without one, the files that the model names are kept in memory.
    pub directory: Option<PathBuf>,
    pub allows_any_path: bool,
    pub trace: Option<Trace>,
}

/// The value of the keyword `trace`.
#[derive(FromPyObject)]
pub enum Trace {
    /// Whether the trace is kept in memory.
    #[pyo3(annotation = "bool")]
    Kept(bool),
    #[pyo3(annotation = "path")]
    File(PathBuf),
}

/// What a run, an ensemble or a sweep is asked to do.
pub struct Request {
    pub time: TimeArguments,
    times: Vec<f64>,
    pub parameters: Vec<(String, f64)>,
    options: OptionArguments,
}

impl Request {
    /// The settings that the command would make. The parameters must all be constants of the model.
    pub fn settings(&self, loaded: &Loaded) -> Outcome<RunSettings> {
        let mut settings = self.time.apply(loaded, self.options.settings(loaded)?);
        settings.parameters.retain(|(name, _)| self.parameters.iter().all(|it| it.0 != *name));
        settings.parameters.extend_from_slice(&self.parameters);
        settings.set_row_times(&self.times);
        if self.time.is_automatic() {
            ChosenLimit::choose(loaded, &mut settings, false)?;
        }
        Ok(settings)
    }
}

/// The names and numbers of a dictionary of constants.
pub fn values(given: &Bound<'_, PyDict>) -> PyResult<Vec<(String, f64)>> {
    let pair = |(name, value): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
        let name: String = name.extract()?;
        match value.extract::<f64>() {
            Ok(number) if !number.is_nan() => Ok((name, number)),
            _ => Err(PyValueError::new_err(refusal(&name, &value, "it is not a number"))),
        }
    };
    given.iter().map(pair).collect()
}

fn refusal(keyword: &str, value: &Bound<'_, PyAny>, why: impl Display) -> String {
    format!("`{keyword}` cannot be {value:?}: {why}")
}

fn unit(text: &str) -> Result<Unit, &'static str> {
    match text {
        "time" => Ok(Unit::Time),
        "event" | "events" => Ok(Unit::Event),
        _ => Err("it is \"time\" or \"event\""),
    }
}

fn check_offered(keyword: &str, loaded: &Loaded) -> PyResult<()> {
    let own: Vec<String> =
        loaded.model.options().iter().map(|it| it.key.replace('-', "_")).collect();
    if own.iter().any(|key| key == keyword) {
        return Ok(());
    }
    let known = || KNOWN.split(' ').chain(own.iter().map(String::as_str));
    let hint = match nearest(keyword, known()).filter(|_| known().all(|it| it != keyword)) {
        Some(near) => format!("did you mean `{near}`?"),
        None if own.is_empty() => "the model has no options".to_owned(),
        None => format!("the model has the options {}", own.join(", ")),
    };
    let message = format!("`{keyword}` is no keyword of this call or option of this model; {hint}");
    Err(PyTypeError::new_err(message))
}
