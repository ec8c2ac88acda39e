//! Colours, completions and hovers. They need only the parser, so they survive errors.

use std::collections::BTreeMap;

use bindery_base::editor::{Completion, Completions, Highlight, Role, Symbol};
use bindery_base::number::significant;
use bindery_base::source::{Position, SourceFile, Span};

use crate::syntax::lexer::{KEYWORDS, Kind, Token};
use crate::syntax::names::{Binding, Origin, Sort};
use crate::syntax::{self, DIRECTIVES, FUNCTIONS, METHODS, Parsed};

pub fn highlight(text: &str) -> Vec<Highlight> {
    let parsed = syntax::parse(&[SourceFile { name: String::new(), text: text.to_owned() }], &[]);
    let tokens = parsed.tokens.iter().filter(|token| token.kind != Kind::End);
    let tokens = tokens.map(|token| (token.span, token.role));
    let comments = parsed.comments.iter().map(|&span| (span, Role::Comment));
    let mut highlights: Vec<_> = tokens
        .chain(comments)
        .map(|(Span { start, end, .. }, role)| Highlight { start, end, role })
        .collect();
    highlights.sort_by_key(|highlight| highlight.start);
    highlights
}

pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let parsed = syntax::parse(files, &[]);
    let &(span, id) = parsed.names.mentions.iter().find(|(span, _)| span.contains(cursor))?;
    let binding = &parsed.names[id];
    let definition = binding.span?;
    let text = binding.definition.unwrap_or(definition).text(files);
    let keyword = match (binding.origin, binding.sort) {
        (Origin::Inline | Origin::Implicit, _) => "",
        (_, Sort::Species) => "spec ",
        (_, Sort::Compartment) => "comp ",
        (_, Sort::Rate) => "rate ",
        (_, Sort::Module) => "module ",
    };
    let code = format!("{keyword}{}", text.split_whitespace().collect::<Vec<_>>().join(" "));
    Some(Symbol { span, code, detail: describe(binding), definition: Some(definition) })
}

fn describe(binding: &Binding) -> String {
    let noun = binding.sort.noun();
    match (binding.origin, binding.value) {
        (_, Some(value)) => format!("{noun}, equal to {}", significant(value, 6)),
        (Origin::Parameter, _) => format!("{noun} parameter"),
        (Origin::Implicit, _) => format!("{noun}, declared by its use"),
        _ if binding.sort == Sort::Rate && !binding.parameters.is_empty() => "rate function".into(),
        _ => noun.to_owned(),
    }
}

pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let parsed = syntax::parse(files, &[]);
    let is_in_comment = |span: &Span| {
        let has_ended = cursor.offset == span.end && !span.text(files).starts_with("//");
        span.contains(cursor) && cursor.offset > span.start && !has_ended
    };
    if parsed.comments.iter().any(is_in_comment) {
        return None;
    }
    let typed = parsed.tokens.iter().find(|it| it.kind != Kind::Symbol && it.span.contains(cursor));
    let typed = typed.filter(|token| token.kind != Kind::End);
    if typed.is_some_and(|token| token.kind == Kind::Number) {
        return None;
    }
    let empty = Span { file: cursor.file, start: cursor.offset, end: cursor.offset };
    let replace = typed.map_or(empty, |token| token.span);
    let before = parsed
        .tokens
        .partition_point(|it| (it.span.file, it.span.start) < (replace.file, replace.start));
    Some(Completions { replace, items: candidates(&parsed, before, replace) })
}

fn words<'a>(
    words: impl IntoIterator<Item = &'a str>,
    role: Role,
    detail: &str,
) -> Vec<Completion> {
    let item = |word: &str| Completion { text: word.to_owned(), role, detail: detail.to_owned() };
    words.into_iter().map(item).collect()
}

/// What can stand at `replace`, which has `before` tokens ahead of it.
fn candidates(parsed: &Parsed, before: usize, replace: Span) -> Vec<Completion> {
    let tokens = &parsed.tokens[..before];
    let text =
        |distance: usize| before.checked_sub(distance).map_or("", |index| &*tokens[index].text);
    match (text(2), text(1), site_list_owner(tokens)) {
        (_, "directive", _) => return words(DIRECTIVES, Role::Keyword, "directive"),
        ("directive", "simulation", _) => {
            return words(METHODS.map(|it| it.0), Role::Keyword, "method");
        }
        (_, ":", Some(_)) => return words(["bool"], Role::Keyword, "type of site"),
        (_, "{" | ",", Some(owner)) => return sites(parsed, owner),
        (_, _, Some(_)) => {
            return words(["tt", "ff", "not", "and", "or"], Role::Keyword, "truth value");
        }
        _ => {}
    }
    let cursor = Position { file: replace.file, offset: replace.start };
    let is_plot =
        parsed.directives.plot_lists.iter().any(|list| (list.start..=list.end).contains(&before));
    let is_offered = |binding: &&Binding| {
        binding.span != Some(replace)
            && (binding.is_visible_at(cursor) || (is_plot && binding.is_top_level()))
    };
    // A later definition takes the place of the one that it hides.
    let offered = parsed.names.bindings.iter().filter(is_offered);
    let offered: BTreeMap<_, _> = offered.map(|it| ((&it.name, it.sort.noun()), it)).collect();
    let item = |it: &Binding| Completion {
        text: it.name.to_string(),
        role: it.sort.role(),
        detail: describe(it),
    };
    let mut items: Vec<_> = offered.into_values().map(item).collect();
    items.extend(words(FUNCTIONS.map(|(name, _)| name), Role::Function, "function"));
    items.extend(words(KEYWORDS.into_iter().chain(["vol", "copy"]), Role::Keyword, "keyword"));
    items
}

/// If the tokens end inside the braces of a list of sites, the token that the list belongs to.
fn site_list_owner(tokens: &[Token]) -> Option<&Token> {
    let opening = tokens.iter().rposition(|it| matches!(&*it.text, "{" | "}" | "|" | ";"))?;
    let mut before = tokens[..opening].iter().rev();
    let mut owner = before.next().filter(|_| &*tokens[opening].text == "{")?;
    if &*owner.text == ":" {
        owner = before.find(|token| token.role == Role::Agent)?;
    }
    (owner.role == Role::Agent || &*owner.text == "new").then_some(owner)
}

/// The sites of a species if its definition lists them, and otherwise those of every species.
fn sites(parsed: &Parsed, owner: &Token) -> Vec<Completion> {
    let mention = parsed.names.mentions.iter().find(|(span, _)| *span == owner.span);
    let own = mention.map(|&(_, id)| &parsed.names[id].sites).filter(|sites| !sites.is_empty());
    let mut sites: Vec<&str> = match own {
        Some(sites) => sites.iter().map(|site| &**site).collect(),
        None => {
            parsed.tokens.iter().filter(|it| it.role == Role::Site).map(|it| &*it.text).collect()
        }
    };
    sites.sort_unstable();
    sites.dedup();
    words(sites, Role::Site, "site")
}
