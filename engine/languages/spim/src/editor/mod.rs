//! Colours, completions and hovering. They use the checker's names, also on text with errors.

use std::collections::BTreeMap;

use bindery_base::editor::{Completion, Completions, Highlight, Role, Symbol};
use bindery_base::source::{Position, SourceFile, Span};

use crate::check::scope::{Entry, Namespace, Scope};
use crate::syntax::lexer::{self, Kind, Token};
use crate::{check, syntax};

const DIRECTIVES: &[(&str, &str)] = &[
    ("sample", "sample DURATION [ROWS]"),
    ("plot", "plot Name(); !channel; ?channel"),
    ("graph", "write the program's graph as DOT"),
];

const TYPES: &[(&str, &str)] = &[
    ("chan", "chan(TYPES): a channel"),
    ("float", "1.0"),
    ("int", "1"),
    ("bool", "true or false"),
    ("string", "\"text\""),
    ("char", "'c'"),
    ("list", "list(TYPE)"),
    ("proc", "proc(TYPES): a process as a value"),
];

const WORDS: &[(&str, &str)] = &[
    ("let", "let Name(x:TYPE) = PROCESS"),
    ("and", "one more definition of the same group"),
    ("new", "new channel@RATE:chan"),
    ("val", "val name = VALUE"),
    ("type", "type name = TYPE"),
    ("run", "run PROCESS"),
    ("directive", "directive sample, plot or graph"),
    ("delay", "delay@RATE; PROCESS"),
    ("do", "do ACTION; PROCESS or ACTION; PROCESS"),
    ("or", "one more branch of a choice"),
    ("replicate", "replicate ACTION; PROCESS"),
    ("if", "if CONDITION then PROCESS else PROCESS"),
    ("then", "what happens if the condition holds"),
    ("else", "what happens if it does not"),
    ("match", "match VALUE case PATTERN -> PROCESS"),
    ("case", "case PATTERN -> PROCESS"),
    ("of", "COUNT of PROCESS"),
    ("as", "the label of a plotted point"),
    ("show", "any value as a string"),
    ("sqrt", "the square root of a float"),
    ("float_of_int", "an int as a float"),
    ("int_of_float", "a float as an int, rounded towards zero"),
    ("true", "bool"),
    ("false", "bool"),
];

fn scope(files: &[SourceFile]) -> Scope {
    check::check(&syntax::parse(files).0, files, &[]).scope
}

pub fn highlight(text: &str) -> Vec<Highlight> {
    let scope = scope(&[SourceFile { name: String::new(), text: text.into() }]);
    let references = scope.references.iter();
    let known: BTreeMap<_, _> =
        references.map(|(span, entry)| (span.start, scope.entries[entry.at()].role)).collect();
    let tokens = lexer::tokens(0, text);
    let colour = |(index, token): (usize, &Token)| {
        let Span { start, end, .. } = token.span;
        let role = known.get(&start).copied().or_else(|| role_by_form(&tokens, index))?;
        Some(Highlight { start, end, role })
    };
    tokens.iter().enumerate().filter_map(colour).collect()
}

/// The role of a token as far as its neighbours tell it.
fn role_by_form(tokens: &[Token], index: usize) -> Option<Role> {
    let before = index.checked_sub(1).map_or("", |index| tokens[index].fixed());
    Some(match &tokens[index].kind {
        Kind::Comment => Role::Comment,
        Kind::Int(_) | Kind::Float(_) => Role::Number,
        Kind::Text(_) | Kind::Char(_) => Role::Text,
        Kind::TypeVariable(_) => Role::Label,
        Kind::Fixed("(" | ")" | "," | "[" | "]") | Kind::Invalid(_) | Kind::End => return None,
        Kind::Fixed(word) if word.starts_with(char::is_alphabetic) => Role::Keyword,
        Kind::Fixed(_) => Role::Operator,
        Kind::Name(_) => match before {
            "directive" => Role::Keyword,
            "!" | "?" | "new" => Role::Site,
            _ if tokens[index + 1].fixed() == "(" => Role::Agent,
            _ => Role::Variable,
        },
    })
}

pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let text = &files.get(cursor.file as usize)?.text;
    let mut tokens = lexer::tokens(cursor.file, text);
    tokens.retain(|token| token.span.start < cursor.offset && token.kind != Kind::End);
    let mut replace = Span { file: cursor.file, start: cursor.offset, end: cursor.offset };
    if let Some(last) = tokens.last().filter(|last| last.span.contains(cursor)) {
        match last.kind {
            Kind::Fixed(word) if !word.starts_with(char::is_alphabetic) => {}
            Kind::Name(_) | Kind::Fixed(_) => replace = tokens.pop()?.span,
            _ => return None,
        }
    }
    let scope = scope(files);
    let names = |accepts: &dyn Fn(&Entry) -> bool| {
        let offered = scope.entries.iter().filter(|entry| {
            accepts(entry) && entry.is_offered_at(cursor) && entry.span != Some(replace)
        });
        let innermost: BTreeMap<_, _> = offered.map(|entry| (&entry.name, entry)).collect();
        let item = |it: &Entry| Completion {
            text: it.name.clone(),
            role: it.role,
            detail: it.signature.clone(),
        };
        innermost.into_values().filter(|entry| !entry.name.is_empty()).map(item).collect::<Vec<_>>()
    };
    let before = tokens.iter().rfind(|token| token.kind != Kind::Comment).map_or("", Token::fixed);
    let items = match before {
        "let" | "and" | "new" | "val" | "type" => return None,
        "directive" => keywords(DIRECTIVES),
        "!" | "?" => names(&|entry| entry.role == Role::Site),
        _ if is_in_type(&tokens) => {
            [keywords(TYPES), names(&|entry| entry.role == Role::Label)].concat()
        }
        _ => [names(&|entry| entry.namespace() != Namespace::Type), keywords(WORDS)].concat(),
    };
    Some(Completions { replace, items })
}

/// Whether a type comes after these tokens.
fn is_in_type(tokens: &[Token]) -> bool {
    let words: Vec<_> = tokens.iter().rev().take(100).map(Token::fixed).collect();
    if matches!(words[..], [":", ..] | ["=", _, "type", ..]) {
        return true;
    }
    let mut depth = 0;
    let is_unclosed = |word: &&str| {
        depth += i32::from(*word == ")") - i32::from(*word == "(");
        depth < 0
    };
    let owner = words.iter().position(is_unclosed).and_then(|opening| words.get(opening + 1));
    matches!(owner, Some(&("chan" | "proc" | "list")))
}

fn keywords(table: &[(&str, &str)]) -> Vec<Completion> {
    let item = |&(text, detail): &(&str, &str)| Completion {
        text: text.into(),
        role: Role::Keyword,
        detail: detail.into(),
    };
    table.iter().map(item).collect()
}

pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let scope = scope(files);
    let &(span, id) = scope.references.iter().find(|(span, _)| span.contains(cursor))?;
    let entry = &scope.entries[id.at()];
    let (code, detail) = (entry.signature.clone(), entry.about.clone());
    Some(Symbol { span, code, detail, definition: entry.span })
}
