//! The grammar of rules.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::source::Span;
use bindery_rules::lexer::Kind;

use super::parser::Parser;
use super::tree::{Expression, Name, Rate, Rewrite, Rule, Side};

impl Parser<'_> {
    /// A rule with its label, guard and rates.
    pub fn rule(&mut self) -> Parse<Rule> {
        let guard = self.guard()?;
        let ends_line =
            self.position() > 0 && !self.peek().starts_line && self.ahead(1).starts_line;
        let label = (self.kind() == Kind::Label).then(|| self.take_name());
        if let Some(Name { text, span }) =
            label.as_ref().filter(|_| ends_line && guard.is_none() && self.at_agent())
        {
            let warning = Diagnostic::warning(
                *span,
                format!("`{text}` is the label of the rule on the next line"),
            );
            self.report(warning.hint("put a label at the start of its rule's line"));
        }
        let guard = if guard.is_some() { guard } else { self.guard()? };
        let rewrite = self.rewrite()?;
        if !self.eat("@") {
            if let Some(rate) = self.missing_rate(&rewrite) {
                let reverse_rate = rewrite.is_reversible.then(|| rate.clone());
                return Ok(Rule { label, guard, rewrite, rate, reverse_rate });
            }
            let hint = if self.at_agent() {
                "end a rule with its rate, as in `@ 0.1`, or put a comma between its agents"
            } else {
                "end a rule with its rate, as in `@ 0.1`"
            };
            return Err(self.expected("`@` and a rate").hint(hint));
        }
        let rate = self.rate()?;
        let reverse_rate = self.optional(",", Self::rate)?;
        Ok(Rule { label, guard, rewrite, rate, reverse_rate })
    }

    /// The part of a rule between its label and its `@`.
    pub fn rewrite(&mut self) -> Parse<Rewrite> {
        let start = self.span();
        let mut left = self.side()?;
        let is_reversible = self.kind() == Kind::TwoWayArrow;
        let mut right = None;
        if is_reversible || self.kind() == Kind::Arrow {
            let arrow = self.bump();
            let ends_here = self.is_kappa3() && self.is_cut_short() && !self.at_right_side();
            right = Some(match ends_here {
                true => Side { span: arrow.after(), ..Side::default() },
                false => self.side()?,
            });
        } else if left.slots.is_empty() && left.tokens.is_empty() {
            return Err(self.expected("a rule such as `A(x[./1]), B(y[./1])`"));
        }
        if self.is_kappa3() {
            self.upgrade_sides(&mut left, right.as_mut(), is_reversible);
        }
        Ok(Rewrite { left, right, is_reversible, span: self.since(start) })
    }

    /// Whether a line that follows an arrow goes on with its rule, and does not start another.
    fn at_right_side(&self) -> bool {
        let ahead = (1..).map(|distance| self.ahead(distance));
        let mut line = ahead.take_while(|token| !token.starts_line && token.kind != Kind::End);
        matches!(self.kind(), Kind::Name | Kind::Mark('|' | '@' | '.'))
            && !line.any(|token| matches!(token.kind, Kind::Arrow | Kind::TwoWayArrow))
    }

    fn side(&mut self) -> Parse<Side> {
        let start = self.span();
        let mut side = Side::default();
        let mut continues = self.at(".") || self.kind() == Kind::Name;
        while continues {
            side.slots.push(if self.eat(".") { None } else { Some(self.agent()?) });
            // Without a comma, an agent on the next line is the start of the next rule.
            continues = self.eat_agent_separator() || (self.at_agent() && !self.peek().starts_line);
        }
        side.span = self.since(start);
        if self.eat("|") {
            side.tokens = self.token_terms()?;
        }
        Ok(side)
    }

    fn token_terms(&mut self) -> Parse<Vec<(Expression, Name)>> {
        let mut terms = Vec::new();
        loop {
            self.eat("+");
            let amount = self.expression()?;
            if self.eat(":") {
                self.record_upgrade(self.previous().span, " ");
            }
            terms.push((amount, self.name("the name of a token")?));
            if self.at("+") {
                self.record_upgrade(self.span(), ",");
            } else if !self.at("-") && !self.eat(",") {
                return Ok(terms);
            }
        }
    }

    fn rate(&mut self) -> Parse<Rate> {
        let mut unary = self.unary_rate()?;
        let binary = self.expression()?;
        if let Expr::Chain(_, steps) = &binary.value
            && matches!(steps[..], [(Binary::Equal, _)])
        {
            let warning =
                Diagnostic::warning(binary.span, "this rate is a comparison, so it is 0 or 1");
            self.report(
                warning.hint("write the number or the variable alone; `%var:` gives a value"),
            );
        }
        if unary.is_none() {
            unary = self.unary_rate()?;
        }
        let (unary, radius) = unary.map_or((None, None), |(rate, radius)| (Some(rate), radius));
        Ok(Rate { binary, unary, radius })
    }

    /// `{rate}` or `{rate : radius}`. Kappa 3 also has them in parentheses after the binary rate.
    fn unary_rate(&mut self) -> Parse<Option<(Expression, Option<Expression>)>> {
        let opening = self.span();
        let follows_rate = !matches!(self.previous().kind, Kind::Mark('@' | ','));
        let closing = match self.kind() {
            Kind::Mark('{') => "}",
            Kind::Mark('(') if follows_rate && self.is_kappa3() => ")",
            Kind::Mark('(') if follows_rate && self.previous().kind != Kind::Mark('}') => {
                return Err(misplaced_parenthesis(opening));
            }
            _ => return Ok(None),
        };
        self.bump();
        let rate = self.expression()?;
        let radius = self.optional(":", Self::expression)?;
        self.close(closing, opening)?;
        self.record_upgrade(opening, "{");
        self.record_upgrade(self.previous().span, "}");
        Ok(Some((rate, radius)))
    }
}

fn misplaced_parenthesis(span: Span) -> Diagnostic {
    Diagnostic::syntax(span, "expected an operator before `(`").hint(
        "a unary rate goes in braces, as in `@ 0.001 {0.1}`, and a function in brackets, as in `[exp] (x)`",
    )
}
