//! Colours, completion and hovering. `$` marks the cursor.

use bindery_base::editor::Role;
use bindery_base::language::Language;
use bindery_base::source::{Position, SourceFile};
use bindery_spim::Spim;

fn at_cursor(text: &str) -> ([SourceFile; 1], Position) {
    let offset = text.find('$').unwrap() as u32;
    (crate::files(&text.replace('$', "")), Position { file: 0, offset })
}

fn completions(text: &str) -> Vec<String> {
    let (files, cursor) = at_cursor(text);
    let items = Spim.complete(&files, cursor).map(|completions| completions.items);
    items.unwrap_or_default().into_iter().map(|item| item.text).collect()
}

#[test]
fn only_channels_in_scope_follow_an_exclamation_mark() {
    let text = "new a:chan(chan) val k = 1.0\nlet B(other:chan) = ()\nlet A(b:chan, n:int) = ?a(c); !$\nrun ()";
    assert_eq!(completions(text), ["a", "b", "c"]);
}

#[test]
fn completion_follows_the_place() {
    let has = |text: &str, word: &str| completions(text).contains(&word.to_owned());
    assert_eq!(completions("directive $"), ["sample", "plot", "graph"]);
    assert!(has("directive plot Ge$\nlet Gene() = ()", "Gene"));
    assert!(has("type link = chan new c:chan(int, $", "link"));
    assert!(!has("type link = chan run $", "link"));
    assert!(completions("(* let $ *)").is_empty());
}

#[test]
fn hovering_shows_an_inferred_type_and_its_definition() {
    let (files, cursor) = at_cursor("new c:chan(list(int)) run ?c(xs); print(show x$s) run (");
    let symbol = Spim.symbol(&files, cursor).unwrap();
    assert_eq!(symbol.code, "xs: list(int)");
    assert_eq!(symbol.definition.unwrap().start, 29);
}

#[test]
fn a_name_is_coloured_by_what_it_is() {
    let text = "new c:chan type t = On() let A(d:chan, s:t) = (* x *) A(c, On())";
    let highlights = Spim.highlight(text);
    let role = |word: &str| {
        let start = text.rfind(word).unwrap() as u32;
        highlights.iter().find(|highlight| highlight.start == start).unwrap().role
    };
    let expected = [Role::Agent, Role::Site, Role::State, Role::Comment, Role::Keyword];
    assert_eq!(["A(", "c,", "On", "(*", "let"].map(role), expected);
}
