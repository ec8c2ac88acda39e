//! A parser of statements such as `let (a, (b, c));`, and what it says about wrong ones.

use super::*;
use crate::diagnostic_list::MAX_ERRORS;
use crate::scanner::{Scanner, tokens};
use crate::source::apply_edits;

struct Parser<'a> {
    cursor: Cursor<&'a str>,
}

impl<'a> TokenParser for Parser<'a> {
    type Kind = &'a str;

    fn cursor(&self) -> &Cursor<&'a str> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<&'a str> {
        &mut self.cursor
    }

    fn is_spelt(&self, token: &Token<&str>, spelling: &str) -> bool {
        token.kind == spelling
    }

    fn quote(&self, token: &Token<&'a str>) -> Cow<'_, str> {
        token.kind.into()
    }
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        let word_or_symbol = |scanner: &mut Scanner<'a>, first: char| {
            let start = scanner.offset();
            scanner.bump();
            scanner.eat_while(|next| first.is_alphabetic() && next.is_alphabetic());
            scanner.since(start)
        };
        Self { cursor: Cursor::new(tokens(0, text, "", word_or_symbol)) }
    }

    /// Gives the number of names in the value.
    fn value(&mut self) -> Parse<usize> {
        let opening = self.span();
        if self.eat("(") {
            let counts = self.nested(|parser| parser.separated(",", Self::value))?;
            return self.close(")", opening).map(|()| counts.iter().sum());
        }
        if !self.kind().starts_with(char::is_alphabetic) {
            return Err(self.expected("a value"));
        }
        self.bump();
        Ok(1)
    }
}

fn parse(text: &str) -> (Vec<usize>, Vec<Diagnostic>) {
    let (mut parser, mut counts) = (Parser::new(text), Vec::new());
    parser.each_statement(
        |parser| parser.at("let"),
        |parser| {
            parser.expect("let", None)?;
            let count = parser.value()?;
            parser.expect(";", "end a statement with `;`").map(|()| counts.push(count))
        },
    );
    (counts, parser.cursor.diagnostics.into())
}

#[test]
fn each_faulty_statement_is_one_located_error() {
    let text = "let (a, (b, c)); let , x; let (d); oops let e";
    let (counts, errors) = parse(text);
    assert_eq!(counts, [3, 1]);
    let said = errors.iter().map(|error| (&text[error.span.unwrap().range()], &*error.message));
    let expected = [
        (",", "expected a value, but found `,`"),
        ("oops", "expected `let`, but found `oops`"),
        ("e", "expected `;` after this"),
    ];
    assert_eq!(Vec::from_iter(said), expected);
    assert_eq!(errors[2].hint.as_deref(), Some("end a statement with `;`"));
}

#[test]
fn a_missing_bracket_comes_with_its_fix() {
    let (_, errors) = parse("let (a, b ;");
    assert_eq!(apply_edits("let (a, b ;", &errors[0].fix.as_ref().unwrap().edits), "let (a, b) ;");
}

#[test]
fn nesting_is_allowed_up_to_the_limit_even_after_an_error() {
    let nest = |depth| format!("let {}a{};", "(".repeat(depth), ")".repeat(depth));
    let (counts, errors) = parse(&(nest(MAX_NESTING + 1) + &nest(MAX_NESTING)));
    assert_eq!((counts.len(), errors.len()), (1, 1));
    assert_eq!(errors[0].message, "this is nested more deeply than the limit of 200");
}

#[test]
fn parsing_stops_at_the_limit_on_errors() {
    assert_eq!(parse(&"let ;".repeat(1000)).1.len(), MAX_ERRORS);
}

#[test]
fn hidden_tokens_read_as_the_end() {
    let mut parser = Parser::new("a ( [ ) ] ) b");
    parser.cursor.pair_brackets(&[("(", ")"), ("[", "]")], |kind| kind);
    assert_eq!([0, 1, 2].map(|it| parser.cursor.closing_bracket(it)), [None, Some(5), Some(4)]);
    parser.cursor.hide_from(1);
    parser.advance(3);
    assert!(parser.at_end() && !parser.at("("));
    parser.cursor.show_all();
    assert!(parser.at("("));
}
