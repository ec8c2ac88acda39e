//! Reads the list of a model's files that the page saves with a project, or that a person writes.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::uri::without_dots;

/// The name of the list.
pub const FILE_NAME: &str = "bindery-project.json";

/// The newest version of the page's format.
const VERSION: u32 = 1;

#[derive(Deserialize)]
struct Project {
    version: u32,
    files: Vec<File>,
}

#[derive(Deserialize)]
struct File {
    name: String,
    enabled: bool,
}

/// The files that the list in this folder switches on, in order and each once.
pub fn files(folder: &Path, json: &str) -> Result<Vec<PathBuf>, String> {
    let project: Project = serde_json::from_str(json).map_err(|error| error.to_string())?;
    if project.version > VERSION {
        return Err("it was saved by a newer version of Bindery".to_owned());
    }
    let mut paths = Vec::new();
    // A PEtab problem is no part of its model.
    for file in project.files.iter().filter(|it| it.enabled && !bindery::fit::is_manifest(&it.name))
    {
        let path = without_dots(&folder.join(&file.name));
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    Ok(paths)
}
