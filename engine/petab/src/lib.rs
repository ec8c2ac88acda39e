//! Fitting problems in version 1 of PEtab: a YAML file that names an SBML model and four kinds of table.
//!
//! All names are looked up when the problem is read. A simulation only gives the values of the model's
//! identifiers at the measured times, and each measurement has two small formulas over those: one for
//! its prediction and one for its noise. So a scale or a noise level is fitted without simulating.

#![warn(missing_docs)]

mod conditions;
mod course;
mod formula;
mod manifest;
mod measurements;
mod observables;
mod parameters;
mod problem;
mod table;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;

pub use manifest::{Manifest, is_manifest};
pub use problem::Petab;

type Outcome<T = ()> = Result<T, Diagnostic>;

/// What a formula reads, once its names are looked up.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Leaf {
    /// The value of the unknown at this position.
    Unknown(usize),
    /// The value at this position in a simulated row: the time, and then the identifiers that are read.
    Simulated(usize),
}

type Formula = Expr<Leaf>;

fn evaluate(formula: &Formula, unknowns: &[f64], row: &[f64]) -> f64 {
    formula.evaluate(&|leaf| match *leaf {
        Leaf::Unknown(at) => unknowns[at],
        Leaf::Simulated(at) => row[at],
    })
}

/// A diagnostic of the SBML reader, which takes its file to be the first, moved to this one.
fn in_file(mut diagnostic: Diagnostic, file: u32) -> Diagnostic {
    let details = &mut *diagnostic;
    let edits = details.fix.iter_mut().flat_map(|fix| &mut fix.edits).map(|edit| &mut edit.span);
    let related = details.related.iter_mut().map(|(span, _)| span);
    details.span.iter_mut().chain(related).chain(edits).for_each(|span| span.file = file);
    diagnostic
}
