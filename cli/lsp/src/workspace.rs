//! The open files, and the model that each belongs to.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::folder::{self, Entry};
use bindery::source::{SourceFile, Span};
use lsp_types::{Location, Uri};

use crate::disk::{Disk, Reading};
use crate::document::{self, Document};
use crate::lines::Encoding;
use crate::project;
use crate::uri::without_dots;

/// In a folder with more files than this that could belong to a model, none is looked at.
const MAX_CANDIDATES: usize = 500;

/// An open file with the others of its model.
#[derive(Clone)]
pub struct Model {
    pub open: Arc<Document>,
    /// All the files in order. The spans of the engine point into this list.
    pub documents: Vec<Arc<Document>>,
    /// What went wrong in finding them.
    pub problems: Vec<Diagnostic>,
}

impl Model {
    pub fn files(&self) -> Vec<SourceFile> {
        self.documents.iter().map(|document| document.file().clone()).collect()
    }

    /// The number that spans have for the open file.
    pub fn open_index(&self) -> u32 {
        self.documents.iter().position(|it| Arc::ptr_eq(it, &self.open)).unwrap_or(0) as u32
    }

    /// The file that a span points into.
    pub fn document(&self, span: Span) -> Option<&Arc<Document>> {
        self.documents.get(span.file as usize)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        self.document(span).map(|document| document.location(span))
    }

    /// Whether both have the same versions of the same files.
    pub fn has_files_of(&self, other: &Self) -> bool {
        self.documents.iter().map(Arc::as_ptr).eq(other.documents.iter().map(Arc::as_ptr))
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.open, &other.open)
            && self.has_files_of(other)
            && self.problems == other.problems
    }
}

/// The editor's buffers, in front of the disk.
pub struct Workspace {
    encoding: Encoding,
    /// By their URIs.
    open: BTreeMap<String, Arc<Document>>,
    pub disk: Disk,
}

impl Workspace {
    pub fn new(encoding: Encoding) -> Self {
        Self { encoding, open: BTreeMap::new(), disk: Disk::new(encoding) }
    }

    pub fn open(&mut self, uri: Uri, language_id: &str, version: i32, text: &str) {
        let name = document::name_of(&uri, language_id);
        let document = Document::open(uri, &name, version, text, self.encoding);
        self.open.insert(document.uri.to_string(), Arc::new(document));
    }

    /// Replaces the whole text of an open file.
    pub fn change(&mut self, uri: Uri, version: i32, text: &str) {
        if let Some(old) = self.open.get_mut(uri.as_ref()) {
            *old = Arc::new(Document::open(uri, &old.file().name, version, text, self.encoding));
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.open.remove(uri.as_ref());
        // What the other open files need is read again.
        self.disk = Disk::new(self.encoding);
    }

    /// The open file with this URI.
    pub fn document(&self, uri: &Uri) -> Option<Arc<Document>> {
        self.open.get(uri.as_ref()).cloned()
    }

    /// Whether this version of a file is the one that the editor has.
    pub fn is_current(&self, document: &Arc<Document>) -> bool {
        self.document(&document.uri).is_some_and(|open| Arc::ptr_eq(&open, document))
    }

    /// The model of each open file.
    pub fn models(&mut self) -> Vec<Model> {
        let open: Vec<_> = self.open.values().cloned().collect();
        open.into_iter().map(|document| self.model_of(document)).collect()
    }

    /// The files that a project lists with this one, or else those of its folder that fit it.
    pub fn model_of(&mut self, open: Arc<Document>) -> Model {
        let mut model = Model { documents: vec![open.clone()], open, problems: Vec::new() };
        let Some(path) = model.open.path.clone() else { return model };
        let Some(folder) = path.parent() else { return model };
        if !folder.ancestors().any(|above| self.take_project(&mut model, above)) {
            self.take_neighbours(&mut model, folder);
        }
        self.add_named_files(&mut model, folder);
        model
    }

    /// Takes the files of this folder's project, if the open file is one of them.
    fn take_project(&mut self, model: &mut Model, folder: &Path) -> bool {
        let list_path = folder.join(project::FILE_NAME);
        let Ok(list) = self.disk.read(&list_path) else { return false };
        let paths = project::files(folder, &list.file().text).unwrap_or_else(|reason| {
            let message = format!("{} is ignored: {reason}", list_path.display());
            model.problems.push(Diagnostic::warning(None, message));
            Vec::new()
        });
        if !paths.iter().any(|path| model.open.path.as_ref() == Some(path)) {
            return false;
        }
        model.documents.clear();
        for path in paths {
            match self.read(&model.open, &path) {
                Ok(document) => model.documents.push(document),
                Err(reason) => {
                    let hint = format!("it is listed in {}", list_path.display());
                    model.problems.push(Diagnostic::warning(None, reason).hint(hint));
                }
            }
        }
        true
    }

    fn take_neighbours(&mut self, model: &mut Model, folder: &Path) {
        let open = &model.open;
        // A buffer may have a name before it has a file.
        let buffers = self.open.values().filter_map(|document| document.path.as_deref());
        let buffers = buffers.filter(|path| path.parent() == Some(folder));
        let mut names: BTreeSet<String> =
            buffers.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned())).collect();
        names.extend(self.disk.list(folder));
        names.retain(|name| open.entry.may_go_with(name));
        if names.len() > MAX_CANDIDATES {
            let message =
                format!("the folder has over {MAX_CANDIDATES} models, so this file is read alone");
            let hint = format!("list the files of its model in {}", project::FILE_NAME);
            model.problems.push(Diagnostic::note(None, message).hint(hint));
            return;
        }
        let mut all: Vec<_> =
            names.iter().filter_map(|name| self.read(open, &folder.join(name)).ok()).collect();
        let index = all.iter().position(|it| Arc::ptr_eq(it, open)).unwrap_or_else(|| {
            all.push(open.clone());
            all.len() - 1
        });
        let entries: Vec<&Entry> = all.iter().map(|document| &document.entry).collect();
        let chosen = folder::model_of(&entries, index);
        model.documents = chosen.into_iter().map(|index| all[index].clone()).collect();
    }

    /// Adds the files that the model's text names. The check reports any that is missing.
    fn add_named_files(&mut self, model: &mut Model, folder: &Path) {
        for document in model.documents.clone() {
            let folder = document.path.as_deref().and_then(Path::parent).unwrap_or(folder);
            for name in document.entry.named_files() {
                let path = without_dots(&folder.join(name));
                if model.documents.iter().all(|known| known.path.as_ref() != Some(&path)) {
                    model.documents.extend(self.read(&model.open, &path));
                }
            }
        }
    }

    /// The buffer of a path if it is open, or else its file. An editor can open one path under two
    /// URIs, and then `first` is meant.
    fn read(&mut self, first: &Arc<Document>, path: &Path) -> Reading {
        let mut buffers = [first].into_iter().chain(self.open.values());
        match buffers.find(|document| document.path.as_deref() == Some(path)) {
            Some(document) => Ok(document.clone()),
            None => self.disk.read(path),
        }
    }
}
