//! A project: ordered files and the settings to run them with.
//!
//! One JSON format serves browser storage, links and handouts.

use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::source::{SourceFile, base_name, stem};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error;
use crate::layout::Layout;
use crate::settings::Settings;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Project {
    pub name: String,
    /// There is at least one, and no two have the same name.
    pub files: Vec<File>,
    #[serde(default)]
    pub settings: Settings,
    #[serde(default, skip_serializing_if = "Layout::is_empty")]
    pub layout: Layout,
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
    pub fn files(&self) -> &[File] {
        &self.0
    }

    pub fn get(&self, index: u32) -> Option<&File> {
        self.0.get(index as usize)
    }

    pub fn index_of(&self, name: &str) -> Option<u32> {
        self.0.iter().position(|file| file.name == name).map(|index| index as u32)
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

    /// A valid file name that no file has: `wanted`, with a number added if necessary.
    pub fn free_name(&self, wanted: &str) -> String {
        let wanted = plain_name(wanted);
        let numbered = (2..).map(|number| with_suffix(&wanted, &format!("-{number}")));
        let mut names = std::iter::once(wanted.clone()).chain(numbered);
        names.find(|name| self.file(name).is_none()).unwrap_or_default()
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
        let Self { name, files, settings, layout } = from_versioned(json)?;
        // The JSON may come from anyone, so file names and line ends are normalised again.
        let sources = files.iter().map(|file| SourceFile::new(&file.name, &*file.text));
        let mut project = Self { settings, layout, ..Self::new(&name, sources) };
        for (file, stored) in project.files.iter_mut().zip(&files) {
            file.enabled = stored.enabled;
        }
        Ok(project)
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
