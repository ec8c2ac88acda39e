//! The parser's state, and how it reads names and numbers.

use std::borrow::Cow;

use bindery_base::cursor::{Cursor, Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::number;
use bindery_base::source::Span;

use super::lexer::{Kind, Token};
use super::tree::{RESERVED, STATEMENTS};

/// Reads one file.
pub struct Parser {
    pub cursor: Cursor<Kind>,
}

impl Parser {
    /// The spelling of the name or symbol `distance` places after the next token.
    pub fn spelling(&self, distance: usize) -> &str {
        self.ahead(distance).kind.spelling()
    }

    /// Whether a line starts here with a statement, or the text ends.
    pub fn at_statement(&self) -> bool {
        let is_keyword = STATEMENTS.iter().any(|(keyword, _)| self.at(keyword));
        self.peek().starts_line && (is_keyword || self.at_end() || self.spelling(1) == "->")
    }

    /// Takes a name, unless it starts the next statement. `what` describes it for the error.
    pub fn name(&mut self, what: &str) -> Parse<Name> {
        match &self.peek().kind {
            Kind::Name(text) if !self.at_statement() => {
                Ok(Name { text: text.clone(), span: self.bump() })
            }
            _ => Err(self.expected(what).hint("a name starts with a letter")),
        }
    }

    /// A name that expressions can use.
    pub fn new_name(&mut self) -> Parse<Name> {
        let name = self.name("a name")?;
        if RESERVED.contains(&name.text.as_str()) {
            let error = Diagnostic::syntax(name.span, format!("`{}` is reserved", name.text));
            return Err(error.hint("choose another name"));
        }
        Ok(name)
    }

    /// Takes a whole number that lies in the range.
    pub fn whole_number(&mut self, range: std::ops::RangeInclusive<f64>, hint: &str) -> Parse<f64> {
        match self.peek().kind {
            Kind::Number(number) if number.fract() == 0.0 && range.contains(&number) => {
                self.advance(1);
                Ok(number)
            }
            _ => {
                let what = format!(
                    "a whole number from {} to the limit of {}",
                    range.start(),
                    range.end()
                );
                Err(self.expected(&what).hint(hint))
            }
        }
    }

    /// Moves past a 0 if one comes next.
    pub fn eat_zero(&mut self) -> bool {
        let found = self.peek().kind == Kind::Number(0.0);
        self.advance(usize::from(found));
        found
    }
}

impl TokenParser for Parser {
    type Kind = Kind;

    fn cursor(&self) -> &Cursor<Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<Kind> {
        &mut self.cursor
    }

    fn is_spelt(&self, token: &Token, spelling: &str) -> bool {
        token.kind.spelling() == spelling
    }

    /// The span of a token from XML does not hold its text, so this goes by the kind.
    fn quote(&self, token: &Token) -> Cow<'_, str> {
        Cow::Owned(match &token.kind {
            Kind::Number(value) => number::exact(*value),
            Kind::Invalid(character) => character.escape_debug().to_string(),
            other => other.spelling().to_owned(),
        })
    }

    fn is_cut_short(&self) -> bool {
        self.at_statement()
    }

    /// The parts of a statement from XML may lie in any order in the file.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }
}
