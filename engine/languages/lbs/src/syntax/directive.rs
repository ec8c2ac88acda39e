//! Reads the directives, which say how to run a program and what to plot.

use std::ops::Range;

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::run::{Limit, RunDefaults, Sampling};
use bindery_network::Method;
use bindery_network::ode::Tolerance;

use super::parser::Parser;
use super::program::is_arrow;
use super::scope::Sort;
use super::tree::{Rate, Sequence};

/// The words that can follow `directive`, without their synonyms.
pub const DIRECTIVES: [&str; 7] =
    ["sample", "plot", "simulation", "parameters", "seed", "reltolerance", "abstolerance"];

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
    pub defaults: RunDefaults,
    pub first_row: Option<f64>,
    pub method: Option<Method>,
    pub tolerance: Tolerance,
    /// Each plotted expression, with the name of its column.
    pub plots: Vec<(String, Rate)>,
    /// The tokens of each list of plots. They are read last, because they name what comes later.
    pub plot_lists: Vec<Range<usize>>,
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
            "seed" => {
                self.directives.defaults.seed = Some(self.whole_number("a seed", u32::MAX)?.into())
            }
            // The defaults are tighter than what files ask for, and are never loosened.
            "reltolerance" => {
                let asked = self.number("a tolerance")?.max(1e-10);
                self.directives.tolerance.relative = self.directives.tolerance.relative.min(asked);
            }
            "abstolerance" | "tolerance" => {
                let asked = self.number("a tolerance")?.max(1e-30);
                self.directives.tolerance.absolute = self.directives.tolerance.absolute.min(asked);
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

    /// `[start,] end [points | all]`
    fn sample(&mut self) -> Parse<()> {
        let (span, mut start, mut end) = (self.span(), 0.0, self.number("the time to end at")?);
        if self.eat(",") {
            (start, end) = (end, self.number("the time to end at")?);
            self.directives.first_row = Some(start);
        }
        if end <= start {
            return Err(Diagnostic::error(
                self.since(span),
                "the run would end before its first row",
            )
            .hint("write `directive sample END POINTS` or `directive sample START, END POINTS`"));
        }
        self.directives.defaults.limit = Some(Limit::Time(end));
        if self.peek().starts_line {
            return Ok(());
        }
        if self.eat("all") {
            self.directives.defaults.sampling = Some(Sampling::Events(1));
        } else if self.eat("points") || self.peek().kind.is_number() {
            let points = self.whole_number("the number of points", u32::MAX)?.max(1);
            self.directives.defaults.sampling =
                Some(Sampling::Time((end - start) / f64::from(points)));
        }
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

    /// Reads the plots, in the scope of all the definitions at the top level.
    pub fn read_plots(&mut self) {
        for list in self.directives.plot_lists.clone() {
            self.cursor.hide_from(list.end);
            self.seek(list.start);
            while !self.at_end() {
                if let Err(error) = self.plot() {
                    self.report(error);
                    break;
                }
            }
        }
    }

    fn plot(&mut self) -> Parse<()> {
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
        self.directives.plots.push((name, rate));
        if self.at_end() || self.eat(",") {
            Ok(())
        } else {
            self.expect(";", "write `directive plot A; c[B]`")
        }
    }
}
