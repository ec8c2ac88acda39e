//! Reads files and folders, keeps what it has read, and notices when that changes.
//!
//! It looks at sizes and times itself, because not every editor can watch files for a server.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use bindery::decode;

use crate::document::Document;
use crate::lines::Encoding;

/// The size of a file or folder and the time of its last change, or nothing if it does not exist.
type Stamp = Option<(u64, Option<SystemTime>)>;

/// A file's text, or why there is none.
pub type Reading = Result<Arc<Document>, String>;

/// What has been read from the disk.
pub struct Disk {
    encoding: Encoding,
    files: HashMap<PathBuf, (Stamp, Reading)>,
    folders: HashMap<PathBuf, (Stamp, Vec<String>)>,
}

impl Disk {
    pub fn new(encoding: Encoding) -> Self {
        Self { encoding, files: HashMap::new(), folders: HashMap::new() }
    }

    /// The text of a file, in any encoding that the command reads.
    pub fn read(&mut self, path: &Path) -> Reading {
        let read = || (stamp(path), read(path, self.encoding).map(Arc::new));
        self.files.entry(path.to_owned()).or_insert_with(read).1.clone()
    }

    /// The names in a folder, but for hidden ones, such as the lock files of editors.
    pub fn list(&mut self, folder: &Path) -> Vec<String> {
        let list = || {
            let stamp = stamp(folder);
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
            (stamp, names.filter(|name| !name.starts_with('.')).collect())
        };
        self.folders.entry(folder.to_owned()).or_insert_with(list).1.clone()
    }

    /// Forgets whatever has changed since it was read, and tells whether anything has.
    pub fn forget_changed(&mut self) -> bool {
        let count = self.files.len() + self.folders.len();
        self.files.retain(|path, (old, _)| *old == stamp(path));
        self.folders.retain(|path, (old, _)| *old == stamp(path));
        self.files.len() + self.folders.len() < count
    }
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|found| (found.len(), found.modified().ok()))
}

fn read(path: &Path, encoding: Encoding) -> Result<Document, String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let unreadable = |error| format!("cannot read {}: {error}", path.display());
    let found = path.metadata().map_err(unreadable)?;
    // Reading a pipe or a device might never end.
    if !found.is_file() {
        return Err(format!("{} is not a plain file", path.display()));
    }
    decode::check_size(&name, found.len()).map_err(|error| error.to_string())?;
    let bytes = fs::read(path).map_err(unreadable)?;
    let file = decode::decode(&name, &bytes).map_err(|error| error.to_string())?.file;
    Ok(Document::saved(path, file, bytes.contains(&b'\r'), encoding))
}
