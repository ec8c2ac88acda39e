//! Finds the files that form a model with a given one, among those of its folder.
//!
//! An editor knows only which file is open. Kappa files are matched by the names that they declare
//! and use. A file in another language is a model by itself. A file of queries goes with the model
//! that has most of its agents and rules.
//!
//! ```
//! use bindery::folder::{Entry, model_of};
//! use bindery::source::SourceFile;
//!
//! let entries = [
//!     ("decay.ka", "%agent: A()\nA() -> . @ 'k'\n%init: 9 A()\n"),
//!     ("growth.ka", "%agent: A()\n. -> A() @ 1\n%init: 0 A()\n"),
//!     ("rates.ka", "%var: 'k' 2\n"),
//! ];
//! let entries = entries.map(|(name, text)| Entry::new(SourceFile::new(name, text)));
//! assert_eq!(model_of(&entries.each_ref(), 0), [0, 2]);
//! assert_eq!(model_of(&entries.each_ref(), 1), [1]);
//! ```

use std::collections::BTreeSet;
use std::sync::OnceLock;

use bindery_base::editor::Role;
use bindery_base::language::Language;
use bindery_base::source::{SourceFile, extension};
use bindery_bngl::{Bngl, table_names};
use bindery_kappa::{Kappa, Part};
use bindery_query::is_query_file;

use crate::registry;

/// A file of a folder, named without the folder. It remembers what has been read from its text.
#[derive(Debug)]
pub struct Entry {
    file: SourceFile,
    part: OnceLock<Part>,
    names: OnceLock<BTreeSet<String>>,
}

impl Entry {
    /// Nothing is read from the text until it is needed.
    pub fn new(file: SourceFile) -> Self {
        Self { file, part: OnceLock::new(), names: OnceLock::new() }
    }

    /// The file itself.
    pub fn file(&self) -> &SourceFile {
        &self.file
    }

    /// Whether the file of this name beside it may belong to its model, and so is worth reading.
    pub fn may_go_with(&self, name: &str) -> bool {
        if is_query_file(&self.file.name) {
            is_in(&Kappa, name) || is_in(&Bngl, name)
        } else {
            is_in(&Kappa, &self.file.name) && is_in(&Kappa, name)
        }
    }

    /// The paths that the text itself gives for other files of its model, such as BNGL's tables.
    pub fn named_files(&self) -> Vec<&str> {
        if is_in(&Bngl, &self.file.name) { table_names(&self.file.text) } else { Vec::new() }
    }

    /// The agents and the labels that the text mentions.
    fn names(&self) -> &BTreeSet<String> {
        self.names.get_or_init(|| {
            let text = &self.file.text;
            let words = registry::for_file(&self.file).highlight(text).into_iter();
            let names = words.filter(|word| matches!(word.role, Role::Agent | Role::Label));
            let names = names.map(|word| &text[word.start as usize..word.end as usize]);
            names.map(|name| name.trim_matches(['\'', '"']).to_owned()).collect()
        })
    }
}

/// The entries that form a model with the one at `index`, as indices in the order for reading them.
/// Of equal choices, the earlier entry is taken.
pub fn model_of(entries: &[&Entry], index: usize) -> Vec<usize> {
    let entry = entries[index];
    let is_near = |&other: &usize| other == index || entry.may_go_with(&entries[other].file.name);
    let near: Vec<usize> = (0..entries.len()).filter(is_near).collect();
    if is_query_file(&entry.file.name) {
        let others = near.iter().copied().filter(|&other| other != index);
        let shared = |other: usize| entry.names().intersection(entries[other].names()).count();
        let best = others.rev().max_by_key(|&other| shared(other)).filter(|&it| shared(it) > 0);
        let model = best.map(|other| model_of(entries, other)).unwrap_or_default();
        return model.into_iter().chain([index]).collect();
    }
    if near.len() == 1 {
        return near;
    }
    let part = |&at: &usize| entries[at].part.get_or_init(|| Part::of(&entries[at].file));
    let parts: Vec<&Part> = near.iter().map(part).collect();
    let model = bindery_kappa::model_of(&parts, near.partition_point(|&other| other < index));
    model.into_iter().map(|place| near[place]).collect()
}

/// Whether a file's name has an extension of the language.
fn is_in(language: &dyn Language, name: &str) -> bool {
    let mut known = language.info().extensions.iter();
    extension(name).is_some_and(|found| known.any(|it| it.eq_ignore_ascii_case(found)))
}
