//! Finds one model among files that may hold several, in several languages, and other texts too.
//!
//! Names cannot tell the parts of one model from alternatives to it, so the files are compiled in
//! different combinations. A model with a mistake keeps all its files, so that the mistake is shown.

use std::cmp::Reverse;

use bindery_base::language::{CompileOptions, Compiled};
use bindery_base::run::{Ending, Output, RunSettings, Slice, Status};
use bindery_base::source::{SourceFile, base_name, extension};

use crate::registry::{self, LANGUAGES};

/// Indices into the files.
type Set = Vec<usize>;

/// Says for each file whether it belongs to the model. The files are named by their paths.
pub(super) fn choose(files: &[SourceFile], is_archive: bool) -> Vec<bool> {
    let chooser = Chooser { files, is_archive };
    let mut all: Set = (0..files.len()).filter(|&index| !is_companion(&files[index])).collect();
    all.sort_by_key(|&index| files[index].name.matches('/').count());
    let (known, unknown): (Set, Set) = all.iter().partition(|&&index| has_language(&files[index]));

    // An XML document is a whole model.
    let groups = group_by(&known, |index| {
        (chooser.language(index), files[index].text.trim_start().starts_with('<').then_some(index))
    });
    let mut models =
        groups.into_iter().map(|group| chooser.with_unknown(chooser.one_model(group), &unknown));
    let model = match models.next() {
        Some(first) if models.len() == 0 || chooser.compiles(&first) => first,
        Some(first) => models.find(|model| chooser.compiles(model)).unwrap_or(first),
        None => chooser.among_unknown(unknown),
    };
    let goes_with_model = |index: usize| {
        model.first().is_none_or(|&first| {
            let extension = lowercase_extension(&files[index]);
            registry::companion_extensions(chooser.language(first)).contains(&extension)
        })
    };
    (0..files.len())
        .map(|index| {
            model.contains(&index) || (is_companion(&files[index]) && goes_with_model(index))
        })
        .collect()
}

struct Chooser<'a> {
    files: &'a [SourceFile],
    is_archive: bool,
}

impl Chooser<'_> {
    /// Leaves out alternative models from files of one language: other folders, then other files.
    fn one_model(&self, mut set: Set) -> Set {
        if set.len() == 1 {
            return set;
        }
        let folders = group_by(&set, |index| {
            let path = &self.files[index].name;
            &path[..path.len() - base_name(path).len()]
        });
        if let Some(first) = self.first_alternative(&folders) {
            set = first;
        }
        // Kappa models are commonly spread over files, some of which may run by themselves.
        let is_meant_as_one = !self.is_archive || self.language(set[0]) == LANGUAGES[0].info().id;
        if is_meant_as_one && self.compiles(&set) {
            return set;
        }
        if !is_meant_as_one && set.iter().all(|&index| self.compiles(&[index])) {
            match set.iter().find(|&&index| self.runs(&[index])) {
                Some(&index) => return vec![index],
                None if !self.runs(&set) => return vec![set[0]],
                None => {}
            }
        }
        self.first_alternative(&group_by(&set, |index| index))
            .or_else(|| self.is_archive.then(|| self.without_repeats(&set)).flatten())
            .unwrap_or(set)
    }

    /// If several parts run by themselves: the first of those, with the other parts that fit it.
    fn first_alternative(&self, parts: &[Set]) -> Option<Set> {
        if parts.len() < 2 {
            return None;
        }
        let (whole, others): (Vec<_>, Vec<_>) = parts.iter().partition(|part| self.runs(part));
        let [first, _, ..] = whole[..] else { return None };
        let mut model = first.clone();
        for part in others {
            let extended = [&model[..], part].concat();
            if self.compiles(&extended) {
                model = extended;
            } else if self.compiles(&parts.concat()) {
                // This part joins the whole ones into one model.
                return None;
            }
        }
        Some(model)
    }

    /// Leaves out files that define again what an earlier one does, such as further sets of rates.
    fn without_repeats(&self, set: &[usize]) -> Option<Set> {
        let (mut kept, mut left_out) = (set.to_vec(), Vec::new());
        kept.sort_unstable();
        while let Some(&last) = self.files_with_errors(&kept).iter().max() {
            left_out.push(kept.remove(last.filter(|&at| 0 < at && at < kept.len())?));
        }
        // A repeat is reported in whichever file comes later, but a mistake stays in its own.
        let is_repeat = |&file: &usize| {
            (0..kept.len()).any(|at| {
                let wrong = self.files_with_errors(&[&kept[..at], &[file], &kept[at..]].concat());
                !wrong.is_empty() && !wrong.contains(&Some(at))
            })
        };
        left_out.iter().all(is_repeat).then_some(kept)
    }

    /// Adds the files of no known extension that turn out to be parts of the model.
    fn with_unknown(&self, mut model: Set, unknown: &[usize]) -> Set {
        if unknown.is_empty() || (self.is_archive && self.runs(&model)) {
            return model;
        }
        let language = self.language(model[0]);
        // A BNGL model can name a file that holds a table.
        let is_named = |index: usize| {
            let name = base_name(&self.files[index].name);
            language == "bngl" && model.iter().any(|&part| self.files[part].text.contains(name))
        };
        let may_belong = |&index: &usize| self.language(index) == language || is_named(index);
        let unknown: Set = unknown.iter().copied().filter(may_belong).collect();
        let all = [&model[..], &unknown].concat();
        if self.compiles(&all) {
            return all;
        }
        for index in unknown {
            if self.compiles(&[&model[..], &[index]].concat()) {
                model.push(index);
            }
        }
        model
    }

    /// The model when no file has a known extension.
    fn among_unknown(&self, unknown: Set) -> Set {
        if unknown.is_empty() || self.compiles(&unknown) {
            return unknown;
        }
        let likeliest = unknown.iter().copied().min_by_key(|&index| {
            let errors = self.files_with_errors(&[index]).len();
            (!self.runs(&[index]), errors, Reverse(self.files[index].text.len()))
        });
        let others: Set = unknown.into_iter().filter(|&index| Some(index) != likeliest).collect();
        self.with_unknown(Vec::from_iter(likeliest), &others)
    }

    fn language(&self, index: usize) -> &'static str {
        registry::for_file(&self.files[index]).info().id
    }

    /// Compiles some files, at least one, in the order that they have in the project.
    fn compile(&self, set: &[usize]) -> Compiled {
        let mut set = set.to_vec();
        set.sort_unstable();
        self.compile_in_order(&set)
    }

    fn compile_in_order(&self, order: &[usize]) -> Compiled {
        let files: Vec<_> = order.iter().map(|&index| self.files[index].clone()).collect();
        registry::compile(registry::for_file(&files[0]), &files, &CompileOptions::default())
    }

    /// For each error of the files in this order, the position of its file, if it has one.
    fn files_with_errors(&self, order: &[usize]) -> Vec<Option<usize>> {
        let diagnostics = self.compile_in_order(order).diagnostics;
        let errors = diagnostics.iter().filter(|found| found.is_error());
        errors.map(|error| error.span.map(|span| span.file as usize)).collect()
    }

    fn compiles(&self, set: &[usize]) -> bool {
        self.compile(set).model.is_some()
    }

    /// Whether these files make a model in which something happens.
    fn runs(&self, set: &[usize]) -> bool {
        const SLICES: usize = 1000;
        let run = self.compile(set).model.map(|model| model.start(&RunSettings::default()));
        let Some(Ok(mut run)) = run else { return false };
        for _ in 0..SLICES {
            match run.advance(Slice::of(5000), &mut Output::default()) {
                Status::Loading(_) => {}
                Status::Finished(Ending::Deadlock | Ending::Stopped) | Status::Failed(_) => break,
                _ => return true,
            }
        }
        run.progress().events > 0
    }
}

fn lowercase_extension(file: &SourceFile) -> String {
    extension(&file.name).unwrap_or_default().to_ascii_lowercase()
}

fn is_companion(file: &SourceFile) -> bool {
    let language = registry::for_file(file).info().id;
    registry::companion_extensions(language).contains(&lowercase_extension(file))
}

/// Whether a language claims the file, which is then not merely read as Kappa for want of another.
fn has_language(file: &SourceFile) -> bool {
    let extension = lowercase_extension(file);
    let root = (extension == "xml").then(|| registry::xml_root(&file.text)).flatten();
    LANGUAGES.iter().map(|language| language.info()).any(|info| {
        info.extensions.contains(&&*extension)
            || root.is_some_and(|root| info.xml_roots.contains(&root))
    })
}

/// Groups indices by a key, in the order in which the keys first appear.
fn group_by<Key: PartialEq>(set: &[usize], key: impl Fn(usize) -> Key) -> Vec<Set> {
    let mut groups: Vec<(Key, Set)> = Vec::new();
    for &index in set {
        let key = key(index);
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(index),
            None => groups.push((key, vec![index])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}
