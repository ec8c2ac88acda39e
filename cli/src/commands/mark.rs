//! `bindery mark`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, io};

use bindery::exercise::LESSONS;
use bindery::source::SourceFile;

use super::exercise::read_paper;
use crate::failure::{Failure, Outcome};
use crate::folder::{Folder, STANDARD_OUTPUT};
use crate::marking::{self, Paper, Row, Status, copy, table};
use crate::report;
use crate::simulate::{progress, workers};

#[derive(clap::Args)]
pub struct Arguments {
    /// The files that students saved with Save my copy, or folders of them
    #[arg(required = true, value_name = "FOLDER")]
    copies: Vec<PathBuf>,
    /// Your own exercise or handout, to use in place of the exercise in each copy; can be repeated
    #[arg(long, value_name = "FILE")]
    exercise: Vec<PathBuf>,
    /// Uses Bindery's own lessons in the same way
    #[arg(long)]
    course: bool,
    /// The CSV file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE", default_value = STANDARD_OUTPUT)]
    output: PathBuf,
    /// The number of copies to mark at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroU64>,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let (papers, paths) = (self.papers()?, self.paths()?);
        let inputs = paths.iter().chain(&self.exercise).map(PathBuf::as_path);
        let target = Folder::current(inputs).target(&self.output)?;
        let mut rows = mark_all(&paths, &papers, workers::count(self.jobs));
        table::compare(&mut rows, papers.is_empty());
        let csv = table::csv(&rows);
        // Without this mark, Excel misreads names with accents.
        let needs_mark = !csv.is_ascii() && !target.is_standard_output();
        target.write_atomically(&if needs_mark { format!("\u{feff}{csv}") } else { csv })?;

        let marked = rows.iter().filter(|row| row.status == Status::Marked).count();
        let others = if marked < rows.len() { "; the table says what the others are" } else { "" };
        report::note(format!("marked {marked} of {} files{others}", rows.len()));
        if papers.is_empty() && marked > 0 {
            report::note(
                "each copy was marked against its own exercise, which a student can edit; \
                 `--exercise FILE` or `--course` uses the original",
            );
        }
        Ok(())
    }

    fn papers(&self) -> Outcome<Vec<Paper>> {
        let mut papers: Vec<Paper> = Vec::new();
        for path in &self.exercise {
            let paper = read_paper(path)?;
            let title = &paper.exercise.title;
            if papers.iter().any(|known| known.exercise.title == *title) {
                return Err(Failure::new(format!("two exercises have the title `{title}`"))
                    .hint("copies find their exercise by its title, so mark them in two calls"));
            }
            papers.push(paper);
        }
        for lesson in LESSONS.iter().filter(|_| self.course) {
            let paper = Paper::new(SourceFile::new(lesson.name, lesson.text))?;
            papers.push(Paper { is_lesson: true, ..paper });
        }
        Ok(papers)
    }

    /// The files to mark. The teacher's own files may lie among them.
    fn paths(&self) -> Outcome<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for path in &self.copies {
            let found = path.metadata().map_err(|error| Failure::reading(path, &error))?;
            match found.is_dir() {
                true => {
                    collect(path, &mut paths).map_err(|error| Failure::reading(path, &error))?
                }
                false => paths.push(path.clone()),
            }
        }
        let is_table = self.output.extension().is_some_and(|it| it.eq_ignore_ascii_case("csv"));
        let own = self.exercise.iter().chain(is_table.then_some(&self.output));
        let own: Vec<_> = own.filter_map(|path| path.canonicalize().ok()).collect();
        paths.retain(|path| !path.canonicalize().is_ok_and(|path| own.contains(&path)));
        if !paths.iter().any(|path| copy::is_html(path) || copy::read(path).is_ok()) {
            return Err(Failure::new("there is no saved copy to mark")
                .hint("a copy is the HTML file from Save my copy; unpack any zip of them first"));
        }
        Ok(paths)
    }
}

/// Adds the files of a folder and of its folders, by name. Hidden ones and links to folders are
/// left out.
fn collect(folder: &Path, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), paths)?;
        } else if entry.path().is_file() {
            paths.push(entry.path());
        }
    }
    Ok(())
}

/// The rows are in the order of the paths, however many threads there are.
fn mark_all(paths: &[PathBuf], papers: &[Paper], threads: u64) -> Vec<Row> {
    let count = paths.len() as u64;
    let bar =
        progress::bar(Some(count), &Default::default()).with_message(format!("of {count} files"));
    let rows: Vec<OnceLock<Row>> = paths.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    workers::in_threads(threads.min(count), || {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in taken.take_while(|&index| index < paths.len()) {
            rows[index].get_or_init(|| marking::mark(&paths[index], papers));
            bar.inc(1);
        }
    });
    rows.into_iter().filter_map(OnceLock::into_inner).collect()
}
