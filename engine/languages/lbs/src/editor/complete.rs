//! What could be typed at the cursor.

use std::collections::BTreeMap;

use bindery_base::editor::{Completion, Completions, Role};
use bindery_base::editor_help::{completion, span_at};
use bindery_base::source::{Position, SourceFile, Span};

use super::symbol::describe;
use crate::syntax::lexer::{KEYWORDS, Kind};
use crate::syntax::scope::Binding;
use crate::syntax::{self, DIRECTIVES, FUNCTIONS, METHODS, Parsed};

/// The completions at the cursor. There are none in a comment or a number.
pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let parsed = syntax::parse(files, &[]);
    let is_in_comment = |span: &Span| {
        let has_ended = cursor.offset == span.end && !span.text(files).starts_with("//");
        span.contains(cursor) && cursor.offset > span.start && !has_ended
    };
    if parsed.comments.iter().any(is_in_comment) {
        return None;
    }
    let mut touched = parsed.tokens.iter().filter(|token| token.span.contains(cursor));
    let typed = touched.find(|token| !matches!(token.kind, Kind::Symbol(_) | Kind::End));
    if typed.is_some_and(|token| token.kind.is_number()) {
        return None;
    }
    let replace = typed.map_or(span_at(cursor), |token| token.span);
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
    words.into_iter().map(|word| completion(word, role, detail)).collect()
}

/// What can stand at `replace`, which has `before` tokens ahead of it.
fn candidates(parsed: &Parsed, before: usize, replace: Span) -> Vec<Completion> {
    let text = |distance: usize| {
        before.checked_sub(distance).map_or("", |index| parsed.tokens[index].kind.spelling())
    };
    match (text(2), text(1), site_list_owner(parsed, before)) {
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
    let item = |it: &Binding| completion(&*it.name, it.sort.role(), describe(it));
    let mut items: Vec<_> = offered.into_values().map(item).collect();
    items.extend(words(FUNCTIONS.map(|(name, _)| name), Role::Function, "function"));
    items.extend(words(
        KEYWORDS.into_iter().chain(["vol", "copy", "event"]),
        Role::Keyword,
        "keyword",
    ));
    items
}

/// If the first `count` tokens end inside the braces of a list of sites, the span of the token
/// that the list belongs to.
fn site_list_owner(parsed: &Parsed, count: usize) -> Option<Span> {
    let spelling = |index: usize| parsed.tokens[index].kind.spelling();
    let is_species = |index: usize| parsed.roles[index] == Role::Agent;
    let opening = (0..count).rfind(|&index| matches!(spelling(index), "{" | "}" | "|" | ";"))?;
    let mut owner = opening.checked_sub(1).filter(|_| spelling(opening) == "{")?;
    if spelling(owner) == ":" {
        owner = (0..owner).rfind(|&index| is_species(index))?;
    }
    (is_species(owner) || spelling(owner) == "new").then_some(parsed.tokens[owner].span)
}

/// The sites of a species if its definition lists them, and otherwise those of every species.
fn sites(parsed: &Parsed, owner: Span) -> Vec<Completion> {
    let mention = parsed.names.mentions.iter().find(|(span, _)| *span == owner);
    let own = mention.map(|&(_, id)| &parsed.names[id].sites).filter(|sites| !sites.is_empty());
    let mut sites: Vec<&str> = match own {
        Some(sites) => sites.iter().map(|site| &**site).collect(),
        None => {
            let tokens = parsed.tokens.iter().zip(&parsed.roles);
            tokens
                .filter(|(_, role)| **role == Role::Site)
                .map(|(it, _)| it.kind.spelling())
                .collect()
        }
    };
    sites.sort_unstable();
    sites.dedup();
    words(sites, Role::Site, "site")
}
