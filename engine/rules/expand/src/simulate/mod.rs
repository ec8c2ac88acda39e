//! Stochastic runs of a rule-based model on its network, which keep only a count of each species.
//!
//! The events are those of a [`Chain`](bindery_network::jump::Chain). Everything around them means
//! what it does in the network-free simulator: variables, tokens, the order of interventions, the
//! last step and deadlocks.

mod apply;
mod effects;
mod expansion;
mod kinetics;
mod run;
mod schedule;
mod snapshot;
mod values;
mod wait;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Run;
use bindery_base::run::RunSettings;
use bindery_rules::{Builtin, EffectKind, Formula, Leaf, Model, RulePlot, TextPart};

pub use expansion::Expansions;
use run::NetworkRun;

/// The hint for what needs the single agents, of which a network knows nothing.
pub const NEEDS_AGENTS: &str = "it needs the method `stochastic`, which follows every agent";

/// Starts a run with the method `network` or `leap`. `rule_plots` are further columns, and the run
/// starts by giving `warnings`.
pub fn simulate(
    model: &Arc<Model>,
    expansions: &Expansions,
    settings: &RunSettings,
    rule_plots: Vec<RulePlot>,
    warnings: Vec<Diagnostic>,
) -> Result<Box<dyn Run>, Diagnostic> {
    let refuse = |what: &str| {
        Err(Diagnostic::error(None, format!("a run on the network cannot {what}"))
            .hint(NEEDS_AGENTS))
    };
    if settings.trace_file().is_some() {
        return refuse("write a trace");
    }
    if settings.starts_paused() {
        return refuse("be interactive");
    }
    let network = expansions.of(model, settings)?;
    Ok(Box::new(NetworkRun::start(model.clone(), network, settings, rule_plots, warnings)?))
}

/// A warning for each part of a model's text that a run on the network does not follow.
pub fn left_out(model: &Model) -> Vec<Diagnostic> {
    let warning = |span, what: &str| {
        Diagnostic::warning(span, format!("a run on the network leaves out {what}"))
            .hint(NEEDS_AGENTS)
    };
    let mut warnings = Vec::new();
    for effect in model.interventions.iter().flat_map(|it| &it.effects) {
        let what = match effect.kind {
            EffectKind::Snapshot { keeps_numbers: true, .. } => "the numbers of the agents",
            EffectKind::SpeciesOf { on: true, .. } => "`$SPECIES_OF`",
            EffectKind::Influence { on: true, .. } => "`$DIN`",
            EffectKind::Track { on: true, .. } => "`$TRACK`",
            _ => continue,
        };
        warnings.push(warning(Some(effect.span), what));
    }
    let files = [
        (&model.settings.trace_file, "`traceFileName`"),
        (&model.settings.activity_file, "`deltaActivitiesFileName`"),
    ];
    warnings.extend(files.iter().filter(|it| it.0.is_some()).map(|it| warning(None, it.1)));
    let reads_null_events =
        |it: &&Formula| it.value.any_leaf(|leaf| *leaf == Leaf::Builtin(Builtin::NullEvents));
    warnings.extend(formulas(model).iter().copied().find(reads_null_events).map(|formula| {
        let message = "a run on the network has no null events, so `[E-]` stays 0";
        Diagnostic::warning(formula.span, message).hint("the method `stochastic` counts them")
    }));
    warnings
}

/// Every formula that a run may evaluate after its start.
fn formulas(model: &Model) -> Vec<&Formula> {
    let mut all: Vec<_> = model.variables.iter().map(|it| &it.formula).collect();
    all.extend(model.plots.iter().map(|it| &it.formula));
    for rule in &model.rules {
        all.extend([&rule.rate].into_iter().chain(rule.unary.as_ref().map(|it| &it.rate)));
        all.extend(rule.tokens.iter().map(|it| &it.1));
    }
    for intervention in &model.interventions {
        all.extend([&intervention.condition, &intervention.repeat]);
        for effect in &intervention.effects {
            let texts: [&[TextPart]; 2] = match &effect.kind {
                EffectKind::Apply { times: value, .. }
                | EffectKind::Update(_, value)
                | EffectKind::SetRate(_, value)
                | EffectKind::SetToken(_, value) => {
                    all.push(value);
                    continue;
                }
                EffectKind::Print { text, file } => [text, file],
                EffectKind::Stop(file) | EffectKind::Snapshot { file, .. } => [file, &[]],
                _ => continue,
            };
            all.extend(texts.into_iter().flatten().filter_map(|part| match part {
                TextPart::Value(value) => Some(value),
                TextPart::Text(_) => None,
            }));
        }
    }
    all
}
