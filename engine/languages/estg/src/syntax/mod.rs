//! Parses statements. After an error it goes on at the next line that starts one.

mod expressions;
pub mod lexer;
mod rules;
pub mod tree;
pub mod xml;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::{SourceFile, Span};

use crate::syntax::lexer::{Kind, Token};
use crate::syntax::tree::{Defined, Name, RESERVED, STATEMENTS, State, Statement};

/// The longest vector state.
const MAX_LENGTH: f64 = 100_000.0;

/// More syntax errors than this in one file are not reported.
const MAX_ERRORS: usize = 50;

type Parsed<T> = Result<T, Diagnostic>;

/// Reads files of text and of eSTGt's XML.
pub fn parse(files: &[SourceFile]) -> (Vec<Statement>, Vec<Diagnostic>) {
    let (mut statements, mut diagnostics) = (Vec::new(), Vec::new());
    for (index, file) in files.iter().enumerate() {
        let mut tokens = match xml::is_xml(&file.text) {
            true => xml::translate(index as u32, &file.text, &mut diagnostics).tokens(),
            false => lexer::tokens(index as u32, &file.text),
        };
        tokens.retain(|token| token.kind != Kind::Comment);
        let mut parser = Parser { tokens, position: 0, depth: 0, diagnostics: &mut diagnostics };
        parser.program(&mut statements);
    }
    (statements, diagnostics)
}

struct Parser<'a> {
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Parser<'_> {
    fn ahead(&self, distance: usize) -> &Token {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn next(&self) -> &Token {
        self.ahead(0)
    }

    fn previous(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.next().word() == word;
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, word: &str, hint: &str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"), hint)) }
    }

    fn expected(&self, what: &str, hint: &str) -> Diagnostic {
        let found = match &self.next().kind {
            _ if self.at_statement() => {
                let message = format!("expected {what} after this");
                return Diagnostic::syntax(self.previous(), message).hint(hint);
            }
            Kind::Number(number) => bindery_base::number::exact(*number),
            Kind::Invalid(character) => character.escape_debug().to_string(),
            _ => self.next().word().to_owned(),
        };
        let message = format!("expected {what}, but found `{found}`");
        Diagnostic::syntax(self.next().span, message).hint(hint)
    }

    /// Whether a line starts here with a statement, or the text ends.
    fn at_statement(&self) -> bool {
        let next = self.next();
        let is_keyword = STATEMENTS.iter().any(|(keyword, _)| *keyword == next.word());
        next.starts_line && (is_keyword || next.kind == Kind::End || self.ahead(1).word() == "->")
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        match &self.next().kind {
            Kind::Name(text) if !self.at_statement() => {
                let name = Name { text: text.clone(), span: self.next().span };
                self.position += 1;
                Ok(name)
            }
            _ => Err(self.expected(what, "a name starts with a letter")),
        }
    }

    /// A name that expressions can use.
    fn new_name(&mut self) -> Parsed<Name> {
        let name = self.name("a name")?;
        if RESERVED.contains(&name.text.as_str()) {
            let error = Diagnostic::syntax(name.span, format!("`{}` is reserved", name.text));
            return Err(error.hint("choose another name"));
        }
        Ok(name)
    }

    fn whole_number(&mut self, range: std::ops::RangeInclusive<f64>, hint: &str) -> Parsed<f64> {
        match self.next().kind {
            Kind::Number(number) if number.fract() == 0.0 && range.contains(&number) => {
                self.position += 1;
                Ok(number)
            }
            _ => {
                let what = format!(
                    "a whole number from {} to the limit of {}",
                    range.start(),
                    range.end()
                );
                Err(self.expected(&what, hint))
            }
        }
    }

    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn program(&mut self, statements: &mut Vec<Statement>) {
        let mut errors = 0;
        while self.next().kind != Kind::End && errors < MAX_ERRORS {
            let start = self.position;
            match self.statement() {
                Ok(statement) => statements.push(statement),
                Err(error) => {
                    self.diagnostics.push(error);
                    errors += 1;
                    self.position = self.position.max(start + 1);
                    while !self.at_statement() {
                        self.position += 1;
                    }
                }
            }
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let first = self.next().clone();
        if let (Kind::Name(text), "->") = (&first.kind, self.ahead(1).word()) {
            self.position += 2;
            return self.rule(Name { text: text.clone(), span: first.span }).map(Statement::Rule);
        }
        let Some(&(keyword, form)) = STATEMENTS.iter().find(|(it, _)| *it == first.word()) else {
            return Err(self.no_statement());
        };
        self.position += 1;
        let hint = &format!("write `{form}`");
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
            _ => match self.next().kind {
                Kind::Number(time) if time.is_finite() => {
                    self.position += 1;
                    Ok(Statement::Until(time, first.span))
                }
                _ => Err(self.expected("a number", hint)),
            },
        }
    }

    fn no_statement(&self) -> Diagnostic {
        let next = self.next();
        let hint = match (next.word(), self.ahead(1).word()) {
            ("=", _) => "compare with `==`",
            ("+" | "-" | "*" | "/" | "^", _) => "put a formula in parentheses, as in `_(1 - p)`",
            ("{", _) => "separate the branches of a rule with `|`",
            (_, "=") => "start a definition with `param` or `let`",
            _ => "write a rule such as `A -> 1 {A,A}_0.6 | {0}_ow`; a comment starts with `//`",
        };
        let keywords = STATEMENTS.map(|(keyword, _)| keyword);
        self.expected("a rule or a statement", hint).suggest(next.word(), next.span, keywords)
    }

    fn definition(&mut self, kind: Defined, separator: &str, hint: &str) -> Parsed<Statement> {
        let name = self.new_name()?;
        self.expect(separator, hint)?;
        Ok(Statement::Define { kind, name, value: self.expression()? })
    }

    /// `[3]`, if it comes next.
    fn subscript(&mut self) -> Parsed<Option<u32>> {
        const HINT: &str = "write `MS[10]`";
        if !self.eat("[") {
            return Ok(None);
        }
        let number = self.whole_number(1.0..=MAX_LENGTH, HINT)?;
        self.expect("]", HINT).map(|()| Some(number as u32))
    }

    fn state(&mut self, start: Span, hint: &str) -> Parsed<State> {
        let (name, length) = (self.new_name()?, self.subscript()?.unwrap_or(1));
        self.expect("of", hint)?;
        let species = self.separated(|parser| parser.name("a species"))?;
        self.expect("=", hint)?;
        let initial = self.expression()?;
        let next = self.eat("next").then(|| self.expression()).transpose()?;
        Ok(State { name, length, species, initial, next, span: start.to(self.previous()) })
    }

    fn conversion(&mut self, hint: &str) -> Parsed<Statement> {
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

    fn eat_zero(&mut self) -> bool {
        let found = self.next().kind == Kind::Number(0.0);
        self.position += usize::from(found);
        found
    }
}
