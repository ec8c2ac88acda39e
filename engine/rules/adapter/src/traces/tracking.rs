//! `$TRACK`: the patterns that are watched, and the files of their stories.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::Output;
use bindery_rules::{EffectKind, Model, Settings, Tracked};
use bindery_trace::story::{Analysis, Compression, Format, Subject};
use bindery_trace::{AgentId, Replay, Shape, State, Watcher};

use super::recorder::Recording;
use super::write_whole;

/// The limits on the stories that a run writes. `bindery stories` has none of them.
const MAX_OCCURRENCES: usize = 10_000;
const MAX_STORY_FILES: usize = 200;
/// A few seconds of work, since a run cannot be interrupted while it closes.
const MAX_WORK: u64 = 20_000_000;

#[derive(Default)]
pub struct Tracking {
    /// Everything that has ever been tracked. An entry has a watcher while tracking is on.
    watched: Vec<(Tracked, Option<Watcher>)>,
    /// Something has been observed since stories were last written.
    pub has_new_matches: bool,
    has_overflowed: bool,
}

impl Tracking {
    /// Switches tracking on or off. As in KaSim, tracking a rule means tracking its left side.
    pub fn switch(&mut self, what: &Tracked, on: bool, model: &Model, state: State) {
        let index = self.watched.iter().position(|(known, _)| known == what).unwrap_or_else(|| {
            self.watched.push((what.clone(), None));
            self.watched.len() - 1
        });
        let watcher = &mut self.watched[index].1;
        if on != watcher.is_some() {
            *watcher = on.then(|| match what {
                Tracked::Rule(rule) => {
                    Watcher::new(&model.rule_name(*rule), &model.rules[rule.at()].left, state)
                }
                Tracked::Pattern(pattern, name) => {
                    Watcher::new(name, &model.patterns[pattern.at()], state)
                }
            });
        }
    }

    /// The matches that the latest step made, each with the index of the tracked pattern.
    pub fn new_matches(&mut self, replay: &Replay) -> Vec<(usize, Vec<AgentId>)> {
        let mut found = Vec::new();
        for (number, (_, watcher)) in self.watched.iter_mut().enumerate() {
            let matches = watcher.iter_mut().flat_map(|watcher| watcher.new_matches(replay));
            found.extend(matches.map(|agents| (number, agents)));
            self.has_overflowed |= watcher.as_ref().is_some_and(Watcher::has_overflowed);
        }
        self.has_new_matches |= !found.is_empty();
        found
    }

    pub fn shape(&self, number: usize) -> Option<&Shape> {
        self.watched[number].1.as_ref().map(Watcher::shape)
    }
}

/// Whether the model has a `$TRACK`.
pub fn has_tracking(model: &Model) -> bool {
    let mut effects = model.interventions.iter().flat_map(|it| &it.effects);
    effects.any(|effect| matches!(effect.kind, EffectKind::Track { .. }))
}

/// The files that sum up the stories of `$TRACK`.
pub fn story_summaries(model: &Model) -> impl Iterator<Item = String> {
    story_stems(model).map(|stem| format!("{stem}Summary.dat"))
}

/// The files of the single stories, as the text before and after their number.
pub fn story_series(model: &Model) -> Vec<[String; 2]> {
    let extension = story_format(&model.settings).extension();
    story_stems(model).map(|stem| [format!("{stem}_"), format!(".{extension}")]).collect()
}

fn story_stems(model: &Model) -> impl Iterator<Item = String> {
    compressions(&model.settings).filter(|_| has_tracking(model)).map(|compression| {
        let infix = if compression == Compression::Weak { "Weakly" } else { "" };
        format!("{}{infix}", stem(&model.settings))
    })
}

fn story_format(settings: &Settings) -> Format {
    Format::named(&settings.story_format).unwrap_or(Format::Dot)
}

fn wants(settings: &Settings, compression: &str) -> bool {
    settings.story_compressions.iter().any(|it| it == compression)
}

fn compressions(settings: &Settings) -> impl Iterator<Item = Compression> {
    let is_plain = wants(settings, "none");
    let is_weak = wants(settings, "weak") || wants(settings, "strong") || !is_plain;
    is_plain.then_some(Compression::None).into_iter().chain(is_weak.then_some(Compression::Weak))
}

/// What the names of the files start with.
fn stem(settings: &Settings) -> &str {
    let name = settings.story_file.as_deref().unwrap_or("cflow");
    name.rsplit_once('.').filter(|it| Format::named(it.1).is_some()).map_or(name, |it| it.0)
}

/// Writes the files that the model's `%def` lines ask for, and by default the weak stories.
pub fn write_stories(
    tracking: &Tracking,
    recording: &Recording,
    state: &bindery_sim::State,
    output: &mut Output,
) -> Result<(), Diagnostic> {
    let settings = &state.model().settings;
    let mut notes = Vec::new();
    if wants(settings, "strong") {
        notes.push("there is no strong compression, so stories are compressed weakly".to_owned());
    }
    let format = story_format(settings);
    let open = recording.reader_factory();
    for compression in compressions(settings) {
        let mut found = Analysis::new(open()?, Subject::Tracked, compression, MAX_OCCURRENCES)
            .run_within(MAX_WORK)?;
        found.has_overflowed = tracking.has_overflowed;
        notes.extend(found.caveats());
        if found.stories.len() > MAX_STORY_FILES {
            notes.push(format!(
                "only the {MAX_STORY_FILES} most frequent of {} stories are written",
                found.stories.len()
            ));
            found.stories.truncate(MAX_STORY_FILES);
        }
        for (name, text) in found.files(stem(settings), format) {
            write_whole(output, name, text, state);
        }
    }
    notes.dedup();
    output.warnings.extend(notes.into_iter().map(|note| Diagnostic::note(None, note)));
    Ok(())
}
