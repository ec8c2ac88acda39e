//! A project as classwork: its exercise, what a student is handed, and what the student hands in.
//!
//! The exercise is an ordinary file that is switched off, so it goes wherever the project goes.

pub mod html;
pub mod summary;

use std::sync::Arc;

use bindery::exercise::{self, Attempt, Exercise, Progress};
use bindery::source::{SourceFile, stem};
use serde::{Deserialize, Serialize};

use crate::data::is_table;
use crate::project::{File, Project};

/// A picture of a student's results. Its SVG may come from anyone, so it is shown only as an image.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plot {
    /// The title of the task that it answers, or else of the chart that was on screen.
    pub title: String,
    pub svg: Arc<str>,
    /// The seed with which the project's model draws it again, or nothing.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub seed: String,
}

impl File {
    pub fn is_exercise(&self) -> bool {
        exercise::is_exercise(&self.name, &self.text)
    }
}

impl Project {
    /// A project with an exercise and the files that it starts from.
    pub fn from_exercise(name: &str, text: &str) -> Self {
        let mut project = Self { name: stem(name).to_owned(), ..Self::default() };
        project.add_exercise(name, text);
        project.start_exercise();
        project
    }

    /// Gives a new project the title and the time limit of its exercise. If it has no model, it gets
    /// the files that the exercise holds.
    pub(crate) fn start_exercise(&mut self) {
        let Some(exercise) = self.exercise() else { return };
        if !exercise.title.is_empty() {
            self.name = exercise.title;
        }
        if let Some(limit) = exercise.time_limit {
            self.settings.set_limit(limit, false);
        }
        if self.sources().files().is_empty() {
            self.use_files(&exercise.files);
        }
    }

    /// The file with the project's exercise. Of several, it is the first.
    pub fn exercise_file(&self) -> Option<&File> {
        self.files.iter().find(|file| file.is_exercise())
    }

    /// Reads that file.
    pub fn exercise(&self) -> Option<Exercise> {
        Some(exercise::parse(&self.exercise_file()?.text).exercise)
    }

    /// Adds an exercise before any other, and returns the name of its file.
    pub fn add_exercise(&mut self, wanted: &str, text: &str) -> String {
        let name = self.free_name(wanted);
        let place = self.files.iter().position(File::is_exercise).unwrap_or(self.files.len());
        self.files.insert(place, File { name: name.clone(), text: text.into(), enabled: false });
        name
    }

    /// The model as a check takes it.
    pub fn attempt(&self) -> Attempt {
        let parameters = self.settings.parameters.clone();
        Attempt::new(self.sources().for_engine(), parameters.into_iter().collect())
    }

    /// Keeps a plot, in the place of any other with its title.
    pub fn keep_plot(&mut self, plot: Plot) {
        match self.plots.iter_mut().find(|known| known.title == plot.title) {
            Some(known) => *known = plot,
            None => self.plots.push(plot),
        }
    }

    /// The project as a link or a handout holds it: without anyone's name, answers or plots.
    pub fn handed_out(self) -> Self {
        Self { progress: Progress::default(), plots: Vec::new(), start: None, ..self }
    }

    /// The project as a student receives it, which is what Start again will go back to.
    pub fn received(mut self) -> Self {
        let start = || Box::new(Self { attachments: Vec::new(), ..self.clone().handed_out() });
        self.start = Some(self.start.clone().unwrap_or_else(start));
        self
    }

    /// Whether this is a student's copy, and not a handout.
    pub fn is_copy(&self) -> bool {
        !self.progress.student.is_empty()
    }

    /// Whether the two have the same text and answers, whatever their settings.
    pub fn has_same_work(&self, other: &Self) -> bool {
        self.files == other.files && self.progress == other.progress
    }

    /// The project as it was received. One that was not received loses its answers, and gets the
    /// model that its exercise holds.
    pub fn started_again(&self) -> Self {
        if let Some(start) = &self.start {
            return Self { attachments: self.attachments.clone(), ..(**start).clone() }.received();
        }
        let mut project = self.clone().handed_out();
        project.restore_model();
        project
    }

    /// The files that a student starts with: those that the exercise holds, or else those of the
    /// model that was received. There may be none.
    pub fn starting_files(&self) -> Vec<SourceFile> {
        let held = self.exercise().map(|it| it.files).filter(|files| !files.is_empty());
        held.or_else(|| Some(self.start.as_ref()?.sources().for_engine())).unwrap_or_default()
    }

    /// Goes back to the starting model, if there is one, and keeps the answers.
    pub fn restore_model(&mut self) {
        let files = self.starting_files();
        if !files.is_empty() {
            self.use_files(&files);
            let received = self.start.as_ref().map(|start| start.settings.parameters.clone());
            self.settings.parameters = received.unwrap_or_default();
        }
    }

    /// Whether [`Project::restore_model`] would change the model.
    pub fn has_changed_model(&self) -> bool {
        let mut restored = self.clone();
        restored.restore_model();
        // An exercise ends each of its files with a line break.
        let model = |project: &Self| {
            let mut attempt = project.attempt();
            attempt.files.iter_mut().for_each(|it| it.text.truncate(it.text.trim_end().len()));
            attempt
        };
        model(&restored) != model(self)
    }

    /// Writes the model and its tables into the exercise, in the place of any files that it holds.
    pub fn store_model_in_exercise(&mut self) {
        let Some(File { name, text, .. }) = self.exercise_file().cloned() else { return };
        let mut text = without_files(&text).trim_end().to_owned() + "\n";
        for file in self.files.iter().filter(|file| self.is_used(&file.name)) {
            let mut fence = "```".to_owned();
            while file.text.contains(&fence) {
                fence.push('`');
            }
            let content = file.text.strip_suffix('\n').unwrap_or(&file.text);
            text += &format!("\n{fence}file {}\n{content}\n{fence}\n", file.name);
        }
        self.file_mut(&name).into_iter().for_each(|file| file.text = text.as_str().into());
    }

    /// Makes these files the model and its tables. Other files are kept, but not in the model.
    fn use_files(&mut self, files: &[SourceFile]) {
        if !files.iter().all(is_table) {
            self.files.iter_mut().for_each(|file| file.enabled = false);
        }
        for source in files {
            let name = match self.file_mut(&source.name) {
                Some(file) => {
                    file.text = source.text.as_str().into();
                    file.name.clone()
                }
                None => {
                    // The first file is the one that the editor shows.
                    let name = self.add(source.clone());
                    let place = self.files.iter().position(File::is_exercise).unwrap_or(usize::MAX);
                    self.files.get_mut(place..).into_iter().for_each(|rest| rest.rotate_right(1));
                    name
                }
            };
            self.set_used(&name, true);
        }
    }
}

/// The text of an exercise without its `file` blocks.
fn without_files(text: &str) -> String {
    // The fence of the block that is open, and whether that block is a file.
    let mut open: Option<(&str, bool)> = None;
    let mut kept = String::new();
    for line in text.split_inclusive('\n') {
        let words = line.trim().trim_start_matches(['`', '~']);
        let fence = &line.trim()[..line.trim().len() - words.len()];
        let before = open;
        open = match open {
            Some((opening, _)) if fence.starts_with(opening) && words.is_empty() => None,
            None if fence.len() >= 3 && !words.contains('`') => {
                let first_word = words.split_whitespace().next().unwrap_or_default();
                Some((fence, first_word.eq_ignore_ascii_case("file")))
            }
            unchanged => unchanged,
        };
        if !before.or(open).is_some_and(|(_, is_file)| is_file) {
            kept += line;
        }
    }
    kept
}

/// The id under which a link's exercise is stored, so that the same link leads back to the work.
pub fn id_of_link(json: &str) -> String {
    // This is the hash FNV-1a. The standard library's may change between releases.
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("link-{:016x}", json.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

#[cfg(test)]
mod tests;
