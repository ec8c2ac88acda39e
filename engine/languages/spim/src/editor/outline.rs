//! The list of a program's top-level declarations.

use bindery_base::editor::OutlineEntry;
use bindery_base::source::SourceFile;

use crate::syntax::parse;
use crate::syntax::tree::Declaration;

/// An entry for each name that is declared at the top level, and for each `run`.
pub fn outline(files: &[SourceFile]) -> Vec<OutlineEntry> {
    let entries = |declaration: &Declaration| {
        let (group, spans) = match declaration {
            Declaration::New { name, .. } => ("Channels", vec![name.span]),
            Declaration::Type { name, .. } => ("Types", vec![name.span]),
            Declaration::Val { pattern, .. } => {
                ("Values", pattern.names().iter().map(|name| name.span).collect())
            }
            Declaration::Let(group) => ("Processes", group.iter().map(|it| it.head).collect()),
            Declaration::Run(process) => ("At the start", vec![process.span]),
        };
        spans.into_iter().map(move |span| OutlineEntry::new(group, span.text(files), span))
    };
    parse(files).0.declarations.iter().flat_map(entries).collect()
}
