//! A network-free run that is moved from one time to the next.

use std::sync::Arc;

use bindery_base::driver::Work;
use bindery_base::run::{Ending, Limit, Output, RunSettings, Slice, Status};
use bindery_rules::{Model, Pattern};
use bindery_sim::snapshot::Census;
use bindery_sim::{Program, Simulation};

use super::Outcome;
use super::results::Results;

/// A run of the network-free simulator.
pub struct FreeRun {
    model: Arc<Model>,
    pub simulation: Simulation,
    /// The initial mixture is not complete.
    pub is_loading: bool,
    census: Option<Census>,
}

impl FreeRun {
    /// A run from the model's seeds. The settings ask for no rows.
    pub fn start(model: Model, settings: &RunSettings) -> Outcome<Self> {
        if let Some(error) = model.too_many_agents(&model.constants(&settings.parameters), 1.0) {
            return Err(error);
        }
        let model = Arc::new(model);
        let simulation = Simulation::new(model.clone(), Arc::new(Program::new(&model)), settings)?;
        Ok(Self { model, simulation, is_loading: true, census: None })
    }

    /// Moves to a time. Returns false if the work ran out first.
    pub fn advance(&mut self, until: f64, work: &mut Work, results: &mut Results) -> Outcome<bool> {
        let (events, mut own) = (self.events(), Output::default());
        self.simulation.set_limit(Some(Limit::Time(until)));
        let status = self.simulation.advance(Slice::of(work.left()), &mut own);
        self.is_loading = matches!(status, Status::Loading(_));
        // A mixture that has come to rest is nothing to warn of: its rows go on unchanged.
        if status != Status::Finished(Ending::Deadlock) {
            results.warn(own.warnings);
        }
        let has_arrived = match status {
            Status::Failed(error) => return Err(error),
            status => matches!(status, Status::Finished(_)),
        };
        work.spend(if has_arrived { self.events() - events } else { u64::MAX });
        Ok(has_arrived)
    }

    pub fn time(&self) -> f64 {
        self.simulation.progress().time
    }

    pub fn events(&self) -> u64 {
        self.simulation.progress().events
    }

    /// The present value of each observable.
    pub fn observed(&mut self) -> impl Iterator<Item = f64> {
        let state = self.simulation.state_mut();
        let plots = self.model.plots.iter().filter(|plot| !plot.is_time());
        plots.map(|plot| state.evaluate(&plot.formula).unwrap_or(f64::NAN))
    }

    /// The complexes of the mixture with their numbers, once they are all counted.
    pub fn count_species(&mut self, work: &mut Work) -> Option<Vec<(Pattern, f64)>> {
        let state = self.simulation.state();
        let census = self.census.get_or_insert_with(|| Census::new(state, true));
        let is_counted = census.advance(state, work.left());
        work.spend(state.agent_count());
        let species = self.census.take_if(|_| is_counted)?.finish(state).species.into_iter();
        Some(species.map(|it| (it.to_pattern(&self.model.signatures), it.count as f64)).collect())
    }
}
