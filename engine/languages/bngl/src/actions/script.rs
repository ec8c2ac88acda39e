//! The checked actions, as plain data.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::run::Method;
use bindery_base::source::Span;
use bindery_rules::{CompartmentId, Formula, NetworkBounds, Pattern, VariableId};

use super::Outcome;

/// The most rows of one run, and the most runs of one scan.
pub const MAX_COUNT: f64 = 1e8;

/// All the actions of a file, with what they need to know of its model.
#[derive(Default)]
pub struct Script {
    pub(super) steps: Vec<Step>,
    pub(super) protocol: Vec<Step>,
    pub(super) observables: Vec<VariableId>,
    pub(super) functions: Vec<VariableId>,
    /// The first thing that BioNetGen can do and that these actions cannot. The model can still be
    /// run without them.
    pub(super) refusal: Option<Diagnostic>,
    /// The file has a `writeXML`, which is how a model is handed to NFsim.
    pub(super) writes_xml: bool,
}

/// One action.
#[derive(Clone)]
pub struct Step {
    pub kind: Kind,
    pub span: Span,
}

/// What an action does. The name of a file is given without its extension.
#[derive(Clone)]
pub enum Kind {
    Generate {
        bounds: NetworkBounds,
        name: Option<String>,
    },
    Simulate {
        run: Arc<Simulate>,
        name: String,
    },
    Scan(Arc<Scan>),
    /// Carries out the block `protocol`.
    Protocol,
    SetParameter(VariableId, Formula),
    SetVolume(CompartmentId, Formula),
    SetAmount {
        species: Pattern,
        amount: Formula,
        adds: bool,
    },
    /// Stores something under a label, which may be empty.
    Save(Stored, String),
    Reset(Stored, String),
    Write(Format, String),
}

/// What can be saved and reset.
#[derive(Clone, Copy, PartialEq)]
pub enum Stored {
    Amounts,
    Parameters,
}

/// A format in which the network is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Net,
    Sbml,
}

impl Format {
    /// The name of the file.
    pub fn file(self, name: &str) -> String {
        format!("{name}.{}", if self == Self::Net { "net" } else { "xml" })
    }
}

/// One run from the present amounts.
pub struct Simulate {
    pub method: Method,
    pub start: Option<Number>,
    pub end: Option<Number>,
    pub rows: Rows,
    pub continues: bool,
    pub until_steady: bool,
    pub stop_if: Option<Formula>,
    /// The relative and the absolute tolerance.
    pub tolerances: [Option<Number>; 2],
    pub seed: Option<u64>,
    /// The most events of a stochastic run, and the number of them from one extra row to the next.
    pub max_events: Option<Number>,
    pub events_per_row: Option<Number>,
    /// How long a network-free run goes on before its start.
    pub lead_time: Option<Number>,
    pub prints_functions: bool,
    /// The `.cdat` file has every row, and not only the first and the last.
    pub prints_species: bool,
    /// The network is written again with the final amounts.
    pub prints_end: bool,
    /// A network-free run leaves its final amounts behind.
    pub keeps_mixture: bool,
}

/// When a run writes its rows.
pub enum Rows {
    /// After each of so many equal steps, or of one.
    Steps(Option<Number>),
    Times(Vec<Number>),
}

/// A run for each of several values of a parameter.
pub struct Scan {
    pub parameter: VariableId,
    pub values: ScanValues,
    /// Without one, the protocol is carried out.
    pub run: Option<Arc<Simulate>>,
    /// Each run starts from the amounts before the scan, which return after it.
    pub resets: bool,
    /// The values are taken a second time, in the other order.
    pub is_bifurcation: bool,
    pub name: String,
}

/// The values of a scanned parameter.
pub enum ScanValues {
    Listed(Vec<Number>),
    Range { ends: Box<[Number; 2]>, count: Number, is_logarithmic: bool },
}

/// The value of an option. It is worked out when its action is reached, as it may read parameters.
#[derive(Clone)]
pub struct Number {
    pub key: &'static str,
    pub formula: Formula,
    pub range: Range,
}

/// The values that an option takes.
#[derive(Clone, Copy)]
pub enum Range {
    Finite,
    NotNegative,
    Positive,
    /// A number of rows or runs.
    Count,
}

impl Number {
    /// Gives back a value of the formula, if the option takes it.
    pub fn accept(&self, value: f64) -> Outcome<f64> {
        let (is_taken, wanted) = match self.range {
            Range::Finite => (true, "a finite number"),
            Range::NotNegative => (value >= 0.0, "a number of 0 or more"),
            Range::Positive => (value > 0.0, "a number above 0"),
            Range::Count => ((1.0..=MAX_COUNT).contains(&value), "a number from 1 to 1e8"),
        };
        if is_taken && value.is_finite() {
            return Ok(value);
        }
        let message = format!("`{}` cannot be {}", self.key, significant(value, 6));
        Err(Diagnostic::error(self.formula.span, message).hint(format!("give {wanted}")))
    }
}

impl Script {
    /// Whether some action writes a file.
    pub fn writes_files(&self) -> bool {
        let writes = |step: &Step| matches!(step.kind, Kind::Generate { .. } | Kind::Write(..));
        self.has_runs() || self.steps.iter().any(writes) || self.refusal.is_some()
    }

    /// Whether some action runs the model.
    pub fn has_runs(&self) -> bool {
        self.runs().next().is_some()
    }

    /// Whether some action runs the model by another method than the ODEs.
    pub fn has_random_runs(&self) -> bool {
        self.runs().any(|run| run.method != Method::Ode)
    }

    /// Whether some action is a scan.
    pub fn has_scans(&self) -> bool {
        self.steps.iter().any(|step| matches!(step.kind, Kind::Scan(_)))
    }

    /// The seed that the first stochastic run with one gives.
    pub fn seed(&self) -> Option<u64> {
        self.runs().find_map(|run| run.seed.filter(|_| run.method != Method::Ode))
    }

    /// The bounds of the first `generate_network`.
    pub fn bounds(&self) -> Option<&NetworkBounds> {
        self.reached().find_map(|step| match &step.kind {
            Kind::Generate { bounds, .. } => Some(bounds),
            _ => None,
        })
    }

    /// The method that the actions point to, and a clause that says why.
    pub fn method(&self) -> Option<(Method, &'static str)> {
        let has_free_run = self.runs().any(|run| run.method == Method::Stochastic);
        let needs_network =
            |step: &Step| matches!(step.kind, Kind::Generate { .. } | Kind::Write(..));
        match self.runs().next().map(|run| run.method) {
            Some(Method::Ode) => Some((Method::Ode, "the file's first run solves the ODEs")),
            _ if has_free_run => Some((Method::Stochastic, "the file has a network-free run")),
            Some(Method::Leap) => Some((Method::Leap, "the file's first run takes leaps")),
            Some(method) => Some((method, "the file's first run is stochastic, on the network")),
            None if self.steps.iter().any(needs_network) => {
                Some((Method::Ode, "the file generates a network"))
            }
            None => {
                self.writes_xml.then_some((Method::Stochastic, "the file writes XML for NFsim"))
            }
        }
    }

    /// The actions in order, each followed by the protocol if it carries that out.
    pub(super) fn reached(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().flat_map(|step| {
            let has_protocol = match &step.kind {
                Kind::Scan(scan) => scan.run.is_none(),
                kind => matches!(kind, Kind::Protocol),
            };
            std::iter::once(step).chain(if has_protocol { &self.protocol[..] } else { &[] })
        })
    }

    fn runs(&self) -> impl Iterator<Item = &Simulate> {
        self.reached().filter_map(|step| match &step.kind {
            Kind::Simulate { run, .. } => Some(&**run),
            Kind::Scan(scan) => scan.run.as_deref(),
            _ => None,
        })
    }
}
