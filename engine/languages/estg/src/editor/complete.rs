//! What could be typed at the cursor.

use std::collections::BTreeMap;

use bindery_base::editor::{Completions, Role};
use bindery_base::editor_help::{completion, completions, span_at, tokens_before};
use bindery_base::source::{Position, SourceFile};

use super::checked;
use crate::check::FUNCTIONS;
use crate::syntax::lexer::{self, Kind};
use crate::syntax::tree::{RESERVED, STATEMENTS};
use crate::syntax::xml;

/// What can be typed at some place.
enum Wanted {
    Statement,
    Species,
    State,
    Value,
    Word(&'static str),
}

/// What can follow these tokens, which are those of the line before the cursor.
fn wanted(line: &[&str]) -> Option<Wanted> {
    let count = |word| line.iter().filter(|it| **it == word).count();
    let after_brace =
        line.iter().rposition(|word| matches!(*word, "{" | "}")).map(|at| &line[at..]);
    let is_in_parentheses = count("(") > count(")");
    Some(match (line, after_brace) {
        ([], _) => Wanted::Statement,
        (["param" | "let" | "latch" | "state" | "until" | "seed"], _) => return None,
        (["stop"] | ["latch", _] | ["convert", _, "to", _], _) => Wanted::Word("when"),
        (["convert", _], _) => Wanted::Word("to"),
        (["state", _] | ["state", _, "[", _, "]"], _) => Wanted::Word("of"),
        (["init" | "convert"] | ["convert", _, "to"], _) => Wanted::Species,
        ([.., "of"], _) => Wanted::Species,
        ([.., "mean" | "sum", "("], _) => Wanted::State,
        ([.., "mean" | "sum", "(", _], _) => Wanted::Word("of"),
        (["state", ..], _) if count("=") == 0 => Wanted::Species,
        (_, Some(["{", ..])) if !is_in_parentheses => Wanted::Species,
        (_, Some(["{", .., "(" | ","])) if count("(") == count(")") + 1 => Wanted::State,
        ([.., "|", _, "|"], _)
            if !matches!(line[line.len() - 2], "+" | "-" | "*" | "/" | ">" | "<") =>
        {
            Wanted::Value
        }
        ([.., "|"], _) => Wanted::Species,
        _ => Wanted::Value,
    })
}

/// The completions at the cursor. There are none in XML, a comment, a number or a new name.
pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let text = &files.get(cursor.file as usize).filter(|file| !xml::is_xml(&file.text))?.text;
    let line_start = text.get(..cursor.offset as usize)?.rfind('\n').map_or(0, |at| at as u32 + 1);
    let all = lexer::tokens(cursor.file, text);
    let (before, touched) = tokens_before(&all, cursor);
    let mut line = &before[before.partition_point(|token| token.span.start < line_start)..];
    let mut replace = span_at(cursor);
    match touched.map(|token| &token.kind) {
        Some(Kind::Name(_)) => replace = line.split_off_last()?.span,
        Some(Kind::Comment | Kind::Number(_)) => return None,
        _ => {}
    }
    let mut symbols = checked(files).symbols;
    symbols.retain(|symbol| symbol.name.span != replace);
    let declared = |role| {
        symbols
            .iter()
            .filter(move |it| it.role == role)
            .map(|it| completion(&it.name.text, it.role, &it.detail))
    };
    // A rule that is being typed does not parse, but its species is wanted in it.
    let heads = all
        .windows(2)
        .filter(|pair| pair[1].kind.spelling() == "->" && matches!(pair[0].kind, Kind::Name(_)));
    let heads = heads.map(|pair| completion(pair[0].kind.spelling(), Role::Agent, "A species."));
    let species: BTreeMap<_, _> =
        heads.chain(declared(Role::Agent)).map(|it| (it.text.clone(), it)).collect();
    let items = match wanted(&line.iter().map(|token| token.kind.spelling()).collect::<Vec<_>>())? {
        Wanted::Word(word) => vec![completion(word, Role::Keyword, "")],
        Wanted::Species => species.into_values().collect(),
        Wanted::State => declared(Role::State).collect(),
        Wanted::Statement => {
            [completions(&STATEMENTS, Role::Keyword), species.into_values().collect()].concat()
        }
        Wanted::Value => {
            let functions = FUNCTIONS.map(|(name, arguments, _)| {
                completion(name, Role::Function, format!("{name}({arguments})"))
            });
            let keywords = RESERVED.map(|word| completion(word, Role::Keyword, ""));
            declared(Role::Variable)
                .chain(declared(Role::State))
                .chain(functions)
                .chain(keywords)
                .collect()
        }
    };
    Some(Completions { replace, items })
}
