//! Resolves the names in expressions.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};

use super::{Check, Checker, NameTarget, unknown};
use crate::syntax::tree::{self, Atom, Expression, Name};
use bindery_rules::{Builtin, Formula, Leaf, PatternId, Port};

/// The counter variables that a rule's left side binds, and those that its formulas read.
#[derive(Default)]
pub(super) struct Counters {
    pub bound: Vec<(Name, Port)>,
    pub read: Vec<Port>,
}

impl Checker<'_> {
    /// Resolves an expression outside a rule.
    pub fn formula(&mut self, expression: &Expression) -> Check<Formula> {
        self.formula_in_rule(expression, &mut Counters::default())
    }

    /// Resolves an expression that may read the counter variables of a rule.
    pub fn formula_in_rule(
        &mut self,
        expression: &Expression,
        counters: &mut Counters,
    ) -> Check<Formula> {
        let written = self.resolved(&expression.value, counters)?;
        let value = written.substitute(&mut |&leaf| Expr::Leaf(leaf));
        let unfolded = (written != value).then(|| Box::new(written));
        let is_integer = self.is_integer(&expression.value);
        Ok(Formula { value, unfolded, is_integer, span: expression.span })
    }

    /// The same operations on resolved names.
    fn resolved(&mut self, value: &Expr<Atom>, counters: &mut Counters) -> Check<Expr<Leaf>> {
        Ok(match value {
            Expr::Constant(number) => Expr::Constant(*number),
            Expr::Leaf(atom) => self.atom(atom, counters)?,
            Expr::Unary(operator, operand) => {
                Expr::unary(*operator, self.resolved(operand, counters)?)
            }
            Expr::Chain(first, rest) => {
                let mut chain = self.resolved(first, counters)?;
                for (operator, right) in rest {
                    chain = Expr::binary(*operator, chain, self.resolved(right, counters)?);
                }
                chain
            }
            Expr::If(parts) => {
                let condition = self.resolved(&parts[0], counters)?;
                // As the other branch is never evaluated, its names are not looked up.
                match condition.substitute(&mut |&leaf| Expr::Leaf(leaf)).as_constant() {
                    Some(holds) => {
                        self.resolved(&parts[if holds != 0.0 { 1 } else { 2 }], counters)?
                    }
                    None => {
                        let then = self.resolved(&parts[1], counters)?;
                        Expr::conditional(condition, then, self.resolved(&parts[2], counters)?)
                    }
                }
            }
        })
    }

    /// Resolves an expression that must be a truth value.
    pub fn condition(&mut self, expression: &Expression) -> Check<Formula> {
        let is_truth = match &expression.value {
            Expr::Leaf(Atom::Truth(_)) | Expr::Unary(Unary::Not, _) | Expr::If(_) => true,
            Expr::Chain(_, rest) => rest.last().is_some_and(|(operator, _)| operator.is_logical()),
            _ => false,
        };
        if !is_truth {
            return Err(Diagnostic::error(
                expression.span,
                "this is a number, but a condition is needed",
            )
            .hint("compare it, as in `|A()| > 100`, or write `[true]`"));
        }
        self.formula(expression)
    }

    fn atom(&mut self, atom: &Atom, counters: &mut Counters) -> Check<Expr<Leaf>> {
        Ok(Expr::Leaf(match atom {
            Atom::Integer(value) => return Ok(Expr::Constant(*value)),
            Atom::Truth(value) => return Ok(Expr::Constant(f64::from(*value))),
            Atom::Builtin(builtin, _) => Leaf::Builtin(*builtin),
            Atom::Token(name) => Leaf::Token(self.token(name)?),
            Atom::Count(pattern) => Leaf::Count(self.counted_pattern(pattern)?),
            Atom::Variable(name) => match counters.read(name) {
                Some(index) => Leaf::Counter(index),
                None => match self.names.get(&name.text) {
                    Some(&NameTarget::Variable(variable)) => Leaf::Variable(variable),
                    _ => return Err(self.unknown_variable(name)),
                },
            },
        }))
    }

    /// Checks a pattern and adds it to those that the model counts.
    pub fn counted_pattern(&mut self, pattern: &tree::Pattern) -> Check<PatternId> {
        let pattern = self.pattern_without_edits(pattern)?;
        self.model.patterns.push(pattern);
        Ok(PatternId::new(self.model.patterns.len() - 1))
    }

    /// The error for a name that is no variable at this point of the text.
    pub fn unknown_variable(&self, name: &Name) -> Diagnostic {
        let text = &name.text;
        if let Some(&declaration) = self.declarations.get(text) {
            return Diagnostic::error(
                name.span,
                format!("variable `{text}` is used before its declaration"),
            )
            .hint("a variable can only use those above it")
            .related(declaration, "declared here");
        }
        if let Some(&label) = self.rule_labels.get(text) {
            return rule_has_no_value(name).related(label, "the rule is named here");
        }
        if let Some(NameTarget::Rule(_)) = self.names.get(text) {
            return rule_has_no_value(name);
        }
        let hint = if self.tokens.contains_key(text) {
            format!("for the amount of the token, write `|{text}|`")
        } else if text.split(['-', '+']).next().is_some_and(|first| self.names.contains_key(first))
        {
            "a name can hold `-` and `+`, so put spaces around the operator".to_owned()
        } else {
            format!("declare it, as in `%var: '{text}' 1`")
        };
        let known = self.model.variables.iter().map(|variable| &*variable.name);
        unknown(&format!("variable `{text}`"), name, hint, known)
    }

    fn is_integer(&self, value: &Expr<Atom>) -> bool {
        match value {
            Expr::Constant(_) | Expr::Leaf(Atom::Token(_)) => false,
            Expr::Leaf(Atom::Builtin(builtin, _)) => {
                matches!(builtin, Builtin::Events | Builtin::NullEvents | Builtin::EventLimit)
            }
            Expr::Leaf(Atom::Variable(name)) => match self.names.get(&name.text) {
                Some(NameTarget::Variable(variable)) => {
                    self.model.variables[variable.at()].formula.is_integer
                }
                _ => true,
            },
            Expr::Leaf(_) | Expr::Unary(Unary::Truncate, _) => true,
            Expr::Unary(operator, operand) => {
                *operator == Unary::Negate && self.is_integer(operand)
            }
            Expr::Chain(first, rest) => {
                let step = |left, (operator, right): &(Binary, _)| {
                    operator.is_logical() || (left && self.is_integer(right))
                };
                rest.iter().fold(self.is_integer(first), step)
            }
            Expr::If(parts) => self.is_integer(&parts[1]) && self.is_integer(&parts[2]),
        }
    }
}

fn rule_has_no_value(name: &Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is a rule, which has no value", name.text)).hint(
        "its activity is its rate times the count of its left side, as in `0.5 * |A()|`; \
         to count its firings, declare `%token: fired`, give the rule `| 1 fired` and use `|fired|`",
    )
}

impl Counters {
    /// The index of the counter that a name stands for, if it stands for one.
    fn read(&mut self, name: &Name) -> Option<u32> {
        let port = self.bound.iter().find(|(bound, _)| bound.text == name.text)?.1;
        let index = self.read.iter().position(|&read| read == port).unwrap_or_else(|| {
            self.read.push(port);
            self.read.len() - 1
        });
        Some(index as u32)
    }
}
