//! The output folder. It decides where each file goes, and stops a model from writing outside it.

use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use bindery::run::{FileWrite, WriteMode};

use crate::failure::{Failure, Outcome};

/// The name that stands for standard output.
pub const STANDARD_OUTPUT: &str = "-";

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArguments {
    /// The results, as .csv, .tsv or .svg; `-` is standard output [default: data.csv]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The folder for every output file
    #[arg(short, long, visible_alias = "output-dir", value_name = "DIR", default_value = ".")]
    directory: PathBuf,
    /// Lets the model write files outside that folder
    #[arg(long)]
    allow_any_path: bool,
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
    /// Whether a whole file replaces one of the same name, as in KaSim's batch mode.
    pub overwrites: bool,
    /// The path of each file that the run has written to or that was reserved, by the name that the
    /// run uses.
    paths: BTreeMap<String, PathBuf>,
}

impl Folder {
    /// The working folder, for commands in which the model names no file.
    pub fn current<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let inputs = inputs.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
        Self { inputs, ..Self::default() }
    }

    /// The target for a file that the user names. It may be anywhere, but must not be an input.
    pub fn target(&self, name: &Path) -> Outcome<Target> {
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

    /// Creates an empty file that the user has named, for the run to append to.
    pub fn reserve(&mut self, name: &str) -> Outcome {
        let target = self.target(&self.root.join(name))?;
        target.write("")?;
        self.paths.insert(name.to_owned(), target.0);
        Ok(())
    }

    /// Carries out a slice's writes to files that the model names.
    pub fn write_files(&mut self, writes: &[FileWrite]) -> Outcome {
        let appends_to_previous =
            |a: &FileWrite, b: &FileWrite| a.name == b.name && b.mode == WriteMode::Append;
        for group in writes.chunk_by(appends_to_previous) {
            let (path, mut file) = self.open(&group[0])?;
            let bytes: Vec<&[u8]> = group.iter().map(|write| write.bytes.as_slice()).collect();
            file.write_all(&bytes.concat()).map_err(|error| Failure::writing(&path, &error))?;
        }
        Ok(())
    }

    fn open(&mut self, write: &FileWrite) -> Outcome<(PathBuf, File)> {
        let known = self.paths.get(&write.name).filter(|_| write.mode == WriteMode::Append);
        let (path, file) = match known {
            Some(path) => (path.clone(), OpenOptions::new().append(true).open(path)),
            None => {
                let Target(path) = self.target(&self.new_path(write)?)?;
                self.paths.insert(write.name.clone(), path.clone());
                (path.clone(), File::create(path))
            }
        };
        let file = file.map_err(|error| Failure::writing(&path, &error))?;
        Ok((path, file))
    }

    /// The path for a file's first write. If a whole file's name is taken, the event number is
    /// added to it, as in KaSim.
    fn new_path(&self, write: &FileWrite) -> Outcome<PathBuf> {
        let path = self.confine(&write.name)?;
        let is_taken = self.is_input(&path) || (!self.overwrites && path.is_file());
        match write.mode {
            WriteMode::Whole { event } if is_taken => {
                Ok(free_name(&with_suffix(&path, &format!("_{event}"))))
            }
            _ => Ok(path),
        }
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

    pub fn write(&self, text: &str) -> Outcome {
        let mut file = self.create()?;
        file.write_all(text.as_bytes()).and_then(|()| file.flush()).map_err(|e| self.failure(e))
    }

    /// Writes the file so that it is either complete or absent, even if the program is killed.
    pub fn write_atomically(&self, text: &str) -> Outcome {
        // Renaming would replace a link or a device, not write through it.
        if self.is_standard_output()
            || self.0.symlink_metadata().is_ok_and(|found| !found.is_file())
        {
            return self.write(text);
        }
        let name = self.0.file_name().unwrap_or_default().display();
        let temporary = self.0.with_file_name(format!(".{name}.{}.partial", std::process::id()));
        let written = File::create_new(&temporary).and_then(|mut file| {
            file.write_all(text.as_bytes())?;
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
