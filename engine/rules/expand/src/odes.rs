//! Starts to solve the ODEs of a model, with as little work as earlier runs allow.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model as _, Run};
use bindery_base::run::{Limit, RunSettings};
use bindery_network::{Method, NetworkModel};
use bindery_rules::Model;

use crate::expansion::changed_constants;
use crate::explore::{Explored, RateSummary};
use crate::interventions;
use crate::translate::{self, Purpose, Translator};

/// The most compiled networks of one model that are kept.
const MAX_COMPILED: usize = 8;

/// What the deterministic runs of one model share. Parameters only lead to another expansion if they
/// switch a rule on or off, or change a radius.
#[derive(Default)]
pub struct Odes(Mutex<Option<Kept>>);

struct Kept {
    summaries: Vec<RateSummary>,
    explored: Arc<Explored>,
    /// Networks that serve any parameters, each with the other settings that it was built for.
    compiled: VecDeque<(RunSettings, Arc<NetworkModel>)>,
}

impl Odes {
    /// Starts a run. The options `symmetry` and `rescale` mean what they do in a simulation.
    pub fn solve(&self, model: &Model, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        let mut settings = crate::with_start_time(model, settings);
        let summaries = translate::checked_summaries(model, &settings)?;
        // Other threads wait here, since they are about to need the same expansion.
        let mut guard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        guard.take_if(|kept| kept.summaries != summaries);
        let kept = match &mut *guard {
            Some(kept) => kept,
            empty => {
                let explored = Arc::new(translate::explore(model, &settings)?);
                empty.insert(Kept { summaries, explored, compiled: VecDeque::new() })
            }
        };
        if can_share_network(model, &settings) {
            let network = kept.compiled(model, &settings)?;
            drop(guard);
            settings.parameters = changed_constants(model, &settings.parameters);
            return network.start(&settings);
        }
        let explored = kept.explored.clone();
        drop(guard);
        let network = crate::network(model, &explored, &mut settings, false)?;
        if let Some(stop) = interventions::stop_time(model, &settings) {
            settings.limit = match settings.limit {
                Some(Limit::Time(end)) => Some(Limit::Time(end.min(stop))),
                limit => limit.or(Some(Limit::Time(stop))),
            };
        }
        settings.parameters.clear();
        Arc::new(network).start(&settings)
    }
}

impl Kept {
    fn compiled(
        &mut self,
        model: &Model,
        settings: &RunSettings,
    ) -> Result<Arc<NetworkModel>, Diagnostic> {
        let (start_time, limit) = (settings.start_time, settings.limit);
        let mut key = RunSettings { start_time, limit, ..RunSettings::default() };
        key.options.extend(settings.option("symmetry").map(|it| ("symmetry".into(), it.into())));
        key.set_rescale(settings.rescale()?.unwrap_or(1.0));
        if let Some((_, network)) = self.compiled.iter().find(|(known, _)| *known == key) {
            return Ok(network.clone());
        }
        let purpose = Purpose { is_stochastic: false, keeps_parameters: true };
        let network = Translator::network(model, &self.explored, &key, purpose)?;
        let mut network = NetworkModel::new(vec![network.into()], &model.files);
        network.method = Method::Ode;
        self.compiled.truncate(MAX_COMPILED - 1);
        self.compiled.push_front((key, Arc::new(network)));
        Ok(self.compiled[0].1.clone())
    }
}

/// Whether a run can use a network that serves any parameters. Its last digits differ from those of a
/// network with the values built in, so it is kept for runs at listed times, of which a fit has
/// thousands. Interventions are built with the values of their constants.
fn can_share_network(model: &Model, settings: &RunSettings) -> bool {
    let sets_only_constants = || {
        let constants = model.constants(&[]);
        let is_constant =
            |name: &str| model.variable_named(name).and_then(|it| constants[it.at()]).is_some();
        settings.parameters.iter().all(|(name, _)| is_constant(name))
    };
    settings.has_row_times()
        && model.interventions.is_empty()
        && settings.extra_curves().next().is_none()
        && sets_only_constants()
}
