//! Splits eSTG text into tokens. Keywords are names here, since a species may be called anything.

use bindery_base::cursor::{is_empty_set_sign, limited_tokens};
use bindery_base::scanner::{self, Scanner};

/// Spellings with the symbols that they stand for. One comes before those that it starts with.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("->", "->"), ("-&gt;", "->"), ("→", "->"), ("<=", "<="), ("≤", "<="), (">=", ">="),
    ("≥", ">="), ("==", "=="), ("!=", "!="), ("≠", "!="), ("(", "("), (")", ")"), ("[", "["),
    ("]", "]"), ("{", "{"), ("}", "}"), (",", ","), (":", ":"), ("|", "|"), ("_", "_"), ("+", "+"),
    ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("=", "="), ("<", "<"), (">", ">"),
];

/// What a token is. Names and symbols are in keyboard characters.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Name(String),
    Number(f64),
    Symbol(&'static str),
    Comment,
    Invalid(char),
    End,
}

impl Kind {
    /// The spelling of a name or symbol, and otherwise nothing.
    pub fn spelling(&self) -> &str {
        match self {
            Self::Name(name) => name,
            Self::Symbol(symbol) => symbol,
            _ => "",
        }
    }
}

/// A token of eSTG.
pub type Token = scanner::Token<Kind>;

/// The tokens of a file, comments included. The last is [`Kind::End`].
pub fn tokens(file: u32, text: &str) -> Vec<Token> {
    limited_tokens(file, text, Kind::End, token)
}

fn token(scanner: &mut Scanner, first: char) -> Kind {
    if scanner.eat("//") {
        scanner.eat_line();
        Kind::Comment
    } else if scanner.at_number() {
        scanner.eat_number().parse().map_or(Kind::Invalid(first), Kind::Number)
    } else if first.is_alphabetic() {
        Kind::Name(scanner.eat_name(|next| next.is_alphanumeric() || next == '_').into_owned())
    } else if let Some((_, symbol)) = SYMBOLS.iter().find(|(spelling, _)| scanner.eat(spelling)) {
        Kind::Symbol(symbol)
    } else {
        scanner.bump();
        let text = first.to_string();
        if is_empty_set_sign(&text) { Kind::Name(text) } else { Kind::Invalid(first) }
    }
}
