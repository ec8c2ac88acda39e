//! Splits BNGL text into tokens. Keywords are words here, since a molecule may be called anything.

use std::borrow::Cow;

use bindery_base::cursor::limited_tokens;
use bindery_base::scanner::{self, Scanner, plain, plain_name};

/// Spellings with the symbols that they stand for. One comes before those that it starts with.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("(", "("), (")", ")"), (",", ","), (".", "."), ("+", "+"), ("<->", "<->"), ("->", "->"),
    ("=>", "=>"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("~=", "!="),
    ("&&", "&&"), ("||", "||"), ("**", "**"), ("::", ":"), ("~", "~"), ("!", "!"), ("?", "?"),
    ("@", "@"), ("%", "%"), ("$", "$"), (":", ":"), (";", ";"), ("[", "["), ("]", "]"), ("{", "{"),
    ("}", "}"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("=", "="), ("<", "<"), (">", ">"),
    ("→", "->"), ("↔", "<->"), ("⇌", "<->"), ("⇄", "<->"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
];

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Letters, digits and underscores. Only those of sites, states, bonds and tags may start with
    /// a digit.
    Word,
    Number(f64),
    /// Text in single or double quotes.
    Quoted,
    /// A quotation that its line does not close.
    Unclosed,
    Symbol(&'static str),
    Comment,
    /// A `\` at the end of a line.
    Continuation,
    Invalid,
    End,
}

/// A token of BNGL.
pub type Token = scanner::Token<Kind>;

/// The tokens of a file, comments included. The last is [`Kind::End`].
pub fn tokens(file: u32, text: &str) -> Vec<Token> {
    // Where the last mark ends that a state, a bond or a tag follows. In `A%1.B`, `1.` is no number.
    let mut mark_end = None;
    limited_tokens(file, text, Kind::End, |scanner, first| {
        let kind = token(scanner, first, mark_end == Some(scanner.offset()));
        mark_end = matches!(kind, Kind::Symbol("~" | "!" | "%" | "@")).then(|| scanner.offset());
        kind
    })
}

/// The tokens without comments and continuation marks. A token starts a line only if it starts a
/// statement.
pub fn join_lines(tokens: &[Token], text: &str) -> Vec<Token> {
    let mut kept = Vec::with_capacity(tokens.len());
    let mut continuation: Option<Token> = None;
    for mut token in tokens.iter().copied().filter(|token| token.kind != Kind::Comment) {
        if let Some(mark) = continuation.take().filter(|_| token.kind != Kind::End) {
            let between = &text[mark.span.end as usize..token.span.start as usize];
            let line_ends = between.chars().filter(|&character| plain(character) == '\n').count();
            token.starts_line = mark.starts_line || line_ends > 1;
        }
        match token.kind {
            Kind::Continuation => continuation = Some(token),
            _ => kept.push(token),
        }
    }
    kept
}

/// A word in keyboard characters, and in one piece if it was continued on the next line.
pub fn spelling(written: &str) -> Cow<'_, str> {
    if written.contains('\\') {
        return Cow::Owned(plain_name(&written.replace("\\\n", "")).into_owned());
    }
    plain_name(written)
}

/// Whether a character can be part of a word.
pub fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn token(scanner: &mut Scanner, first: char, follows_mark: bool) -> Kind {
    if scanner.at_number() && !follows_mark {
        let digits = scanner.eat_number();
        let is_word = digits.chars().all(is_word_part) && scanner.peek().is_some_and(is_word_part);
        if is_word { word(scanner) } else { digits.parse().map_or(Kind::Invalid, Kind::Number) }
    } else if is_word_part(first) {
        word(scanner)
    } else if first == '#' {
        scanner.eat_line();
        Kind::Comment
    } else if matches!(first, '"' | '\'') {
        quotation(scanner, first)
    } else if let Some((_, symbol)) = SYMBOLS.iter().find(|(spelling, _)| scanner.eat(spelling)) {
        Kind::Symbol(symbol)
    } else {
        scanner.bump();
        let is_last = matches!(past_blanks(scanner).peek(), None | Some('\n' | '#'));
        if first == '\\' && is_last { Kind::Continuation } else { Kind::Invalid }
    }
}

fn word(scanner: &mut Scanner) -> Kind {
    scanner.eat_while(is_word_part);
    while scanner.peek() == Some('\\')
        && scanner.peek_ahead(2).is_some_and(is_word_part)
        && scanner.eat("\\\n")
    {
        scanner.eat_while(is_word_part);
    }
    Kind::Word
}

fn quotation(scanner: &mut Scanner, quote: char) -> Kind {
    scanner.bump();
    while let Some(character) = scanner.peek().filter(|&character| character != '\n') {
        scanner.bump();
        if character == quote {
            return Kind::Quoted;
        }
        if character == '\\' {
            *scanner = past_blanks(scanner);
            scanner.eat("\n");
        }
    }
    Kind::Unclosed
}

fn past_blanks<'a>(scanner: &Scanner<'a>) -> Scanner<'a> {
    let mut ahead = scanner.clone();
    ahead.eat_while(|character| character.is_whitespace() && character != '\n');
    ahead
}
