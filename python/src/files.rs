//! The files that a run writes. They are kept in memory, unless the caller names a place for them.

use std::collections::BTreeMap;
use std::path::{self, Path};

use bindery::language::Run;
use bindery::run::{FileWrite, RunSettings, WriteMode};
use bindery::source::stem;
use bindery_cli::failure::{Failure, Outcome};
use bindery_cli::folder::{Folder, OutputArguments};
use bindery_cli::load::Loaded;

use crate::keywords::{Destination, Trace};

/// The name of a trace that is kept in memory. Its extension chooses the compact format.
const KEPT_TRACE: &str = "trace.btrace";

/// Where the writes of one run go.
#[derive(Default)]
pub struct Files {
    /// The content of each file that is not on the disk.
    pub kept: BTreeMap<String, Vec<u8>>,
    /// The name of the trace among those, or else its absolute path.
    pub trace: Option<String>,
    folder: Option<Folder>,
    /// All files go to the folder, and not only a trace that the caller has named.
    has_directory: bool,
    /// A whole file replaces an earlier one of its name.
    overwrites: bool,
}

impl Files {
    /// Opens the destination, and tells the settings of the trace.
    pub fn open(
        Destination { directory, allows_any_path, trace }: Destination,
        loaded: &Loaded,
        settings: &mut RunSettings,
    ) -> Outcome<Self> {
        let inputs = || loaded.source.files.iter().map(|file| Path::new(&file.name));
        let (has_directory, overwrites) = (directory.is_some(), settings.follows_actions());
        let mut files = Self { has_directory, overwrites, ..Self::default() };
        if let Some(directory) = directory.clone() {
            let output =
                OutputArguments { output: None, directory, allow_any_path: allows_any_path };
            files.folder.insert(output.open(inputs())?).overwrites = overwrites;
        }
        let Some(trace) = trace.filter(|trace| !matches!(trace, Trace::Kept(false))) else {
            return Ok(files);
        };
        loaded.require("-trace", |model| model.can_trace)?;
        let name = match trace {
            Trace::Kept(_) => KEPT_TRACE.to_owned(),
            Trace::File(path) => {
                let path = directory.unwrap_or_default().join(path);
                let absolute = path::absolute(&path).map_err(|it| Failure::writing(&path, &it))?;
                let name = absolute.to_string_lossy().into_owned();
                files.folder.get_or_insert_with(|| Folder::current(inputs())).reserve(&name)?;
                name
            }
        };
        settings.set_trace_file(&name);
        Ok(Self { trace: Some(name), ..files })
    }

    /// Tries the files that a run may write to the disk.
    pub fn prepare(&self, run: &dyn Run) -> Outcome {
        self.folder.iter().filter(|_| self.has_directory).try_for_each(|it| it.prepare(run))
    }

    /// The memory that the kept files take.
    pub fn bytes(&self) -> usize {
        self.kept.values().map(Vec::len).sum()
    }

    /// Carries out the writes of a slice.
    pub fn write(&mut self, writes: Vec<FileWrite>, run: &dyn Run) -> Outcome {
        let is_on_disk = |write: &FileWrite| match self.trace.as_ref() == Some(&write.name) {
            true => write.name != KEPT_TRACE,
            false => self.has_directory,
        };
        let (written, kept): (Vec<_>, Vec<_>) = writes.into_iter().partition(is_on_disk);
        kept.into_iter().for_each(|write| self.keep(write));
        self.folder.iter_mut().try_for_each(|folder| folder.write_files(&written, run))
    }

    /// As on the disk, a whole file whose name is taken gets the number of its event.
    fn keep(&mut self, FileWrite { name, mut bytes, mode }: FileWrite) {
        let WriteMode::Whole { event } = mode else {
            return self.kept.entry(name).or_default().append(&mut bytes);
        };
        let (stem, extension) = name.split_at(stem(&name).len());
        let (mut free, mut copies) = (name.clone(), 0);
        while !self.overwrites && self.kept.contains_key(&free) {
            let copy = if copies == 0 { String::new() } else { format!("~{copies}") };
            (free, copies) = (format!("{stem}_{event}{copy}{extension}"), copies + 1);
        }
        self.kept.insert(free, bytes);
    }
}
