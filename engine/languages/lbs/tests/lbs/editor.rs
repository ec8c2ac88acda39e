//! Colours, completions and hovers. A `$` marks the cursor.

use bindery_base::editor::Role;
use bindery_base::language::Language;
use bindery_base::source::{Position, SourceFile};
use bindery_lbs::Lbs;

use crate::files;

fn at_cursor(text: &str) -> ([SourceFile; 1], Position) {
    (files(&text.replace('$', "")), Position { file: 0, offset: text.find('$').unwrap() as u32 })
}

/// Without keywords and functions, unless there is nothing else.
fn offers(text: &str) -> Vec<String> {
    let (files, cursor) = at_cursor(text);
    let items = Lbs.complete(&files, cursor).map(|it| it.items).unwrap_or_default();
    let names = items.into_iter().filter(|item| !matches!(&*item.detail, "keyword" | "function"));
    names.map(|item| item.text).collect()
}

#[test]
fn names_are_coloured_by_what_they_are() {
    let text = "rate k = 1; comp c; module m { c[A{p=x} ->{k} ] }; m // end";
    let highlights = Lbs.highlight(text);
    let role = |word| {
        highlights
            .iter()
            .rfind(|it| &text[it.start as usize..it.end as usize] == word)
            .unwrap()
            .role
    };
    let expected = [
        Role::Variable,
        Role::Bond,
        Role::Label,
        Role::Agent,
        Role::Site,
        Role::State,
        Role::Comment,
    ];
    assert_eq!(["k", "c", "m", "A", "p", "x", "// end"].map(role), expected);
}

#[test]
fn completion_offers_what_is_in_scope_in_broken_text() {
    assert_eq!(
        offers("spec A = new{}; module m(spec s; rate k) { s + $ }; spec Z = new{};"),
        ["A", "k", "s"]
    );
    assert_eq!(offers("spec A = new{}; module m(spec s) { s -> }; A + x$"), ["A", "m"]);
    assert_eq!(offers("directive plot $\nspec A = new{};"), ["A"]);
    assert_eq!(offers("Ab -> B | A$"), ["Ab", "B"]);
    assert!(offers("spec A = new{}; // $").is_empty());
}

#[test]
fn completion_in_braces_offers_the_sites_of_that_species() {
    let species = "spec A = new{p:bool, q:bool}, B = new{r:bool}; rate k = 1;";
    assert_eq!(offers(&format!("{species} B -> A{{$")), ["p", "q"]);
    assert_eq!(offers(&format!("{species} spec x = A-B; x -> x<B{{$}}>")), ["r"]);
    assert_eq!(offers(&format!("{species} A ->{{$")), ["A", "B", "k"]);
}

#[test]
fn a_hover_shows_the_definition_that_is_meant() {
    let (files, cursor) = at_cursor("rate k = 1; rate k = k / 4; A ->{$k}");
    let symbol = Lbs.symbol(&files, cursor).unwrap();
    assert_eq!((&*symbol.code, &*symbol.detail), ("rate k = k / 4", "rate, equal to 0.25"));
    assert_eq!(symbol.definition.unwrap().start, 17);
}
