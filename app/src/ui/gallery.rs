//! The gallery of examples, and the notes on the example or the model that is open.

use bindery::chart::{Purpose, Viewport};
use bindery::protocol::Request;
use bindery::run::Status;
use bindery_app_model::table::{PlotOptions, Table};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::problems::prose;
use super::widgets::{dialog, each};
use crate::content::Example;
use crate::engine::{self, Engine};
use crate::failure::Outcome;
use crate::state::App;
use crate::tasks::now;

/// An example is run for at most this long to draw its thumbnail.
const PREVIEW_MILLISECONDS: f64 = 1500.0;

pub fn gallery(app: &'static App, is_open: RwSignal<bool>) -> AnyView {
    let examples = &app.content.examples;
    let pictures: &[RwSignal<String>] =
        examples.iter().map(|_| RwSignal::default()).collect::<Vec<_>>().leak();
    let (engine, has_begun) = (Engine::new(), StoredValue::new(false));
    dialog("Examples", is_open, move || {
        if !std::mem::replace(&mut *has_begun.write_value(), true) {
            spawn_local(async move {
                for (example, picture) in examples.iter().zip(pictures) {
                    picture.set(preview(engine, example).await.unwrap_or_default());
                }
                engine.stop();
            });
        }
        let cards: Vec<_> = examples.iter().zip(pictures).collect();
        let groups = cards.chunk_by(|(one, _), (other, _)| one.language == other.language).map(|group| {
            let cards = group.iter().map(|&(example, &picture)| card(app, example, picture, is_open));
            view! { <h3>{app.content.language_name(&group[0].0.language)}</h3> <div class="cards">{cards.collect_view()}</div> }
        });
        view! { <div class="gallery">{groups.collect_view()}</div> }.into_any()
    })
}

fn card(
    app: &'static App,
    example: &'static Example,
    picture: RwSignal<String>,
    is_open: RwSignal<bool>,
) -> AnyView {
    let open = move |_| {
        is_open.set(false);
        app.open_project(example.project());
    };
    view! {
        <button type="button" class="card" aria-label=&*example.title on:click=open>
            <span class="thumbnail" aria-hidden="true" inner_html=move || picture.get() />
            <b>{&*example.title}</b>
            <span>{prose(&example.summary)}</span>
        </button>
    }
    .into_any()
}

/// Runs an example to draw its thumbnail, so that the picture always matches its text.
async fn preview(engine: Engine, example: &Example) -> Outcome<String> {
    let project = example.project();
    let settings = project.settings.resolve(&engine.outline(&project.sources()).await?, 1)?;
    let (started, curves) = engine.start(settings.clone()).await?;
    let mut table = Table::new(started.columns, curves, settings);
    let deadline = now() + PREVIEW_MILLISECONDS;
    loop {
        let batch = engine::batch(engine.ask(Request::Advance).await)?;
        table.append(&batch.rows);
        if now() > deadline || !matches!(batch.status, Status::Loading(_) | Status::Running) {
            break;
        }
    }
    let viewport = Viewport::new([300.0, 140.0]);
    let chart = table.chart(PlotOptions { is_live: true, ..PlotOptions::default() }, &viewport);
    Ok(chart.draw(&viewport, Purpose::Thumbnail).svg)
}

/// What to look for and to try, above the text of a project that started as an example.
pub fn notes(app: &'static App) -> AnyView {
    let origin =
        move || app.content.origin_of(&app.workspace.project.read()).map(|index| index as u32);
    each(
        move || origin().into_iter().collect(),
        move |index| {
            let example = &app.content.examples[index as usize];
            let things =
                example.things_to_try.iter().map(|thing| view! { <li>{prose(thing)}</li> });
            view! {
                <details class="notes" open={index > 0}>
                    <summary>"What to look for, and two things to try"</summary>
                    <p>{prose(&example.look_for)}</p>
                    <ol>{things.collect_view()}</ol>
                </details>
            }
            .into_any()
        },
    )
}

/// The title and the notes that a model's file holds, as text.
pub fn model_notes(app: &'static App) -> AnyView {
    let about = move || {
        let about = app.checker.outline(|it| (it.about.title.clone(), it.about.notes.clone()));
        Vec::from_iter((about != Default::default()).then_some(about))
    };
    each(about, |(title, notes)| {
        if notes.is_empty() {
            return view! { <p class="notes title" aria-label="About the model" role="note">{title}</p> }.into_any();
        }
        let title = if title.is_empty() { "Notes".to_owned() } else { title };
        let paragraphs = notes.into_iter().map(|paragraph| view! { <p>{paragraph}</p> });
        view! {
            <details class="notes" aria-label="About the model" tabindex="0" open>
                <summary class="title">{title}</summary>
                {paragraphs.collect_view()}
            </details>
        }
        .into_any()
    })
}
