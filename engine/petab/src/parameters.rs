//! The table of parameters: the unknowns, the fixed values and the priors.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::Span;
use bindery_fit::{Measurement, Noise, Scale, Transform, Unknown};
use bindery_sbml::Role;

use crate::table::{Cell, Layout, Row, Table};
use crate::{Formula, Leaf, Outcome};

pub const LAYOUT: Layout = Layout {
    columns: &[
        "parameterId",
        "estimate",
        "parameterScale",
        "lowerBound",
        "upperBound",
        "nominalValue",
        "objectivePriorType",
        "objectivePriorParameters",
        "initializationPriorType",
        "initializationPriorParameters",
    ],
    required: 2,
};

pub const SCALES: [(&str, Transform); 3] =
    [("lin", Transform::Linear), ("log", Transform::Log), ("log10", Transform::Log10)];

#[derive(Clone, Copy)]
enum Shape {
    Uniform,
    Around(Noise),
    LogNormal,
}

/// Each prior, with whether it is meant on the parameter's scale. The first is PEtab's default.
const PRIORS: [(&str, (Shape, bool)); 7] = [
    ("parameterScaleUniform", (Shape::Uniform, true)),
    ("parameterScaleNormal", (Shape::Around(Noise::Normal), true)),
    ("parameterScaleLaplace", (Shape::Around(Noise::Laplace), true)),
    ("uniform", (Shape::Uniform, false)),
    ("normal", (Shape::Around(Noise::Normal), false)),
    ("laplace", (Shape::Around(Noise::Laplace), false)),
    ("logNormal", (Shape::LogNormal, false)),
];

/// A prior, as one more measurement whose term in the objective is its negative log-density.
pub struct Prior {
    pub parameter: String,
    pub measurement: Measurement,
    pub prediction: Formula,
}

/// All the parameters that a cell or a formula can name.
#[derive(Default)]
pub struct Parameters {
    /// The identifiers of the model.
    pub roles: BTreeMap<String, Role>,
    /// Each row of the table: an unknown or a number.
    pub values: BTreeMap<String, Formula>,
    pub unknowns: Vec<Unknown>,
    /// The cell of each unknown's nominal value, if it has one.
    pub places: Vec<Option<Span>>,
    pub priors: Vec<Prior>,
    pub warnings: Vec<Diagnostic>,
}

impl Parameters {
    /// `given` replaces nominal values. `fitted` replaces bounds, and makes its parameters unknowns.
    pub fn read(
        tables: &[Table],
        roles: BTreeMap<String, Role>,
        given: &[(String, f64)],
        fitted: &[Unknown],
    ) -> Outcome<Self> {
        let mut parameters = Self { roles, ..Self::default() };
        for row in tables.iter().flat_map(Table::rows) {
            parameters.add(row, given, fitted)?;
        }
        let mut names = given.iter().map(|it| &it.0).chain(fitted.iter().map(|it| &it.name));
        match names.find(|name| !parameters.values.contains_key(*name)) {
            None => Ok(parameters),
            Some(name) => {
                Err(Diagnostic::error(None, format!("the table of parameters has no `{name}`"))
                    .suggest_name(name, parameters.values.keys().map(String::as_str)))
            }
        }
    }

    fn add(&mut self, row: Row<'_>, given: &[(String, f64)], fitted: &[Unknown]) -> Outcome {
        let (id, nominal) = (row.cell("parameterId"), row.cell("nominalValue"));
        let name = id.new_id(|name| self.values.contains_key(name))?;
        self.require_settable(name).map_err(|error| id.locate(error))?;
        let given = given.iter().find(|it| it.0 == name).map(|it| it.1);
        let mut value = given.or(nominal.optional_number()?);
        let scale = row.cell("parameterScale").choice(&SCALES)?;
        let mut unknown = fitted.iter().find(|it| it.name == name).cloned();
        if unknown.is_none() && is_estimated(row.cell("estimate"))? {
            let (lower, upper) =
                (row.cell("lowerBound").number()?, row.cell("upperBound").number()?);
            if lower == upper {
                value = given.or(Some(lower));
            } else {
                let own = unknown.insert(Unknown::new(name, lower, upper));
                own.scale = if scale == Transform::Linear { Scale::Linear } else { Scale::Log };
            }
        }
        let formula = match unknown {
            None => Expr::Constant(value.ok_or_else(|| {
                nominal.error(format!("`{name}` is not estimated, and has no value"))
            })?),
            Some(mut unknown) => {
                unknown.value = value.filter(|it| it.is_finite());
                self.add_prior(row, scale, &mut unknown)?;
                unknown.check().map_err(|error| row.cell("lowerBound").locate(error))?;
                self.places.push(row.has("nominalValue").then_some(nominal.span));
                self.unknowns.push(unknown);
                Expr::Leaf(Leaf::Unknown(self.unknowns.len() - 1))
            }
        };
        self.values.insert(name.to_owned(), formula);
        Ok(())
    }

    /// A uniform prior only narrows the bounds.
    fn add_prior(&mut self, row: Row<'_>, scale: Transform, unknown: &mut Unknown) -> Outcome {
        let starts = row.cell("initializationPriorParameters");
        if !starts.is_missing() && self.warnings.is_empty() {
            let message =
                "initialization priors are ignored: the starts are spread between the bounds";
            self.warnings.push(Diagnostic::note(starts.span, message));
        }
        let (shape, is_scaled) = row.cell("objectivePriorType").choice(&PRIORS)?;
        let (cell, scale) = (
            row.cell("objectivePriorParameters"),
            if is_scaled { scale } else { Transform::Linear },
        );
        let numbers = cell.list().map(Cell::number).collect::<Outcome<Vec<_>>>()?;
        let (centre, width) = match (shape, &numbers[..]) {
            (Shape::Uniform, []) => return Ok(()),
            (Shape::Uniform, &[lower, upper]) => {
                let [lower, upper] = [lower, upper].map(|end| match scale {
                    Transform::Log => libm::exp(end),
                    Transform::Log10 => libm::exp10(end),
                    _ => end,
                });
                (unknown.lower, unknown.upper) =
                    (unknown.lower.max(lower), unknown.upper.min(upper));
                return Ok(());
            }
            (_, &[centre, width]) if width > 0.0 && (centre + width).is_finite() => (centre, width),
            _ => {
                return Err(cell
                    .error("a prior needs two numbers")
                    .hint("give its ends, or its centre and a width above 0, as in `0;1`"));
            }
        };
        let own = Expr::Leaf(Leaf::Unknown(self.unknowns.len()));
        let mut measurement = Measurement::new(0, 0.0, centre);
        measurement.deviation = Some(width);
        let prediction = match (shape, scale) {
            // The density has the factor 1 / x. Completing the square moves that into these two.
            (Shape::LogNormal, _) => {
                let shift = 0.5 * width * width;
                (measurement.value, measurement.transform) =
                    (libm::exp(centre - shift), Transform::Log);
                Expr::binary(Binary::Multiply, own, Expr::Constant(libm::exp(shift)))
            }
            (_, Transform::Log) => Expr::unary(Unary::Log, own),
            (_, Transform::Log10) => Expr::unary(Unary::Log10, own),
            _ => own,
        };
        if let Shape::Around(noise) = shape {
            measurement.noise = noise;
        }
        self.priors.push(Prior { parameter: unknown.name.clone(), measurement, prediction });
        Ok(())
    }

    /// Fails if the model computes this identifier at all times.
    pub fn require_settable(&self, name: &str) -> Outcome {
        if self.roles.get(name) != Some(&Role::Derived) {
            return Ok(());
        }
        Err(Diagnostic::error(None, format!("`{name}` cannot be set, as the model computes it"))
            .hint("remove it here, or remove its rule from the model"))
    }

    /// The value of a parameter of the table, or else of a plain one of the model.
    pub fn named(&self, name: &str) -> Option<Formula> {
        self.values.get(name).cloned().or(match self.roles.get(name) {
            Some(&Role::Number(value)) => Some(Expr::Constant(value)),
            _ => None,
        })
    }

    /// The value of a cell that holds a number or the name of a parameter.
    pub fn value_of(&self, cell: Cell<'_>) -> Outcome<Formula> {
        let is_name = cell.text.starts_with(|it: char| it.is_alphabetic() || it == '_');
        match (self.named(cell.text), cell.number()) {
            (Some(value), _) => Ok(value),
            (None, Err(_)) if is_name => Err(cell.unknown("parameter", self.values.keys())),
            (None, number) => number.map(Expr::Constant),
        }
    }
}

fn is_estimated(cell: Cell<'_>) -> Outcome<bool> {
    match (cell.number(), &*cell.text.to_ascii_lowercase()) {
        (Ok(1.0), _) | (_, "true") => Ok(true),
        (Ok(0.0), _) | (_, "false") => Ok(false),
        _ => Err(cell
            .error(format!("`{}` is neither 0 nor 1", cell.text))
            .hint("write 1 to fit the parameter, or 0 to keep its nominal value")),
    }
}
