//! Reads the YAML file that names the other files of a problem.

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::{SourceFile, Span, base_name, extension};
use saphyr_parser::{Event, Marker, Parser};

use crate::Outcome;

/// Whether a file of this name describes a PEtab problem.
pub fn is_manifest(name: &str) -> bool {
    extension(name).is_some_and(|it| ["yaml", "yml"].contains(&&*it.to_ascii_lowercase()))
}

/// The files of a problem, by their paths from the folder of the YAML file.
#[derive(Default)]
pub struct Manifest {
    /// There is exactly one.
    pub(crate) models: Vec<Name>,
    pub(crate) parameters: Vec<Name>,
    pub(crate) conditions: Vec<Name>,
    pub(crate) observables: Vec<Name>,
    pub(crate) measurements: Vec<Name>,
}

impl Manifest {
    /// Reads the file that has this position among the files of the problem.
    pub fn read(file: &SourceFile, index: u32) -> Outcome<Self> {
        let (mut manifest, mut unsupported) = (Self::default(), None);
        for (keys, value) in values(file, index)? {
            let list = match keys.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["format_version"] if value.text.split('.').next() != Some("1") => {
                    let message = format!("version {} of PEtab is not supported", value.text);
                    return Err(Diagnostic::error(value.span, message).hint("use version 1"));
                }
                ["parameter_file" | "parameter_files"] => &mut manifest.parameters,
                ["problems", "sbml_files"] => &mut manifest.models,
                ["problems", "condition_files"] => &mut manifest.conditions,
                ["problems", "observable_files"] => &mut manifest.observables,
                ["problems", "measurement_files"] => &mut manifest.measurements,
                [key @ "extensions", ..]
                | ["problems", key @ ("mapping_files" | "model_files"), ..] => {
                    let error = Diagnostic::error(value.span, format!("`{key}` is not supported"));
                    unsupported.get_or_insert(error.hint("it is no part of version 1 of PEtab"));
                    continue;
                }
                _ => continue,
            };
            if list.iter().all(|known| known.text != value.text) {
                list.push(value);
            }
        }
        unsupported.map_or(Ok(()), Err)?;
        if let Some(second) = manifest.models.get(1) {
            return Err(Diagnostic::error(
                second.span,
                "a problem with several models is not supported",
            )
            .hint("join them into one SBML file"));
        }
        let lacking = manifest.lists().into_iter().find(|(_, list)| list.is_empty()).map(|it| it.0);
        match lacking {
            None => Ok(manifest),
            Some(key) => {
                let message = format!("{} names no file under `{key}`", file.name);
                Err(Diagnostic::error(Span::new(index, 0..0), message).hint(
                    "a PEtab problem has `parameter_file`, and the other four kinds of file under `problems`",
                ))
            }
        }
    }

    fn lists(&self) -> [(&'static str, &[Name]); 5] {
        [
            ("parameter_file", &self.parameters),
            ("sbml_files", &self.models),
            ("condition_files", &self.conditions),
            ("observable_files", &self.observables),
            ("measurement_files", &self.measurements),
        ]
    }

    /// The path of every file that the problem needs, with the place that names it.
    pub fn files(&self) -> impl Iterator<Item = (&str, Span)> {
        self.lists().into_iter().flat_map(|(_, list)| list).map(|it| (it.text.as_str(), it.span))
    }
}

/// The position of the file that the YAML file at `manifest` names. A file that has lost its folder,
/// as a dropped one has, is found if no other has its name.
pub(crate) fn find(files: &[SourceFile], manifest: u32, path: &Name) -> Outcome<u32> {
    let own = &files[manifest as usize].name;
    let whole = format!("{}{}", &own[..own.len() - base_name(own).len()], path.text);
    let all = || (0..).zip(files);
    let exact = |name: &str| all().find(|(_, file)| file.name == name);
    let mut alike = all().filter(|(_, file)| base_name(&file.name) == base_name(&path.text));
    let found = exact(&whole).or_else(|| exact(&path.text));
    found.or_else(|| alike.next().filter(|_| alike.next().is_none())).map(|it| it.0).ok_or_else(
        || {
            Diagnostic::error(path.span, format!("the file `{}` is missing", path.text))
                .hint("open it together with this one")
                .suggest_name(&path.text, files.iter().map(|file| file.name.as_str()))
        },
    )
}

/// Every plain value, with the keys that lead to it. Lists add nothing to those.
fn values(file: &SourceFile, index: u32) -> Outcome<Vec<(Vec<String>, Name)>> {
    /// No key that is read lies deeper.
    const MAX_KEYS: usize = 4;
    let mut offsets: Vec<usize> = file.text.char_indices().map(|(at, _)| at).collect();
    offsets.push(file.text.len());
    let offset = |marker: Marker| offsets[marker.index().min(offsets.len() - 1)];
    // For each mapping that is open, the key whose value comes next.
    let (mut keys, mut open_lists): (Vec<Option<String>>, _) = (Vec::new(), vec![0]);
    let mut found = Vec::new();
    for event in Parser::new_from_str(&file.text) {
        let (event, place) = event.map_err(|error| {
            let (at, message) = (offset(*error.marker()), error.info());
            Diagnostic::syntax(Span::new(index, at..at), format!("this is not YAML: {message}"))
        })?;
        let span = Span::new(index, offset(place.start)..offset(place.end));
        let lists = &mut open_lists[keys.len()];
        match event {
            Event::MappingStart(..) => {
                keys.push(None);
                open_lists.push(0);
                continue;
            }
            Event::MappingEnd => drop((keys.pop(), open_lists.pop())),
            Event::SequenceStart(..) => *lists += 1,
            Event::SequenceEnd => *lists -= 1,
            Event::Scalar(text, ..) => {
                let text = text.trim().to_owned();
                if let Some(key @ None) = keys.last_mut() {
                    *key = Some(text);
                    continue;
                }
                if !["", "~", "null"].contains(&&*text) {
                    let keys = keys.iter().flatten().take(MAX_KEYS).cloned().collect();
                    found.push((keys, Name { text, span }));
                }
            }
            Event::Alias(_) => {
                return Err(Diagnostic::error(span, "an alias is not supported")
                    .hint("write out what it stands for"));
            }
            _ => continue,
        }
        if open_lists[keys.len()] == 0 {
            keys.last_mut().map(Option::take);
        }
    }
    Ok(found)
}
