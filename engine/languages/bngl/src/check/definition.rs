//! Parameters, observables and functions, which share their names and become the model's variables.

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::source::Span;
use bindery_rules::{
    Builtin, CountedUnit, Counting, Formula, Leaf, PatternId, Plot, Variable, VariableId,
};
use rustc_hash::FxHashMap;

use super::{Check, Checker, declared_twice};
use crate::syntax::tree::{self, Atom, Term, Tree};

/// The names that formulas use.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    pub all: Vec<Definition>,
    /// The index of each by its name.
    pub index: FxHashMap<String, usize>,
    /// The value of each variable so far that no run changes.
    pub constants: Vec<Option<f64>>,
}

/// A name with what it stands for.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub meaning: Meaning,
    /// A local function has none.
    pub variable: Option<VariableId>,
    /// It has been checked, and has no error.
    pub is_sound: bool,
}

/// What a name stands for.
#[derive(Clone, Debug)]
pub enum Meaning {
    Parameter(tree::Expression),
    /// The patterns whose counts it adds up.
    Observable(Vec<PatternId>),
    Function(tree::Definition),
}

impl Checker {
    /// Checks all three kinds, and gives the variables of each. `given` holds values from outside
    /// the text.
    pub(super) fn definitions(
        &mut self,
        tree: &Tree,
        given: &[(String, f64)],
    ) -> [Vec<VariableId>; 3] {
        self.check_each(&tree.parameters, Self::parameter);
        self.check_each(given, |checker, (name, value)| checker.give(name, *value));
        self.check_each(&tree.observables, Self::observable);
        self.check_each(&tree.functions, |checker, function| {
            checker.define(&function.name, Meaning::Function(function.clone()))
        });
        let order = self.dependency_order();
        self.check_each(order, Self::variable);

        let time = Formula::new(Expr::Leaf(Leaf::Builtin(Builtin::Time)), Span::default());
        self.model.plots.push(Plot { name: "time".into(), formula: time });
        let [mut parameters, mut observables, mut functions] = [const { Vec::new() }; 3];
        for Definition { name, meaning, variable, .. } in &self.definitions.all {
            let Some(variable) = *variable else { continue };
            match meaning {
                Meaning::Parameter(_) => parameters.push(variable),
                Meaning::Function(_) => functions.push(variable),
                Meaning::Observable(_) => {
                    observables.push(variable);
                    let formula = Formula::new(Expr::Leaf(Leaf::Variable(variable)), name.span);
                    let formula = Formula { is_integer: true, ..formula };
                    self.model.plots.push(Plot { name: name.text.clone(), formula });
                }
            }
        }
        [parameters, observables, functions]
    }

    fn define(&mut self, name: &Name, meaning: Meaning) -> Check<()> {
        let Definitions { all, index, .. } = &mut self.definitions;
        if let Some(&first) = index.get(&name.text) {
            return Err(declared_twice(name, all[first].name.span));
        }
        index.insert(name.text.clone(), all.len());
        all.push(Definition { name: name.clone(), meaning, variable: None, is_sound: false });
        Ok(())
    }

    /// As in BioNetGen, the last value of a parameter holds everywhere.
    fn parameter(&mut self, written: &tree::Definition) -> Check<()> {
        let (name, meaning) = (&written.name, Meaning::Parameter(written.value.clone()));
        let Some(&index) = self.definitions.index.get(&name.text) else {
            return self.define(name, meaning);
        };
        let earlier = &mut self.definitions.all[index];
        let message = format!("`{}` is defined again, and this value holds everywhere", name.text);
        let warning = Diagnostic::warning(name.span, message).hint("remove one of the two");
        self.diagnostics.push(warning.related(earlier.name.span, "this value is not used"));
        (earlier.name, earlier.meaning) = (name.clone(), meaning);
        Ok(())
    }

    fn give(&mut self, name: &str, value: f64) -> Check<()> {
        let number = |span| tree::Expression { term: Expr::Constant(value), span };
        if let Some(&index) = self.definitions.index.get(name)
            && let Meaning::Parameter(written) = &mut self.definitions.all[index].meaning
        {
            *written = number(written.span);
            return Ok(());
        }
        if !is_free(name) {
            let known = self.definitions.all.iter().map(|it| it.name.text.as_str());
            return Err(Diagnostic::error(None, format!("there is no parameter `{name}`"))
                .hint("only the names in the block `parameters` can be set")
                .suggest_name(name, known));
        }
        let name = Name { text: name.to_owned(), span: Span::default() };
        self.define(&name, Meaning::Parameter(number(name.span)))
    }

    fn observable(&mut self, written: &tree::Observable) -> Check<()> {
        let counted = written.patterns.iter().map(|(pattern, comparison)| {
            self.counted_pattern(pattern, *comparison, written.counts_species)
        });
        let patterns = counted.collect::<Check<Vec<_>>>();
        // One with a wrong pattern is still defined, so that its uses are not reported too.
        self.define(&written.name, Meaning::Observable(patterns.clone().unwrap_or_default()))?;
        patterns.map(drop)
    }

    fn counted_pattern(
        &mut self,
        written: &tree::Pattern,
        comparison: Option<tree::Comparison>,
        counts_species: bool,
    ) -> Check<PatternId> {
        let found = self.complex_pattern(written)?;
        let unit = match comparison {
            Some(tree::Comparison { least, most, .. }) if counts_species => {
                CountedUnit::Complex { least, most }
            }
            _ if counts_species || written.matches_once => {
                CountedUnit::Complex { least: 1, most: u32::MAX }
            }
            _ => CountedUnit::Match,
        };
        if let Some(comparison) = comparison.filter(|_| !counts_species) {
            let message = "`Molecules` counts every match, and ignores this comparison";
            let warning = Diagnostic::warning(comparison.span, message);
            self.report(warning.hint("write `Species` to count the complexes that pass it"));
        }
        let id = PatternId::new(self.model.patterns.len());
        self.model.patterns.push(found.pattern);
        self.model.countings.insert(id, Counting { place: found.place, unit });
        Ok(id)
    }

    /// The definitions, each after those that it reads and otherwise in order. Reports any cycle.
    fn dependency_order(&mut self) -> Vec<usize> {
        let Definitions { all, index, .. } = &self.definitions;
        let (mut is_seen, mut is_done) = (vec![false; all.len()], vec![false; all.len()]);
        let mut order = Vec::with_capacity(all.len());
        for root in 0..all.len() {
            let mut path = Vec::new();
            if !std::mem::replace(&mut is_seen[root], true) {
                path.push((root, all[root].names_read().into_iter()));
            }
            while let Some((current, names)) = path.last_mut() {
                let Some(name) = names.next() else {
                    is_done[*current] = true;
                    order.push(*current);
                    path.pop();
                    continue;
                };
                let Some(&next) = index.get(&name.text).filter(|&&next| !is_done[next]) else {
                    continue;
                };
                if std::mem::replace(&mut is_seen[next], true) {
                    let message = format!("`{}` is defined in terms of itself", name.text);
                    let error = Diagnostic::error(name.span, message).hint("give it a value");
                    self.diagnostics.push(error.related(all[next].name.span, "defined here"));
                } else {
                    path.push((next, all[next].names_read().into_iter()));
                }
            }
        }
        order
    }

    fn variable(&mut self, index: usize) -> Check<()> {
        let Definition { name, meaning, .. } = &self.definitions.all[index];
        let formula = match meaning {
            Meaning::Parameter(value) => self.resolver().constant(value, "a parameter"),
            Meaning::Observable(patterns) => {
                let counts = patterns.iter().map(|&pattern| Expr::Leaf(Leaf::Count(pattern)));
                Ok(Formula { is_integer: true, ..Formula::new(sum(counts), name.span) })
            }
            Meaning::Function(function) if function.arguments.is_empty() => {
                self.resolver().formula(&function.value)
            }
            Meaning::Function(function) => {
                self.resolver().check_local_function(function)?;
                self.definitions.all[index].is_sound = true;
                return Ok(());
            }
        };
        let variable = Variable {
            name: name.text.clone(),
            span: name.span,
            formula: formula.clone().unwrap_or(Formula::number(f64::NAN, name.span)),
            is_updated: false,
        };
        let definition = &mut self.definitions.all[index];
        definition.variable = Some(VariableId::new(self.model.variables.len()));
        definition.is_sound = formula.is_ok();
        self.definitions.constants.push(variable.formula.constant(&self.definitions.constants));
        self.model.variables.push(variable);
        formula.map(drop)
    }
}

impl Definition {
    fn names_read(&self) -> Vec<&Name> {
        let mut names = Vec::new();
        match &self.meaning {
            Meaning::Observable(_) => {}
            Meaning::Parameter(value) => collect_names(&value.term, &mut names),
            Meaning::Function(function) => {
                collect_names(&function.value.term, &mut names);
                names.retain(|name| function.arguments.iter().all(|it| it.text != name.text));
            }
        }
        names
    }
}

fn collect_names<'a>(term: &'a Term, names: &mut Vec<&'a Name>) {
    term.for_each_leaf(&mut |atom| {
        if let Atom::Call(name, arguments) = atom {
            names.push(name);
            arguments.iter().for_each(|argument| collect_names(argument, names));
        }
    });
}

/// Whether a name is of the kind that a fitting program supplies the value of.
pub fn is_free(name: &str) -> bool {
    name.ends_with("__FREE") || name.ends_with("__FREE__")
}

/// The sum of some terms, which is 0 if there are none.
pub fn sum(terms: impl IntoIterator<Item = Expr<Leaf>>) -> Expr<Leaf> {
    let total = terms.into_iter().reduce(|total, term| Expr::binary(Binary::Add, total, term));
    total.unwrap_or(Expr::Constant(0.0))
}
