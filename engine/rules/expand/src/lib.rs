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
mod odes;
mod polymer;
mod rates;
mod reactions;
mod simulate;
mod species;
mod translate;
mod whole;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Model as _;
use bindery_base::run::RunSettings;
use bindery_network::{Method, NetworkModel};
use bindery_rules::{Model, Notation};

use explore::Explored;
use translate::{Purpose, Translator};

pub use bindery_network::jump::{MIN_GAIN_OF_LEAPS, events_per_work};
pub use expansion::Expansion;
pub use odes::Odes;
pub use simulate::{Expansions, NEEDS_AGENTS, left_out, simulate};

/// The export formats that need the network.
pub const FORMATS: [&str; 5] = ["reactions", "sbml", "ode", "ctmc", "pnml"];

/// The export format of BioNetGen's networks, which only a BNGL model has.
pub const NET_FORMAT: &str = "net";

/// The model's network in a format that needs one.
pub fn export(model: &Model, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
    if format == NET_FORMAT && model.notation == Notation::Bngl {
        let explored = translate::explore(model, settings)?;
        let scale = settings.rescale()?;
        let amounts = explored.seed_amounts(model, &settings.parameters).into_iter();
        let amounts: Option<Vec<f64>> = scale.map(|scale| amounts.map(|it| scale * it).collect());
        return net_file::write(model, &explored, &settings.parameters, amounts.as_deref());
    }
    let mut settings = with_start_time(model, settings);
    let explored = translate::explore(model, &settings)?;
    let network = network(model, &explored, &mut settings, matches!(format, "ctmc" | "pnml"))?;
    network.export(format, &RunSettings { parameters: Vec::new(), ..settings })
}

fn with_start_time(model: &Model, settings: &RunSettings) -> RunSettings {
    let start_time = settings.start_time.or(Some(model.settings.start_time));
    RunSettings { start_time, ..settings.clone() }
}

/// The network, which has the parameters built in. What it cannot do is taken out of the settings.
fn network(
    model: &Model,
    explored: &Explored,
    settings: &mut RunSettings,
    is_stochastic: bool,
) -> Result<NetworkModel, Diagnostic> {
    let purpose = Purpose { is_stochastic, keeps_parameters: false };
    let network = Translator::network(model, explored, settings, purpose)?;
    let mut network = NetworkModel::new(vec![network.into()], &model.files);
    network.method = Method::Ode;
    network.warnings = interventions::ignored(model, settings);
    if settings.extra_curves().next().is_some() {
        let message = "the activities and firings of rules are left out of a deterministic run";
        network
            .warnings
            .push(Diagnostic::warning(None, message).hint("every other method gives them"));
        settings.set_extra_curves(&[]);
    }
    network.warnings.extend(model.rounding_warnings(Some(&settings.parameters)));
    Ok(network)
}
