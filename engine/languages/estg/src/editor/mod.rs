//! Colours, completions and hovering, also on text with errors.

use std::collections::BTreeMap;

use bindery_base::editor::{Completion, Completions, Highlight, Role, Symbol};
use bindery_base::source::{Position, SourceFile, Span};

use crate::check::{self, Checked, FUNCTIONS};
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::tree::{RESERVED, STATEMENTS};
use crate::syntax::{self, xml};

fn checked(files: &[SourceFile]) -> Checked {
    check::check(&syntax::parse(files).0, &[])
}

pub fn highlight(text: &str) -> Vec<Highlight> {
    if xml::is_xml(text) {
        return bindery_network::xml::highlight(text);
    }
    let Checked { symbols, references, .. } = checked(&[SourceFile::new("", text)]);
    let known: BTreeMap<_, _> =
        references.iter().map(|(span, it)| (span.start, symbols[*it].role)).collect();
    let tokens = lexer::tokens(0, text);
    let colour = |pair: &[Token]| {
        let Span { start, end, .. } = pair[0].span;
        let role = known.get(&start).copied().or_else(|| role_by_form(&pair[0], pair[1].word()))?;
        Some(Highlight { start, end, role })
    };
    tokens.windows(2).filter_map(colour).collect()
}

fn role_by_form(token: &Token, following: &str) -> Option<Role> {
    let is_keyword = |word: &str| {
        RESERVED.contains(&word)
            || ["of", "to", "when"].contains(&word)
            || STATEMENTS.iter().any(|it| it.0 == word)
    };
    Some(match &token.kind {
        Kind::Comment => Role::Comment,
        Kind::Number(_) => Role::Number,
        Kind::Symbol("(" | ")" | "," | "[" | "]") | Kind::Invalid(_) | Kind::End => return None,
        Kind::Symbol(_) => Role::Operator,
        Kind::Name(_) if matches!(following, "->" | "}") => Role::Agent,
        Kind::Name(name) if is_keyword(name) => Role::Keyword,
        Kind::Name(_) if following == "(" => Role::Function,
        Kind::Name(_) => Role::Variable,
    })
}

/// What can be typed at some place.
enum Wanted {
    Statement,
    Species,
    State,
    Value,
    Word(&'static str),
}

/// Judges by the tokens of the line before the cursor.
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

pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let text = &files.get(cursor.file as usize).filter(|file| !xml::is_xml(&file.text))?.text;
    let line_start = text.get(..cursor.offset as usize)?.rfind('\n').map_or(0, |at| at as u32 + 1);
    let all = lexer::tokens(cursor.file, text);
    let mut line: Vec<_> =
        all.iter().filter(|it| (line_start..cursor.offset).contains(&it.span.start)).collect();
    let mut replace = Span { file: cursor.file, start: cursor.offset, end: cursor.offset };
    match line.last().filter(|last| last.span.contains(cursor)).map(|last| &last.kind) {
        Some(Kind::Name(_)) => replace = line.pop()?.span,
        Some(Kind::Comment | Kind::Number(_)) => return None,
        _ => {}
    }
    let item = |text: &str, role, detail: &str| Completion {
        text: text.into(),
        role,
        detail: detail.into(),
    };
    let mut symbols = checked(files).symbols;
    symbols.retain(|symbol| symbol.name.span != replace);
    let declared = |role| {
        symbols
            .iter()
            .filter(move |it| it.role == role)
            .map(|it| item(&it.name.text, it.role, &it.detail))
    };
    // A rule that is being typed does not parse, but its species is wanted in it.
    let heads = all
        .windows(2)
        .filter(|pair| pair[1].word() == "->" && matches!(pair[0].kind, Kind::Name(_)));
    let heads = heads.map(|pair| item(pair[0].word(), Role::Agent, "A species."));
    let species: BTreeMap<_, _> =
        heads.chain(declared(Role::Agent)).map(|it| (it.text.clone(), it)).collect();
    let items = match wanted(&line.iter().map(|token| token.word()).collect::<Vec<_>>())? {
        Wanted::Word(word) => vec![item(word, Role::Keyword, "")],
        Wanted::Species => species.into_values().collect(),
        Wanted::State => declared(Role::State).collect(),
        Wanted::Statement => STATEMENTS
            .map(|(word, form)| item(word, Role::Keyword, form))
            .into_iter()
            .chain(species.into_values())
            .collect(),
        Wanted::Value => {
            let functions = FUNCTIONS.map(|(name, arguments, _)| {
                item(name, Role::Function, &format!("{name}({arguments})"))
            });
            let keywords = RESERVED.map(|word| item(word, Role::Keyword, ""));
            declared(Role::Variable)
                .chain(declared(Role::State))
                .chain(functions)
                .chain(keywords)
                .collect()
        }
    };
    Some(Completions { replace, items })
}

pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let text = &files.get(cursor.file as usize).filter(|file| !xml::is_xml(&file.text))?.text;
    let Checked { symbols, references, .. } = checked(files);
    if let Some(&(span, index)) = references.iter().find(|(span, _)| span.contains(cursor)) {
        let declared = &symbols[index];
        let (code, detail) = (declared.source.text(files).to_owned(), declared.detail.clone());
        return Some(Symbol { span, code, detail, definition: Some(declared.name.span) });
    }
    let tokens = lexer::tokens(cursor.file, text);
    let call =
        tokens.windows(2).find(|pair| pair[0].span.contains(cursor) && pair[1].word() == "(")?;
    let (name, arguments, detail) = FUNCTIONS.into_iter().find(|it| it.0 == call[0].word())?;
    let code = format!("{name}({arguments})");
    Some(Symbol { span: call[0].span, code, detail: detail.into(), definition: None })
}
