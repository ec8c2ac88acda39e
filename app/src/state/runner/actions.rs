//! The runs and scans of a model's actions, of which the plot shows one.

use bindery::run::ActionTable;
use bindery_app_model::table::Table;
use leptos::prelude::*;

use super::Runner;

/// One run or scan.
pub struct ActionResult {
    pub title: String,
    /// It is a scan whose values have equal ratios.
    pub is_logarithmic: bool,
    table: Table,
}

/// The results of the actions so far.
#[derive(Clone, Copy, Default)]
pub struct ActionResults {
    pub all: RwSignal<Vec<ActionResult>>,
    /// The position of the one that [`Runner::table`] holds.
    pub shown: RwSignal<Option<usize>>,
    /// The one that the person has chosen, which outlasts a run. Without one, the latest is shown.
    pub(super) chosen: StoredValue<Option<usize>>,
}

impl ActionResults {
    pub(super) fn clear(self) {
        self.all.write().clear();
        self.shown.set(None);
    }
}

impl Runner {
    /// Whether the run on screen carries out the model's actions.
    pub fn follows_actions(&self) -> bool {
        self.origin.read().as_ref().is_some_and(|origin| origin.follows_actions)
    }

    /// Plots the result at this position, in this run and in later ones.
    pub fn choose_result(&self, position: usize) {
        self.results.chosen.set_value(Some(position));
        self.show_result(position);
    }

    fn show_result(&self, position: usize) {
        let table = self.results.all.read_untracked().get(position).map(|it| it.table.clone());
        if table.is_some() {
            self.table.set(table);
            self.results.shown.set(Some(position));
        }
    }

    pub(super) fn add_results(&self, parts: Vec<ActionTable>) {
        let ActionResults { all, shown, chosen } = self.results;
        let settings = self.table.read_untracked().as_ref().map(|table| table.settings.clone());
        let Some(settings) = settings.filter(|_| !parts.is_empty()) else { return };
        for part in parts {
            if shown.get_untracked() == Some(part.number) {
                self.table.write().iter_mut().for_each(|table| table.append_results(&part));
            }
            let mut all = all.write();
            if part.number == all.len() {
                let table = Table::for_action(&part, settings.clone());
                all.push(ActionResult { title: String::new(), is_logarithmic: false, table });
            }
            if let Some(result) = all.get_mut(part.number) {
                result.table.append_results(&part);
                (result.title, result.is_logarithmic) = (part.title, part.is_logarithmic);
            }
        }
        let count = all.read_untracked().len();
        let wanted = chosen.get_value().filter(|&it| it < count).or(count.checked_sub(1));
        if let Some(position) = wanted.filter(|_| wanted != shown.get_untracked()) {
            self.show_result(position);
        }
    }
}
