//! Resolves names, turning statements into a [`Grammar`]. Statements may come in any order.

mod expression;
mod names;
mod rule;
mod state;
mod summary;
mod unnamed;

use std::collections::BTreeMap;

use bindery_base::cursor::is_empty_set_sign;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::{DiagnosticList, has_errors};
use bindery_base::editor::Role;
use bindery_base::expr::Expr;
use bindery_base::language::Parameter;
use bindery_base::source::Span;

pub use self::expression::FUNCTIONS;
use self::expression::{Definition, Place, Resolution};
use self::summary::WrittenSummary;
pub use self::unnamed::set_numbers;
use crate::formula::{Formula, Leaf};
use crate::grammar::{FormulaId, Grammar, LatchId, ParameterId, Species, SpeciesId, StateId};
use crate::syntax::tree::{Defined, Expression, Name, Statement};

/// The most species in a program.
const MAX_SPECIES: usize = 300_000;

/// A grammar with its diagnostics, and its names for the editor.
pub struct Checked {
    /// Only fit to run if no diagnostic is an error.
    pub grammar: Grammar,
    pub diagnostics: Vec<Diagnostic>,
    pub symbols: Vec<Declared>,
    /// Every occurrence of a name, with its index in `symbols`.
    pub references: Vec<(Span, usize)>,
}

/// A name, for the editor.
pub struct Declared {
    pub name: Name,
    pub role: Role,
    /// The text that says what it is.
    pub source: Span,
    pub detail: String,
}

/// Checks the statements of a program. `variables` replace parameters, or are declared as such.
pub fn check(statements: &[Statement], variables: &[(String, f64)]) -> Checked {
    let mut checker = Checker { variables, ..Checker::default() };
    if let Err(error) = checker.declare_species(statements) {
        let Checker { grammar, symbols, references, .. } = checker;
        return Checked { grammar, diagnostics: vec![error], symbols, references };
    }
    checker.declare_values(statements);
    for index in 0..checker.definitions.len() {
        checker.resolve_definition(index, 0);
    }
    for statement in statements {
        if let Statement::State(state) = statement {
            checker.state(state);
        }
    }
    statements.iter().for_each(|statement| checker.statement(statement));
    checker.locate_summaries();
    if !has_errors(&checker.diagnostics) {
        checker.check_constants();
        checker.name_outputs();
    }
    let Checker { grammar, diagnostics, symbols, references, .. } = checker;
    let mut diagnostics = diagnostics.into_sorted();
    diagnostics.dedup();
    Checked { grammar, diagnostics, symbols, references }
}

/// What a name in an expression stands for.
#[derive(Clone, Copy)]
enum Value {
    /// An index into [`Checker::definitions`].
    Definition(usize),
    Latch(LatchId),
    State(StateId),
}

#[derive(Default)]
struct Checker<'a> {
    variables: &'a [(String, f64)],
    grammar: Grammar,
    diagnostics: DiagnosticList,
    /// The species come first, so a species is also an index here.
    symbols: Vec<Declared>,
    references: Vec<(Span, usize)>,
    species: BTreeMap<&'a str, SpeciesId>,
    /// What each name in an expression stands for, with its index in `symbols`.
    values: BTreeMap<&'a str, (Value, usize)>,
    definitions: Vec<Definition<'a>>,
    /// The size of all that has been written out for the names of definitions.
    expanded: usize,
    /// Each summary that a formula reads. Its place among the values is only known at the end.
    summaries: Vec<WrittenSummary>,
    /// The note that a sign is read as death has been given.
    has_noted_death: bool,
}

impl<'a> Checker<'a> {
    /// Reports an error, which is only built if it will be shown.
    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if !self.diagnostics.is_full() {
            self.diagnostics.push(error(self));
        }
    }

    fn error(&mut self, span: Span, message: String, hint: &str) {
        self.report(|_| Diagnostic::error(span, message).hint(hint));
    }

    fn report_duplicate(&mut self, span: Span, first: Span, message: String, hint: &str) {
        self.report(|_| {
            Diagnostic::error(span, message).hint(hint).related(first, "the first is here")
        });
    }

    fn declare(&mut self, name: &Name, role: Role, source: Span, detail: &str) -> usize {
        self.symbols.push(Declared { name: name.clone(), role, source, detail: detail.into() });
        self.symbols.len() - 1
    }

    /// Declares every species. Those with rules come first, in the order of their rules.
    fn declare_species(&mut self, statements: &'a [Statement]) -> Result<(), Diagnostic> {
        let (mut named, mut others) = (Vec::new(), Vec::new());
        let is_no_sign = |name: &&Name| !is_empty_set_sign(&name.text);
        for statement in statements {
            match statement {
                Statement::Rule(rule) => {
                    named.push((&rule.species, Some(rule.span)));
                    let children = rule.branches.iter().flat_map(|branch| &branch.children);
                    others.extend(children.map(|child| &child.species).filter(is_no_sign));
                }
                Statement::Init { species, .. } => others.push(species),
                Statement::Convert { target, .. } => {
                    others.extend(target.iter().filter(is_no_sign))
                }
                _ => {}
            }
        }
        for (name, rule) in named.into_iter().chain(others.into_iter().map(|name| (name, None))) {
            if !self.species.contains_key(name.text.as_str()) {
                if self.species.len() == MAX_SPECIES {
                    let message = format!("the program passes the limit of {MAX_SPECIES} species");
                    return Err(Diagnostic::error(name.span, message).hint("use a state instead"));
                }
                self.species.insert(&name.text, SpeciesId::new(self.grammar.species.len()));
                let species =
                    Species { name: name.text.clone(), span: name.span, ..Species::default() };
                self.grammar.species.push(species);
                let detail =
                    if rule.is_some() { "A species." } else { "A species that never changes." };
                self.declare(name, Role::Agent, rule.unwrap_or(name.span), detail);
            }
        }
        Ok(())
    }

    fn declare_values(&mut self, statements: &'a [Statement]) {
        let mut latches = 0;
        for statement in statements {
            let (name, source) = match statement {
                Statement::Define { name, value, .. } => (name, name.span.to(value.span)),
                Statement::State(state) => (&state.name, state.span),
                _ => continue,
            };
            if let Some(&(earlier, symbol)) = self.values.get(name.text.as_str()) {
                // Species may each have their own version of a state.
                if !matches!((earlier, statement), (Value::State(_), Statement::State(_))) {
                    let message = format!("`{}` is defined twice", name.text);
                    self.report_duplicate(
                        name.span,
                        self.symbols[symbol].name.span,
                        message,
                        "rename one",
                    );
                }
                self.references.push((name.span, symbol));
                continue;
            }
            let (value, role, detail) = match statement {
                Statement::Define { kind: Defined::Latch, .. } => {
                    latches += 1;
                    let detail = "False until the condition first holds, then true for good.";
                    (Value::Latch(LatchId(latches - 1)), Role::Variable, detail)
                }
                Statement::Define { kind, value, .. } => {
                    let (is_param, symbol) = (*kind == Defined::Param, self.symbols.len());
                    let resolution = Resolution::Waiting(value);
                    self.definitions.push(Definition { is_param, symbol, resolution });
                    let detail =
                        if is_param { "A constant." } else { "Recomputed whenever it is read." };
                    (Value::Definition(self.definitions.len() - 1), Role::Variable, detail)
                }
                _ => {
                    self.grammar.states.push(name.text.clone());
                    let state = StateId::new(self.grammar.states.len() - 1);
                    (Value::State(state), Role::State, "A state that each individual has.")
                }
            };
            let symbol = self.declare(name, role, source, detail);
            self.references.push((name.span, symbol));
            self.values.insert(&name.text, (value, symbol));
        }
        self.declare_variables();
    }

    fn declare_variables(&mut self) {
        for (text, value) in self.variables {
            if !self.values.contains_key(text.as_str()) && !self.species.contains_key(text.as_str())
            {
                let name = Name { text: text.clone(), span: Span::default() };
                let symbol = self.declare(&name, Role::Variable, name.span, "");
                let formula = self.as_parameter(text, Expr::Constant(*value), name.span, false);
                let resolution = Resolution::Done { formula, size: 1, depth: 1 };
                self.values.insert(text, (Value::Definition(self.definitions.len()), symbol));
                self.definitions.push(Definition { is_param: true, symbol, resolution });
            }
        }
    }

    /// Makes a parameter of a formula that is a number, or that is given from outside.
    fn as_parameter(
        &mut self,
        name: &str,
        formula: Formula,
        span: Span,
        is_integer: bool,
    ) -> Formula {
        let given = self.variables.iter().rfind(|(variable, _)| variable == name);
        let Some(value) = given.map(|&(_, value)| value).or(formula.as_constant()) else {
            return formula;
        };
        self.grammar.parameters.push(Parameter { name: name.into(), value, span, is_integer });
        Expr::Leaf(Leaf::Parameter(ParameterId::new(self.grammar.parameters.len() - 1)))
    }

    fn find_species(&mut self, name: &Name) -> Option<SpeciesId> {
        let found = self.species.get(name.text.as_str()).copied();
        match found {
            Some(species) => self.references.push((name.span, species.at())),
            None => self.report(|checker| {
                Diagnostic::error(name.span, format!("there is no species `{}`", name.text))
                    .hint("a species appears in a rule or in `init`")
                    .suggest(&name.text, name.span, checker.species.keys().copied())
            }),
        }
        found
    }

    fn formula(&mut self, expression: &Expression, place: Place) -> FormulaId {
        let formula = self.resolve(expression, place);
        self.grammar.formulas.push(formula);
        self.grammar.spans.push(expression.span);
        FormulaId::new(self.grammar.formulas.len() - 1)
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Rule(rule) => self.rule(rule),
            Statement::Define { kind: Defined::Latch, name, value } => {
                let condition = self.formula(value, Place::Environment);
                self.grammar.latches.push((name.text.clone(), condition));
            }
            Statement::Convert { species, target, condition } => {
                self.conversion(species, target.as_ref(), condition);
            }
            Statement::Init { species, count } => self.founders(species, count),
            Statement::Stop(condition) => {
                let condition = self.formula(condition, Place::Environment);
                self.grammar.stops.push(condition);
            }
            Statement::Until(time, span) => {
                let is_second = self.grammar.until.replace(*time).is_some();
                self.warn_if_second(is_second, *span, "until");
            }
            Statement::Seed(seed, span) => {
                let is_second = self.grammar.seed.replace(*seed).is_some();
                self.warn_if_second(is_second, *span, "seed");
            }
            Statement::Define { .. } | Statement::State(_) => {}
        }
    }

    fn warn_if_second(&mut self, is_second: bool, span: Span, keyword: &str) {
        if is_second {
            let warning =
                Diagnostic::warning(span, format!("this replaces an earlier `{keyword}`"));
            self.diagnostics.push(warning.hint("remove one of them"));
        }
    }

    fn founders(&mut self, name: &Name, count: &Expression) {
        let Some(species) = self.find_species(name) else { return };
        if let Some(first) = self.grammar.species[species.at()].founders {
            let message = format!("`{}` has a second `init`", name.text);
            return self.report_duplicate(
                count.span,
                self.grammar.spans[first.at()],
                message,
                "add them up",
            );
        }
        let id = self.formula(count, Place::Constant);
        if !self.values.contains_key(name.text.as_str()) {
            let formula = self.grammar.formulas[id.at()].clone();
            self.grammar.formulas[id.at()] =
                self.as_parameter(&name.text, formula, count.span, true);
        } else if self.variables.iter().any(|(variable, _)| *variable == name.text) {
            let message = format!("setting `{}` does not change this count", name.text);
            let hint = "a value has the name of this species; rename one of them";
            self.diagnostics.push(Diagnostic::note(count.span, message).hint(hint));
        }
        if let Expr::Leaf(Leaf::Parameter(parameter)) = self.grammar.formulas[id.at()] {
            self.grammar.parameters[parameter.at()].is_integer = true;
        }
        self.grammar.species[species.at()].founders = Some(id);
    }
}
