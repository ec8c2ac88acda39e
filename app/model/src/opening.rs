//! Makes a project from files that were chosen, dropped or unpacked from a zip.
//!
//! A text that is not part of the model is kept, switched off, and a table among those is used as
//! measurements. Any other file becomes an attachment.

use bindery::data;
use bindery::decode::decode;
use bindery::exercise::is_exercise;
use bindery::source::{SourceFile, stem};

use crate::archive::{MANIFEST, read_manifest};
use crate::attachment::{Attachment, MAX_MEBIBYTES};
use crate::data::{is_petab_manifest, is_table};
use crate::file_kind::other_than_model;
use crate::project::{File, Project, plain_name};

/// Some files that have been read, on their way into a project.
#[derive(Default)]
pub struct Opening {
    texts: Vec<Text>,
    binaries: Vec<Binary>,
    /// The sheets of the workbooks among the binaries, as CSV.
    sheets: Vec<SourceFile>,
    /// The index of the manifest, and the project that it describes.
    manifest: Option<(usize, Project)>,
    /// What has been left out or assumed.
    pub warnings: Vec<String>,
}

struct Text {
    /// Its place among the files that were read.
    index: usize,
    path: String,
    file: SourceFile,
    /// What it is, if its name shows that it is not a model.
    kind: Option<&'static str>,
    is_on: bool,
    /// It is to be used as measurements.
    is_data: bool,
}

struct Binary {
    name: String,
    bytes: Vec<u8>,
    /// Why it is not a model.
    reason: String,
}

impl Text {
    fn is_exercise(&self) -> bool {
        is_exercise(&self.file.name, &self.file.text)
    }
}

/// For each text that went into a project: its place among the files that were read, and its name.
pub type Placed = Vec<(usize, String)>;

impl Opening {
    /// Takes paths with their contents.
    pub fn new(entries: Vec<(String, Vec<u8>)>) -> Self {
        let mut opening = Self::default();
        for (index, (path, bytes)) in entries.into_iter().enumerate() {
            let name = plain_name(&path);
            let kind = other_than_model(&name);
            match decode(&name, &bytes) {
                Ok(decoded) if name == MANIFEST => match read_manifest(&decoded.file.text) {
                    Ok(project) => opening.manifest = Some((index, project)),
                    Err(why) => opening.warnings.push(format!("{MANIFEST} was left out: {why}")),
                },
                Ok(decoded) => {
                    let (note, file) = (decoded.note.map(|note| note.with_hint()), decoded.file);
                    let is_data = is_table(&file);
                    let is_on = kind.is_none() && !is_data;
                    opening
                        .warnings
                        .extend(note.filter(|_| is_on || is_exercise(&name, &file.text)));
                    opening.texts.push(Text { index, path, file, kind, is_on, is_data });
                }
                Err(error) => {
                    let mut reason =
                        kind.map_or(error.with_hint(), |kind| not_a_model(&name, kind));
                    match data::is_table_name(&name).then(|| data::decode(&name, &bytes)) {
                        Some(Ok(sheets)) => opening.sheets.extend(sheets),
                        Some(Err(refusal)) => reason = refusal.with_hint(),
                        None => {}
                    }
                    opening.binaries.push(Binary { name, bytes, reason });
                }
            }
        }
        // A manifest says which tables are in use, and the sheets of its workbooks are files already.
        // A PEtab problem reads its own tables.
        if opening.has_manifest() || opening.petab_manifest().is_some() {
            opening.sheets.clear();
            opening.texts.iter_mut().for_each(|text| text.is_data = false);
        }
        opening
    }

    fn petab_manifest(&self) -> Option<&SourceFile> {
        self.texts
            .iter()
            .map(|text| &text.file)
            .find(|file| is_petab_manifest(&file.name, &file.text))
    }

    /// The first exercise among the files.
    pub fn exercise(&self) -> Option<&SourceFile> {
        self.texts.iter().find(|text| text.is_exercise()).map(|text| &text.file)
    }

    /// Whether some of the files are measurements.
    pub fn has_data(&self) -> bool {
        !self.sheets.is_empty() || self.texts.iter().any(|text| text.is_data)
    }

    /// Whether the files are those of a project that Bindery saved.
    pub fn has_manifest(&self) -> bool {
        self.manifest.is_some()
    }

    /// The files that may belong to the model, named by their paths.
    pub fn candidates(&self) -> Vec<SourceFile> {
        let on = self.texts.iter().filter(|text| text.is_on);
        on.map(|text| SourceFile { name: text.path.clone(), text: text.file.text.clone() })
            .collect()
    }

    /// Says for each of the candidates whether it belongs to the model.
    pub fn choose(&mut self, are_chosen: &[bool]) {
        let candidates = self.texts.iter_mut().filter(|text| text.is_on);
        candidates.zip(are_chosen).for_each(|(text, &is_chosen)| text.is_on = is_chosen);
    }

    /// One message that says what the files are, if none of them can be a model.
    pub fn why_no_model(&self) -> Option<String> {
        let is_project = self.has_manifest() && !self.texts.is_empty();
        if is_project || self.texts.iter().any(|text| text.is_on) {
            return None;
        }
        let texts =
            self.texts.iter().filter_map(|text| Some(not_a_model(&text.file.name, text.kind?)));
        let binaries = self.binaries.iter().map(|binary| binary.reason.clone());
        let reasons: Vec<_> = self.warnings.iter().cloned().chain(texts).chain(binaries).collect();
        Some(match reasons.len() {
            0 => "There is no model file in that.".to_owned(),
            1..=3 => format!("{}.", reasons.join(". ")),
            count => format!("None of those {count} files is a model. {}.", reasons[0]),
        })
    }

    /// Says which files are not part of the model, unless a manifest has decided that.
    pub fn summary(&self) -> Option<String> {
        if let Some(file) = self.petab_manifest().filter(|_| !self.has_manifest()) {
            return Some(format!("{} is a PEtab problem, which the Fit tab solves.", file.name));
        }
        let names = |is_on: bool| {
            let texts = self.texts.iter().filter(move |text| text.is_on == is_on && !text.is_data);
            listed(texts.filter(|text| !text.is_exercise()).map(|text| &*text.path).collect())
        };
        let has_choice = self.texts.iter().any(|it| !it.is_on && !it.is_data && it.kind.is_none());
        let tables = self.texts.iter().filter(|text| text.is_data).map(|text| &text.file);
        let tables = listed(tables.chain(&self.sheets).map(|file| &*file.name).collect());
        let attached = listed(self.binaries.iter().map(|binary| &*binary.name).collect());
        let sentences = [
            names(true).filter(|_| has_choice).map(|names| format!("The model is {names}.")),
            self.exercise().map(|file| format!("The exercise is {}.", file.name)),
            tables.map(|names| format!("Added as data: {names}.")),
            names(false).map(|names| format!("Kept, but switched off: {names}.")),
            attached.map(|names| format!("Kept as attachments: {names}.")),
        ];
        let text = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
        (!text.is_empty() && !self.has_manifest()).then_some(text)
    }

    /// A new project with the model's files first, or else as the manifest has them.
    pub fn new_project(&mut self) -> (Project, Placed) {
        let (index, mut project) = match self.manifest.clone() {
            Some((index, project)) => (Some(index), project),
            None => (None, Project::default()),
        };
        let listed = std::mem::take(&mut project.files);
        let position = |text: &Text| listed.iter().position(|file| file.name == text.file.name);
        for text in &mut self.texts {
            text.is_on = position(text).map_or(text.is_on, |position| listed[position].enabled);
        }
        self.texts.sort_by_key(|text| (position(text).unwrap_or(usize::MAX), !text.is_on));
        if let (None, Some(first)) = (index, self.texts.first()) {
            project.name = stem(&first.file.name).to_owned();
        }
        let mut placed = self.add_to(&mut project);
        if index.is_none() {
            project.start_exercise();
        }
        placed.extend(index.map(|index| (index, MANIFEST.to_owned())));
        (project.normalised(), placed)
    }

    /// Adds the files to a project. An attachment for which there is no room adds to the warnings.
    pub fn add_to(&mut self, project: &mut Project) -> Placed {
        let (mut placed, had_exercise) = (Vec::new(), project.exercise_file().is_some());
        for Text { index, path, file, is_on, is_data, .. } in &self.texts {
            // Files of one name are told apart by their folders.
            let folder = path.rsplit('/').nth(1).filter(|_| project.file(&file.name).is_some());
            let wanted = folder.map_or(file.name.clone(), |it| format!("{it}-{}", file.name));
            if *is_data {
                placed.push((*index, project.add_table(&wanted, &file.text)));
                continue;
            }
            // An exercise that is added to a project takes the place of the one that it has.
            if had_exercise && is_exercise(&file.name, &file.text) {
                placed.push((*index, project.add_exercise(&wanted, &file.text)));
                continue;
            }
            let name = project.free_name(&wanted);
            let text = file.text.as_str().into();
            project.files.push(File { name: name.clone(), text, enabled: *is_on });
            placed.push((*index, name));
        }
        for sheet in &self.sheets {
            project.add_table(&format!("{}.csv", stem(&sheet.name)), &sheet.text);
        }
        let mut too_large = Vec::new();
        self.binaries.sort_by_key(|binary| binary.bytes.len());
        self.binaries.retain(|Binary { name, bytes, reason }| {
            let used: usize = project.attachments.iter().map(Attachment::size).sum();
            let fits = used + bytes.len() <= MAX_MEBIBYTES << 20;
            if fits {
                project.attach(Attachment::new(name, bytes));
            } else {
                too_large.push(name.clone());
            }
            // It may have been meant as a part of the model.
            if other_than_model(name).is_none() && self.manifest.is_none() {
                self.warnings.push(reason.clone());
            }
            fits
        });
        self.warnings.extend(listed(too_large.iter().map(|name| &**name).collect()).map(|names| {
            format!("Left out, as attachments are limited to {MAX_MEBIBYTES} MiB in all: {names}")
        }));
        placed
    }
}

fn not_a_model(name: &str, kind: &str) -> String {
    format!("{name} is {kind}, not a model")
}

/// The first few names, with the number of the rest.
fn listed(names: Vec<&str>) -> Option<String> {
    const SHOWN: usize = 6;
    match names.len() {
        0 => None,
        1..=SHOWN => Some(names.join(", ")),
        count => Some(format!("{} and {} more", names[..SHOWN].join(", "), count - SHOWN)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive::{entries, manifest};

    fn opening(files: &[(&str, &str)]) -> Opening {
        Opening::new(files.iter().map(|&(path, text)| (path.into(), text.into())).collect())
    }

    fn switches(project: &Project) -> Vec<(&str, bool)> {
        project.files.iter().map(|file| (&*file.name, file.enabled)).collect()
    }

    fn parsed(json: &str) -> serde_json::Value {
        serde_json::from_str(json).unwrap()
    }

    #[test]
    fn the_manifest_of_version_1_orders_the_files() {
        let json = include_str!("../fixtures/manifest-v1.json");
        let given = [("p/a.ka", "a"), ("p/bindery-project.json", json), ("p/z.ka", "z\r\n")];
        let (project, _) = opening(&given).new_project();
        assert_eq!(switches(&project), [("z.ka", true), ("a.ka", false)]);
        assert_eq!(&*project.files[0].text, "z\n");
        assert_eq!(parsed(&manifest(&project)), parsed(json));
    }

    #[test]
    fn a_zip_carries_the_optional_fields() {
        let project = Project::from_json(include_str!("../fixtures/project-v1-optional.json"));
        let project = project.unwrap();
        let json = include_str!("../fixtures/manifest-v1-optional.json");
        assert_eq!(parsed(&manifest(&project)), parsed(json));
        assert_eq!(Opening::new(entries(&project)).new_project().0, project);
    }

    #[test]
    fn what_is_not_the_model_is_kept_behind_it() {
        let mut opening =
            opening(&[("README", "Hello"), ("a/m.ka", "a"), ("b/m.ka", "b"), ("f.png", "\0\0\0")]);
        assert_eq!(opening.candidates().len(), 2);
        opening.choose(&[false, true]);
        let (project, placed) = opening.new_project();
        assert_eq!(switches(&project), [("m.ka", true), ("README", false), ("a-m.ka", false)]);
        assert_eq!((&*project.name, placed[0].0), ("m", 2));
        assert_eq!(project.attachments, [Attachment::new("f.png", b"\0\0\0")]);
        assert!(opening.summary().unwrap().starts_with("The model is b/m.ka."));
    }

    #[test]
    fn a_table_is_used_as_data_whatever_its_name() {
        let table = "time\tA\n0\t1\n1\t2\n";
        let mut opening = opening(&[("a.exp", table), ("m.txt", "%init: 1 A()"), ("b.txt", table)]);
        let (project, _) = opening.new_project();
        assert_eq!(switches(&project), [("m.txt", true), ("a.exp", false), ("b.txt", false)]);
        assert_eq!(project.data_files().len(), 2);
        assert_eq!(opening.summary().unwrap(), "Added as data: a.exp, b.txt.");
    }

    #[test]
    fn an_attachment_beyond_the_limit_is_named() {
        let large = "\0".repeat(MAX_MEBIBYTES << 20);
        let mut opening = opening(&[("m.ka", "a"), ("big.png", &large), ("small.png", "\0\0\0")]);
        assert_eq!(opening.new_project().0.attachments.len(), 1);
        assert!(opening.warnings[0].ends_with("big.png"));
    }

    #[test]
    fn files_without_a_model_are_named_for_what_they_are() {
        let why = |name, text| opening(&[(name, text)]).why_no_model().unwrap();
        assert!(why("x.ka", "%PDF-1.7").starts_with("x.ka is a PDF"));
        assert_eq!(why("README.md", "# Models"), "README.md is a document, not a model.");
    }
}
