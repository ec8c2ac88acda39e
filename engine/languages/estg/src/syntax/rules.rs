//! Rules, in the notation of eSTGt.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};

use super::{Parsed, Parser};
use crate::syntax::tree::{Branch, Child, Expression, Name, Rule};

impl Parser<'_> {
    /// What follows the arrow.
    pub(super) fn rule(&mut self, species: Name) -> Parsed<Rule> {
        let rate = self.rate(&species)?;
        let mut branches = vec![self.branch()?];
        while self.eat("|") {
            branches.push(self.branch()?);
        }
        Ok(Rule { span: species.span.to(self.previous()), species, rate, branches })
    }

    fn rate(&mut self, species: &Name) -> Parsed<Expression> {
        if self.next().word() == "{" {
            let message = format!("the rule of `{}` has no rate, so it never fires", species.text);
            let warning = Diagnostic::warning(species.span, message);
            self.diagnostics.push(warning.hint("write a rate after the arrow"));
            return Ok(Expression { term: Expr::Constant(0.0), span: self.previous() });
        }
        let start = self.next().span;
        if !self.eat("every") {
            return self.atom("a rate");
        }
        let Expression { term, span } = self.atom("a waiting time")?;
        Ok(Expression {
            term: Expr::binary(Binary::Divide, Expr::Constant(1.0), term),
            span: start.to(span),
        })
    }

    fn branch(&mut self) -> Parsed<Branch> {
        let start = self.next().span;
        let hint = match self.next().word() {
            "+" | "-" | "*" | "/" | "^" | "(" => "put a formula in parentheses, as in `(2 * r)`",
            _ => "write the children as `{A,B}`, and death as `{0}`",
        };
        self.expect("{", hint)?;
        let children = if self.eat_zero() { Vec::new() } else { self.separated(Self::child)? };
        self.expect("}", "separate the children with `,`")?;
        let is_given = self.eat("_") && !self.eat("ow");
        let probability = is_given.then(|| self.atom("a probability or `ow`")).transpose()?;
        Ok(Branch { children, probability, span: start.to(self.previous()) })
    }

    fn child(&mut self) -> Parsed<Child> {
        const HINT: &str = "write `Species(State = value)`";
        let species = self.name("a species, or 0 for death")?;
        let mut assignments = Vec::new();
        if self.eat("(") {
            assignments = self.separated(|parser| {
                let state = parser.name("a state")?;
                parser.expect("=", HINT)?;
                Ok((state, parser.expression()?))
            })?;
            self.expect(")", HINT)?;
        }
        Ok(Child { species, assignments })
    }
}
