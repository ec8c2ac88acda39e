//! Where the things in a project's pictures have been dragged to.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// For each panel's id, the position that each of its controls has been given by dragging.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout(BTreeMap<String, BTreeMap<String, [f64; 2]>>);

impl Layout {
    /// Whether nothing has been dragged.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether this control of a panel has a position.
    pub fn contains(&self, panel: &str, key: &str) -> bool {
        self.0.get(panel).is_some_and(|positions| positions.contains_key(key))
    }

    /// Keeps a position, unless it is not finite, which JSON could not hold.
    pub fn set(&mut self, panel: &str, key: &str, position: [f64; 2]) {
        if position.iter().all(|coordinate| coordinate.is_finite()) {
            self.0.entry(panel.to_owned()).or_default().insert(key.to_owned(), position);
        }
    }

    /// Forgets a position.
    pub fn remove(&mut self, panel: &str, key: &str) {
        self.0.get_mut(panel).and_then(|positions| positions.remove(key));
        self.0.retain(|_, positions| !positions.is_empty());
    }

    /// The keys and values of a panel's controls, as a request has them.
    pub fn controls(&self, panel: &str) -> Vec<(String, String)> {
        let positions = self.0.get(panel).into_iter().flatten();
        positions.map(|(key, [x, y])| (key.clone(), format!("{x},{y}"))).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::archive;
    use crate::opening::Opening;
    use crate::project::Project;

    const FIXTURE: &str = include_str!("../fixtures/project-v1-layout.json");

    #[test]
    fn positions_are_read_and_written_in_version_1() {
        let project = Project::from_json(FIXTURE).unwrap();
        let expected = [("overview of A", "0.25,0.5"), ("place A", "-40.5,120")];
        let expected = expected.map(|(key, value)| (key.to_owned(), value.to_owned()));
        assert_eq!(project.layout.controls("contact-map"), expected);
        assert_eq!(project.to_json(), FIXTURE.trim_end());
    }

    #[test]
    fn positions_survive_a_zip() {
        let project = Project::from_json(FIXTURE).unwrap();
        assert_eq!(Opening::new(archive::entries(&project)).new_project().0, project);
    }
}
