//! A project: ordered files and the settings to run them with.
//!
//! One JSON format serves browser storage, links and handouts.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery::data::Choices;
use bindery::diagnostic::Diagnostic;
use bindery::exercise::Progress;
use bindery::source::{SourceFile, base_name, stem};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::attachment::Attachment;
use crate::data::is_petab_manifest;
use crate::error;
use crate::exercise::Plot;
use crate::experiment::Form;
use crate::fit::FitForm;
use crate::layout::Layout;
use crate::presentation::Presentation;
use crate::settings::Settings;

const VERSION: u32 = 1;

/// A field that is left out when it is empty can be added without a new version. Storage, links,
/// handouts and zips then carry it with no further change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Project {
    pub name: String,
    /// There is at least one, and no two have the same name.
    pub files: Vec<File>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Attachment>,
    /// The files that are used as measurements, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub data: BTreeMap<String, Choices>,
    /// The form of the Fit tab.
    #[serde(default, skip_serializing_if = "FitForm::is_default")]
    pub fit: FitForm,
    /// The form of the Experiments panel.
    #[serde(default, skip_serializing_if = "Form::is_default")]
    pub experiment: Form,
    #[serde(default)]
    pub settings: Settings,
    #[serde(default, skip_serializing_if = "Layout::is_empty")]
    pub layout: Layout,
    /// What a student has done in the project's exercise.
    #[serde(default, skip_serializing_if = "Progress::is_empty")]
    pub progress: Progress,
    #[serde(default, skip_serializing_if = "Presentation::is_default")]
    pub presentation: Presentation,
    /// The plots that go with a student's answers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub plots: Vec<Plot>,
    /// The project as a student received it, without its attachments.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<Box<Project>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct File {
    pub name: String,
    pub text: Arc<str>,
    pub enabled: bool,
}

/// The files that are switched on. The `file` of a span is an index into these.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sources(Arc<[File]>);

impl Sources {
    /// One file by itself.
    pub fn of(file: File) -> Self {
        Self(Arc::new([file]))
    }

    pub fn files(&self) -> &[File] {
        &self.0
    }

    pub fn get(&self, index: u32) -> Option<&File> {
        self.0.get(index as usize)
    }

    pub fn index_of(&self, name: &str) -> Option<u32> {
        self.0.iter().position(|file| file.name == name).map(|index| index as u32)
    }

    /// The message and the hint, with the file and the line if they are known.
    pub fn locate(&self, diagnostic: &Diagnostic) -> String {
        let place = diagnostic.span.and_then(|span| {
            let file = self.get(span.file)?;
            let line = file.text.get(..span.start as usize)?.matches('\n').count() + 1;
            Some(format!(" ({}:{line})", file.name))
        });
        diagnostic.with_hint() + &place.unwrap_or_default()
    }

    pub fn for_engine(&self) -> Vec<SourceFile> {
        self.0.iter().map(|file| SourceFile::new(&file.name, &*file.text)).collect()
    }
}

impl Project {
    pub fn new(name: &str, files: impl IntoIterator<Item = SourceFile>) -> Self {
        let mut project = Self { name: name.to_owned(), ..Self::default() };
        for file in files {
            project.add(file);
        }
        if project.files.is_empty() {
            project.add(SourceFile::new("model.ka", ""));
        }
        project
    }

    pub fn sources(&self) -> Sources {
        Sources(self.files.iter().filter(|file| file.enabled).cloned().collect())
    }

    /// If the project holds a PEtab problem: all its files, with the YAML file first.
    pub fn petab_sources(&self) -> Option<Sources> {
        let first = self.petab_manifest()?;
        let others = self.files.iter().filter(|file| file.name != first.name);
        Some(Sources(std::iter::once(first).chain(others).cloned().collect()))
    }

    /// Whether a fit reads this file as the YAML file of a PEtab problem, or as one that it names.
    pub fn is_in_petab(&self, name: &str) -> bool {
        self.petab_manifest().is_some_and(|it| it.name == name || it.text.contains(name))
    }

    fn petab_manifest(&self) -> Option<&File> {
        self.files.iter().find(|file| is_petab_manifest(&file.name, &file.text))
    }

    pub fn file(&self, name: &str) -> Option<&File> {
        self.files.iter().find(|file| file.name == name)
    }

    pub fn file_mut(&mut self, name: &str) -> Option<&mut File> {
        self.files.iter_mut().find(|file| file.name == name)
    }

    /// Adds a file at the end, and returns its name, which is changed if it was taken.
    pub fn add(&mut self, file: SourceFile) -> String {
        let name = self.free_name(&file.name);
        self.files.push(File { name: name.clone(), text: file.text.into(), enabled: true });
        name
    }

    /// Adds an attachment, under another name if its own is taken.
    pub fn attach(&mut self, mut attachment: Attachment) {
        attachment.name = self.free_name(&attachment.name);
        self.attachments.push(attachment);
    }

    /// A valid file name that no file has: `wanted`, with a number added if necessary.
    pub fn free_name(&self, wanted: &str) -> String {
        let wanted = plain_name(wanted);
        let numbered = (2..).map(|number| with_suffix(&wanted, &format!("-{number}")));
        let mut names = std::iter::once(wanted.clone()).chain(numbered);
        let is_attached = |name: &str| self.attachments.iter().any(|known| known.name == name);
        names.find(|name| self.file(name).is_none() && !is_attached(name)).unwrap_or_default()
    }

    /// Moves a file by this many places in the order, stopping at either end.
    pub fn shift(&mut self, name: &str, places: isize) {
        if let Some(from) = self.files.iter().position(|file| file.name == name) {
            let file = self.files.remove(from);
            self.files.insert(from.saturating_add_signed(places).min(self.files.len()), file);
        }
    }

    pub fn to_json(&self) -> String {
        to_versioned(self)
    }

    pub fn from_json(json: &str) -> Result<Self, Diagnostic> {
        from_versioned(json).map(Self::normalised)
    }

    /// Restores what the page relies on, in a project that may have come from anyone.
    pub(crate) fn normalised(mut self) -> Self {
        let attachments = std::mem::take(&mut self.attachments);
        let files = std::mem::take(&mut self.files);
        let sources = files.iter().map(|file| SourceFile::new(&file.name, &*file.text));
        self.files = Self::new("", sources).files;
        for (file, stored) in self.files.iter_mut().zip(&files) {
            file.enabled = stored.enabled;
        }
        attachments.into_iter().for_each(|attachment| self.attach(attachment));
        self.data.retain(|name, _| self.files.iter().any(|file| file.name == *name));
        self.experiment.axes.truncate(Form::MAX_AXES);
        self.start = self.start.map(|start| Box::new(start.handed_out().normalised()));
        self
    }
}

/// The last part of a path, with the characters that file systems forbid replaced.
pub fn plain_name(path: &str) -> String {
    let is_forbidden = |letter: char| letter.is_control() || "<>:\"|?*".contains(letter);
    let name = base_name(path).replace(is_forbidden, "_");
    match name.trim().trim_start_matches('.') {
        "" => "untitled".to_owned(),
        name => name.to_owned(),
    }
}

/// Puts `suffix` before the extension.
pub fn with_suffix(name: &str, suffix: &str) -> String {
    format!("{}{suffix}{}", stem(name), &name[stem(name).len()..])
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    project: T,
}

pub(crate) fn to_versioned(project: &impl Serialize) -> String {
    serde_json::to_string(&Versioned { version: VERSION, project }).unwrap_or_default()
}

pub(crate) fn from_versioned<T: DeserializeOwned>(json: &str) -> Result<T, Diagnostic> {
    let damaged = |cause: serde_json::Error| error(format!("the project is damaged: {cause}"));
    let header: Versioned<serde::de::IgnoredAny> = serde_json::from_str(json).map_err(damaged)?;
    if header.version > VERSION {
        return Err(error("the project was saved by a newer version of Bindery"));
    }
    serde_json::from_str(json).map(|stored: Versioned<T>| stored.project).map_err(damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXTURE: &str = include_str!("../fixtures/project-v1.json");

    #[test]
    fn version_1_is_read_and_written() {
        let project = Project::from_json(FIXTURE).unwrap();
        assert_eq!(project.name, "Decay");
        assert_eq!(project.sources().for_engine(), [SourceFile::new("decay.ka", "A() -> . @ 1\n")]);
        assert_eq!(project.settings.seed, "18446744073709551615");
        assert_eq!(project.settings.parameters["k"], 0.1);
        assert_eq!(project.to_json(), FIXTURE.trim_end());
    }

    #[test]
    fn the_optional_fields_of_version_1_are_read_and_written() {
        let json = include_str!("../fixtures/project-v1-optional.json").trim_end();
        let project = Project::from_json(json).unwrap();
        assert_eq!((&*project.experiment.runs, &*project.experiment.axes[0].to), ("7", "10"));
        assert_eq!(project.attachments[0].bytes(), b"\x89PNG\0");
        assert_eq!(project.to_json(), json);
    }

    #[test]
    fn a_newer_or_damaged_project_is_refused() {
        let newer = Project::from_json(r#"{"version":2,"project":[]}"#);
        assert!(newer.unwrap_err().message.contains("newer version"));
        assert!(Project::from_json(&FIXTURE[..40]).unwrap_err().message.contains("damaged"));
    }

    #[test]
    fn file_names_are_plain_and_different() {
        let files = ["a.ka", "../a.ka", "C:\\x\\a.ka", ".."].map(|name| SourceFile::new(name, ""));
        let mut project = Project::new("p", files);
        project.shift("a.ka", 1);
        let names: Vec<_> = project.files.iter().map(|file| &file.name).collect();
        assert_eq!(names, ["a-2.ka", "a.ka", "a-3.ka", "untitled"]);
    }
}
