//! `$SPECIES_OF`: a line for the complex of each new match.

use bindery_base::number::significant;
use bindery_base::run::Output;
use bindery_rules::PatternId;

use super::Simulation;
use super::effects::append;
use crate::program::component::ComponentId;
use crate::snapshot::Walk;
use crate::state::{AgentId, Notice};

#[derive(PartialEq)]
pub struct SpeciesReport {
    component: ComponentId,
    file: String,
}

impl Simulation {
    pub(super) fn switch_species_report(&mut self, pattern: PatternId, file: String, on: bool) {
        let report =
            SpeciesReport { component: self.state.program.patterns[pattern.at()][0], file };
        self.species_reports.retain(|other| *other != report);
        self.species_reports.extend(on.then_some(report));
        self.state.graph.reported = (!self.species_reports.is_empty()).then(Vec::new);
        self.ask_observer();
    }

    pub(super) fn report_species(&mut self, output: &mut Output) {
        let Some(notices) = self.state.graph.reported.as_mut().map(std::mem::take) else { return };
        let mut walk = Walk::default();
        for report in &self.species_reports {
            for root in new_roots(&notices, report.component) {
                walk.go(&self.state, root);
                let complex =
                    walk.species(&self.state).to_kappa(&self.state.model.signatures, true);
                append(
                    output,
                    &report.file,
                    &format!("{}: {complex}\n", significant(self.state.time(), 6)),
                );
            }
        }
    }
}

/// The roots whose last notice is a gain. A match that came and went within the event is left out.
fn new_roots(notices: &[Notice], component: ComponentId) -> Vec<AgentId> {
    let mut roots = Vec::new();
    for notice in notices.iter().filter(|notice| notice.component == component) {
        roots.retain(|&root| root != notice.root);
        roots.extend(notice.is_gain.then_some(notice.root));
    }
    roots
}
