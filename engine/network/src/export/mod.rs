//! A network as text in other formats.

mod ctmc;
mod pnml;
mod sbml;
pub(crate) mod text;
pub(crate) mod xml;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::{Method, RunSettings};

use crate::Network;
use crate::model::{NetworkModel, Variation};
use crate::panels::graphs;
use crate::petri::PetriNet;
use crate::solve::{self, State};

/// The names of the formats. `has_colours` says whether the model has a coloured Petri net.
pub(crate) fn formats(has_colours: bool) -> Vec<&'static str> {
    let mut formats = vec!["reactions", "sbml", "ode", "ctmc", "pnml", "dot"];
    formats.extend(["cpn", "cpn-dot"].into_iter().filter(|_| has_colours));
    formats
}

/// The model in a format, at the initial state that the settings give. Only the plain text formats
/// can hold several variations.
pub(crate) fn export(
    model: &NetworkModel,
    format: &str,
    settings: &RunSettings,
) -> Result<String, Diagnostic> {
    let picked = model.picked(settings.option("variation"))?;
    let write = |variation: &Variation| {
        write(variation, model.method, model.initial_state(&variation.network, settings)?, format)
    };
    if let [(_, variation)] = picked[..] {
        return write(variation);
    }
    if !matches!(format, "reactions" | "ode") {
        return Err(Diagnostic::error(None, format!("a `{format}` file holds one variation"))
            .hint(format!("choose a variation from 1 to {}", picked.len())));
    }
    let sections = picked.into_iter().map(|(number, variation)| {
        Ok(format!("// variation {number}: {}\n{}", variation.label, write(variation)?))
    });
    sections.collect()
}

fn write(
    variation: &Variation,
    method: Method,
    state: State,
    format: &str,
) -> Result<String, Diagnostic> {
    let network = &variation.network.with_constant_stoichiometry(state.point())?;
    Ok(match (format, &variation.coloured) {
        ("reactions", _) => text::reactions(&network.with_reverses(state.point())),
        ("sbml", _) => sbml::write(&variation.network, &state, method)?,
        ("ode", _) => text::equations(&network.with_fixed_stoichiometry(), &state),
        ("ctmc", _) => ctmc::write(network, whole_token_state(network, state)?)?,
        ("pnml", _) => {
            let state = whole_token_state(network, state)?;
            pnml::plain(&PetriNet::new(network, state.point())?, &state.amounts)
        }
        ("dot", _) => {
            let net = PetriNet::new(network, state.point())?;
            graphs::petri_net(&net, &state.amounts, &|_| None).dot()
        }
        ("cpn", Some(net)) => pnml::coloured(net, &whole_token_state(network, state)?.amounts),
        ("cpn-dot", Some(net)) => graphs::coloured_net(network, net, &state.amounts).dot(),
        _ => {
            let known = formats(variation.coloured.is_some()).join("`, `");
            let message = format!("this model cannot be exported as `{format}`");
            return Err(Diagnostic::error(None, message).hint(format!("choose one of `{known}`")));
        }
    })
}

/// The initial state in whole tokens, for the formats that hold only reactions. It is an error if
/// the model has events, or amounts that are not whole.
fn whole_token_state(network: &Network, mut state: State) -> Result<State, Diagnostic> {
    let hint = "the formats `sbml` and `ode` keep it";
    if let Some(event) = network.events.first() {
        let message = format!("this format has no place for the event `{}`", event.name);
        return Err(Diagnostic::error(event.span, message).hint(hint));
    }
    solve::check_countable(network).map_err(|error| error.hint(hint))?;
    match solve::whole_populations(network, &mut state)? {
        None => Ok(state),
        Some(rounding) => {
            let message = format!("this format counts whole tokens, and {rounding}");
            Err(Diagnostic::error(rounding.span, message).hint(hint))
        }
    }
}
