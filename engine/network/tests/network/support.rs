//! Builds small networks and runs them.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::language::{Model, Run};
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_network::{Law, Network, NetworkModel, Reaction, Species, SpeciesId};

/// Species `S0`, `S1` and so on, and mass-action reactions between them by number.
pub fn network(initial: &[f64], reactions: &[(&[u32], &[u32], f64)]) -> Network {
    let mut network = Network::default();
    for (index, &amount) in initial.iter().enumerate() {
        network.species.push(Species::new(format!("S{index}"), Expr::Constant(amount)));
    }
    let side = |species: &[u32]| species.iter().map(|&it| (SpeciesId(it), 1.0)).collect();
    for &(from, to, rate) in reactions {
        let law = Law::MassAction(Expr::Constant(rate));
        network.reactions.push(Reaction::new(side(from), side(to), law, None));
    }
    network.observe_all_species();
    network
}

pub fn model(network: Network) -> Arc<dyn Model> {
    Arc::new(NetworkModel::new(vec![network.into()], &[]))
}

pub fn settings(method: &str, end: f64, period: f64) -> RunSettings {
    RunSettings {
        limit: Some(Limit::Time(end)),
        sampling: Sampling::Time(period),
        options: [("method".to_owned(), method.to_owned())].into(),
        ..RunSettings::default()
    }
}

/// Runs in slices of this much work, and fails the test if that takes too many.
pub fn finish(run: &mut dyn Run, work: u64) -> (Vec<Vec<f64>>, Status) {
    let mut output = Output::default();
    for _ in 0..200_000_000 / work.max(100) {
        let status = run.advance(Slice::of(work), &mut output);
        if status != Status::Running {
            return (
                output.rows.chunks(run.columns().len()).map(<[f64]>::to_vec).collect(),
                status,
            );
        }
    }
    panic!("the run is stuck at {:?}", run.progress());
}

pub fn try_rows(
    model: &Arc<dyn Model>,
    settings: &RunSettings,
) -> Result<Vec<Vec<f64>>, Diagnostic> {
    match finish(&mut *model.clone().start(settings)?, 10_000) {
        (_, Status::Failed(error)) => Err(error),
        (rows, _) => Ok(rows),
    }
}

pub fn rows(model: &Arc<dyn Model>, settings: &RunSettings) -> Vec<Vec<f64>> {
    try_rows(model, settings).unwrap()
}

#[track_caller]
pub fn assert_near(seen: f64, expected: f64, relative: f64) {
    assert!((seen - expected).abs() <= relative * expected.abs(), "{seen} is not {expected}");
}
