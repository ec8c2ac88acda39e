//! Variables, plots and guards.

use bindery_base::diagnostic::{Diagnostic, Severity};
use bindery_base::editor_help::on_one_line;
use bindery_base::expr::Expr;
use bindery_base::source::Span;

use super::{Check, Checker, NameTarget, declared_twice, unknown};
use crate::syntax::tree::{Atom, Expression, Name, Statement, StatementKind};
use bindery_rules::{Builtin, Formula, Leaf, Plot, Variable, VariableId};

impl Checker<'_> {
    /// Checks the variables and the plots. `given` holds values from outside the text, which
    /// replace its own.
    pub fn variables(&mut self, statements: &[&Statement], given: &[(String, f64)]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Variable { name, .. } => {
                    self.declarations.entry(name.text.clone()).or_insert(name.span);
                }
                StatementKind::Rule(rule) => {
                    let Some(label) = &rule.label else { continue };
                    let reverse = rule.rewrite.is_reversible.then(|| format!("{}_op", label.text));
                    for name in reverse.into_iter().chain([label.text.clone()]) {
                        self.rule_labels.entry(name).or_insert(label.span);
                    }
                }
                StatementKind::GuardParameter { name, value } => {
                    self.guards.insert(name.text.clone(), *value);
                }
                _ => {}
            }
        }
        let given_value =
            |name: &str| given.iter().rev().find(|pair| pair.0 == name).map(|pair| pair.1);
        for (text, value) in given.iter().rev() {
            if !self.declarations.contains_key(text) && !self.names.contains_key(text) {
                self.declare_from_outside(text, *value);
            }
        }
        self.check_each(statements, |checker, statement| match &statement.kind {
            StatementKind::Variable { name, value, .. } => {
                checker.variable(name, value, given_value(&name.text))
            }
            _ => Ok(()),
        });
        self.check_each(statements, |checker, statement| checker.plot(statement));
        if !self.model.plots.iter().any(Plot::is_time) {
            let value = Expr::Leaf(Leaf::Builtin(Builtin::Time));
            let formula = Formula::new(value, Span::default());
            self.model.plots.insert(0, Plot { name: "[T]".into(), formula });
        }
    }

    /// Declares a variable that is given a value but is not in the text.
    fn declare_from_outside(&mut self, text: &str, value: f64) {
        if let Some(&label) = self.rule_labels.get(text) {
            let message = format!("`{text}` is given a value, but it is a rule and not a variable");
            let hint = "to set its rate, make that a variable with `%var:` and set the variable";
            return self.report(Diagnostic::error(label, message).hint(hint));
        }
        let token = self.tokens.get(text).map(|token| self.model.tokens[token.at()].span);
        if token.is_some() || self.guards.contains_key(text) {
            let what = if token.is_some() { "token" } else { "guard parameter" };
            let message = format!(
                "the value given to `{text}` goes to a new variable, and not to the {what}"
            );
            let hint = "only a `%var:` or an `%obs:` can be set from outside the text";
            self.report(Diagnostic::warning(token, message).hint(hint));
        }
        let name = Name { text: text.to_owned(), span: Span::default() };
        self.add_variable(&name, Formula::number(value, name.span));
    }

    fn variable(&mut self, name: &Name, value: &Expression, given: Option<f64>) -> Check<()> {
        if let Some(NameTarget::Variable(first)) = self.names.get(&name.text) {
            return Err(declared_twice("variable", name, self.model.variables[first.at()].span));
        }
        let formula = given
            .map_or_else(|| self.formula(value), |given| Ok(Formula::number(given, value.span)));
        // A variable with a wrong value is still declared, so that its uses are not reported too.
        self.add_variable(name, formula.clone().unwrap_or(Formula::number(f64::NAN, value.span)));
        formula.map(drop)
    }

    fn add_variable(&mut self, name: &Name, formula: Formula) {
        let id = VariableId::new(self.model.variables.len());
        self.names.insert(name.text.clone(), NameTarget::Variable(id));
        self.model.variables.push(Variable {
            name: name.text.clone(),
            span: name.span,
            formula,
            is_updated: false,
        });
    }

    fn plot(&mut self, statement: &Statement) -> Check<()> {
        let expression = match &statement.kind {
            StatementKind::Variable { name, is_plotted: true, .. } => {
                &Expression { value: Expr::Leaf(Atom::Variable(name.clone())), span: name.span }
            }
            StatementKind::Plot(expression) => expression,
            _ => return Ok(()),
        };
        let formula = self.formula(expression)?;
        let name = match &expression.value {
            Expr::Leaf(Atom::Variable(name)) => name.text.clone(),
            _ => self.plain_text(expression.span),
        };
        self.model.plots.push(Plot { name, formula });
        Ok(())
    }

    /// The text under a span, in keyboard characters and on one line.
    pub fn plain_text(&self, span: Span) -> String {
        let text: String =
            span.text(&self.model.files).chars().map(bindery_base::scanner::plain).collect();
        on_one_line(&text)
    }

    /// For each variable, whether it reads such a leaf, directly or through other variables.
    pub fn variables_reading(&self, reads: impl Fn(&Leaf) -> bool) -> Vec<bool> {
        let mut found = Vec::with_capacity(self.model.variables.len());
        for variable in &self.model.variables {
            found.push(depends_on(&variable.formula.value, &found, &reads));
        }
        found
    }

    /// Whether a guard lets its statement into the model.
    pub fn guard_holds(&mut self, guard: Option<&Expression>, statement: Span) -> Check<bool> {
        let Some(guard) = guard else { return Ok(true) };
        let mut problem = None;
        let value: Expr<()> = guard.value.substitute(&mut |atom| {
            Expr::Constant(f64::from(self.guard_value(atom, guard.span).unwrap_or_else(|error| {
                problem.get_or_insert(error);
                false
            })))
        });
        problem.map_or(Ok(()), Err)?;
        let holds = value.as_constant() != Some(0.0);
        if !holds {
            self.report(Diagnostic::new(
                Severity::Unused,
                Some(statement),
                "its guard switches this off".into(),
            ));
        }
        Ok(holds)
    }

    fn guard_value(&self, atom: &Atom, guard: Span) -> Check<bool> {
        match atom {
            Atom::Truth(value) => Ok(*value),
            Atom::Variable(name) => self.guards.get(&name.text).copied().ok_or_else(|| {
                let mut known: Vec<&str> = self.guards.keys().map(String::as_str).collect();
                known.sort_unstable();
                let hint = format!("declare it with `%guard_param: {} [true]`", name.text);
                unknown(&format!("guard parameter `{}`", name.text), name, hint, known)
            }),
            _ => Err(Diagnostic::error(guard, "a guard can only combine guard parameters")
                .hint("use `&&`, `||` and `[not]`; a test on the mixture belongs in the rate")),
        }
    }
}

/// Whether an expression reads such a leaf, or one of the `marked` variables.
pub(super) fn depends_on(
    value: &Expr<Leaf>,
    marked: &[bool],
    reads: impl Fn(&Leaf) -> bool,
) -> bool {
    value.any_leaf(|leaf| match leaf {
        Leaf::Variable(variable) => marked[variable.at()],
        other => reads(other),
    })
}
