//! The molecules to show while no run goes on: those of the run that has stopped, or else the
//! model's initial state.

use bindery::protocol::{Call, Request};
use bindery::run::{Sampling, Status};
use bindery_app_model::settings::Settings;
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use super::App;
use super::checker::CheckedModel;
use crate::engine::{self, Engine};
use crate::failure::Outcome;
use crate::tasks::spawn_on_change;

impl App {
    /// Fetches a scene whenever one is on screen and may be out of date.
    pub(super) fn keep_scene(&'static self) {
        let App { runner, checker, workspace, .. } = *self;
        let pace = runner.pace;
        let is_wanted = Memo::new(move |_| pace.is_watched() && !runner.is_running.get());
        // Each increase cancels what is being fetched.
        let (changes, preview) = (StoredValue::new(0u32), Engine::new());
        spawn_on_change(
            move || {
                *changes.write_value() += 1;
                preview.stop();
                runner.stopped.track();
                let is_preview = runner.origin.read().is_none();
                let model = is_preview.then(|| (checker.model.get(), workspace.settings.get()));
                is_wanted.get().then_some(model)
            },
            async move |wanted| {
                let change = changes.get_value();
                let is_preview = matches!(wanted, Some(Some(_)));
                let scene = match wanted {
                    None => return,
                    Some(None) => runner.engine.scene().await.ok(),
                    Some(Some((None, _))) => None,
                    Some(Some((Some(model), settings))) => {
                        let scene = initial_scene(preview, &model, &settings).await;
                        preview.stop();
                        scene.ok()
                    }
                };
                match scene {
                    _ if changes.get_value() != change => {}
                    None => pace.clear(),
                    Some(scene) => {
                        if is_preview {
                            pace.begin();
                        }
                        pace.show(scene, f64::INFINITY);
                    }
                }
            },
        );
    }
}

/// Builds the initial state in a worker of its own, which a run does not have to wait for.
async fn initial_scene(
    worker: Engine,
    model: &CheckedModel,
    chosen: &Settings,
) -> Outcome<JsValue> {
    let mut settings = chosen.resolve(&model.outline, 0)?.unattended();
    settings.sampling = Sampling::Automatic;
    worker.with(&model.sources).ask(Request::Start(settings)).await?;
    while let Status::Loading(_) = engine::batch(worker.reply_to(Call::Watch(0)).await)?.status {}
    worker.scene().await
}
