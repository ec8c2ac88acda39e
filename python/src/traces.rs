//! Queries and stories, on a trace in a file or in memory.

use std::io::Cursor;
use std::path::PathBuf;

use bindery::diagnostic::Diagnostic;
use bindery::query::{self as language, Evaluation, MAX_HELD_MATCHES, Sink, Value};
use bindery::source::SourceFile;
use bindery::trace::story::{Analysis, Compression, Story};
use bindery::trace::{Reader, State};
use bindery_cli::commands::stories::{note_limits, subject};
use bindery_cli::failure::{Failure, Outcome};
use bindery_cli::load::{open_trace, read_file};
use bindery_cli::report;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::{Monitor, perform};
use crate::keywords::Keywords;

/// About so many steps are read between two looks at Ctrl-C.
const SLICE_WORK: u64 = 20_000;
/// Only the most frequent stories are drawn, and only if they are small enough to read.
const MAX_DRAWN_STORIES: usize = 20;
const MAX_DRAWN_EVENTS: usize = 100;

/// The content of a trace, or its file.
#[derive(FromPyObject)]
pub enum Trace {
    Kept(Vec<u8>),
    File(PathBuf),
}

impl Trace {
    fn open(&self) -> Result<Reader<'_>, Diagnostic> {
        match self {
            Self::Kept(bytes) => Reader::open(Cursor::new(bytes)),
            Self::File(path) => open_trace(path, false),
        }
    }
}

/// The text of some queries, or their file.
#[derive(FromPyObject)]
pub enum Queries {
    Text(String),
    File(PathBuf),
}

/// A value in the answer to a query.
#[derive(Clone, IntoPyObject)]
pub enum Cell {
    Truth(bool),
    Integer(i64),
    Float(f64),
    Text(String),
}

/// The name of a query, and each of its columns with its title. `None` is a null.
type Answer = (String, Vec<(String, Vec<Option<Cell>>)>);

struct Answers(Vec<Answer>);

impl Sink for Answers {
    fn row(&mut self, query: usize, row: &[Value]) -> Result<(), Diagnostic> {
        for ((_, cells), value) in self.0[query].1.iter_mut().zip(row) {
            cells.push(match value {
                Value::Truth(truth) => Some(Cell::Truth(*truth)),
                Value::Integer(number) => Some(Cell::Integer(*number)),
                Value::Float(number) => Some(Cell::Float(*number)),
                Value::Text(text) => Some(Cell::Text(text.to_string())),
                Value::Null | Value::Agents(_) => None,
            });
        }
        Ok(())
    }

    /// There is no file to name, so the cell holds the snapshot itself.
    fn snapshot(&mut self, state: State) -> Result<String, Diagnostic> {
        Ok(language::snapshot_kappa(state))
    }
}

/// Answers queries. It fails if any of them is invalid.
#[pyfunction]
pub fn query(
    py: Python<'_>,
    trace: Trace,
    queries: Vec<Queries>,
    progress: Py<PyAny>,
) -> PyResult<Vec<Answer>> {
    let read = |queries| match queries {
        Queries::Text(text) => Ok(SourceFile::new("<text>", text)),
        Queries::File(path) => read_file(&path),
    };
    let work = move |monitor: &Monitor| {
        answer(&trace, &queries.into_iter().map(read).collect::<Outcome<Vec<_>>>()?, monitor)
    };
    perform(py, Some(&progress), work)?.deliver(py)
}

fn answer(trace: &Trace, files: &[SourceFile], monitor: &Monitor) -> Outcome<Vec<Answer>> {
    let reader = trace.open()?;
    let checked = language::check((0..).zip(files.iter().map(|it| &it.text[..])), reader.header());
    let diagnostics = language::diagnostics(files, Some(reader.header()));
    if !checked.refused.is_empty() {
        return Err(Failure::shown(&diagnostics, files));
    }
    report::show(&diagnostics, files);
    let empty = |query: &language::Query| {
        (query.name.clone(), query.titles.iter().map(|it| (it.clone(), Vec::new())).collect())
    };
    let mut answers = Answers(checked.queries.iter().map(empty).collect());
    let mut evaluation =
        Evaluation::new(checked.queries, reader, || trace.open(), MAX_HELD_MATCHES);
    while monitor.goes_on((None, "answering the queries".to_owned())) {
        if evaluation
            .advance(SLICE_WORK, &mut answers)
            .map_err(|it| Failure::shown(&[it], files))?
        {
            return Ok(answers.0);
        }
    }
    Err(Failure::interrupted())
}

/// The stories as `bindery stories --json` prints them, and the SVG of each that is drawn.
#[pyfunction]
pub fn stories(
    trace: Trace,
    keywords: &Bound<'_, PyDict>,
    progress: Py<PyAny>,
) -> PyResult<(String, Vec<Option<String>>)> {
    let (py, mut keywords) = (keywords.py(), Keywords::new(keywords)?);
    let pattern: Option<String> = keywords.get("pattern")?;
    let rule: Option<String> = keywords.get("rule")?;
    let first = keywords.parse("first", str::parse)?.unwrap_or(usize::MAX);
    let compression = keywords.parse("compression", compression)?.unwrap_or(Compression::Weak);
    let work = move |monitor: &Monitor| {
        let reader = trace.open()?;
        let subject = subject(pattern.as_deref(), rule.as_deref(), reader.header())?;
        let mut analysis = Analysis::new(reader, subject, compression, first);
        while monitor.goes_on((None, "finding the stories".to_owned())) {
            if let Some(found) = analysis.advance(SLICE_WORK)? {
                note_limits(&found, pattern.is_none() && rule.is_none());
                return Ok((found.to_json(), found.stories.iter().enumerate().map(draw).collect()));
            }
        }
        Err(Failure::interrupted())
    };
    perform(py, Some(&progress), work)?.deliver(py)
}

fn compression(text: &str) -> Result<Compression, &'static str> {
    match text {
        "weak" => Ok(Compression::Weak),
        "none" => Ok(Compression::None),
        _ => Err("it is \"weak\" or \"none\""),
    }
}

fn draw((rank, story): (usize, &Story)) -> Option<String> {
    let is_drawn = rank < MAX_DRAWN_STORIES && story.events.len() <= MAX_DRAWN_EVENTS;
    is_drawn.then(|| story.graph(|_| None).picture().detailed_svg())
}
