//! Reads the directives, which say how to run a program and what to plot.

use std::ops::Range;

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::titles::Titles;
use bindery_network::Method;

use super::parser::Parser;
use super::program::is_arrow;
use super::scope::Sort;
use super::tree::{Item, Program, Rate, Sequence};

/// The words that can follow `directive`, without their synonyms.
pub const DIRECTIVES: [&str; 9] = [
    "sample",
    "plot",
    "simulation",
    "parameters",
    "scale",
    "event",
    "seed",
    "reltolerance",
    "abstolerance",
];

/// The words that can follow `directive simulation`.
pub const METHODS: [(&str, Method); 4] = [
    ("stochastic", Method::Stochastic),
    ("deterministic", Method::Ode),
    ("deterministicstiff", Method::Ode),
    ("both", Method::Both),
];

/// The words that cannot be part of a directive.
const ITEM_KEYWORDS: [&str; 8] =
    ["directive", "spec", "comp", "rate", "module", "init", "constant", "Nil"];

/// What the directives of a program say.
#[derive(Default)]
pub struct Directives {
    pub method: Option<Method>,
    /// The directives that give numbers, in the order of the text.
    pub settings: Vec<Setting>,
    /// The formulas of those numbers.
    pub formulas: Vec<Rate>,
    /// What `directive event` adds.
    pub events: Sequence,
    /// Each plotted expression, with the name of its column.
    pub plots: Vec<(String, Rate)>,
    /// The tokens of each list of plots. They are read last, because they name what comes later.
    pub plot_lists: Vec<Range<usize>>,
    /// The tokens of each formula and of each event, which are read last too.
    formula_tokens: Vec<Range<usize>>,
    event_tokens: Vec<Range<usize>>,
}

/// A directive that gives numbers. Each is an index into [`Directives::formulas`].
#[derive(Clone, Copy)]
pub enum Setting {
    Sample { start: Option<usize>, end: usize, rows: Rows },
    Seed(usize),
    Scale(usize),
    RelativeTolerance(usize),
    AbsoluteTolerance(usize),
}

/// The rows that `directive sample` asks for.
#[derive(Clone, Copy)]
pub enum Rows {
    Unspecified,
    AtEveryEvent,
    /// The formula for the number of intervals between them.
    Points(usize),
}

impl Parser<'_> {
    /// Reads one directive. If it has an error, the rest of its line is skipped.
    pub fn directive(&mut self, items: &mut Sequence) -> Parse<()> {
        let keyword = self.bump();
        let result = if !self.is_nested() {
            self.directive_body(items)
        } else {
            Err(Diagnostic::syntax(keyword, "a directive cannot be inside brackets")
                .hint("move it to the top of the file"))
        };
        result.or_else(|error| {
            self.report(error);
            self.skip_line();
            Ok(())
        })
    }

    fn skip_line(&mut self) {
        while !self.peek().starts_line && !self.at_any(&ITEM_KEYWORDS) {
            self.skip();
        }
    }

    fn directive_body(&mut self, items: &mut Sequence) -> Parse<()> {
        let word = self.name("the name of a directive", Role::Keyword)?;
        match &*word.text {
            "sample" | "duration" => self.sample()?,
            "plot" => self.plot_list(),
            "simulation" => {
                let method = METHODS.iter().find(|(name, _)| self.eat(name));
                let hint = "write `stochastic`, `deterministic` or `both`";
                self.directives.method =
                    Some(method.ok_or_else(|| self.expected("a method").hint(hint))?.1);
            }
            "parameters" => self.parameter_list(items)?,
            "event" => {
                let start = self.position() - 1;
                while !self.peek().starts_line && !self.at_any(&["|", ";", "directive"]) {
                    self.skip();
                }
                self.directives.event_tokens.push(start..self.position());
                self.eat("|");
            }
            "seed" => self.setting(Setting::Seed, "a seed")?,
            "scale" => self.setting(Setting::Scale, "a scale")?,
            "reltolerance" => self.setting(Setting::RelativeTolerance, "a tolerance")?,
            "abstolerance" | "tolerance" => {
                self.setting(Setting::AbsoluteTolerance, "a tolerance")?
            }
            name => {
                return Err(Diagnostic::error(
                    word.span,
                    format!("the directive `{name}` is not supported"),
                )
                .hint(format!("the directives are `{}`", DIRECTIVES.join("`, `")))
                .suggest(name, word.span, DIRECTIVES));
            }
        }
        Ok(())
    }

    fn setting(&mut self, setting: fn(usize) -> Setting, what: &str) -> Parse<()> {
        let formula = self.formula(what)?;
        self.directives.settings.push(setting(formula));
        Ok(())
    }

    /// Moves past a formula, records which tokens it has, and gives its index.
    fn formula(&mut self, what: &str) -> Parse<usize> {
        let start = self.position();
        loop {
            self.eat("-");
            let is_name = self.peek().kind.is_name() && !self.peek().starts_line;
            if !(is_name || self.peek().kind.is_number() || self.at("(")) {
                return Err(self
                    .expected(what)
                    .hint("write a number, or a formula in parentheses"));
            }
            self.advance(usize::from(self.built_in().is_some()));
            self.skip();
            if self.peek().starts_line || !self.at_any(&["+", "-", "--", "*", "/", "^"]) {
                break;
            }
            self.bump();
        }
        self.directives.formula_tokens.push(start..self.position());
        Ok(self.directives.formula_tokens.len() - 1)
    }

    /// `[start,] end [points | all]`
    fn sample(&mut self) -> Parse<()> {
        let (mut start, mut end) = (None, self.formula("the time to end at")?);
        if self.eat(",") {
            (start, end) = (Some(end), self.formula("the time to end at")?);
        }
        // A program can go on in the same line, so a name or a bracket counts only if it ends it.
        let last = self.cursor.closing_bracket(self.position()).unwrap_or(self.position());
        let is_module = self.binding_at(self.position(), Sort::Module).is_some();
        let is_last_formula = self.token_at(last + 1).starts_line
            && (self.at("(") || (self.peek().kind.is_name() && !is_module));
        let rows = if self.peek().starts_line {
            Rows::Unspecified
        } else if self.eat("all") {
            Rows::AtEveryEvent
        } else if self.eat("points") || self.peek().kind.is_number() || is_last_formula {
            Rows::Points(self.formula("the number of points")?)
        } else {
            Rows::Unspecified
        };
        self.directives.settings.push(Setting::Sample { start, end, rows });
        Ok(())
    }

    /// `[ k = 1.0; a = 2.0 ]`, which are definitions of rates at the top level.
    fn parameter_list(&mut self, items: &mut Sequence) -> Parse<()> {
        let (hint, opening) =
            ("write `directive parameters [ k = 1.0; a = 2.0 ]`", self.position());
        self.expect("[", hint)?;
        let mut read = || {
            while !self.eat("]") {
                items.push(self.definition(Sort::Rate)?);
                if !self.at("]") && !self.eat(",") {
                    self.expect(";", hint)?;
                }
            }
            Ok(())
        };
        read().inspect_err(|_| self.leave_bracket(opening))
    }

    /// A list of plots ends with its line, unless a `;` or `,` continues it. This only records
    /// which tokens it has.
    fn plot_list(&mut self) {
        let start = self.position();
        self.skip_line();
        loop {
            let line = self.position();
            let is_separator = |text: &str| matches!(text, ";" | ",");
            let continues = line == start || is_separator(self.previous().kind.spelling());
            if self.is_cut_short() || !(continues || is_separator(self.spelling(0))) {
                break;
            }
            self.skip();
            self.skip_line();
            let is_program = (line..self.position()).any(|index| {
                let text = self.token_at(index).kind.spelling();
                let is_module = self.binding_at(index, Sort::Module).is_some();
                is_arrow(text) || is_module || ITEM_KEYWORDS.contains(&text)
            });
            if is_program {
                self.seek(line);
                break;
            }
        }
        self.directives.plot_lists.push(start..self.position());
    }

    /// Reads the formulas, events and plots of the directives, in the scope of all the definitions
    /// at the top level.
    pub fn read_deferred(&mut self) {
        for tokens in std::mem::take(&mut self.directives.formula_tokens) {
            let formula = self.read_only(tokens, Self::constant);
            self.directives.formulas.extend(formula);
        }
        for tokens in std::mem::take(&mut self.directives.event_tokens) {
            let start = self.cursor.tokens[tokens.start].span;
            let Some(form) = self.read_only(tokens, Self::initial) else { continue };
            let event = Program { form, span: self.since(start) };
            self.directives.events.push(Item::Program(event, Vec::new()));
        }
        self.is_in_plots = true;
        let mut titles = Titles::new(&["[T]"]);
        for tokens in self.directives.plot_lists.clone() {
            self.read_only(tokens, |parser| {
                while !parser.at_end() {
                    parser.plot(&mut titles)?;
                }
                Ok(())
            });
        }
        self.cursor.diagnostics.extend(titles.warnings);
    }

    /// What `read` makes of these tokens. It must take them all. An error is reported.
    fn read_only<T>(
        &mut self,
        tokens: Range<usize>,
        read: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Option<T> {
        self.cursor.hide_from(tokens.end);
        self.seek(tokens.start);
        let result = read(self).and_then(|value| match self.at_end() {
            true => Ok(value),
            false => Err(self.expected("the end of the directive").hint("remove the rest")),
        });
        result.map_err(|error| self.report(error)).ok()
    }

    fn plot(&mut self, titles: &mut Titles) -> Parse<()> {
        let first = self.position();
        let rate = self.plotted()?;
        let mut name = String::new();
        let tokens = &self.cursor.tokens[first..self.position()];
        for (index, token) in tokens.iter().enumerate() {
            if index > 0 && tokens[index - 1].span.end != token.span.start {
                name.push(' ');
            }
            name += token.kind.spelling();
        }
        self.directives.plots.push((titles.add(&name, rate.span), rate));
        if self.at_end() || self.eat(",") {
            Ok(())
        } else {
            self.expect(";", "write `directive plot A; c[B]`")
        }
    }
}
