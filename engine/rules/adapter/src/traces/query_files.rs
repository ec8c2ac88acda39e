//! Files of queries, which are part of a project but not of its model.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::SourceFile;
use bindery_query::{diagnostics, is_query_file};
use bindery_rules::Model;
use bindery_trace::Header;

/// Returns the model's files and the query files. In the first list each query file is replaced by
/// an empty one, so that the file numbers in spans stay valid.
pub fn split_query_files(files: &[SourceFile]) -> (Vec<SourceFile>, Vec<SourceFile>) {
    let (mut model, mut queries) = (files.to_vec(), Vec::new());
    for file in model.iter_mut().filter(|file| is_query_file(&file.name)) {
        queries.push(SourceFile { name: file.name.clone(), text: std::mem::take(&mut file.text) });
    }
    (model, queries)
}

/// The problems in the query files. Without a model that is free of errors, only their syntax
/// is checked.
pub fn check_queries(files: &[SourceFile], model: Option<&Model>) -> Vec<Diagnostic> {
    if !files.iter().any(|file| is_query_file(&file.name)) {
        return Vec::new();
    }
    // The other files are left empty, so that the file numbers in spans stay valid.
    let query = |file: &SourceFile| {
        SourceFile::new(&file.name, if is_query_file(&file.name) { &file.text[..] } else { "" })
    };
    let header = model.map(Header::of_model);
    diagnostics(&files.iter().map(query).collect::<Vec<_>>(), header.as_ref())
}
