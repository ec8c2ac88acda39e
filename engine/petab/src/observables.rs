//! The table of observables, and what their formulas mean for one measurement.

use std::collections::BTreeSet;

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_fit::{Noise, Transform};
use bindery_sbml::Role;

use crate::conditions::Condition;
use crate::formula::{self, Written};
use crate::parameters::{Parameters, SCALES};
use crate::table::{Cell, Layout, Row, Table};
use crate::{Formula, Leaf, Outcome};

pub const LAYOUT: Layout = Layout {
    columns: &[
        "observableId",
        "observableFormula",
        "noiseFormula",
        "observableTransformation",
        "noiseDistribution",
    ],
    required: 3,
};

const NOISES: [(&str, Noise); 2] = [("normal", Noise::Normal), ("laplace", Noise::Laplace)];

/// How the two kinds of placeholder begin, and the columns of measurements that fill them.
const PLACEHOLDERS: [(&str, &str); 2] =
    [("observableParameter", "observableParameters"), ("noiseParameter", "noiseParameters")];

/// One row of the table.
pub struct Observable<'a> {
    pub id: &'a str,
    pub transform: Transform,
    pub noise: Noise,
    /// The formula of its value and that of its noise, each with its cell.
    formulas: [(Written, Cell<'a>); 2],
}

/// Reads all the observables.
pub fn read(tables: &[Table]) -> Outcome<Vec<Observable<'_>>> {
    let (mut observables, mut ids) = (Vec::new(), BTreeSet::new());
    for row in tables.iter().flat_map(Table::rows) {
        observables.push(Observable {
            id: row.cell("observableId").new_id(|id| !ids.insert(id.to_owned()))?,
            transform: row.cell("observableTransformation").choice(&SCALES)?,
            noise: row.cell("noiseDistribution").choice(&NOISES)?,
            formulas: [written(row.cell("observableFormula"))?, written(row.cell("noiseFormula"))?],
        });
    }
    Ok(observables)
}

/// A formula that is only a number may have a decimal comma, as any other number may.
fn written(cell: Cell<'_>) -> Outcome<(Written, Cell<'_>)> {
    let text = cell.required()?;
    let is_number = text.replacen(',', ".", 1).parse::<f64>().is_ok();
    let formula = match is_number {
        true => Expr::Constant(cell.number()?),
        false => formula::parse(text).map_err(|error| cell.locate(error))?,
    };
    Ok((formula, cell))
}

/// Looks up the names in the formulas of observables.
pub struct Resolver<'a> {
    pub parameters: &'a Parameters,
    /// The identifiers whose values a simulation must give, in their order in a row after the time.
    pub read: Vec<String>,
}

impl Observable<'_> {
    /// Every name in its two formulas.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for (formula, _) in &self.formulas {
            formula.for_each_leaf(&mut |name| names.push(name.text.as_str()));
        }
        names
    }

    /// The position in [`PLACEHOLDERS`] and the number from 1, if this name is one of its placeholders.
    fn placeholder(&self, name: &str) -> Option<(usize, usize)> {
        let stem = name.strip_suffix(self.id)?.strip_suffix('_')?;
        let number = |kind: usize| stem.strip_prefix(PLACEHOLDERS[kind].0)?.parse().ok();
        (0..2).find_map(|kind| Some((kind, number(kind).filter(|&number| number > 0)?)))
    }

    /// The values that a measurement gives to the placeholders of one kind.
    fn fillings(
        &self,
        kind: usize,
        row: Row<'_>,
        parameters: &Parameters,
    ) -> Outcome<Vec<Formula>> {
        let (cell, id) = (row.cell(PLACEHOLDERS[kind].1), self.id);
        let own = self.names().into_iter().filter_map(|name| self.placeholder(name));
        let wanted = own.filter(|it| it.0 == kind).map(|it| it.1).max().unwrap_or(0);
        let values = cell.list().map(|it| parameters.value_of(it)).collect::<Outcome<Vec<_>>>()?;
        if values.len() == wanted {
            return Ok(values);
        }
        let (noun, count) = (if wanted == 1 { "value" } else { "values" }, values.len());
        let first = format!("{}1_{id}", PLACEHOLDERS[kind].0);
        Err(cell.error(format!("`{id}` takes {wanted} {noun} here, not {count}")).hint(format!(
            "give one for each name such as `{first}` in its formulas, with `;` between them"
        )))
    }
}

impl Resolver<'_> {
    /// The prediction of a measurement, and its noise. The noise may read the prediction by the
    /// observable's name.
    pub fn formulas(
        &mut self,
        observable: &Observable<'_>,
        condition: &Condition,
        row: Row<'_>,
    ) -> Outcome<[Formula; 2]> {
        let fill = |kind| observable.fillings(kind, row, self.parameters);
        let fillings = [fill(0)?, fill(1)?];
        let mut resolve = |(written, cell): &(Written, Cell<'_>), prediction: Option<&Formula>| {
            let mut failure = None;
            let formula = written.substitute(&mut |name: &Name| {
                let found = match observable.placeholder(&name.text) {
                    Some((kind, number)) => Some(fillings[kind][number - 1].clone()),
                    None => self.value(&name.text, condition),
                };
                let own = || prediction.filter(|_| name.text == observable.id).cloned();
                found.or_else(own).unwrap_or_else(|| {
                    failure.get_or_insert_with(|| cell.locate(self.unknown(name, condition)));
                    Expr::Constant(f64::NAN)
                })
            });
            failure.map_or(Ok(formula), Err)
        };
        let prediction = resolve(&observable.formulas[0], None)?;
        let noise = resolve(&observable.formulas[1], Some(&prediction))?;
        Ok([prediction, noise])
    }

    fn value(&mut self, name: &str, condition: &Condition) -> Option<Formula> {
        if !matches!(self.parameters.roles.get(name), None | Some(Role::Number(_))) {
            let at = self.read.iter().position(|it| it == name).unwrap_or_else(|| {
                self.read.push(name.to_owned());
                self.read.len() - 1
            });
            return Some(Expr::Leaf(Leaf::Simulated(1 + at)));
        }
        let given = condition.values.get(name).cloned().or_else(|| self.parameters.named(name));
        given.or(match name {
            "time" | "t" => Some(Expr::Leaf(Leaf::Simulated(0))),
            "pi" => Some(Expr::Constant(std::f64::consts::PI)),
            _ => None,
        })
    }

    fn unknown(&self, Name { text, span }: &Name, Condition { id, .. }: &Condition) -> Diagnostic {
        let Parameters { roles, values, .. } = self.parameters;
        Diagnostic::error(*span, format!("`{text}` has no value in the condition `{id}`"))
            .hint("name something of the model, a parameter, or a column of the conditions")
            .suggest_name(text, roles.keys().chain(values.keys()).map(String::as_str))
    }
}
