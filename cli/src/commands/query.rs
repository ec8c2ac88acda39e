//! `bindery query`, which has the flags, files and exit statuses of KaTie.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use bindery::diagnostic::Diagnostic;
use bindery::query::{self, Checked, Evaluation, MAX_HELD_MATCHES, Query, Sink, Value};
use bindery::source::SourceFile;
use bindery::trace::State;

use crate::failure::{Failure, Outcome};
use crate::folder::{Folder, Target};
use crate::load::{open_trace, read_file};
use crate::report;

/// The exit status for an invalid query.
const INVALID_QUERY: u8 = 1;
const BYTES_PER_WRITE: usize = 1 << 16;

#[derive(clap::Args)]
pub struct Arguments {
    /// The trace: KaSim's JSON or Bindery's compact format, with or without gzip
    #[arg(short, long, value_name = "FILE")]
    trace: PathBuf,
    /// A file of queries; may be repeated
    #[arg(short, long, value_name = "FILE", required = true)]
    query: Vec<PathBuf>,
    /// The folder in which `results/` and `snapshots/` are made
    #[arg(short = 'd', long, value_name = "DIR", default_value = ".")]
    output_dir: PathBuf,
    /// Answers the valid queries, and lists the others in `errors.json`
    #[arg(long)]
    skip_invalid: bool,
    /// Writes snapshots as Kappa and not as JSON
    #[arg(long)]
    native_snapshots: bool,
    /// Shows messages without colours
    #[arg(long)]
    no_color: bool,
    /// Shows no progress
    #[arg(long)]
    no_progress_bars: bool,
    /// KaTie's flag; no debug files are written
    #[arg(long, value_name = "0|1|2", value_parser = clap::value_parser!(u8).range(..=2))]
    debug_level: Option<u8>,
    /// KaTie's flag; there never are any
    #[arg(long)]
    no_backtraces: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        if self.no_color {
            report::forbid_colour();
        }
        if self.debug_level.is_some_and(|level| level > 0) {
            let summary =
                "`match e return event_id{e}, rule[e], debug_event[e]` lists a trace's steps";
            report::show(
                &[Diagnostic::note(None, "no debug files are written").hint(summary)],
                &[],
            );
        }
        let files: Vec<SourceFile> =
            self.query.iter().map(|path| read_file(path)).collect::<Outcome<_>>()?;
        let open = || open_trace(&self.trace, !self.no_progress_bars);
        let reader = open()?;
        let checked = query::check((0..).zip(files.iter().map(|it| &it.text[..])), reader.header());
        report::show(&query::diagnostics(&files, Some(reader.header())), &files);
        let folder = Folder::current(self.query.iter().chain([&self.trace]).map(PathBuf::as_path));
        self.handle_invalid_queries(&checked, &folder)?;
        let mut results = Results::create(&self, &folder, &checked.queries)?;
        let outcome = Evaluation::new(checked.queries, reader, open, MAX_HELD_MATCHES)
            .advance(u64::MAX, &mut results);
        let closed = results.close();
        outcome.and(closed).map_err(|error| Failure::shown(&[error], &files))
    }

    /// Fails if a query is invalid. With `--skip-invalid` it lists such queries in `errors.json`
    /// instead.
    fn handle_invalid_queries(&self, checked: &Checked, folder: &Folder) -> Outcome {
        let errors = self.output_dir.join("errors.json");
        if checked.refused.is_empty() {
            if self.skip_invalid {
                folder.remove(&errors)?;
            }
            if checked.queries.is_empty() {
                report::warning("there is no query to answer");
            }
            return Ok(());
        }
        if !self.skip_invalid {
            report::note("nothing was run; `--skip-invalid` answers the valid queries");
            return Err(Failure::silent(INVALID_QUERY));
        }
        let reasons: BTreeMap<_, _> =
            checked.refused.iter().map(|(name, error)| (name, &error.message)).collect();
        // An earlier result of a query that is now invalid would pass for a new one.
        for name in reasons.keys().filter(|name| !name.contains(['/', '\\'])) {
            folder.remove(&self.output_dir.join("results").join(name))?;
        }
        folder.target(&errors)?.write(&format!("{:#}\n", serde_json::json!(reasons)))
    }
}

/// Writes the rows and snapshots of the queries to their files.
struct Results<'a> {
    arguments: &'a Arguments,
    folder: &'a Folder,
    files: Vec<ResultFile>,
    snapshots: u64,
}

struct ResultFile {
    target: Target,
    file: Box<dyn Write>,
    buffer: String,
}

impl ResultFile {
    fn flush(&mut self) -> Result<(), Diagnostic> {
        let written = self.file.write_all(self.buffer.as_bytes());
        self.buffer.clear();
        written.map_err(|error| self.target.failure(error).into_message())
    }
}

impl<'a> Results<'a> {
    fn create(arguments: &'a Arguments, folder: &'a Folder, queries: &[Query]) -> Outcome<Self> {
        let create = |query: &Query| {
            let target = folder.target(&arguments.output_dir.join("results").join(&query.name))?;
            let mut buffer = String::new();
            query.header.iter().for_each(|columns| query::write_header(&mut buffer, columns));
            Ok(ResultFile { file: target.create()?, target, buffer })
        };
        let files = queries.iter().map(create).collect::<Outcome<_>>()?;
        Ok(Self { arguments, folder, files, snapshots: 0 })
    }

    /// KaTie ends each file with an empty line.
    fn close(self) -> Result<(), Diagnostic> {
        self.files.into_iter().try_for_each(|mut file| {
            file.buffer.push('\n');
            file.flush()
        })
    }

    fn write(&self, path: &Path, text: &str) -> Outcome {
        self.folder.target(path)?.write(text)
    }
}

impl Sink for Results<'_> {
    fn row(&mut self, query: usize, row: &[Value]) -> Result<(), Diagnostic> {
        let file = &mut self.files[query];
        query::write_row(&mut file.buffer, row);
        if file.buffer.len() >= BYTES_PER_WRITE { file.flush() } else { Ok(()) }
    }

    fn snapshot(&mut self, state: State) -> Result<String, Diagnostic> {
        let (extension, text) = match self.arguments.native_snapshots {
            true => ("ka", query::snapshot_kappa(state)),
            false => ("json", query::snapshot_json(state)),
        };
        let name = format!("snapshot.{}.{extension}", self.snapshots);
        let path = self.arguments.output_dir.join("snapshots").join(name);
        self.snapshots += 1;
        self.write(&path, &text).map_err(Failure::into_message)?;
        Ok(path.display().to_string())
    }
}
