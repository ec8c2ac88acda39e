//! The text of a model as a Python dictionary, which is also what a pickle holds.

use std::collections::BTreeMap;
use std::path::PathBuf;

use bindery::language::CompileOptions;
use bindery::source::SourceFile;
use bindery_cli::load::{ModelArguments, Source};
use pyo3::prelude::*;

use crate::background::perform;
use crate::messages::collect;

/// A [`Source`] as plain data.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Text {
    language: String,
    /// The name and the text of each file.
    files: Vec<(String, String)>,
    syntax: Option<u8>,
    /// The position of the file that alone gives the initial state.
    mixture: Option<u32>,
    /// The constants that have been set.
    parameters: BTreeMap<String, f64>,
}

impl From<Source> for Text {
    fn from(Source { language, files, options }: Source) -> Self {
        Self {
            language,
            files: files.into_iter().map(|file| (file.name, file.text)).collect(),
            syntax: options.syntax,
            mixture: options.mixture_file,
            parameters: options.variables.into_iter().collect(),
        }
    }
}

impl From<Text> for Source {
    fn from(Text { language, files, syntax, mixture, parameters }: Text) -> Self {
        let files = files.into_iter().map(|(name, text)| SourceFile::new(name, text)).collect();
        let variables = parameters.into_iter().collect();
        Self {
            language,
            files,
            options: CompileOptions { syntax, variables, mixture_file: mixture },
        }
    }
}

/// Reads the files of a model.
#[pyfunction]
pub fn read(
    py: Python<'_>,
    files: Vec<PathBuf>,
    language: Option<String>,
    syntax: Option<u8>,
    mixture: Option<PathBuf>,
) -> PyResult<Text> {
    let arguments = ModelArguments { files, language, syntax, mixture, ..Default::default() };
    perform(py, None, move |_| arguments.read(None).map(Text::from))?.deliver(py)
}

/// Makes a text into a model of one file, whose name is `model` and the language's extension.
#[pyfunction]
pub fn wrap(py: Python<'_>, text: &str, language: &str, syntax: Option<u8>) -> PyResult<Text> {
    let mut source = Source { language: language.to_ascii_lowercase(), ..Source::default() };
    let info = collect(|| source.find_language()).deliver(py)?.info();
    let name = format!("model.{}", info.extensions.first().unwrap_or(&"xml"));
    source.files.push(SourceFile::new(name, text.trim_start_matches('\u{feff}')));
    source.options.syntax = syntax;
    Ok(source.into())
}
