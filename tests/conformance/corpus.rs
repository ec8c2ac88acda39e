//! Finds and reads the corpus, which lives beside the checkout.

use std::io::Write;
use std::path::{Path, PathBuf};

use bindery::source::SourceFile;

/// A folder of the corpus. Without a corpus the test is skipped, except in CI, where it fails.
pub fn folder(name: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus").join(name);
    if path.exists() {
        return Some(path);
    }
    assert!(std::env::var_os("CI").is_none(), "the corpus folder {} is missing", path.display());
    // Written directly, because the test runner hides what a passing test prints.
    writeln!(std::io::stderr(), "skipped: ../shared/corpus/{name} is missing").ok();
    None
}

pub fn read(path: &Path) -> SourceFile {
    let name = path.file_name().unwrap().to_string_lossy();
    bindery::decode::decode(&name, &std::fs::read(path).unwrap()).unwrap().file
}

/// The entries of a folder, in order of name.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}
