//! Reads programs: sequences, variations, parallel parts and reactions.

use std::collections::BTreeMap;

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;

use super::lexer::Kind;
use super::parser::{Context, Parser};
use super::scope::{Origin, Sort};
use super::tree::{
    Arrow, BindingId, Direction, Initial, Item, Program, ProgramForm, Rate, Reaction, Sequence,
    Terms,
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

/// Whether a token with this text is the arrow of a reaction.
pub fn is_arrow(text: &str) -> bool {
    ARROWS.iter().any(|(arrow, ..)| *arrow == text)
}

impl Parser<'_> {
    fn at_closer(&self) -> bool {
        matches!(self.spelling(0), ")" | "]" | "}" | "")
    }

    fn at_definition(&self) -> bool {
        matches!(self.spelling(0), "spec" | "comp" | "rate" | "module" | "directive")
            || (self.peek().kind.is_name()
                && self.spelling(1) == "="
                && self.spelling(2) == "force")
    }

    fn at_boundary(&self) -> bool {
        matches!(self.spelling(0), "|" | "||" | ";") || self.at_closer() || self.at_definition()
    }

    /// Reports an error and skips to where reading can go on.
    fn report_and_skip(&mut self, error: Diagnostic) {
        self.report(error);
        while !self.at_boundary() {
            self.skip();
        }
    }

    /// Items up to a closing bracket. Their definitions stay in scope.
    pub fn items(&mut self) -> Sequence {
        let mut items = Sequence::new();
        loop {
            while self.eat(";") {}
            if self.at_end() || (self.at_closer() && self.is_nested()) {
                return items;
            } else if self.at_closer() {
                let message = format!("this `{}` closes nothing", self.spelling(0));
                let error = Diagnostic::syntax(self.bump(), message);
                self.report(error.hint("remove it, or add its opening bracket"));
                self.eat("|");
            } else if self.at_definition() {
                let read = if self.at("directive") { Self::directive } else { Self::definitions };
                read(self, &mut items).unwrap_or_else(|error| self.report_and_skip(error));
            } else {
                let mark = self.exports.len();
                let program = self.variation();
                // What the last item of a bracket binds is left for the item around the bracket.
                let is_last = self.at_closer() && self.is_nested();
                let exports = if is_last { Vec::new() } else { self.export(mark) };
                items.push(Item::Program(program, exports));
            }
        }
    }

    /// Items up to a closing bracket, in a scope of their own.
    pub fn sequence(&mut self) -> Parse<Sequence> {
        let mark = self.names.mark();
        let items = self.items();
        self.names.leave(mark, self.span());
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
            self.names.enter(binding, self.previous().span);
            (binding, sources)
        };
        by_name.into_iter().map(export).collect()
    }

    fn variation(&mut self) -> Program {
        let start = self.span();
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
        let start = self.span();
        let mut parts = Vec::new();
        loop {
            let part_start = self.span();
            match self.part() {
                Ok(form) => parts.push(Program { form, span: self.since(part_start) }),
                Err(error) => self.report_and_skip(error),
            }
            if !self.at_boundary() {
                let error = self.expected("`|` or `;`").hint("join reactions with `|`");
                if self.peek().starts_line {
                    self.report(error.fix("Insert |", self.previous().span.after(), " |"));
                    continue;
                }
                self.report_and_skip(error);
            }
            if !self.eat("|") || self.at_closer() || self.at_definition() || self.at(";") {
                parts.shrink_to_fit();
                return Program { form: ProgramForm::Parallel(parts), span: self.since(start) };
            }
        }
    }

    /// Whether the bracket at this token holds a program. If a reaction goes on after it, it
    /// holds a species.
    fn holds_program(&self, opening: usize) -> bool {
        let Some(closing) = self.cursor.closing_bracket(opening) else { return true };
        let after = self.token_at(closing + 1).kind.spelling();
        let continues =
            ["+", "~", "-", "::", ".", "\\", "<", "{", ":", "as", "or"].contains(&after);
        let has_arrow = || {
            self.cursor.tokens[opening..closing].iter().any(|token| is_arrow(token.kind.spelling()))
        };
        !(continues || is_arrow(after)) || has_arrow()
    }

    fn part(&mut self) -> Parse<ProgramForm> {
        let is_name = self.peek().kind.is_name();
        let is_module = self.binding_at(self.position(), Sort::Module).is_some();
        if self.at_definition() {
            self.nested(Self::sequence).map(ProgramForm::Sequence)
        } else if self.at("(") && self.holds_program(self.position()) {
            self.bracketed(")", Self::sequence).map(ProgramForm::Sequence)
        } else if is_name && self.spelling(1) == "[" && self.holds_program(self.position() + 1) {
            let compartment = self.use_of(Sort::Compartment)?;
            Ok(ProgramForm::Located(compartment, self.bracketed("]", Self::sequence)?))
        } else if self.at("copy") && self.spelling(2) == "{" && self.ahead(1).kind.is_number() {
            self.eat("copy");
            let count = self.whole_number("the number of copies", MAX_COPIES)?;
            Ok(ProgramForm::Copies(count, self.bracketed("}", Self::sequence)?))
        } else if self.eat("Nil") {
            Ok(ProgramForm::Parallel(Vec::new()))
        } else if self.at("init") || self.at("constant") || self.at_event() {
            self.initial()
        } else if is_name && (self.spelling(1) == "(" || (is_module && self.is_name_alone())) {
            let module = self.use_of(Sort::Module)?;
            Ok(ProgramForm::Call(module, self.arguments(module)?))
        } else {
            let mark = self.names.mark();
            let context = Context { inline: Some(Vec::new()), ..Context::default() };
            let reaction = self.within(context, Self::reaction);
            self.names.leave(mark, self.previous().span.after());
            reaction.map(|reaction| ProgramForm::Reaction(Box::new(reaction)))
        }
    }

    fn is_name_alone(&self) -> bool {
        let Kind::Symbol(next) = self.ahead(1).kind else { return true };
        matches!(next, "|" | "||" | ";" | ")" | "]" | "}")
    }

    /// Whether an event comes next. A species or a module can also be called `event`.
    fn at_event(&self) -> bool {
        let is_module = self.binding_at(self.position(), Sort::Module).is_some();
        let has_species = self.ahead(1).kind.is_name() || self.spelling(1) == "(";
        self.at("event") && has_species && !is_module
    }

    /// `init`, `constant` or `event`, with what follows it.
    pub fn initial(&mut self) -> Parse<ProgramForm> {
        let (is_clamped, is_event) = (self.at("constant"), self.eat("event"));
        self.advance(usize::from(!is_event));
        let species = self.species()?;
        self.eat("=");
        let amount = self.constant()?;
        let time = if is_clamped { None } else { self.optional("@", Self::constant)? };
        if is_event && time.is_none() {
            return Err(self
                .expected("`@`")
                .hint("write `event X 5.0 @ 0.5` to add 5 at time 0.5"));
        }
        let time = time.map(Box::new);
        Ok(ProgramForm::Initial(Box::new(Initial { species, amount, is_clamped, time })))
    }

    fn reaction(&mut self) -> Parse<Reaction> {
        let (mut enzymes, mut left) = (Terms::new(), self.terms()?);
        if self.eat("~") {
            enzymes = std::mem::replace(&mut left, self.terms()?);
        }
        let Some(&(_, arrow, is_reversible)) = ARROWS.iter().find(|(it, ..)| self.at(it)) else {
            let expected = if left.is_empty() { "a reaction" } else { "an arrow" };
            return Err(self
                .expected(expected)
                .hint("a reaction is written like `A + B ->{0.1} C`"));
        };
        let arrow_span = self.bump();
        let has_forward_rate = self.at_any(&["{", "["]);
        let mut forward = Direction { enzymes, ..self.direction()? };
        if is_reversible && has_forward_rate && !self.at_any(&["{", "["]) {
            let message = "this reversible reaction has one rate, so its reverse rate is 1";
            let warning = Diagnostic::warning(self.since(arrow_span), message);
            self.report(warning.hint("give both rates, as in `A <->{0.1}{0.2} B`, or use `->`"));
        }
        let mut backward = is_reversible.then(|| self.direction()).transpose()?;
        if self.at("{") || self.at("[") {
            return Err(self.expected("the products").hint("only `<->` takes a second rate"));
        }
        let right = self.terms()?;
        if !has_forward_rate {
            self.warn_of_rate_as_site();
        }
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
        if is_arrow(self.spelling(0)) || self.at("~") {
            let hint = "a reaction has one arrow, and `|` goes between reactions";
            return Err(self.expected("the end of the reaction").hint(hint));
        }
        let bindings = self.context.inline.take().unwrap_or_default();
        Ok(Reaction { arrow, bindings, left, right, forward, backward })
    }

    /// Warns if the products that were just read end in `{k}`, and `k` is a rate. It is kept out
    /// of the stack frames of nested programs.
    #[inline(never)]
    fn warn_of_rate_as_site(&mut self) {
        let Some(name) = self.position().checked_sub(2).filter(|&name| name > 0) else { return };
        let braces = [name - 1, name + 1].map(|index| self.token_at(index).kind.spelling());
        if braces == ["{", "}"] && self.binding_at(name, Sort::Rate).is_some() {
            let (span, name) = (self.token_at(name).span, self.token_at(name).kind.spelling());
            let message = format!("`{name}` is a site here, so the rate of this reaction is 1");
            let hint = format!("a rate follows the arrow, as in `->{{{name}}}`");
            self.report(Diagnostic::warning(span, message).hint(hint));
        }
    }

    /// A rate, which is 1 if none is written.
    fn direction(&mut self) -> Parse<Direction> {
        let is_mass_action = !self.at("[");
        let rate = match self.spelling(0) {
            "{" => self.bracketed("}", Self::constant)?,
            "[" => self.bracketed("]", Self::rate)?,
            _ => Rate { expr: Expr::Constant(1.0), span: self.previous().span },
        };
        Ok(Direction { enzymes: Terms::new(), rate, is_mass_action, guard: Expr::Constant(1.0) })
    }

    fn terms(&mut self) -> Parse<Terms> {
        let starts_term = matches!(self.peek().kind, Kind::Name(_) | Kind::Number(_));
        if !starts_term && !self.at("(") && !self.at("SNil") {
            return Ok(Terms::new());
        }
        self.separated("+", |parser| {
            let mut count = 1;
            if parser.peek().kind.is_number() {
                count = parser.stoichiometry()?;
                parser.eat("*");
            }
            Ok((count, parser.species()?))
        })
    }

    /// The number before a species. Here `2E1` is two of `E1`, although the lexer took it for 20.
    fn stoichiometry(&mut self) -> Parse<u32> {
        let (text, span) = (self.spelling(0), self.span());
        let digits =
            text.find(['e', 'E']).filter(|_| text.chars().all(|it| it.is_ascii_alphanumeric()));
        let count = digits.and_then(|digits| text[..digits].parse().ok());
        let (Some(digits), Some(count @ ..=MAX_STOICHIOMETRY)) = (digits, count) else {
            return self.whole_number("a stoichiometry", MAX_STOICHIOMETRY);
        };
        let (mut name, next) = (text[digits..].to_owned(), self.ahead(1));
        if next.kind.is_name() && next.span.start == span.end {
            name += next.kind.spelling();
            self.bump();
        }
        let next = self.position();
        self.cursor.tokens[next].kind = Kind::Name(name.into());
        Ok(count)
    }
}
