//! Splits SPiM text into tokens.

use bindery_base::cursor::limited_tokens;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::{self, Scanner, plain};

/// The words that cannot be names.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "and", "as", "bool", "case", "chan", "char", "delay", "directive", "do", "else", "false",
    "float", "float_of_int", "float_to_int", "if", "int", "int_of_float", "int_to_float", "let",
    "list", "match", "new", "of", "or", "proc", "replicate", "run", "show", "sqrt", "string",
    "then", "true", "type", "val",
];

/// A symbol comes before those that it starts with.
const SYMBOLS: &[&str] = &[
    "->", "::", "<=", ">=", "<>", "(", ")", "[", "]", ",", ";", ":", "|", "!", "?", "@", "+", "-",
    "*", "/", "=", "<", ">",
];

/// What a token is, with the value of a literal.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Name(String),
    TypeVariable(String),
    Int(i64),
    Float(f64),
    Text(String),
    Char(char),
    /// A keyword, a symbol or the wildcard.
    Fixed(&'static str),
    Comment,
    /// Text that is no token, with the reason.
    Invalid(Box<Diagnostic>),
    End,
}

impl Kind {
    /// The spelling of a keyword or symbol, and otherwise nothing.
    pub fn spelling(&self) -> &'static str {
        match self {
            Self::Fixed(spelling) => spelling,
            _ => "",
        }
    }
}

/// A token of SPiM.
pub type Token = scanner::Token<Kind>;

/// The tokens of a file, comments included. The last is [`Kind::End`].
pub fn tokens(file: u32, text: &str) -> Vec<Token> {
    limited_tokens(file, text, Kind::End, token)
}

fn token(scanner: &mut Scanner, first: char) -> Kind {
    let start = scanner.offset();
    if scanner.eat("(*") {
        return comment(scanner, start);
    }
    if scanner.eat("//") {
        return line_comment_error(scanner, start);
    }
    match first {
        '0'..='9' => number(scanner),
        '"' => string(scanner),
        '\'' => character_or_type_variable(scanner),
        _ if first == '_' || first.is_alphabetic() => {
            let name = name(scanner);
            let fixed = KEYWORDS.iter().chain(&["_"]).find(|&&keyword| keyword == name);
            fixed.map_or(Kind::Name(name), |keyword| Kind::Fixed(keyword))
        }
        _ => match SYMBOLS.iter().find(|symbol| scanner.eat(symbol)) {
            Some(symbol) => Kind::Fixed(symbol),
            None => {
                scanner.bump();
                let message = format!("`{}` has no meaning in SPiM", first.escape_debug());
                invalid(Diagnostic::syntax(scanner.span_since(start), message))
            }
        },
    }
}

fn invalid(reason: Diagnostic) -> Kind {
    Kind::Invalid(Box::new(reason))
}

fn name(scanner: &mut Scanner) -> String {
    let name = scanner.eat_name(|next| next.is_alphanumeric() || next == '_' || next == '\'');
    name.chars().map(plain).collect()
}

fn comment(scanner: &mut Scanner, start: usize) -> Kind {
    let opening = scanner.span_since(start);
    if scanner.eat_comment(Some("(*"), "*)") {
        return Kind::Comment;
    }
    let error = Diagnostic::syntax(opening, "this comment is never closed");
    invalid(error.hint("comments nest, so each `(*` needs its own `*)`"))
}

fn line_comment_error(scanner: &mut Scanner, start: usize) -> Kind {
    let inside = scanner.offset();
    scanner.eat_line();
    let span = scanner.span_since(start);
    let comment = format!("(* {} *)", scanner.since(inside).trim());
    let error = Diagnostic::syntax(span, "`//` does not start a comment in SPiM");
    invalid(error.hint("write `(* like this *)`").fix("Change to (* *)", span, comment))
}

fn number(scanner: &mut Scanner) -> Kind {
    let start = scanner.offset();
    let text = scanner.eat_number();
    let kind = if text.bytes().all(|byte| byte.is_ascii_digit()) {
        text.parse().ok().map(Kind::Int)
    } else {
        text.parse().ok().filter(|value: &f64| value.is_finite()).map(Kind::Float)
    };
    kind.unwrap_or_else(|| {
        let error = Diagnostic::syntax(scanner.span_since(start), "this number is too large");
        invalid(error.hint("the limit is 9.2e+18 for an int and 1.7e+308 for a float"))
    })
}

/// The next character as it was written, typographic or not.
fn raw_character(scanner: &mut Scanner) -> Option<char> {
    let start = scanner.offset();
    scanner.bump()?;
    scanner.since(start).chars().next()
}

fn string(scanner: &mut Scanner) -> Kind {
    let start = scanner.offset();
    let is_typographic = raw_character(scanner) != Some('"');
    let after_opening = scanner.clone();
    let mut text = String::new();
    while let Some(next) = raw_character(scanner) {
        match next {
            _ if next == '"' || (is_typographic && plain(next) == '"') => return Kind::Text(text),
            '\\' => text.push(escape(scanner).unwrap_or('\\')),
            _ => text.push(next),
        }
    }
    *scanner = after_opening;
    scanner.eat_line();
    let error = Diagnostic::syntax(scanner.span_since(start), "this string is never closed");
    invalid(error.hint("end it with `\"`"))
}

/// Reads what follows a backslash, if that is an escape.
fn escape(scanner: &mut Scanner) -> Option<char> {
    let mut ahead = scanner.clone();
    let escaped = match ahead.bump()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'b' => '\x08',
        same @ ('\\' | '\'' | '"') => same,
        hundreds => {
            let digits = [hundreds, ahead.bump()?, ahead.bump()?];
            let code = digits.iter().try_fold(0, |code, next| Some(code * 10 + next.to_digit(10)?));
            char::from(u8::try_from(code?).ok()?)
        }
    };
    *scanner = ahead;
    Some(escaped)
}

fn character_or_type_variable(scanner: &mut Scanner) -> Kind {
    let start = scanner.offset();
    scanner.bump();
    if scanner.peek().is_some_and(char::is_alphabetic) && scanner.peek_ahead(1) != Some('\'') {
        return Kind::TypeVariable(name(scanner));
    }
    let character = if scanner.eat("\\") { escape(scanner) } else { raw_character(scanner) };
    match character {
        Some(character) if scanner.eat("'") => Kind::Char(character),
        _ => invalid(
            Diagnostic::syntax(scanner.span_since(start), "this is not a character")
                .hint("write a character as `'c'` or `'\\n'`, and a string as `\"text\"`"),
        ),
    }
}
