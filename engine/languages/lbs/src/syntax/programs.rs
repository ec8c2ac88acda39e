//! Reads programs: sequences, variations, parallel parts and reactions.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;

use super::lexer::{Kind, Token};
use super::names::{Origin, Sort};
use super::parser::{Context, Parse, Parser};
use super::tree::{
    Arrow, BindingId, Direction, Item, Program, ProgramForm, Rate, Reaction, Sequence, Terms,
};

const MAX_STOICHIOMETRY: u32 = 10_000;
const MAX_COPIES: u32 = 1_000_000;

/// Each arrow, and whether it goes both ways.
const ARROWS: [(&str, Arrow, bool); 6] = [
    ("->", Arrow::Selecting, false),
    ("->>", Arrow::Pairing, false),
    ("=>", Arrow::Deterministic, false),
    ("<->", Arrow::Selecting, true),
    ("<<->>", Arrow::Pairing, true),
    ("<=>", Arrow::Deterministic, true),
];

pub fn is_arrow(text: &str) -> bool {
    ARROWS.iter().any(|(arrow, ..)| *arrow == text)
}

impl Parser<'_> {
    fn is_at_closer(&self) -> bool {
        matches!(self.peek(0), ")" | "]" | "}" | "")
    }

    fn is_at_definition(&self) -> bool {
        matches!(self.peek(0), "spec" | "comp" | "rate" | "module" | "directive")
            || (self.token().kind == Kind::Name && self.peek(1) == "=" && self.peek(2) == "force")
    }

    fn is_at_boundary(&self) -> bool {
        matches!(self.peek(0), "|" | "||" | ";") || self.is_at_closer() || self.is_at_definition()
    }

    /// Reports an error and skips to where reading can go on.
    pub fn recover(&mut self, error: Diagnostic) {
        self.report(error);
        while !self.is_at_boundary() {
            self.skip();
        }
    }

    /// Items up to a closing bracket. Their definitions stay in scope.
    pub fn items(&mut self) -> Sequence {
        let mut items = Sequence::new();
        loop {
            while self.eat(";") {}
            if self.is("") || (self.is_at_closer() && self.depth > 0) {
                return items;
            } else if self.is_at_closer() {
                let message = format!("this `{}` closes nothing", self.peek(0));
                let error = Diagnostic::syntax(self.bump(), message);
                self.report(error.hint("remove it, or add its opening bracket"));
                self.eat("|");
            } else if self.is_at_definition() {
                let read = if self.is("directive") { Self::directive } else { Self::definitions };
                read(self, &mut items).unwrap_or_else(|error| self.recover(error));
            } else {
                let mark = self.exports.len();
                let program = self.variation();
                // What the last item of a bracket binds is left for the item around the bracket.
                let is_last = self.is_at_closer() && self.depth > 0;
                let exports = if is_last { Vec::new() } else { self.export(mark) };
                items.push(Item::Program(program, exports));
            }
        }
    }

    /// Items up to a closing bracket, in a scope of their own.
    pub fn sequence(&mut self) -> Parse<Sequence> {
        let mark = self.names.mark();
        let items = self.items();
        self.names.leave(mark, self.token().span);
        Ok(items)
    }

    /// Brings the names that an item has bound into scope.
    fn export(&mut self, mark: usize) -> Vec<(BindingId, Vec<BindingId>)> {
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for binding in self.exports.split_off(mark) {
            by_name.entry(self.names[binding].name.clone()).or_default().push(binding);
        }
        let export = |(name, sources): (_, Vec<BindingId>)| {
            let (span, definition) =
                (self.names[sources[0]].span, self.names[sources[0]].definition);
            let binding = self.names.create(name, span, Sort::Species, Origin::Inline);
            self.names[binding].definition = definition;
            self.names.enter(binding, self.last_span());
            (binding, sources)
        };
        by_name.into_iter().map(export).collect()
    }

    fn variation(&mut self) -> Program {
        let start = self.token().span;
        let mut branches = vec![self.parallel()];
        while self.eat("||") {
            branches.push(self.parallel());
        }
        if branches.len() == 1 {
            return branches.remove(0);
        }
        Program { form: ProgramForm::Variation(branches), span: self.since(start) }
    }

    fn parallel(&mut self) -> Program {
        let start = self.token().span;
        let mut parts = Vec::new();
        loop {
            let part_start = self.token().span;
            match self.part() {
                Ok(form) => parts.push(Program { form, span: self.since(part_start) }),
                Err(error) => self.recover(error),
            }
            if !self.is_at_boundary() {
                let error = self.unexpected("`|` or `;`", "join reactions with `|`");
                if self.token().starts_line {
                    self.report(error.fix("Insert |", self.last_span().after(), " |"));
                    continue;
                }
                self.recover(error);
            }
            if !self.eat("|") || self.is_at_closer() || self.is_at_definition() || self.is(";") {
                return Program { form: ProgramForm::Parallel(parts), span: self.since(start) };
            }
        }
    }

    /// Whether the bracket at this token holds a program. If a reaction goes on after it, it
    /// holds a species.
    fn holds_program(&self, opening: usize) -> bool {
        let Some(closing) = self.token_at(opening).partner else { return true };
        let after = &*self.token_at(closing + 1).text;
        let goes_on = ["+", "~", "-", "::", ".", "\\", "<", "{", ":", "as", "or"].contains(&after);
        let has_arrow = || self.tokens[opening..closing].iter().any(|token| is_arrow(&token.text));
        !(goes_on || is_arrow(after)) || has_arrow()
    }

    fn part(&mut self) -> Parse<ProgramForm> {
        let is_name = self.token().kind == Kind::Name;
        let is_module = is_name && self.names.find(&self.token().text, Sort::Module).is_some();
        if self.is_at_definition() {
            self.nested(Self::sequence).map(ProgramForm::Sequence)
        } else if self.is("(") && self.holds_program(self.at) {
            self.bracketed(")", Self::sequence).map(ProgramForm::Sequence)
        } else if is_name && self.peek(1) == "[" && self.holds_program(self.at + 1) {
            let compartment = self.use_of(Sort::Compartment)?;
            Ok(ProgramForm::Located(compartment, self.bracketed("]", Self::sequence)?))
        } else if self.is("copy")
            && self.peek(2) == "{"
            && self.token_at(self.at + 1).kind == Kind::Number
        {
            self.eat("copy");
            let count = self.whole_number("the number of copies", MAX_COPIES)?;
            Ok(ProgramForm::Copies(count, self.bracketed("}", Self::sequence)?))
        } else if self.eat("Nil") {
            Ok(ProgramForm::Parallel(Vec::new()))
        } else if self.is("init") || self.is("constant") {
            self.initial()
        } else if is_name && (self.peek(1) == "(" || (is_module && self.stands_alone())) {
            let module = self.use_of(Sort::Module)?;
            Ok(ProgramForm::Call(module, self.arguments(module)?))
        } else {
            let mark = self.names.mark();
            let context = Context { inline: Some(Vec::new()), ..Context::default() };
            let reaction = self.within(context, Self::reaction);
            self.names.leave(mark, self.last_span().after());
            reaction.map(|reaction| ProgramForm::Reaction(Box::new(reaction)))
        }
    }

    fn stands_alone(&self) -> bool {
        let next = self.token_at(self.at + 1);
        next.kind != Kind::Symbol || matches!(&*next.text, "|" | "||" | ";" | ")" | "]" | "}")
    }

    fn initial(&mut self) -> Parse<ProgramForm> {
        let is_clamped = self.is("constant");
        self.bump();
        let species = self.species()?;
        self.eat("=");
        Ok(ProgramForm::Initial { species, amount: self.constant()?, is_clamped })
    }

    fn reaction(&mut self) -> Parse<Reaction> {
        let (mut enzymes, mut left) = (Terms::new(), self.terms()?);
        if self.eat("~") {
            enzymes = std::mem::replace(&mut left, self.terms()?);
        }
        let Some(&(_, arrow, is_reversible)) = ARROWS.iter().find(|(it, ..)| self.is(it)) else {
            let expected = if left.is_empty() { "a reaction" } else { "an arrow" };
            return Err(self.unexpected(expected, "a reaction is written like `A + B ->{0.1} C`"));
        };
        self.bump();
        let mut forward = Direction { enzymes, ..self.direction()? };
        let mut backward = is_reversible.then(|| self.direction()).transpose()?;
        if self.is("{") || self.is("[") {
            return Err(self.unexpected("the products", "only `<->` takes a second rate"));
        }
        let right = self.terms()?;
        if let Some(backward) = backward.as_mut().filter(|_| self.eat("~")) {
            backward.enzymes = self.terms()?;
        }
        if self.eat("if") {
            forward.guard = self.condition()?;
            if let Some(backward) = &mut backward {
                self.expect(",", "give a condition for each direction, as in `if x, tt`")?;
                backward.guard = self.condition()?;
            }
        }
        if is_arrow(self.peek(0)) || self.is("~") {
            let hint = "a reaction has one arrow, and `|` goes between reactions";
            return Err(self.unexpected("the end of the reaction", hint));
        }
        let bindings = self.context.inline.take().unwrap_or_default();
        Ok(Reaction { arrow, bindings, left, right, forward, backward })
    }

    /// A rate, which is 1 if none is written.
    fn direction(&mut self) -> Parse<Direction> {
        let is_mass_action = !self.is("[");
        let rate = match self.peek(0) {
            "{" => self.bracketed("}", Self::constant)?,
            "[" => self.bracketed("]", Self::rate)?,
            _ => Rate { expr: Expr::Constant(1.0), span: self.last_span() },
        };
        Ok(Direction { enzymes: Terms::new(), rate, is_mass_action, guard: Expr::Constant(1.0) })
    }

    fn terms(&mut self) -> Parse<Terms> {
        let mut terms = Terms::new();
        let starts_term = matches!(self.token().kind, Kind::Name | Kind::Number);
        if !starts_term && !self.is("(") && !self.is("SNil") {
            return Ok(terms);
        }
        loop {
            let mut count = 1;
            if self.token().kind == Kind::Number {
                count = self.stoichiometry()?;
                self.eat("*");
            }
            terms.push((count, self.species()?));
            if !self.eat("+") {
                return Ok(terms);
            }
        }
    }

    /// Here `2E1` is two of `E1`, although it was read as twenty.
    fn stoichiometry(&mut self) -> Parse<u32> {
        let Token { text, span, .. } = self.token().clone();
        let digits =
            text.find(['e', 'E']).filter(|_| text.chars().all(|it| it.is_ascii_alphanumeric()));
        let count = digits.and_then(|digits| text[..digits].parse().ok());
        let (Some(digits), Some(count @ ..=MAX_STOICHIOMETRY)) = (digits, count) else {
            return self.whole_number("a stoichiometry", MAX_STOICHIOMETRY);
        };
        let (mut name, next) = (text[digits..].to_owned(), self.token_at(self.at + 1));
        if next.kind == Kind::Name && next.span.start == span.end {
            name += &next.text;
            self.bump();
        }
        let token = &mut self.tokens[self.at];
        (token.kind, token.text) = (Kind::Name, name.into());
        Ok(count)
    }
}
