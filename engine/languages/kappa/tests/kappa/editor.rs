//! Completion and hover. `¦` marks the cursor.

use bindery_base::language::Language;
use bindery_base::source::{Position, SourceFile};
use bindery_kappa::Kappa;

const DECLARATIONS: &str = include_str!("declarations.ka");

fn files_and_cursor(declarations: &str, marked: &str) -> ([SourceFile; 2], Position) {
    let cursor = Position { file: 1, offset: marked.find('¦').unwrap() as u32 };
    (
        [SourceFile::new("a.ka", declarations), SourceFile::new("b.ka", marked.replace('¦', ""))],
        cursor,
    )
}

/// The replaced text and then the items, with spaces between.
fn offered(declarations: &str, marked: &str) -> String {
    let (files, cursor) = files_and_cursor(declarations, marked);
    let Some(found) = Kappa.complete(&files, cursor) else { return "nothing".into() };
    let items: Vec<&str> = found.items.iter().map(|item| &*item.text).collect();
    format!("{}: {}", found.replace.text(&files), items.join(" "))
}

#[test]
fn completion_follows_the_place_in_a_half_typed_statement() {
    for (marked, expected) in [
        ("'r' Ki¦", "Ki: Kinase Sub ATP"),
        ("Sub(¦", ": k y n"),
        ("Sub(y{p}[.], ¦\n%init: 1 Sub()", ": k n"),
        ("Sub(k[1] y{¦", ": u p"),
        ("Sub(y{u/p¦})", "p: u p"),
        ("Sub(k[¦", ": . _ #"),
        ("Sub(k[s.¦", ": Kinase"),
        ("Sub(k[.\nKinase(¦", ": s"),
        ("Sub()- @ k¦", "k: 'k on' 'bound'"),
        ("Sub()- @ 2 * 'k ¦", "'k : 'k on' 'bound'"),
        ("Sub()- @ '¦'", "': 'k on 'bound"),
        ("%obs: 'x' |S¦", "S: Kinase Sub ATP"),
        ("%init: 10 ¦", ": Kinase Sub ATP"),
        ("%mod: do $TRACK '¦", "': 'k on' 'bound' 'bind'"),
        ("%var: '¦", "': "),
        ("// Sub(¦", "nothing"),
        ("%def: \"se¦", "nothing"),
    ] {
        assert_eq!(offered(DECLARATIONS, marked), expected, "{marked}");
    }
    assert!(offered("", "%in¦").starts_with("%in: %agent: %init:"));
    assert!(offered("", "%mod: do $¦").starts_with("$: $ADD $DEL"));
    assert!(offered("", "%mod: [¦").starts_with(": T E"));
}

#[test]
fn without_signatures_names_come_from_their_uses() {
    assert_eq!(offered("A(x{u}) -> A(x{p}) @ 1", "A(x{q¦"), "q: u p");
    assert_eq!(offered("A(x~u!1), B(y!1) -> A(x~p!1), B(y!1) @ 1", "A(x~¦"), "~: ~u ~p");
}

#[test]
fn hover_gives_signatures_values_and_definitions_despite_errors() {
    let signature = "Sub(k, y{u p}, n{=0/+=3})";
    let rule = "Kinase(s[.]), Sub(k[.]) -> Kinase(s[1]), Sub(k[1])";
    let rates = "Rate 1.5 between complexes and 7 within one. In reverse: Rate 0.5.";
    for (marked, code, detail, defined_after) in [
        ("S¦ub(y{", signature, "An agent.", "%agent: "),
        ("Sub(¦y{", signature, "A site of Sub.", "Sub(k, "),
        ("Sub(y{¦u", signature, "The default state of Sub.y.", "y{"),
        ("Kinase(s[¦k.Sub", signature, "A site of Sub.", "Sub("),
        ("Sub( @ 'k¦ on'", "'k on' = 2 * 3", "Equals 6.", "%var: '"),
        ("%plot: 'bo¦und' +", "'bound' = |Kinase(s[_])|", "Changes during a run.", "%obs: '"),
        ("%mod: do $TRACK 'bi¦nd'", rule, rates, "\n'"),
        ("%plot: |A¦TP", "%token: ATP", "A token.", "%token: "),
    ] {
        let (files, cursor) = files_and_cursor(DECLARATIONS, marked);
        let symbol = Kappa.symbol(&files, cursor).expect(marked);
        assert_eq!((&*symbol.code, &*symbol.detail), (code, detail));
        let definition = symbol.definition.unwrap();
        assert_eq!(definition.text(&files), symbol.span.text(&files));
        assert!(
            definition.file == 0
                && DECLARATIONS[..definition.start as usize].ends_with(defined_after)
        );
    }
}

#[test]
fn hover_gives_the_same_values_in_a_large_model() {
    let filler = "Sub(y{u/p}) @ 1 // é\n".repeat(6000);
    let marked = format!("{filler}'half' = 'k on' / 2\nSub(y{{p/u}})\n  @¦ 'half'\n{filler}");
    let (files, cursor) = files_and_cursor(DECLARATIONS, &marked);
    assert_eq!(Kappa.symbol(&files, cursor).unwrap().detail, "Rate 3.");
}
