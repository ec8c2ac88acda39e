//! The grammar of statements.

use bindery_base::cursor::{Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Defined, STATEMENTS, State, Statement};

/// The longest vector state.
const MAX_LENGTH: f64 = 100_000.0;

impl Parser {
    /// A rule, or a statement that starts with one of [`STATEMENTS`].
    pub(super) fn statement(&mut self) -> Parse<Statement> {
        let first = self.peek().clone();
        if let (Kind::Name(text), "->") = (&first.kind, self.spelling(1)) {
            self.advance(2);
            return self.rule(Name { text: text.clone(), span: first.span }).map(Statement::Rule);
        }
        let Some(&(keyword, form)) = STATEMENTS.iter().find(|(it, _)| *it == first.kind.spelling())
        else {
            return Err(self.unknown_statement());
        };
        self.advance(1);
        let hint = &*format!("write `{form}`");
        match keyword {
            "param" => self.definition(Defined::Param, "=", hint),
            "let" => self.definition(Defined::Let, "=", hint),
            "latch" => self.definition(Defined::Latch, "when", hint),
            "state" => self.state(first.span, hint).map(Statement::State),
            "convert" => self.conversion(hint),
            "init" => Ok(Statement::Init {
                species: self.name("a species")?,
                count: self.atom("a count")?,
            }),
            "stop" => {
                self.expect("when", hint).and_then(|()| self.expression()).map(Statement::Stop)
            }
            "seed" => {
                let seed = self.whole_number(0.0..=((1u64 << 53) - 1) as f64, hint)?;
                Ok(Statement::Seed(seed as u64, first.span))
            }
            _ => match self.peek().kind {
                Kind::Number(time) if time.is_finite() => {
                    self.advance(1);
                    Ok(Statement::Until(time, first.span))
                }
                _ => Err(self.expected("a number").hint(hint)),
            },
        }
    }

    fn unknown_statement(&self) -> Diagnostic {
        if let Some(error) = self.states_on_the_left() {
            return error;
        }
        let hint = match (self.spelling(0), self.spelling(1)) {
            ("=", _) => "compare with `==`",
            ("+" | "-" | "*" | "/" | "^", _) => "put a formula in parentheses, as in `_(1 - p)`",
            ("{", _) => "separate the branches of a rule with `|`",
            (_, "=") => "start a definition with `param` or `let`",
            _ => "write a rule such as `A -> 1 {A,A}_0.6 | {0}_ow`; a comment starts with `//`",
        };
        let keywords = STATEMENTS.map(|(keyword, _)| keyword);
        self.expected("a rule or a statement").hint(hint).suggest(
            self.spelling(0),
            self.span(),
            keywords,
        )
    }

    /// The error for `Cell(age = a) -> ...`, which is how the eSTG paper reads a parent's state.
    fn states_on_the_left(&self) -> Option<Diagnostic> {
        let (Kind::Name(species), "(", Kind::Name(state)) =
            (&self.peek().kind, self.spelling(1), &self.ahead(2).kind)
        else {
            return None;
        };
        let mut rest_of_line = (2..).take_while(|&distance| !self.ahead(distance).starts_line);
        let arrow = rest_of_line.find(|&distance| self.spelling(distance) == "->")?;
        let span = self.ahead(1).span.to(self.ahead(arrow - 1).span);
        let hint = format!(
            "write `{species} -> ...` and `state {state} of {species} = 0 next {state} + 1`; a \
             child can also read its parent's state by name, as in \
             `{{{species}({state} = {state} + 1)}}`"
        );
        Some(Diagnostic::syntax(span, "the left side of a rule lists no states").hint(hint))
    }

    fn definition(&mut self, kind: Defined, separator: &str, hint: &str) -> Parse<Statement> {
        let name = self.new_name()?;
        self.expect(separator, hint)?;
        Ok(Statement::Define { kind, name, value: self.expression()? })
    }

    /// `[3]`, if it comes next.
    pub(super) fn subscript(&mut self) -> Parse<Option<u32>> {
        const HINT: &str = "write `MS[10]`";
        if !self.eat("[") {
            return Ok(None);
        }
        let number = self.whole_number(1.0..=MAX_LENGTH, HINT)?;
        self.expect("]", HINT).map(|()| Some(number as u32))
    }

    fn state(&mut self, start: Span, hint: &str) -> Parse<State> {
        let (name, length) = (self.new_name()?, self.subscript()?.unwrap_or(1));
        self.expect("of", hint)?;
        let species = self.separated(",", |parser| parser.name("a species"))?;
        self.expect("=", hint)?;
        let initial = self.expression()?;
        let next = self.optional("next", Self::expression)?;
        Ok(State { name, length, species, initial, next, span: self.since(start) })
    }

    fn conversion(&mut self, hint: &str) -> Parse<Statement> {
        let species = self.name("a species")?;
        self.expect("to", hint)?;
        let is_braced = self.eat("{");
        let target = match is_braced && self.eat_zero() {
            true => None,
            false => Some(self.name("a species or `{0}`")?),
        };
        if is_braced {
            self.expect("}", "a conversion has one result")?;
        }
        self.expect("when", hint)?;
        Ok(Statement::Convert { species, target, condition: self.expression()? })
    }
}
