//! Finds cases, reads their files and reports those that fail.

use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bindery::language::Model;
use bindery::source::SourceFile;
use serde_json::Value;

/// A text file, decoded as the command line would.
pub fn read(path: &Path) -> SourceFile {
    let bytes = fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    bindery::decode::decode(&path.file_name().unwrap().to_string_lossy(), &bytes).unwrap().file
}

/// The files of a folder that the description of a case lists under `files`.
pub fn read_listed(folder: &Path, case: &Value) -> Vec<SourceFile> {
    let names = case["files"].as_array().unwrap().iter();
    names.map(|name| read(&folder.join(name.as_str().unwrap()))).collect()
}

/// A JSON file.
pub fn json(path: &Path) -> Value {
    serde_json::from_str(&read(path).text).unwrap()
}

/// The model in a file, which must have no errors.
pub fn load(path: &Path) -> Arc<dyn Model> {
    let model = super::runs::model(&[read(path)], None);
    model.unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// A table of numbers under a header, by column.
pub fn columns(path: &Path, separator: char) -> Vec<(String, Vec<f64>)> {
    let text = read(path).text;
    let mut lines =
        text.lines().filter(|line| !line.trim().is_empty()).map(|line| line.split(separator));
    let mut columns: Vec<_> =
        lines.next().unwrap().map(|name| (name.trim().to_owned(), Vec::new())).collect();
    for cells in lines {
        for ((_, column), cell) in columns.iter_mut().zip(cells) {
            column.push(cell.trim().parse().unwrap());
        }
    }
    columns
}

/// The entries of a folder, in order of name.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The entries that are folders.
pub fn subfolders(folder: &Path) -> Vec<PathBuf> {
    entries(folder).into_iter().filter(|path| path.is_dir()).collect()
}

/// The entries that have an extension.
pub fn with_extension(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let has_extension = |path: &PathBuf| path.extension().is_some_and(|it| it == extension);
    entries(folder).into_iter().filter(has_extension).collect()
}

/// Checks that there are `count` cases, and lists every one that fails.
#[track_caller]
pub fn assert_all<C: Debug>(count: usize, cases: &[C], check: impl Fn(&C) -> Result<(), String>) {
    assert_eq!(cases.len(), count, "the number of cases");
    let failure = |case| Some(format!("{case:?}: {}", check(case).err()?));
    let failures: Vec<String> = cases.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {count} fail:\n{}", failures.len(), failures.join("\n"));
}
