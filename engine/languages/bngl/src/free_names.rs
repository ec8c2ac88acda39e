//! The names that end in `__FREE`, whose values a fit supplies.

use bindery_adapter::split_query_files;
use bindery_base::number::exact;
use bindery_base::source::{Edit, SourceFile, Span};

use crate::{check, syntax};

/// The names that end in `__FREE` and that the files use without defining them, in order.
pub fn free_names(files: &[SourceFile]) -> Vec<String> {
    let files = split_query_files(files).0;
    let defined = syntax::parse(&files).tree.parameters;
    let lines = files.iter().flat_map(|file| file.text.lines());
    let code = lines.map(|line| line.split('#').next().unwrap_or_default());
    let mut names: Vec<String> = Vec::new();
    for word in code.flat_map(|code| code.split(|it: char| !it.is_alphanumeric() && it != '_')) {
        let is_new =
            || names.iter().chain(defined.iter().map(|it| &it.name.text)).all(|it| it != word);
        if check::is_free(word) && is_new() {
            names.push(word.to_owned());
        }
    }
    names
}

/// The edit that defines a name above the first parameter, if there is one.
pub fn definition(files: &[SourceFile], name: &str, value: f64) -> Option<Edit> {
    let first = syntax::parse(&split_query_files(files).0).tree.parameters.first()?.name.span;
    let before = &files[first.file as usize].text[..first.start as usize];
    let start = before.rfind('\n').map_or(0, |end| end + 1);
    let indent: String = before[start..].chars().take_while(|it| it.is_whitespace()).collect();
    let text = format!("{indent}{name} {}\n", exact(value));
    Some(Edit { span: Span::new(first.file, start..start), text })
}
