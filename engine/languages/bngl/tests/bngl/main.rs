//! The parser, the checker and the editor's help: text goes in, and text comes out.

mod actions;
mod diagnostics;
mod editor;
mod formulas;
mod limits;
mod panels;
mod printing;
mod rules;
mod spellings;
#[path = "../../../../rules/adapter/tests/support/panels.rs"]
mod support;

use bindery_base::language::CompileOptions;
use bindery_base::source::{SourceFile, Span};
use bindery_bngl::check::{Checked, check};

/// The declarations that most tests share.
const DECLARATIONS: &str = "\
begin parameters
k 2
end parameters
begin molecule types
A(x,s~u~p)
B(y,s~p~u)
L(r,r,r)
C()
end molecule types
begin observables
Molecules Ap A(s~p)
end observables
";

const COMPARTMENTS: &str =
    "begin compartments\nEC 3 10\nPM 2 2 EC\nCP 3 5 PM\nEM 2 1 CP\nEN 3 1 EM\nend compartments\n";

fn block(name: &str, lines: &str) -> String {
    format!("begin {name}\n{lines}\nend {name}\n")
}

/// The shared declarations and one more block.
fn with_block(name: &str, lines: &str) -> String {
    format!("{DECLARATIONS}{}", block(name, lines))
}

fn checked(text: &str) -> Checked {
    check(&[SourceFile::new("model.bngl", text)], &CompileOptions::default())
}

#[track_caller]
fn valid(text: &str) -> Checked {
    let checked = checked(text);
    assert!(!checked.has_errors(), "{:?}", messages(&checked));
    checked
}

/// Each diagnostic after the text that it points to.
fn messages(checked: &Checked) -> Vec<String> {
    let place = |span: Option<_>| span.map_or("", |span: Span| span.text(&checked.model.files));
    checked
        .diagnostics
        .iter()
        .map(|it| format!("[{}] {}", place(it.span), it.with_hint()))
        .collect()
}
