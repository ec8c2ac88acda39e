//! `$SPECIES_OF`: a line for the complex of each new match.

use bindery_base::number::significant;
use bindery_base::run::Output;
use bindery_rules::PatternId;

use super::Simulation;
use super::effects::append;
use crate::program::component::ComponentId;
use crate::snapshot::Walk;
use crate::state::{AgentId, MatchChange};

/// A `$SPECIES_OF` that is switched on.
#[derive(PartialEq)]
pub struct SpeciesReport {
    component: ComponentId,
    file: String,
}

impl Simulation {
    /// Starts or stops reporting the matches of a pattern to a file.
    pub(super) fn switch_species_report(&mut self, pattern: PatternId, file: String, on: bool) {
        let report =
            SpeciesReport { component: self.state.program.patterns[pattern.at()][0], file };
        self.species_reports.retain(|other| *other != report);
        self.species_reports.extend(on.then_some(report));
        self.state.graph.reported = (!self.species_reports.is_empty()).then(Vec::new);
        self.update_is_observed();
    }

    /// Writes the complex of each match that the last application made.
    pub(super) fn report_species(&mut self, output: &mut Output) {
        let Some(match_changes) = self.state.graph.reported.as_mut().map(std::mem::take) else {
            return;
        };
        let mut walk = Walk::default();
        for report in &self.species_reports {
            for root in new_roots(&match_changes, report.component) {
                let complex =
                    walk.species(&self.state, root).to_kappa(&self.state.model.signatures, true);
                append(
                    output,
                    &report.file,
                    &format!("{}: {complex}\n", significant(self.state.time(), 6)),
                );
            }
        }
    }
}

/// The roots whose last change is a gain. A match that came and went within the event is left out.
fn new_roots(match_changes: &[MatchChange], component: ComponentId) -> Vec<AgentId> {
    let mut roots = Vec::new();
    for change in match_changes.iter().filter(|change| change.component == component) {
        roots.retain(|&root| root != change.root);
        roots.extend(change.is_gain.then_some(change.root));
    }
    roots
}
