//! Converts between a project and plain files, for opening from disk and for saving as a zip.

use bindery::decode::decode;
use bindery::source::stem;
use serde::{Deserialize, Serialize};

use crate::layout::Layout;
use crate::project::{Project, from_versioned, plain_name, to_versioned};
use crate::settings::Settings;

/// The file that holds what the others cannot: their order, which are switched off, and the
/// settings.
pub const MANIFEST: &str = "bindery-project.json";

#[derive(Default, Serialize, Deserialize)]
struct Manifest {
    name: String,
    files: Vec<ManifestEntry>,
    #[serde(default)]
    settings: Settings,
    #[serde(default, skip_serializing_if = "Layout::is_empty")]
    layout: Layout,
}

#[derive(Serialize, Deserialize)]
struct ManifestEntry {
    name: String,
    enabled: bool,
}

/// What [`open`] has made of some files.
pub struct Opened {
    /// `None` if no file could be read.
    pub project: Option<Project>,
    /// Why files were left out, and what was assumed about others.
    pub remarks: Vec<String>,
}

/// The name and text of each file of the archive.
pub fn entries(project: &Project) -> Vec<(String, String)> {
    let files = project.files.iter();
    let listed =
        files.clone().map(|file| ManifestEntry { name: file.name.clone(), enabled: file.enabled });
    let (name, settings) = (project.name.clone(), project.settings.clone());
    let layout = project.layout.clone();
    let manifest = to_versioned(&Manifest { name, files: listed.collect(), settings, layout });
    let texts = files.map(|file| (file.name.clone(), file.text.to_string()));
    texts.chain([(MANIFEST.to_owned(), manifest)]).collect()
}

/// Makes a project from paths and their contents, using the manifest if it is among them.
pub fn open(entries: &[(String, Vec<u8>)]) -> Opened {
    let (mut files, mut remarks, mut manifest) = (Vec::new(), Vec::new(), None::<Manifest>);
    for (path, bytes) in entries {
        match decode(&plain_name(path), bytes) {
            Ok(decoded) if decoded.file.name == MANIFEST => {
                manifest = from_versioned(&decoded.file.text)
                    .map_err(|why| remarks.push(format!("{MANIFEST} was left out: {why}")))
                    .ok();
            }
            Ok(decoded) => {
                remarks.extend(decoded.note.as_ref().map(|note| note.with_hint()));
                files.push(decoded.file);
            }
            Err(error) => remarks.push(error.with_hint()),
        }
    }
    let Some(name) = files.first().map(|file| stem(&file.name).to_owned()) else {
        return Opened { project: None, remarks };
    };
    let Manifest { name, files: listed, settings, layout } =
        manifest.unwrap_or(Manifest { name, ..Manifest::default() });
    let position = |name: &str| listed.iter().position(|entry| entry.name == name);
    files.sort_by_key(|file| position(&file.name).unwrap_or(usize::MAX));
    let mut project = Project { settings, layout, ..Project::new(&name, files) };
    for file in &mut project.files {
        file.enabled = position(&file.name).is_none_or(|position| listed[position].enabled);
    }
    Opened { project: Some(project), remarks }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXTURE: &str = include_str!("../fixtures/manifest-v1.json");

    #[test]
    fn the_manifest_of_version_1_orders_the_files() {
        let given = [("p/a.ka", "a"), ("p/bindery-project.json", FIXTURE), ("p/z.ka", "z\r\n")];
        let opened = open(&given.map(|(name, text)| (name.into(), text.into())));
        let expected = [("z.ka", "z\n"), ("a.ka", "a"), (MANIFEST, FIXTURE.trim_end())];
        let expected = expected.map(|(name, text)| (name.to_owned(), text.to_owned()));
        assert_eq!(entries(&opened.project.unwrap()), expected);
    }

    #[test]
    fn a_binary_file_is_left_out_by_name() {
        let opened = open(&[("x.ka".into(), b"%PDF-1.7".to_vec())]);
        assert!(opened.project.is_none());
        assert!(opened.remarks[0].starts_with("x.ka is a PDF"));
    }
}
