//! Cuts text into tokens.
//!
//! Marks that mean different things in different places, such as `||`, `<-`, `+=` and `[T]`, come
//! as their single characters, and the parser joins them.

use bindery_base::scanner::{self, Scanner, plain_name};
use bindery_base::source::Span;

use crate::Dialect;

/// What a token is. Its text is under its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// In single quotes.
    Label,
    /// In double quotes.
    Text,
    Number,
    /// `%agent:` and the like.
    Directive,
    /// `$ADD` and the like.
    Effect,
    /// `->`
    Arrow,
    /// `<->`
    TwoWayArrow,
    /// Kappa 3's `~state`.
    Kappa3State,
    /// Any other single character.
    Mark(char),
    Comment,
    /// A label, text or comment that is never closed.
    Unclosed,
    End,
}

/// A token of Kappa. Comments before it on its line do not keep it from starting the line.
pub type Token = scanner::Token<Kind>;

/// Whether a token of `text` is the name or the single mark with this spelling.
#[inline]
pub fn is_spelt(token: &Token, text: &str, spelling: &str) -> bool {
    match *spelling.as_bytes() {
        [mark] if !mark.is_ascii_alphabetic() => token.kind == Kind::Mark(char::from(mark)),
        _ => token.kind == Kind::Name && plain_name(&text[token.span.range()]) == spelling,
    }
}

/// The span of a token of `text`, without the quotes of a label or a text.
pub fn unquoted(token: &Token, text: &str) -> Span {
    let mut span = token.span;
    if matches!(token.kind, Kind::Label | Kind::Text) {
        let mut quoted = text[span.range()].chars();
        span.start += quoted.next().map_or(0, char::len_utf8) as u32;
        span.end -= quoted.next_back().map_or(0, char::len_utf8) as u32;
    }
    span
}

/// All tokens of a text, comments included. The last is [`Kind::End`].
pub fn tokens(file: u32, text: &str, dialect: Dialect) -> Vec<Token> {
    let mut scanner = Scanner::new(file, text);
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 3);
    let mut starts_line = true;
    loop {
        scanner.eat_while(|next| next != '\n' && (next.is_whitespace() || next == '\x1a'));
        if scanner.eat("\n") {
            // In Kappa 3 a backslash joins two lines.
            starts_line |= tokens.last().is_none_or(|last| last.kind != Kind::Mark('\\'));
            continue;
        }
        let start = scanner.offset();
        let follows_value = tokens.last().is_some_and(|last| {
            last.span.end as usize == start
                && matches!(
                    last.kind,
                    Kind::Name | Kind::Label | Kind::Text | Kind::Mark(']' | ')')
                )
        });
        let kind = next_kind(&mut scanner, dialect, follows_value);
        tokens.push(Token { kind, span: scanner.span_since(start), starts_line });
        match kind {
            Kind::End => return tokens,
            Kind::Comment => {}
            _ => starts_line = false,
        }
    }
}

fn next_kind(scanner: &mut Scanner, dialect: Dialect, follows_value: bool) -> Kind {
    let Some(first) = scanner.peek() else { return Kind::End };
    let second = || scanner.peek_ahead(1).unwrap_or('\n');
    let is_kappa3 = dialect == Dialect::Kappa3;
    match first {
        '\'' => scanner.eat_quoted().map_or(Kind::Unclosed, |_| Kind::Label),
        '"' => scanner.eat_quoted().map_or(Kind::Unclosed, |_| Kind::Text),
        '/' if second() == '*' => block_comment(scanner),
        '/' if second() == '/' => line_comment(scanner),
        '#' if is_kappa3 => line_comment(scanner),
        '0'..='9' => number(scanner),
        // After a value, a dot joins the parts of a text.
        '.' if second().is_ascii_digit() && !follows_value => number(scanner),
        '%' if second().is_ascii_alphabetic() => {
            word(scanner);
            scanner.eat(":");
            Kind::Directive
        }
        '$' if second().is_ascii_alphabetic() => {
            word(scanner);
            Kind::Effect
        }
        '~' if is_kappa3 => name(scanner, dialect, Kind::Kappa3State),
        '_' | '~' if is_name_part(second(), dialect) => name(scanner, dialect, Kind::Name),
        _ if first.is_alphabetic() => name(scanner, dialect, Kind::Name),
        '-' if second() == '>' => {
            scanner.eat("->");
            Kind::Arrow
        }
        '<' if scanner.clone().eat("<->") => {
            scanner.eat("<->");
            Kind::TwoWayArrow
        }
        _ => {
            scanner.bump();
            match first {
                '→' | '⟶' => Kind::Arrow,
                '↔' | '⟷' | '⇌' | '⇄' => Kind::TwoWayArrow,
                _ => Kind::Mark(first),
            }
        }
    }
}

fn is_name_part(character: char, dialect: Dialect) -> bool {
    character.is_alphanumeric()
        || matches!(character, '_' | '-' | '+')
        || (character == '~' && dialect == Dialect::Kappa4)
}

fn name(scanner: &mut Scanner, dialect: Dialect, kind: Kind) -> Kind {
    scanner.bump();
    while let Some(next) = scanner.peek() {
        if !is_name_part(next, dialect) || (next == '-' && scanner.peek_ahead(1) == Some('>')) {
            break;
        }
        scanner.bump();
    }
    kind
}

fn word(scanner: &mut Scanner) {
    scanner.bump();
    scanner.eat_while(|next| next.is_alphanumeric() || next == '_');
}

fn number(scanner: &mut Scanner) -> Kind {
    scanner.eat_number();
    Kind::Number
}

fn line_comment(scanner: &mut Scanner) -> Kind {
    scanner.eat_line();
    Kind::Comment
}

/// Block comments nest.
fn block_comment(scanner: &mut Scanner) -> Kind {
    scanner.eat("/*");
    if scanner.eat_comment(Some("/*"), "*/") { Kind::Comment } else { Kind::Unclosed }
}
