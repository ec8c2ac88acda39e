//! Reads the files of a model and compiles them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::language::{
    Capabilities, CompileOptions, Compiled, Conventions, Language, Model, Parameter, Report,
};
use bindery::run::Method;
use bindery::run::RunDefaults;
use bindery::source::{SourceFile, Span};
use bindery::trace::Reader;
use bindery::{decode, registry};
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Outcome};
use crate::report;
use crate::simulate::progress;

/// A smaller trace is read too quickly to need a progress bar.
const LONG_TRACE_BYTES: u64 = 8 << 20;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Model")]
pub struct ModelArguments {
    /// The files of the model, read in this order
    #[arg(value_name = "FILES")]
    pub files: Vec<PathBuf>,
    /// Another file of the model
    #[arg(short, long, value_name = "FILE")]
    pub input: Vec<PathBuf>,
    /// The language, if the extension does not say it
    #[arg(long, value_name = "NAME")]
    pub language: Option<String>,
    /// The version of Kappa's syntax [default: recognised from the text]
    #[arg(long, value_name = "3|4", value_parser = syntax)]
    pub syntax: Option<u8>,
    /// Sets a variable, or declares it
    #[arg(long, num_args = 2, value_names = ["NAME", "VALUE"], allow_hyphen_values = true)]
    pub var: Vec<String>,
    /// Takes the initial state from this file alone
    #[arg(long, value_name = "FILE")]
    pub mixture: Option<PathBuf>,
}

fn syntax(text: &str) -> Result<u8, &'static str> {
    match text.trim_start_matches(['v', 'V']) {
        "3" => Ok(3),
        "4" => Ok(4),
        _ => Err("Kappa's syntax has the versions 3 and 4"),
    }
}

impl ModelArguments {
    /// Every file that is read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().chain(&self.input).chain(&self.mixture).map(PathBuf::as_path)
    }

    /// Takes out the files that pass a test, which are then no part of the model.
    pub fn take_files(&mut self, is_taken: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        self.files.extract_if(.., |path| is_taken(&path.to_string_lossy())).collect()
    }

    /// Reads and compiles the model, and shows its diagnostics.
    pub fn load(&self) -> Outcome<Loaded> {
        self.read(None)?.compile()
    }

    /// Reads the files, and puts them after those of a saved model if there is one.
    pub fn read(&self, saved: Option<Source>) -> Outcome<Source> {
        let files = self.paths().map(read_file).collect::<Outcome<_>>()?;
        self.source(saved.unwrap_or_default(), files)
    }

    /// Reads the files, and gives the bytes of each too.
    pub fn read_with_bytes(&self) -> Outcome<(Source, Vec<Vec<u8>>)> {
        let (files, contents) = self.paths().map(read_text_and_bytes).collect::<Outcome<_>>()?;
        Ok((self.source(Source::default(), files)?, contents))
    }

    /// Adds these files and the flags to a source.
    pub fn source(&self, mut source: Source, files: Vec<SourceFile>) -> Outcome<Source> {
        source.files.extend(files);
        let Some(first) = source.files.first() else {
            return Err(Failure::new("no model is given").hint("name its files, as in `model.ka`"));
        };
        if let Some(language) = &self.language {
            source.language = language.to_ascii_lowercase();
        } else if source.language.is_empty() {
            source.language = registry::for_file(first).info().id.to_owned();
        }
        source.options.syntax = self.syntax.or(source.options.syntax);
        if self.mixture.is_some() {
            source.options.mixture_file = Some(source.files.len() as u32 - 1);
        }
        for [name, value] in self.var.as_chunks().0 {
            let number = value.parse().ok().filter(|number: &f64| !number.is_nan());
            let wrong = || Failure::new(format!("`-var {name}` needs a number, not `{value}`"));
            let name = name.trim_matches('\'');
            source.options.variables.retain(|(known, _)| known != name);
            source.options.variables.push((name.to_owned(), number.ok_or_else(wrong)?));
        }
        Ok(source)
    }
}

/// Reads a text file, and detects its encoding.
pub fn read_file(path: &Path) -> Outcome<SourceFile> {
    read_text_and_bytes(path).map(|(file, _)| file)
}

fn read_text_and_bytes(path: &Path) -> Outcome<(SourceFile, Vec<u8>)> {
    let bytes = read_bytes(path)?;
    let decoded = decode::decode(&path.to_string_lossy(), &bytes)?;
    report::show(decoded.note.as_slice(), &[]);
    Ok((decoded.file, bytes))
}

/// Reads a file, but little more of it than any file may hold.
pub fn read_bytes(path: &Path) -> Outcome<Vec<u8>> {
    let name = path.to_string_lossy();
    let failure = |error| Failure::reading(path, &error);
    let file = File::open(path).map_err(failure)?;
    decode::check_size(&name, file.metadata().map_err(failure)?.len())?;
    let mut bytes = Vec::new();
    // A pipe has no size to check.
    file.take(decode::MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failure)?;
    Ok(bytes)
}

/// Starts to read a trace. On a terminal, a bar can show how much of it has been read.
pub fn open_trace(path: &Path, shows_progress: bool) -> Result<Reader<'static>, Diagnostic> {
    let file = File::open(path).map_err(|error| Failure::reading(path, &error).into_message())?;
    let length = file.metadata().ok().filter(|found| found.is_file()).map(|found| found.len());
    if shows_progress && length.is_some_and(|bytes| bytes > LONG_TRACE_BYTES) {
        return Reader::open(progress::bar(length, &RunDefaults::default()).wrap_read(file));
    }
    Reader::open(file)
}

/// A model before it is compiled: its language, its files and its compile options.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Source {
    pub language: String,
    pub files: Vec<SourceFile>,
    pub options: CompileOptions,
}

impl Source {
    /// The language that the source names.
    pub fn find_language(&self) -> Outcome<&'static dyn Language> {
        registry::by_id(&self.language).ok_or_else(|| {
            let ids: Vec<_> = registry::LANGUAGES.iter().map(|known| known.info().id).collect();
            Failure::new(format!("there is no language `{}`", self.language))
                .hint(format!("the languages are {}", ids.join(", ")))
        })
    }

    /// Compiles the model without showing its diagnostics.
    pub fn try_compile(&self) -> Outcome<Compiled> {
        Ok(registry::compile(self.find_language()?, &self.files, &self.options))
    }

    /// Compiles the model and shows its diagnostics. It fails if any of them is an error.
    pub fn compile(self) -> Outcome<Loaded> {
        let model = self.checked_model()?;
        let is_given = |name: &str| self.options.variables.iter().any(|(given, _)| given == name);
        for parameter in model.parameters() {
            if is_declared_outside(&parameter) && is_given(&parameter.name) {
                report::note(format!(
                    "`-var` declares `{}`, as the model does not",
                    parameter.name
                ));
            }
        }
        Ok(Loaded { source: self, model })
    }

    /// Like [`Source::compile`], without a note on what `-var` has declared.
    pub fn checked_model(&self) -> Outcome<Arc<dyn Model>> {
        let Compiled { model, diagnostics } = self.try_compile()?;
        let model = model.filter(|_| !diagnostics.iter().any(|found| found.is_error()));
        let model = model.ok_or_else(|| Failure::shown(&diagnostics, &self.files))?;
        report::show(&diagnostics, &self.files);
        Ok(model)
    }

    /// Sets variables as `-var` would, so that those defined by a formula can be varied too. A name
    /// that the model lacks is not set: it is most likely misspelt, and is refused later. The
    /// exception is one that the model reads and leaves undefined, such as BNGL's `k__FREE`.
    pub fn make_constant(&mut self, mut values: Vec<(String, f64)>) -> Outcome {
        let given = self.options.variables.len();
        self.options.variables.extend(values.iter().cloned());
        let parameters = self.try_compile()?.model.map(|model| model.parameters());
        values.retain(|(name, _)| {
            let mut declared = parameters.iter().flatten().filter(|it| !is_declared_outside(it));
            declared.any(|parameter| parameter.name == *name)
        });
        let kept = values.len();
        let all: Vec<_> = self.options.variables.splice(given.., values).collect();
        if kept < all.len() && parameters.is_some() && self.try_compile()?.model.is_none() {
            self.options.variables.splice(given.., all);
        }
        Ok(())
    }

    /// The conventions of the model's language.
    pub fn conventions(&self) -> Conventions {
        self.find_language().map(|language| language.conventions()).unwrap_or_default()
    }

    /// A 128-bit FNV-1a hash of the language, texts and options. It does not depend on the files'
    /// names.
    pub fn fingerprint(&self) -> String {
        const OFFSET: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
        const PRIME: u128 = (1 << 88) + 0x13b;
        let options = format!("{} {:?}", self.language, self.options);
        let texts = self.files.iter().map(|file| &file.text).chain([&options]);
        let bytes = texts.flat_map(|text| text.bytes().chain([0]));
        let hash = bytes.fold(OFFSET, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME));
        format!("{hash:032x}")
    }
}

/// Whether `-var` has declared the constant, which then has no place in the text.
pub fn is_declared_outside(parameter: &Parameter) -> bool {
    parameter.span == Span::default()
}

/// Adds a final line break to a text that lacks one.
pub fn with_line_end(mut text: String) -> String {
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

/// A model without errors.
pub struct Loaded {
    pub source: Source,
    pub model: Arc<dyn Model>,
}

impl Loaded {
    /// The value of `--method` that the model takes if none is given.
    pub fn default_method(&self) -> Option<String> {
        let option = self.model.options().into_iter().find(|it| it.key == Method::OPTION)?;
        option.choices.into_iter().next().map(|(method, _)| method)
    }

    /// Fails with a message about `flag` unless the model has the capability that `has` tests.
    pub fn require(&self, flag: &str, has: impl FnOnce(Capabilities) -> bool) -> Outcome {
        if has(self.model.capabilities()) { Ok(()) } else { Err(self.unavailable(flag)) }
    }

    /// The report that a command or flag asks for, ending in a line break.
    pub fn report(&self, flag: &str, report: Report) -> Outcome<String> {
        self.model.report(report).map(with_line_end).ok_or_else(|| self.unavailable(flag))
    }

    fn unavailable(&self, flag: &str) -> Failure {
        let language = self.source.find_language().map_or("these", |found| found.info().name);
        Failure::new(format!("`{flag}` is not available for {language} models"))
    }

    /// Shows an error at its place in the model.
    pub fn failure(&self, error: Diagnostic) -> Failure {
        Failure::shown(&[error], &self.source.files)
    }
}
