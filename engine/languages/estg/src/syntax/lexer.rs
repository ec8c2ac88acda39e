//! Splits eSTG text into tokens. Keywords are names here, since a species may be called anything.

use bindery_base::scanner::{Scanner, plain_name};
use bindery_base::source::Span;

/// Spellings with the symbols that they stand for. One comes before those that it starts with.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("->", "->"), ("-&gt;", "->"), ("→", "->"), ("<=", "<="), ("≤", "<="), (">=", ">="),
    ("≥", ">="), ("==", "=="), ("!=", "!="), ("≠", "!="), ("(", "("), (")", ")"), ("[", "["),
    ("]", "]"), ("{", "{"), ("}", "}"), (",", ","), (":", ":"), ("|", "|"), ("_", "_"), ("+", "+"),
    ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("=", "="), ("<", "<"), (">", ">"),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Name(String),
    Number(f64),
    Symbol(&'static str),
    Comment,
    Invalid(char),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
}

impl Token {
    /// The spelling of a name or symbol, and otherwise nothing.
    pub fn word(&self) -> &str {
        match &self.kind {
            Kind::Name(name) => name,
            Kind::Symbol(symbol) => symbol,
            _ => "",
        }
    }
}

/// The tokens of a file, comments included. The last is [`Kind::End`].
pub fn tokens(file: u32, text: &str) -> Vec<Token> {
    let mut scanner = Scanner::new(file, text);
    let (mut tokens, mut starts_line) = (Vec::new(), true);
    while let Some(first) = scanner.peek() {
        let start = scanner.offset();
        if first.is_whitespace() {
            starts_line |= scanner.bump() == Some('\n');
            continue;
        }
        let kind = token(&mut scanner, first);
        let starts_line = std::mem::take(&mut starts_line);
        tokens.push(Token { kind, span: scanner.span_since(start), starts_line });
    }
    tokens.push(Token { kind: Kind::End, span: scanner.span_since(text.len()), starts_line: true });
    tokens
}

fn token(scanner: &mut Scanner, first: char) -> Kind {
    let start = scanner.offset();
    let is_digit = |character: Option<char>| character.is_some_and(|it| it.is_ascii_digit());
    if scanner.eat("//") {
        scanner.eat_while(|next| next != '\n');
        Kind::Comment
    } else if is_digit(Some(first)) || (first == '.' && is_digit(scanner.peek_ahead(1))) {
        scanner.eat_number();
        plain_name(scanner.since(start)).parse().map_or(Kind::Invalid(first), Kind::Number)
    } else if first.is_alphabetic() {
        scanner.eat_while(|next| next.is_alphanumeric() || next == '_');
        Kind::Name(plain_name(scanner.since(start)).into_owned())
    } else if let Some((_, symbol)) = SYMBOLS.iter().find(|(spelling, _)| scanner.eat(spelling)) {
        Kind::Symbol(symbol)
    } else {
        scanner.bump();
        Kind::Invalid(first)
    }
}
