//! Fits, prepared and reported by the code of `bindery fit`.

use std::collections::BTreeMap;
use std::time::Instant;

use bindery::data;
use bindery::fit::{Curve, Fit};
use bindery_cli::commands::fit::SearchArguments;
use bindery_cli::failure::{Failure, Outcome};
use bindery_cli::fitting::arguments::{fitted, normalisation};
use bindery_cli::fitting::{self, Findings, ProblemArguments, json, plot, text};
use bindery_cli::settings::{finite, seed};
use bindery_cli::simulate::workers;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::{Monitor, POLL_PERIOD, perform};
use crate::keywords::Keywords;
use crate::model::Model;
use crate::source::Text;

/// The results of a fit, in the command's formats.
#[derive(IntoPyObject)]
pub struct Found {
    json: String,
    report: String,
    svg: String,
    /// The name of each series, with what it runs over.
    series: Vec<(String, String)>,
    /// The position of each fitted curve's series, with its points.
    curves: Vec<(usize, Vec<(f64, f64)>)>,
}

/// Fits a model, or a PEtab problem. `model` is the compiled text, if there is one yet. `tables` are
/// the names and CSV texts of measurements that are in no file.
#[pyfunction]
pub fn fit(
    text: Text,
    model: Option<&Model>,
    tables: Vec<(String, String)>,
    keywords: &Bound<'_, PyDict>,
    progress: Py<PyAny>,
) -> PyResult<Found> {
    let (py, mut keywords) = (keywords.py(), Keywords::new(keywords)?);
    let search = search_arguments(&mut keywords)?;
    let unknowns = keywords.names("fit")?;
    let columns: Option<BTreeMap<String, String>> = keywords.get("column")?;
    let mut problem = ProblemArguments {
        data: keywords.get("data")?.unwrap_or_default(),
        free_scale: keywords.names("free_scale")?,
        column: columns.into_iter().flatten().collect(),
        normalise: keywords.parse("normalise", normalisation)?,
        limit: keywords.parse("until", finite)?,
        initial: keywords.parse("initial", finite)?,
        options: keywords.options(model.map(|model| &*model.loaded))?,
        ..ProblemArguments::default()
    };
    let work = move |monitor: &Monitor| {
        for unknown in unknowns {
            problem.fit.push(fitted(&unknown).map_err(Failure::new)?);
        }
        for (name, csv) in tables {
            problem.given_tables.extend(data::read(&name, csv.as_bytes())?);
        }
        run(text, &problem, &search, monitor)
    };
    perform(py, Some(&progress), work)?.deliver(py)
}

fn search_arguments(keywords: &mut Keywords<'_>) -> PyResult<SearchArguments> {
    Ok(SearchArguments {
        evaluate: keywords.get("evaluate")?.unwrap_or(false),
        seed: keywords.parse("seed", seed)?,
        starts: keywords.parse("starts", str::parse)?,
        start_values: keywords.get("start_values")?,
        runs: keywords.parse("runs", str::parse)?,
        no_intervals: keywords.get("intervals")? == Some(false),
        rank: keywords.names("rank")?,
        jobs: keywords.parse("jobs", str::parse)?,
        shard: None,
    })
}

fn run(
    source: Text,
    problem: &ProblemArguments,
    search: &SearchArguments,
    monitor: &Monitor,
) -> Outcome<Found> {
    let mut prepared = problem.prepare_source(source.into(), search.evaluate)?;
    prepared.task.ranked.clone_from(&search.rank);
    let mut fit = Fit::new(prepared.problem.description().clone(), search.settings(&prepared)?)?;
    let mut shown = Instant::now();
    fit.run(&prepared.problem, workers::count(search.jobs) as usize, |fit| {
        if shown.elapsed() > POLL_PERIOD {
            monitor.goes_on((None, fitting::status(fit)));
            shown = Instant::now();
        }
        !monitor.interrupt.is_set()
    })?;
    let mut report = fit.report();
    let findings = Findings::new(&prepared, &fit, &mut report)?;
    let (series, curves) = (findings.description.series.iter(), findings.report.curves.iter());
    Ok(Found {
        json: json::write(&findings),
        report: text::write(&findings),
        svg: plot::curves(&findings),
        series: series.map(|it| (it.name.clone(), it.x_label.clone())).collect(),
        curves: curves.map(|Curve { series, points, .. }| (*series, points.clone())).collect(),
    })
}
