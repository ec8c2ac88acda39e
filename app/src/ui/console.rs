//! The run's log, and the fields for interventions and for a pause condition.

use leptos::html::Pre;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::problems::prose;
use super::widgets::{button_if, field, text, when};
use crate::failure::error_text;
use crate::state::App;
use crate::state::runner::Phase;

pub fn console(app: &'static App) -> AnyView {
    let runner = app.runner;
    let node = NodeRef::<Pre>::new();
    Effect::new(move || {
        runner.log.track();
        if let Some(log) = node.get() {
            request_animation_frame(move || log.set_scroll_top(log.scroll_height()));
        }
    });
    let may_intervene = move || runner.origin.get().is_none_or(|origin| origin.takes_interventions);
    view! {
        <pre class="log" role="log" aria-label="Log" tabindex="0" node_ref=node>{text(move || runner.log.get())}</pre>
        {when(may_intervene, move || interventions(app))}
    }
    .into_any()
}

fn interventions(app: &'static App) -> AnyView {
    let runner = app.runner;
    let (typed, error) = (RwSignal::new(String::new()), RwSignal::new(None::<String>));
    let is_stopped = move || matches!(*runner.phase.read(), Phase::Paused | Phase::Finished(_));
    let intervene = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let text = typed.get();
        spawn_local(async move {
            let outcome = runner.intervene(text).await;
            if outcome.is_ok() {
                typed.set(String::new());
            }
            error.set(error_text(&outcome));
        });
    };
    let condition = runner.pause_condition;
    let pause_when = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        spawn_local(async move {
            error.set(error_text(&runner.pause_when(condition.get_untracked()).await))
        });
    };
    let hint = move || if is_stopped() { "$ADD 100 A()" } else { "pause the run first" }.to_owned();
    view! {
        {move || error.get().map(|why| view! { <p class="error" role="alert">{prose(&why)}</p> })}
        <div class="interventions">
            <form on:submit=intervene>
                {field("Intervention", move || typed.get(), hint, move |text| typed.set(text))}
                <button disabled=move || !is_stopped() || typed.read().trim().is_empty()>"Apply"</button>
                {button_if("Keep as a model", is_stopped, move || app.open_replay())}
            </form>
            <form on:submit=pause_when>
                {field("Pause when", move || condition.get(), || "[T] > 10".into(), move |text| condition.set(text))}
                <button>"Set"</button>
            </form>
        </div>
    }
    .into_any()
}
