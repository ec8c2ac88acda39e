//! Colours, completions, hovers and the outline. `§` marks the cursor.

use bindery_base::source::{Position, SourceFile};
use bindery_bngl::editor::{complete, highlight, outline, symbol};

use crate::{COMPARTMENTS, DECLARATIONS, with_block};

fn at_cursor(name: &str, line: &str) -> ([SourceFile; 1], Position) {
    let text =
        if name.is_empty() { format!("{DECLARATIONS}{line}\n") } else { with_block(name, line) };
    let cursor = Position { file: 0, offset: text.find('§').unwrap() as u32 };
    ([SourceFile::new("model.bngl", text.replace('§', "") + COMPARTMENTS)], cursor)
}

#[test]
fn words_are_coloured_by_their_roles_also_in_a_broken_line() {
    let text = "begin reaction rules\nr: @c:A(s~p!1) -> 0 f(k) TotalRate # a\nB(y~";
    let colours = highlight(text).into_iter().skip(3);
    let found: Vec<_> = colours
        .map(|it| format!("{} {:?}", &text[it.start as usize..it.end as usize], it.role))
        .collect();
    let expected = "r Label, @ Label, c Label, A Agent, s Site, ~ State, p State, ! Bond, 1 Bond, \
        -> Operator, 0 Number, f Function, k Variable, TotalRate Keyword, # a Comment, B Agent, y Site";
    assert_eq!(found.join(", "), expected);
}

#[test]
fn completions_fit_the_place() {
    const RULES: &str = "reaction rules";
    for (name, line, start) in [
        (RULES, "§", "A B L C end"),
        (RULES, "r: A(x) + §", "A B L C"),
        (RULES, "A(§", "x s"),
        (RULES, "A(x,§) -> 0 k", "s"),
        (RULES, "L(r,r,§", "r"),
        (RULES, "A(x).B(s~§", "p u"),
        (RULES, "A(x!§", "+ ?"),
        (RULES, "A(x) -> \\\n  B(y§", "y s"),
        (RULES, "A()@§", "EC PM CP EM EN"),
        (RULES, "A() -> 0 §", "k Ap if"),
        (RULES, "A() <-> B() k, 2*A§", "k Ap if"),
        (RULES, "A() -> 0 k §", "DeleteMolecules"),
        (RULES, "A() -> 0 k include_reactants(1,§", "A B L C"),
        ("parameters", "j 2*§", "k if"),
        ("functions", "f()=§", "k Ap if"),
        ("observables", "Mol§", "Molecules Species end"),
        ("observables", "Species S A(), §", "A B L C"),
        ("seed species", "C() §", "k if"),
        ("", "begin molecule ty§", "model parameters molecule types"),
        ("", "sim§", "begin end generate_network simulate"),
        ("", "simulate({method=>\"ode\",§", "t_start t_end"),
        ("", "simulate({method=>\"§", "ode ssa nf"),
        ("", "setParameter(\"§\",1)", "k"),
    ] {
        let (files, cursor) = at_cursor(name, line);
        let items = complete(&files, cursor).map(|it| it.items).unwrap_or_default();
        let found = items.into_iter().map(|item| item.text).collect::<Vec<_>>().join(" ");
        assert!(found.starts_with(start), "{line}: {found}");
    }
    for (name, line) in [
        (RULES, "# A(§"),
        (RULES, "C() -§> 0 k"),
        ("parameters", "j 1§"),
        ("observables", "Species N§"),
    ] {
        let (files, cursor) = at_cursor(name, line);
        assert_eq!(complete(&files, cursor), None, "{line}");
    }
}

#[test]
fn hovers_show_definitions_and_values() {
    const RULES: &str = "reaction rules";
    for (name, line, expected, definition) in [
        (RULES, "§A(x) -> ", "A(x,s~u~p): A molecule.", Some(5)),
        (
            RULES,
            "A(x§) + L(r) -> A(x!1).L(r!1) k",
            "A(x,s~u~p): A site of A. It binds L(r).",
            Some(5),
        ),
        (RULES, "C() -> 0 2*k§", "k 2: A parameter. Its value is 2.", Some(2)),
        (RULES, "C() -> 0 A§p", "Molecules Ap A(s~p): An observable.", Some(11)),
        (RULES, "r§: C()@CP <-> 0 k, 3*k", "C()@CP -> 0: A rule. Its rates are 2 and 6.", None),
        (RULES, "C()@P§M -> 0 k", "PM 2 2 EC: A membrane. Its size is 2.", Some(18)),
        (RULES, "C() -> 0 ri§nt(k)", "rint(x): the nearest whole number; halves go up", None),
        ("", "setParameter(\"k§\",1)", "k 2: A parameter. Its value is 2.", Some(2)),
        ("", "simulate({t_e§nd=>1})", "t_end: the time at which the run ends", None),
    ] {
        let (files, cursor) = at_cursor(name, line);
        let found = symbol(&files, cursor).unwrap();
        assert_eq!(format!("{}: {}", found.code, found.detail), expected);
        assert_eq!(
            found.definition.map(|it| files[0].line_and_column(it.start).0),
            definition,
            "{line}"
        );
    }
}

#[test]
fn the_outline_lists_statements_in_order() {
    let text = with_block("reaction rules", "decay: C() -> 0 k\n0 -> \\\n C() k") + "writeSBML()";
    let entries = outline(&[SourceFile::new("model.bngl", text)]);
    let names: Vec<_> = entries.iter().map(|entry| entry.name.as_str()).collect();
    assert_eq!(names, ["k", "A", "B", "L", "C", "Ap", "decay", "0 -> C()", "writeSBML()"]);
}
