//! A project as plain files, which is how a zip holds it. [`crate::opening`] reads them again.

use bindery::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::project::{File, Project, from_versioned, to_versioned};

/// The file that holds what the others cannot: their order, which are switched off, the settings
/// and the project's other fields.
pub const MANIFEST: &str = "bindery-project.json";

/// A project without the content of its files.
#[derive(Serialize, Deserialize)]
struct Manifest {
    files: Vec<ManifestEntry>,
    #[serde(flatten)]
    other_fields: serde_json::Map<String, Value>,
}

#[derive(Serialize, Deserialize)]
struct ManifestEntry {
    name: String,
    enabled: bool,
}

/// The name and content of each file of the archive.
pub fn entries(project: &Project) -> Vec<(String, Vec<u8>)> {
    let texts = project.files.iter().map(|file| (file.name.clone(), file.text.as_bytes().into()));
    let attached = project.attachments.iter().map(|file| (file.name.clone(), file.bytes()));
    texts.chain(attached).chain([(MANIFEST.to_owned(), manifest(project).into_bytes())]).collect()
}

/// The text of the manifest.
pub fn manifest(project: &Project) -> String {
    let project = Project { attachments: Vec::new(), ..project.clone() };
    let manifest = serde_json::to_value(project).and_then(serde_json::from_value::<Manifest>);
    manifest.map(|manifest| to_versioned(&manifest)).unwrap_or_default()
}

/// The project that a manifest describes, with every file empty.
pub(crate) fn read_manifest(json: &str) -> Result<Project, Diagnostic> {
    let Manifest { files, mut other_fields } = from_versioned(json)?;
    other_fields.insert("files".to_owned(), Value::Array(Vec::new()));
    let files = files.into_iter().map(|ManifestEntry { name, enabled }| File {
        name,
        text: "".into(),
        enabled,
    });
    Ok(Project { files: files.collect(), ..from_versioned(&to_versioned(&other_fields))? })
}
