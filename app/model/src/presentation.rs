//! What Present shows of a project.

use serde::{Deserialize, Serialize};

/// Until sliders are chosen, so many of the model's first parameters get one.
const USUAL_SLIDERS: usize = 3;

/// The choices for Present. The last four are filled in when a link to it is made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Presentation {
    /// If this is empty, the project's name is shown.
    pub title: String,
    /// Whether Watch takes the place of the plot.
    pub shows_watch: bool,
    /// The parameters that have a slider, once they have been chosen.
    pub sliders: Option<Vec<String>>,
    /// The seed of the first run, if the project leaves the seed to chance.
    pub first_seed: String,
    /// Whether the plot's x and y axes are logarithmic.
    pub logarithmic: [bool; 2],
    /// What is on the x axis, if that is not the time.
    pub x_axis: Option<String>,
    pub hidden_curves: Vec<String>,
}

impl Presentation {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Those of a model's parameters that have a slider, in the model's order.
    pub fn sliders_among(&self, parameters: &[String]) -> Vec<String> {
        let all = parameters.iter().cloned();
        match &self.sliders {
            Some(chosen) => all.filter(|name| chosen.contains(name)).collect(),
            None => all.take(USUAL_SLIDERS).collect(),
        }
    }

    /// Gives one of a model's parameters a slider, or takes it away.
    pub fn set_slider(&mut self, parameters: &[String], name: &str, is_shown: bool) {
        let mut chosen = self.sliders_among(parameters);
        chosen.retain(|other| other != name);
        chosen.extend(is_shown.then(|| name.to_owned()));
        self.sliders = Some(chosen);
    }
}

/// The HTML that shows a link inside another page.
pub fn iframe_code(link: &str, title: &str) -> String {
    let [link, title] = [link, title].map(|text| {
        text.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;").replace('>', "&gt;")
    });
    format!(
        "<iframe title=\"{title}\" width=\"100%\" height=\"520\" style=\"border: 1px solid #ccc\" \
         loading=\"lazy\" allowfullscreen src=\"{link}\"></iframe>"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive;
    use crate::opening::Opening;
    use crate::project::Project;

    const FIXTURE: &str = include_str!("../fixtures/project-v1-presentation.json");

    #[test]
    fn the_choices_are_read_and_written_in_version_1_and_survive_a_zip() {
        let project = Project::from_json(FIXTURE).unwrap();
        let Presentation { title, sliders, logarithmic, .. } = &project.presentation;
        assert_eq!((&**title, logarithmic), ("Half-life", &[false, true]));
        assert_eq!(sliders.as_deref(), Some(&["k".to_owned()][..]));
        assert_eq!(project.to_json(), FIXTURE.trim_end());
        assert_eq!(Opening::new(archive::entries(&project)).new_project().0, project);
    }

    #[test]
    fn sliders_start_as_the_first_three_and_follow_the_model() {
        let all = ["a", "b", "c", "d"].map(String::from);
        let mut presentation = Presentation::default();
        assert_eq!(presentation.sliders_among(&all), ["a", "b", "c"]);
        presentation.set_slider(&all, "d", true);
        presentation.set_slider(&all, "b", false);
        assert_eq!(presentation.sliders_among(&all), ["a", "c", "d"]);
        assert_eq!(presentation.sliders_among(&all[1..]), ["c", "d"]);
        for name in &all {
            presentation.set_slider(&all, name, false);
        }
        assert!(presentation.sliders_among(&all).is_empty());
    }

    #[test]
    fn a_title_stays_text_in_the_code_of_an_iframe() {
        let code = iframe_code("https://example.org/?present#v1=x", "\"><b> & c");
        assert!(code.starts_with("<iframe title=\"&quot;&gt;&lt;b&gt; &amp; c\" "), "{code}");
        assert!(code.ends_with(" src=\"https://example.org/?present#v1=x\"></iframe>"), "{code}");
    }
}
