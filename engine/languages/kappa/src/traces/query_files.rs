//! Files of queries, which are part of a Kappa project but not of its model.

use crate::check::Checked;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Highlight;
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::source::SourceFile;
use bindery_query::{EXTENSION, diagnostics, highlight, is_query_file};
use bindery_trace::Header;

use crate::Kappa;

/// The language of query files. It has its own highlighting, and compiles the project as Kappa.
pub struct KappaQueries;

impl Language for KappaQueries {
    fn info(&self) -> LanguageInfo {
        LanguageInfo { extensions: &[EXTENSION], ..Kappa.info() }
    }

    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled {
        Kappa.compile(files, options)
    }

    fn highlight(&self, text: &str) -> Vec<Highlight> {
        highlight(text)
    }
}

/// Returns the model's files and the query files. In the first list each query file is replaced by
/// an empty one, so that the file numbers in spans stay valid.
pub fn split_query_files(files: &[SourceFile]) -> (Vec<SourceFile>, Vec<SourceFile>) {
    let (mut model, mut queries) = (files.to_vec(), Vec::new());
    for file in model.iter_mut().filter(|file| is_query_file(&file.name)) {
        queries.push(SourceFile { name: file.name.clone(), text: std::mem::take(&mut file.text) });
    }
    (model, queries)
}

/// The problems in the query files. If the model has errors, only their syntax is checked.
pub fn check_queries(files: &[SourceFile], checked: &Checked) -> Vec<Diagnostic> {
    if !files.iter().any(|file| is_query_file(&file.name)) {
        return Vec::new();
    }
    // The other files are left empty, so that the file numbers in spans stay valid.
    let query = |file: &SourceFile| {
        SourceFile::new(&file.name, if is_query_file(&file.name) { &file.text[..] } else { "" })
    };
    let header = (!checked.has_errors()).then(|| Header::of_model(&checked.model));
    diagnostics(&files.iter().map(query).collect::<Vec<_>>(), header.as_ref())
}
