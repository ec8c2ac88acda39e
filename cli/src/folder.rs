//! The output folder. It decides where each file goes, and stops a model from writing outside it.

use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use bindery::language::Run;
use bindery::run::{FileWrite, WriteMode};

use crate::failure::{Failure, Outcome};
use crate::report;

/// The name that stands for standard output.
pub const STANDARD_OUTPUT: &str = "-";

const MODEL_FILE: &str = "a file that the model writes";

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArguments {
    /// The results, as .csv, .tsv or .svg; `-` is standard output [default: data.csv, or none for a fit]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The folder for every output file
    #[arg(short, long, visible_alias = "output-dir", value_name = "DIR", default_value = ".")]
    pub directory: PathBuf,
    /// Lets the model write files outside that folder
    #[arg(long)]
    pub allow_any_path: bool,
}

impl OutputArguments {
    /// Creates the folder. None of `inputs` will be overwritten.
    pub fn open<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Outcome<Folder> {
        let root = fs::create_dir_all(&self.directory)
            .and_then(|()| self.directory.canonicalize())
            .map_err(|error| Failure::writing(&self.directory, &error))?;
        Ok(Folder { root, is_confined: !self.allow_any_path, ..Folder::current(inputs) })
    }

    /// Where the results go: `-o`, or else the name that the model gives, or else `data.csv`.
    pub fn results(&self, folder: &Folder, from_model: Option<&str>) -> Outcome<Target> {
        match (&self.output, from_model) {
            (None, Some(name)) => folder.target(&folder.confine(name)?),
            (name, _) => folder.target(name.as_deref().unwrap_or(Path::new("data.csv"))),
        }
    }
}

/// The folder that a command writes to.
#[derive(Default)]
pub struct Folder {
    root: PathBuf,
    /// Files that the model names must stay inside `root`.
    is_confined: bool,
    inputs: Vec<PathBuf>,
    /// Whether a snapshot replaces a file of the same name, as in KaSim's batch mode.
    pub overwrites: bool,
    /// The path of each file that the run has written to or that was reserved, by the name that the
    /// run uses.
    paths: BTreeMap<String, PathBuf>,
    /// The files that the command itself writes, each with what it holds.
    claimed: Vec<(PathBuf, &'static str)>,
}

impl Folder {
    /// The working folder, for commands in which the model names no file.
    pub fn current<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let inputs = inputs.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
        Self { inputs, ..Self::default() }
    }

    /// The target for a file that the user names. It may be anywhere, but must not be an input.
    /// It is tried at once, so that no work is done for a file that cannot be written.
    pub fn target(&self, name: &Path) -> Outcome<Target> {
        let target = self.untried_target(name)?;
        if !target.is_standard_output() {
            try_writing(&target.0)?;
        }
        Ok(target)
    }

    /// Keeps a file for one output of the command, so that nothing else is written to it.
    pub fn claim(&mut self, target: &Target, content: &'static str) -> Outcome {
        // Any number of outputs can go to standard output or to a device.
        if !target.is_standard_output() && (target.0.is_file() || !target.0.exists()) {
            self.require_unclaimed(&target.0, content)?;
            self.claimed.extend(resolve(&target.0).map(|path| (path, content)));
        }
        Ok(())
    }

    fn require_unclaimed(&self, path: &Path, content: &str) -> Outcome {
        let resolved = resolve(path);
        match self.claimed.iter().find(|(claimed, _)| Some(claimed) == resolved.as_ref()) {
            None => Ok(()),
            Some((_, first)) => {
                let message = format!("{} would hold both {first} and {content}", path.display());
                Err(Failure::new(message).hint("give one of them another name"))
            }
        }
    }

    /// Tries the files that a run may write. It removes those that an earlier run has left, which
    /// would otherwise pass for this run's if it ended before writing them. Snapshots are kept.
    pub fn prepare(&self, run: &dyn Run) -> Outcome {
        let mut stale = Vec::new();
        for name in run.planned_files().iter().filter(|name| !self.paths.contains_key(*name)) {
            let path = self.confine(name)?;
            self.require_unclaimed(&path, MODEL_FILE)?;
            try_writing(&path)?;
            stale.extend((!run.is_snapshot(name)).then_some(path));
        }
        stale.iter().try_for_each(|path| self.remove(path).map(drop))?;
        run.planned_series().iter().try_for_each(|[before, after]| {
            self.confine(&format!("{before}0{after}"))?;
            self.remove_numbered(|number| format!("{before}{number}{after}").into())
        })
    }

    /// Removes a plain file that is no input, and says whether there was one.
    pub fn remove(&self, name: &Path) -> Outcome<bool> {
        let path = self.root.join(name);
        let is_plain = path.symlink_metadata().is_ok_and(|found| found.is_file());
        if !is_plain || self.is_input(&path) {
            return Ok(false);
        }
        fs::remove_file(&path).map(|()| true).map_err(|error| Failure::writing(&path, &error))
    }

    /// Removes the files numbered 0, 1, 2 and so on that an earlier call has left.
    pub fn remove_numbered(&self, name: impl Fn(usize) -> PathBuf) -> Outcome {
        let mut number = 0;
        while self.remove(&name(number))? {
            number += 1;
        }
        Ok(())
    }

    fn untried_target(&self, name: &Path) -> Outcome<Target> {
        if name == STANDARD_OUTPUT {
            return Ok(Target(name.to_owned()));
        }
        let path = self.root.join(name);
        if self.is_input(&path) {
            return Err(Failure::new(format!("{} is an input, and would be lost", name.display()))
                .hint("choose another name for the output"));
        }
        let parent = path.parent().unwrap_or(&self.root);
        fs::create_dir_all(parent).map_err(|error| Failure::writing(&path, &error))?;
        Ok(Target(path))
    }

    /// Like [`Folder::target`], but if an input has that name, an unused name is taken instead.
    pub fn target_beside_inputs(&self, name: &Path) -> Outcome<Target> {
        let path = self.root.join(name);
        self.target(&if self.is_input(&path) { free_name(&path) } else { path })
    }

    /// Creates the empty trace that the user has named, for the run to append to.
    pub fn reserve(&mut self, name: &str) -> Outcome {
        let target = self.target(&self.root.join(name))?;
        self.claim(&target, "the trace")?;
        target.write("")?;
        self.paths.insert(name.to_owned(), target.0);
        Ok(())
    }

    /// Carries out a slice's writes to files that the model names.
    pub fn write_files(&mut self, writes: &[FileWrite], run: &dyn Run) -> Outcome {
        let appends_to_previous =
            |a: &FileWrite, b: &FileWrite| a.name == b.name && b.mode == WriteMode::Append;
        for group in writes.chunk_by(appends_to_previous) {
            let (path, mut file) = self.open(&group[0], run)?;
            let bytes: Vec<&[u8]> = group.iter().map(|write| write.bytes.as_slice()).collect();
            file.write_all(&bytes.concat()).map_err(|error| Failure::writing(&path, &error))?;
        }
        Ok(())
    }

    fn open(&mut self, write: &FileWrite, run: &dyn Run) -> Outcome<(PathBuf, File)> {
        let known = self.paths.get(&write.name).filter(|_| write.mode == WriteMode::Append);
        let (path, file) = match known {
            Some(path) => (path.clone(), OpenOptions::new().append(true).open(path)),
            None => {
                let path = self.new_path(write, run)?;
                let Target(path) = self.untried_target(&path)?;
                self.paths.insert(write.name.clone(), path.clone());
                (path.clone(), File::create(path))
            }
        };
        let file = file.map_err(|error| Failure::writing(&path, &error))?;
        Ok((path, file))
    }

    /// The path for a file's first write. A whole file gets its event number, as in KaSim, if this
    /// run has written its name before, or if it is a snapshot and an earlier run has.
    fn new_path(&mut self, write: &FileWrite, run: &dyn Run) -> Outcome<PathBuf> {
        let path = self.confine(&write.name)?;
        self.require_unclaimed(&path, MODEL_FILE)?;
        let WriteMode::Whole { event } = write.mode else { return Ok(path) };
        let is_again = self.paths.contains_key(&write.name);
        let is_kept =
            !self.overwrites && path.is_file() && (is_again || run.is_snapshot(&write.name));
        if !is_kept && !self.is_input(&path) {
            return Ok(path);
        }
        let numbered = free_name(&with_suffix(&path, &format!("_{event}")));
        if !is_again {
            let new = numbered.file_name().unwrap_or_default().display();
            report::note(format!("{} was there before this run, which writes {new}", write.name));
        }
        Ok(numbered)
    }

    /// The path of a file that the model names. It is an error if `..` or a symbolic link leads out
    /// of the folder.
    fn confine(&self, name: &str) -> Outcome<PathBuf> {
        let path = self.root.join(name);
        if !self.is_confined {
            return Ok(path);
        }
        resolve(&path).filter(|path| path.starts_with(&self.root)).ok_or_else(|| {
            Failure::new(format!("the model writes to `{name}`, outside the output folder"))
                .hint("name a file inside it, or allow this with `--allow-any-path`")
        })
    }

    fn is_input(&self, path: &Path) -> bool {
        path.is_file() && path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }
}

/// Fails as writing the file would, and changes nothing.
fn try_writing(path: &Path) -> Outcome {
    let tried = match path.metadata() {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if found.is_file() => OpenOptions::new().append(true).open(path).map(drop),
        // Opening a pipe would wait for its reader, and closing it would end the reading.
        Ok(_) => Ok(()),
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        Err(_) => try_creating_beside(path),
    };
    tried.map_err(|error| Failure::writing(path, &error))
}

/// Makes and removes a file in the nearest folder above a path that exists.
fn try_creating_beside(path: &Path) -> io::Result<()> {
    let folder = path.ancestors().skip(1).find(|folder| folder.exists());
    let trial =
        folder.unwrap_or(Path::new(".")).join(format!(".bindery-{}.trial", std::process::id()));
    File::create(&trial).and_then(|_| fs::remove_file(&trial))
}

/// Resolves `..` and symbolic links in an absolute path that need not exist. Returns `None` for a
/// broken link.
fn resolve(path: &Path) -> Option<PathBuf> {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
        }
        if resolved.is_symlink() {
            resolved = resolved.canonicalize().ok()?;
        }
    }
    Some(resolved)
}

/// The first of `a.ka`, `a~1.ka`, `a~2.ka` and so on that does not exist.
fn free_name(path: &Path) -> PathBuf {
    let (mut candidate, mut number) = (path.to_owned(), 0);
    while candidate.symlink_metadata().is_ok() {
        number += 1;
        candidate = with_suffix(path, &format!("~{number}"));
    }
    candidate
}

/// Puts text before the extension.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}

/// A file to write, or standard output.
pub struct Target(PathBuf);

impl Target {
    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn is_standard_output(&self) -> bool {
        self.0 == Path::new(STANDARD_OUTPUT)
    }

    /// The failure for an error in writing this target.
    pub fn failure(&self, error: io::Error) -> Failure {
        Failure::writing(&self.0, &error)
    }

    pub fn create(&self) -> Outcome<Box<dyn Write>> {
        if self.is_standard_output() {
            return Ok(Box::new(io::stdout()));
        }
        Ok(Box::new(File::create(&self.0).map_err(|error| self.failure(error))?))
    }

    pub fn write(&self, content: &(impl AsRef<[u8]> + ?Sized)) -> Outcome {
        let mut file = self.create()?;
        file.write_all(content.as_ref()).and_then(|()| file.flush()).map_err(|e| self.failure(e))
    }

    /// Fails as [`Target::write_atomically`] would for want of leave to write in the folder.
    pub fn try_atomic_write(&self) -> Outcome {
        let is_plain = self.0.symlink_metadata().is_ok_and(|found| found.is_file());
        if self.is_standard_output() || !is_plain {
            return Ok(());
        }
        try_creating_beside(&self.0).map_err(|error| self.failure(error))
    }

    /// Writes the file so that it is either complete or absent, even if the program is killed.
    pub fn write_atomically(&self, content: &(impl AsRef<[u8]> + ?Sized)) -> Outcome {
        // Renaming would replace a link or a device, not write through it.
        if self.is_standard_output()
            || self.0.symlink_metadata().is_ok_and(|found| !found.is_file())
        {
            return self.write(content);
        }
        let name = self.0.file_name().unwrap_or_default().display();
        let temporary = self.0.with_file_name(format!(".{name}.{}.partial", std::process::id()));
        let written = File::create_new(&temporary).and_then(|mut file| {
            if let Ok(old) = self.0.metadata() {
                // Some file systems have no permissions.
                file.set_permissions(old.permissions()).ok();
            }
            file.write_all(content.as_ref())?;
            file.sync_all()?;
            fs::rename(&temporary, &self.0)
        });
        written.map_err(|error| {
            fs::remove_file(&temporary).ok();
            self.failure(error)
        })
    }
}

/// Writes to standard output. Unlike `print!`, it does not panic if the pipe is closed.
pub fn print(text: &str) -> Outcome {
    Target(STANDARD_OUTPUT.into()).write(text)
}
