//! The files that a model asks a run to write.

use bindery_base::source::Span;

use crate::{EffectKind, Model, TextPart};

/// A file whose name is known before the run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedFile {
    pub name: String,
    pub kind: FileKind,
    /// The effect that writes it, if one does.
    pub span: Option<Span>,
}

/// What a file holds. Two writers of different kinds spoil each other's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Snapshot,
    /// The lines of `$PRINT` and `$SPECIES_OF`.
    Lines,
    Influence,
    Trace,
    Activities,
}

impl FileKind {
    /// How a message refers to the content.
    pub fn description(self) -> &'static str {
        match self {
            Self::Snapshot => "a snapshot",
            Self::Lines => "printed lines",
            Self::Influence => "an influence network",
            Self::Trace => "the trace",
            Self::Activities => "the log of activities",
        }
    }
}

/// The file of a snapshot, given the text after its effect.
pub fn snapshot_file(given: String) -> String {
    match given.rsplit_once('.') {
        Some((_, "json" | "dot" | "html" | "ka")) => given,
        _ if given.is_empty() => "snap.ka".to_owned(),
        _ => given + ".ka",
    }
}

/// The file of `$DIN`, given the text after it.
pub fn influence_file(given: String) -> String {
    if given.is_empty() { "din.dot".to_owned() } else { given }
}

impl Model {
    /// The files of `%def` lines, and then those of effects whose names hold no value.
    pub fn named_files(&self) -> Vec<NamedFile> {
        let settings = &self.settings;
        let defined = [
            (&settings.trace_file, FileKind::Trace),
            (&settings.activity_file, FileKind::Activities),
        ];
        let defined = defined
            .into_iter()
            .filter_map(|(name, kind)| Some(NamedFile { name: name.clone()?, kind, span: None }));
        let effects = self.interventions.iter().flat_map(|intervention| &intervention.effects);
        let written = effects.filter_map(|effect| {
            let (name, kind) = file_of(&effect.kind)?;
            Some(NamedFile { name, kind, span: Some(effect.span) })
        });
        defined.chain(written).collect()
    }
}

fn file_of(effect: &EffectKind) -> Option<(String, FileKind)> {
    Some(match effect {
        EffectKind::Stop(file) if file.is_empty() => return None,
        EffectKind::Stop(file) | EffectKind::Snapshot { file, .. } => {
            (snapshot_file(fixed_text(file)?), FileKind::Snapshot)
        }
        EffectKind::Print { file, .. } | EffectKind::SpeciesOf { file, .. } => {
            (fixed_text(file).filter(|name| !name.is_empty())?, FileKind::Lines)
        }
        EffectKind::Influence { file, .. } => {
            (influence_file(fixed_text(file)?), FileKind::Influence)
        }
        _ => return None,
    })
}

fn fixed_text(parts: &[TextPart]) -> Option<String> {
    let texts = parts.iter().map(|part| match part {
        TextPart::Text(text) => Some(text.as_str()),
        TextPart::Value(_) => None,
    });
    texts.collect()
}
