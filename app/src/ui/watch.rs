//! Watch: the molecules of the run beside its curves, and the control of its speed.
//!
//! `app/glue/watch/` draws the molecules. The run is held back while any such picture is on screen.

use bindery::chart::Viewport;
use bindery::run::Method;
use bindery::source::Span;
use bindery_app_model::offsets::Offsets;
use bindery_app_model::speed::FULL;
use bindery_app_model::table::PlotOptions;
use js_sys::Array;
use leptos::html::Div;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use super::chart::{ChartSource, Extras, chart};
use super::status::grouped;
use super::widgets::{button, checkbox, each, empty, older_text_mark, slider, text, when};
use crate::glue::{self, MoleculePicture};
use crate::state::App;

const NO_EVENTS: &str = "This method has no single events, so there are no molecules to watch. \
                         ODEs and leaps only follow the amounts.";

/// All of Watch. It fills its container, and the CSS variable `--watch-text` sets the size of its text.
pub fn watch(app: &'static App) -> AnyView {
    view! {
        <div class="watch">
            <div class="watch-parts">
                <div class="toolbar">{speed_controls(app)} {older_text_mark(move || app.is_run_stale())}</div>
                {molecules(app)}
                <div class="watch-curves">{curves(app)}</div>
            </div>
        </div>
    }
    .into_any()
}

fn speed_controls(app: &'static App) -> AnyView {
    let speed = app.runner.pace.speed;
    let reading = move || match speed.read().rate() {
        None => "full speed".to_owned(),
        Some(1) => "1 event a second".to_owned(),
        Some(rate) => format!("{} events a second", grouped(rate.into())),
    };
    let choose = move |position: f64| {
        speed.update(|speed| (speed.position, speed.rises) = (position as u32, false));
    };
    let position = move || f64::from(speed.read().position);
    view! {
        <span class="field">
            "Speed" {slider("Speed", || f64::from(FULL), position, reading, choose)}
            <span class="speed-reading">{text(reading)}</span>
        </span>
        {checkbox("Get faster", move || speed.read().rises, move |is_on| speed.write().rises = is_on)}
    }
    .into_any()
}

fn molecules(app: &'static App) -> AnyView {
    let (runner, pace, node) = (app.runner, app.runner.pace, NodeRef::<Div>::new());
    let picture = RwSignal::new_local(None::<MoleculePicture>);
    Effect::new(move || {
        let Some(parent) = node.get() else { return };
        let made =
            StoredValue::new_local(MoleculePicture::new(&parent, PictureHost { app }.into()));
        picture.set(Some(made.get_value()));
        on_cleanup(move || made.try_with_value(MoleculePicture::close).unwrap_or_default());
    });
    Effect::new(move || {
        let frame = pace.frame.get();
        picture.get().inspect(|picture| picture.show(&frame.scene, frame.run, frame.interval));
    });
    Effect::new(move || {
        let is_running = runner.is_running.get();
        picture.get().inspect(|picture| picture.set_running(is_running));
    });
    let sentence = move || empty(NO_EVENTS, stochastic_offer(app));
    view! { <div class="molecules" node_ref=node>{when(move || pace.has_no_events.get(), sentence)}</div> }
        .into_any()
}

/// A button that runs the model with the method that has events, if it has that.
fn stochastic_offer(app: &'static App) -> Option<AnyView> {
    let key = Method::Stochastic.key();
    let position = app.checker.outline(|outline| {
        let option = outline.options.iter().find(|option| option.key == Method::OPTION)?;
        option.choices.iter().position(|choice| choice.0 == key)
    })?;
    Some(button("Watch a stochastic run", move || {
        app.workspace.change(|project| match &mut project.settings.options {
            options if position == 0 => options.remove(Method::OPTION),
            options => options.insert(Method::OPTION.to_owned(), key.to_owned()),
        });
        app.runner.run();
    }))
}

fn curves(app: &'static App) -> AnyView {
    let runner = app.runner;
    let content = move |has_run: u32| {
        if has_run == 0 {
            let start = button("Start the simulation", move || runner.run());
            return empty("The curves grow here as the molecules react.", Some(start));
        }
        let source = ChartSource::new(
            move || {
                runner.table.track();
                runner.is_running.track();
            },
            move |viewport| {
                let is_live = runner.is_running.get_untracked();
                Some(runner.table.read_untracked().as_ref()?.growing_chart(is_live, viewport))
            },
            move |(x, _)| runner.table.read().as_ref()?.readout(PlotOptions::default(), x),
            String::new,
        );
        let viewport = RwSignal::new(Viewport::default());
        chart(app, "Plot", viewport, source, ().into_any(), Extras::default())
    };
    each(move || vec![u32::from(runner.table.read().is_some())], content)
}

/// The callbacks of the picture.
#[wasm_bindgen]
pub struct PictureHost {
    app: &'static App,
}

#[wasm_bindgen]
impl PictureHost {
    pub fn shown(&self, is_shown: bool) {
        let pace = self.app.runner.pace;
        pace.viewers.update(|count| *count = if is_shown { *count + 1 } else { *count - 1 });
        // The run goes on unseen, so its last scene would be out of date.
        if pace.viewers.get_untracked() == 0 {
            pace.clear();
        }
    }

    /// Only the text that the run was started with is lit.
    pub fn light(&self, spans: Array, may_scroll: bool) {
        let App { workspace, runner, .. } = *self.app;
        let (project, mut ends) = (workspace.project.read_untracked(), Vec::new());
        let shown = project.file(&workspace.active.read_untracked());
        let origin = runner.origin.get_untracked();
        for span in spans.iter().filter_map(|span| glue::from_js::<Span>(span).ok()) {
            let file = origin.as_ref().and_then(|origin| origin.sources.get(span.file));
            if let Some(file) = file.filter(|&file| Some(file) == shown) {
                let offsets = Offsets::new(&file.text);
                ends.extend([span.start, span.end].map(|end| offsets.to_units(end)));
            }
        }
        workspace.editor.get_value().inspect(|editor| editor.light(&ends, may_scroll));
    }

    #[wasm_bindgen(js_name = goTo)]
    pub fn go_to(&self, span: JsValue) {
        let origin = self.app.runner.origin.get_untracked();
        if let Some((origin, span)) = origin.zip(glue::from_js(span).ok()) {
            self.app.workspace.go_to(&origin.sources, span);
        }
    }
}
