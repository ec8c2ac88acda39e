//! The open project, and the editor's place in it.

use bindery::source::{Edit, Position, SourceFile, Span, apply_edits};
use bindery_app_model::offsets::Offsets;
use bindery_app_model::project::{File, Project, Sources};
use bindery_app_model::settings::Settings;
use leptos::prelude::*;

use super::notices::Notices;
use crate::glue::Editor;

pub struct Workspace {
    pub project: RwSignal<Project>,
    /// Increases each time a project is opened. It is 0 before the first.
    pub generation: RwSignal<u32>,
    /// Files are being read, and will replace the project.
    pub is_opening: RwSignal<bool>,
    pub sources: Memo<Sources>,
    pub settings: Memo<Settings>,
    /// The run fields that were typed since this project was opened.
    pub typed_settings: StoredValue<Settings>,
    /// The time of the last measurement. It is the duration of a run, if nobody gives another.
    pub data_end: StoredValue<Option<f64>>,
    /// The name of the file in the editor.
    pub active: Memo<String>,
    /// The cursor's offset in the active file, in units of UTF-16.
    pub cursor: RwSignal<u32>,
    /// An offset in the active file that the editor is to scroll to.
    pub jump: RwSignal<Option<u32>>,
    pub editor: StoredValue<Option<Editor>, LocalStorage>,
    chosen: RwSignal<String>,
    notices: &'static Notices,
}

impl Workspace {
    pub fn new(notices: &'static Notices) -> Self {
        let (project, chosen) = (RwSignal::new(Project::default()), RwSignal::new(String::new()));
        let active = Memo::new(move |_| {
            let project = project.read();
            let file = project.file(&chosen.read()).or(project.files.first());
            file.map(|file| file.name.clone()).unwrap_or_default()
        });
        Self {
            project,
            generation: RwSignal::new(0),
            is_opening: RwSignal::new(true),
            sources: Memo::new(move |_| project.read().sources()),
            settings: Memo::new(move |_| project.read().settings.clone()),
            typed_settings: StoredValue::default(),
            data_end: StoredValue::default(),
            active,
            cursor: RwSignal::new(0),
            jump: RwSignal::new(None),
            editor: StoredValue::new_local(None),
            chosen,
            notices,
        }
    }

    /// Calls back whenever another project is opened.
    pub fn on_switch(&self, callback: impl Fn() + 'static) {
        let generation = self.generation;
        Effect::watch(move || generation.get(), move |_, _, _| callback(), false);
    }

    pub fn switch_to(&self, project: Project) {
        self.project.set(project);
        self.chosen.set(String::new());
        self.cursor.set(0);
        self.typed_settings.set_value(Settings::default());
        *self.generation.write() += 1;
    }

    /// Fetches any text that the editor has not reported yet. In a long file it reports only when
    /// typing pauses.
    pub fn flush(&self) {
        if let Some(editor) = self.editor.get_value() {
            editor.flush();
        }
    }

    /// The project, with the editor's latest text.
    pub fn current(&self) -> Project {
        self.flush();
        self.project.get_untracked()
    }

    pub fn change<T>(&self, change: impl FnOnce(&mut Project) -> T) -> T {
        self.flush();
        change(&mut self.project.write())
    }

    /// Puts the limit that a trial run has chosen into its field, unless the text or the field has
    /// changed since the trial was `requested`.
    pub fn show_chosen_limit(&self, sources: &Sources, requested: &Settings, limit: f64) {
        let project = self.current();
        if project.sources() == *sources && project.settings.time_limit == requested.time_limit {
            self.change(|project| project.settings.set_limit(limit, true));
        }
    }

    pub fn show_file(&self, name: &str) {
        self.flush();
        if self.active.get_untracked() != name {
            self.cursor.set(0);
        }
        self.chosen.set(name.to_owned());
    }

    pub fn add_file(&self, file: SourceFile) {
        self.show_file(&self.change(|project| project.add(file)));
    }

    /// Converts an editor offset in the active file to the engine's position. Returns `None` if the
    /// file is switched off.
    pub fn position(&self, sources: &Sources, units: u32) -> Option<Position> {
        let file = sources.index_of(&self.active.read_untracked())?;
        Some(Position { file, offset: Offsets::new(&sources.get(file)?.text).to_bytes(units) })
    }

    /// Shows the start of a span in the editor.
    pub fn go_to(&self, sources: &Sources, span: Span) {
        if let Some(file) = sources.get(span.file) {
            self.go_to_offset(file, span.start);
        }
    }

    /// Shows the place in a file that is this many bytes from its start.
    pub fn go_to_offset(&self, file: &File, offset: u32) {
        self.show_file(&file.name);
        self.jump.set(Some(Offsets::new(&file.text).to_units(offset)));
    }

    /// Applies edits whose spans point into `sources`. Returns false, and changes nothing, if one
    /// of the edited files has changed since.
    pub fn apply(&self, sources: &Sources, edits: &[Edit]) -> bool {
        let mut project = self.current();
        for (index, source) in (0..).zip(sources.files()) {
            let edits = edits.iter().filter(|edit| edit.span.file == index);
            let edits: Vec<Edit> = edits.cloned().collect();
            match project.file_mut(&source.name) {
                _ if edits.is_empty() => {}
                Some(file) if file.text == source.text => {
                    file.text = apply_edits(&file.text, &edits).into();
                }
                _ => {
                    self.notices
                        .warn("That was worked out for an older text, so it was not applied.");
                    return false;
                }
            }
        }
        project.settings.forget_chosen_limit();
        self.project.set(project);
        true
    }
}
