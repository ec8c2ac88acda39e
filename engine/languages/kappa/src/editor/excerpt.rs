//! Checks just enough of a large model to give one value.

use crate::check::check;
use bindery_base::language::CompileOptions;
use bindery_base::source::{Position, SourceFile, Span};
use bindery_rules::Dialect;
use bindery_rules::Model;
use bindery_rules::lexer::Kind;

use super::names::Lexed;
use super::walk::Walk;

/// Models of up to this many bytes are checked whole.
const MAX_CHECKED_WHOLE: usize = 100_000;
const DECLARATIONS: [&str; 5] = ["%agent:", "%token:", "%var:", "%obs:", "%guard_param:"];

/// A model of at least the declarations, the interventions and the statement at a place, as far as
/// these have no errors. Its spans are those of the whole text.
pub fn model_around(files: &[SourceFile], lexed: &[Lexed], place: Position) -> Model {
    if files.iter().map(|file| file.text.len()).sum::<usize>() <= MAX_CHECKED_WHOLE {
        return check(files, &CompileOptions::default()).model;
    }
    let excerpts: Vec<SourceFile> =
        files.iter().zip(lexed).map(|(file, lexed)| excerpt(file, lexed, place)).collect();
    let syntax = lexed.iter().all(|file| file.dialect == Dialect::Kappa3).then_some(3);
    check(&excerpts, &CompileOptions { syntax, ..CompileOptions::default() }).model
}

/// The file with spaces for the statements that are not needed.
fn excerpt(file: &SourceFile, Lexed { tokens, .. }: &Lexed, place: Position) -> SourceFile {
    let mut walk = Walk::new(&file.text, tokens);
    let mut starts = Vec::new();
    for token in tokens {
        if walk.is_at_statement() || matches!(token.kind, Kind::Directive | Kind::End) {
            let is_needed = DECLARATIONS.contains(&walk.word(0))
                || walk.word(0) == "%mod:"
                || walk.kind(1) == Kind::Mark('=');
            starts.push((token.span, is_needed));
        }
        walk.step();
    }
    let mut text = String::with_capacity(file.text.len());
    for pair in starts.windows(2) {
        let span = Span { end: pair[1].0.start, ..pair[0].0 };
        if pair[0].1 || span.contains(place) {
            text += &" ".repeat(span.start as usize - text.len());
            text += &file.text[span.range()];
        }
    }
    SourceFile { name: file.name.clone(), text }
}
