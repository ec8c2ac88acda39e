//! Expands a rule-based model to a reaction network, which gives it ODEs, the network's exports,
//! and stochastic runs whose cost does not depend on the amounts.
//!
//! The network is the same Markov chain as the model: a Kappa rule fires once for each embedding,
//! within a complex as well as between complexes, and a BNGL rule once for each place of its centre.
//! Its ODEs are the large-number limit of that chain.

mod budget;
mod complex;
mod counting;
mod expansion;
mod explore;
mod formulas;
mod interventions;
mod laws;
mod net_file;
mod polymer;
mod rates;
mod reactions;
mod simulate;
mod species;
mod translate;
mod whole;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model as _, Run};
use bindery_base::run::{Limit, RunSettings};
use bindery_network::{Method, NetworkModel};
use bindery_rules::{Model, Notation};

use translate::{Purpose, Translator};

pub use bindery_network::jump::{MIN_GAIN_OF_LEAPS, events_per_work};
pub use expansion::Expansion;
pub use simulate::{Expansions, NEEDS_AGENTS, left_out, simulate};

/// The export formats that need the network.
pub const FORMATS: [&str; 5] = ["reactions", "sbml", "ode", "ctmc", "pnml"];

/// The export format of BioNetGen's networks, which only a BNGL model has.
pub const NET_FORMAT: &str = "net";

/// Starts to solve the ODEs. The options `symmetry` and `rescale` mean what they do in a
/// simulation.
pub fn solve(model: &Model, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
    let (network, mut settings) = expand(model, settings, false)?;
    if let Some(stop) = interventions::stop_time(model, &settings) {
        settings.limit = match settings.limit {
            Some(Limit::Time(end)) => Some(Limit::Time(end.min(stop))),
            limit => limit.or(Some(Limit::Time(stop))),
        };
    }
    settings.parameters.clear();
    Arc::new(network).start(&settings)
}

/// The model's network in a format that needs one.
pub fn export(model: &Model, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
    if format == NET_FORMAT && model.notation == Notation::Bngl {
        let explored = translate::explore(model, settings)?;
        let scale = settings.rescale()?;
        let amounts = explored.seed_amounts(model, &settings.parameters).into_iter();
        let amounts: Option<Vec<f64>> = scale.map(|scale| amounts.map(|it| scale * it).collect());
        return net_file::write(model, &explored, &settings.parameters, amounts.as_deref());
    }
    let (network, settings) = expand(model, settings, matches!(format, "ctmc" | "pnml"))?;
    network.export(format, &RunSettings { parameters: Vec::new(), ..settings })
}

/// The network, which has the parameters built in, and the settings with the model's start time.
fn expand(
    model: &Model,
    settings: &RunSettings,
    is_stochastic: bool,
) -> Result<(NetworkModel, RunSettings), Diagnostic> {
    let start_time = settings.start_time.or(Some(model.settings.start_time));
    let mut settings = RunSettings { start_time, ..settings.clone() };
    let (explored, purpose) =
        (translate::explore(model, &settings)?, Purpose { is_stochastic, keeps_parameters: false });
    let network = Translator::network(model, &explored, &settings, purpose)?;
    let mut network = NetworkModel::new(vec![network.into()], &model.files);
    network.method = Method::Ode;
    network.warnings = interventions::ignored(model, &settings);
    if settings.extra_curves().next().is_some() {
        let message = "the activities and firings of rules are left out of a deterministic run";
        network
            .warnings
            .push(Diagnostic::warning(None, message).hint("every other method gives them"));
        settings.set_extra_curves(&[]);
    }
    network.warnings.extend(model.rounding_warnings(Some(&settings.parameters)));
    Ok((network, settings))
}
