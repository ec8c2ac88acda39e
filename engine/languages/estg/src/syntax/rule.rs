//! Rules, in the notation of eSTGt.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};

use super::parser::Parser;
use super::tree::{Branch, Child, Expression, Name, Rule};

impl Parser {
    /// What follows the arrow.
    pub(super) fn rule(&mut self, species: Name) -> Parse<Rule> {
        let rate = self.rate(&species)?;
        let branches = self.separated("|", Self::branch)?;
        Ok(Rule { span: self.since(species.span), species, rate, branches })
    }

    fn rate(&mut self, species: &Name) -> Parse<Expression> {
        if self.at("{") {
            let message = format!("the rule of `{}` has no rate, so it never fires", species.text);
            let warning = Diagnostic::warning(species.span, message);
            self.report(warning.hint("write a rate after the arrow"));
            return Ok(Expression { term: Expr::Constant(0.0), span: self.previous().span });
        }
        let start = self.span();
        if !self.eat("every") {
            return self.atom("a rate");
        }
        let Expression { term, span } = self.atom("a waiting time")?;
        Ok(Expression {
            term: Expr::binary(Binary::Divide, Expr::Constant(1.0), term),
            span: start.to(span),
        })
    }

    fn branch(&mut self) -> Parse<Branch> {
        let start = self.span();
        let hint = match self.spelling(0) {
            "+" | "-" | "*" | "/" | "^" | "(" => "put a formula in parentheses, as in `(2 * r)`",
            _ => "write the children as `{A,B}`, and death as `{0}`",
        };
        self.expect("{", hint)?;
        let children = if self.eat_zero() { Vec::new() } else { self.separated(",", Self::child)? };
        self.expect("}", "separate the children with `,`")?;
        let is_given = self.eat("_") && !self.eat("ow");
        let probability = is_given.then(|| self.atom("a probability or `ow`")).transpose()?;
        Ok(Branch { children, probability, span: self.since(start) })
    }

    fn child(&mut self) -> Parse<Child> {
        const HINT: &str = "write `Species(State = value)`";
        let species = self.name("a species, or 0 for death")?;
        let mut assignments = Vec::new();
        if self.eat("(") {
            assignments = self.separated(",", |parser| {
                let state = parser.name("a state")?;
                parser.expect("=", HINT)?;
                Ok((state, parser.expression()?))
            })?;
            self.expect(")", HINT)?;
        }
        Ok(Child { species, assignments })
    }
}
