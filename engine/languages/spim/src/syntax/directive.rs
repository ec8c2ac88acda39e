//! The three directives.

use bindery_base::cursor::TokenParser;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::number;

use super::declaration::DECLARATIONS;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::tree::{Direction, Point, PointKind, Sample, Tree};

impl Parser<'_> {
    /// What follows `directive`. An unknown one is skipped with a warning.
    pub(super) fn directive(&mut self, tree: &mut Tree) {
        let name = self.name("`sample`, `plot` or `graph`");
        match name.text.as_str() {
            "sample" => tree.sample = self.sample(),
            "graph" => tree.wants_graph = true,
            "plot" => loop {
                tree.points.push(self.point());
                let is_separated = self.eat(";");
                let follows = matches!(self.peek().kind, Kind::Name(_) | Kind::Fixed("!" | "?"));
                if !follows || (!is_separated && self.peek().starts_line) {
                    break;
                }
            },
            unknown => {
                let message = format!("the directive `{unknown}` is unknown and has no effect");
                let warning = Diagnostic::warning(name.span, message)
                    .hint("the directives are `sample`, `plot` and `graph`")
                    .suggest(unknown, name.span, ["sample", "plot", "graph"]);
                self.report(warning);
                while !self.peek().starts_line && !self.at_any(&DECLARATIONS) {
                    self.bump();
                }
            }
        }
    }

    fn sample(&mut self) -> Option<Sample> {
        let duration = match self.peek().kind {
            Kind::Float(duration) => duration,
            Kind::Int(duration) => duration as f64,
            _ => {
                self.fail_expecting("a duration", "write `directive sample 10.0`");
                return None;
            }
        };
        self.bump();
        let rows = match self.peek().kind {
            Kind::Int(rows) if self.spelling(1) != "of" => {
                self.bump();
                (rows > 0).then_some(rows as u64)
            }
            _ => None,
        };
        Some(Sample { duration, rows })
    }

    fn point(&mut self) -> Point {
        let first = self.position();
        let (name, kind) = if self.eat("!") {
            (self.name("a channel"), PointKind::Channel(Direction::Output))
        } else if self.eat("?") {
            (self.name("a channel"), PointKind::Channel(Direction::Input))
        } else {
            (self.name("`Name()`, `!channel` or `?channel`"), PointKind::Process(self.arguments()))
        };
        let mut label = self.default_label(first);
        if self.eat("as") {
            match self.peek().kind.clone() {
                Kind::Text(text) => label = text,
                _ => self.fail_expecting("a label", "write it in double quotes"),
            }
            self.bump();
        }
        Point { name, kind, label }
    }

    /// The tokens from `first` on, without the spaces between them.
    fn default_label(&self, first: usize) -> String {
        let spell = |token: &Token| match &token.kind {
            Kind::Name(name) => name.clone(),
            Kind::Fixed(spelling) => (*spelling).to_owned(),
            Kind::Float(value) => number::kasim(*value, false),
            _ => self.quote(token).into_owned(),
        };
        self.cursor.tokens[first..self.position()].iter().map(spell).collect()
    }
}
