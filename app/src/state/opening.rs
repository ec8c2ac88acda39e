//! Opens files that were chosen or dropped.

use bindery::exercise;
use bindery::protocol::{Answer, Call};
use bindery::source::SourceFile;
use bindery_app_model::archive::{self, MANIFEST};
use bindery_app_model::data::is_table;
use bindery_app_model::opening::{Opening, Placed};
use bindery_app_model::settings::Settings;
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};

use super::App;
use super::disk::WHOLE_ZIP;
use crate::engine::Engine;
use crate::glue::{self, ChosenFile};
use crate::tasks::{random_id, within};

/// If finding the model among the files takes longer, all that could belong to it are switched on.
const CHOICE_MILLISECONDS: f64 = 15_000.0;

/// Files that have been read.
struct Read {
    opening: Opening,
    /// For each of them, the chosen file that it is or that holds it.
    sources: Vec<ChosenFile>,
}

impl App {
    /// Opens the files of an input or of a drop as a new project. Any run fields that were just
    /// typed carry over to it. Tables, companion files or an exercise without a model are added to the open project.
    pub fn open_files(&'static self, files: &JsValue) {
        let reading = self.read(files);
        self.spawn_opening(async move {
            let Some(mut read) = reading.await else { return };
            if self.open_handouts(&read.sources).await {
                return;
            }
            let exercise = read.opening.exercise().map(|file| exercise::parse(&file.text).exercise);
            let can_be_added = read.opening.has_data() || exercise.is_some();
            if let Some(why) = read.opening.why_no_model().filter(|_| !can_be_added) {
                return self.notices.warn(&why);
            }
            if !read.opening.has_manifest() {
                let candidates = read.opening.candidates();
                let holds_model = exercise.is_some_and(|it| !it.files.iter().all(is_table));
                if !holds_model
                    && candidates.iter().all(|file| self.checker.is_companion_name(&file.name))
                {
                    return self.add_to_project(read);
                }
                if candidates.len() > 1 {
                    let call =
                        Call::ChooseModel(candidates, read.sources.iter().any(ChosenFile::is_zip));
                    let engine = Engine::new();
                    if let Some(Ok(Answer::Chosen(chosen))) =
                        within(CHOICE_MILLISECONDS, engine.call(call)).await
                    {
                        read.opening.choose(&chosen);
                    }
                    engine.stop();
                }
            }
            let (mut project, placed) = read.opening.new_project();
            if project.settings == Settings::default() {
                project.settings = self.workspace.typed_settings.get_value();
            }
            let id = random_id();
            // Only a zip that Bindery could have made is written back, as any other would lose by it.
            let Read { opening, sources } = &read;
            let is_one_zip =
                sources.iter().all(|it| it.is_flat_zip() && js_sys::Object::is(it, &sources[0]));
            if is_one_zip && opening.has_manifest() && opening.warnings.is_empty() {
                self.disk.remember(&id, WHOLE_ZIP, &project.to_json(), &sources[0]);
            }
            self.library.switch(id, project, false);
            self.finish_opening(&read, placed);
        });
    }

    /// Adds the files of an input to the open project.
    pub fn add_files(&'static self, files: &JsValue) {
        let reading = self.read(files);
        self.spawn_opening(async move {
            if let Some(read) = reading.await {
                self.add_to_project(read);
            }
        });
    }

    /// Adds cells from the clipboard to the open project, as a table of measurements.
    pub fn add_pasted_table(&'static self, text: &str) {
        let text = SourceFile::new("", text).text;
        let extension = if text.contains('\t') { "tsv" } else { "csv" };
        let name = self.workspace.change(|project| {
            project.add_table(&project.free_name(&format!("pasted.{extension}")), &text)
        });
        self.notices.inform(&format!("Added as data: {name}."));
    }

    fn add_to_project(&'static self, mut read: Read) {
        let placed = self.workspace.change(|project| read.opening.add_to(project));
        let is_text = |name: &str| !self.workspace.project.read_untracked().data.contains_key(name);
        if let Some((_, name)) = placed.iter().rfind(|(_, name)| is_text(name)) {
            self.workspace.show_file(name);
        }
        self.finish_opening(&read, placed);
    }

    /// Remembers where the open project's new files came from, and says what became of them.
    fn finish_opening(&'static self, Read { opening, sources }: &Read, placed: Placed) {
        let (id, project) =
            (self.library.id.get_untracked(), self.workspace.project.get_untracked());
        for (index, name) in placed.iter().filter(|(index, _)| !sources[*index].is_zip()) {
            let text = match project.file(name) {
                Some(file) if name != MANIFEST => file.text.clone(),
                _ => archive::manifest(&project).into(),
            };
            self.disk.remember(&id, name, &text, &sources[*index]);
        }
        if !opening.warnings.is_empty() {
            self.notices.warn(&format!("{}.", opening.warnings.join(". ")));
        }
        if let Some(summary) = opening.summary() {
            self.notices.inform(&summary);
        }
    }

    /// Starts reading at once, because the browser empties the list when the event handler returns.
    fn read(&'static self, files: &JsValue) -> impl Future<Output = Option<Read>> + use<> {
        let reading = glue::read_files(files);
        async move {
            let (mut entries, mut sources) = (Vec::new(), Vec::new());
            for chosen in Array::from(&self.notices.report(glue::resolve(reading).await)?) {
                let chosen: ChosenFile = chosen.unchecked_into();
                for (path, bytes) in chosen.entries().iter().map(glue::pair) {
                    entries.push((
                        path.as_string().unwrap_or_default(),
                        Uint8Array::from(bytes).to_vec(),
                    ));
                    sources.push(chosen.clone());
                }
            }
            Some(Read { opening: Opening::new(entries), sources })
        }
    }
}
