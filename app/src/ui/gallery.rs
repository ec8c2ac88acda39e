//! The gallery of examples, and the notes on the example or the model that is open.

use bindery::chart::{Purpose, Viewport};
use bindery::protocol::Request;
use bindery::run::Status;
use bindery_app_model::table::{PlotOptions, Table};
use leptos::prelude::*;

use super::problems::prose;
use super::widgets::{dialog, each, field, text, toggle};
use crate::content::Example;
use crate::engine::{self, Engine};
use crate::failure::Outcome;
use crate::state::App;
use crate::tasks::{now, spawn_on_change};

/// An example is run for at most this long to draw its thumbnail.
const PREVIEW_MILLISECONDS: f64 = 1500.0;

/// The examples, and which of them are wanted. An example is known by its index.
#[derive(Clone, Copy)]
struct Gallery {
    app: &'static App,
    is_open: RwSignal<bool>,
    search: RwSignal<String>,
    /// The chosen topic, which is empty for all.
    topic: RwSignal<&'static str>,
    /// The thumbnail of each example, once it is drawn.
    pictures: &'static [RwSignal<Option<String>>],
}

pub fn gallery(app: &'static App, is_open: RwSignal<bool>) -> AnyView {
    let pictures = Vec::from_iter(app.content.examples.iter().map(|_| RwSignal::default())).leak();
    let (search, topic) = Default::default();
    let (gallery, engine) = (Gallery { app, is_open, search, topic, pictures }, Engine::new());
    spawn_on_change(
        move || gallery.next_to_draw(),
        async move |_| {
            while let Some(index) = untrack(|| gallery.next_to_draw()) {
                let picture = preview(engine, &app.content.examples[index]).await;
                gallery.pictures[index].set(Some(picture.unwrap_or_default()));
            }
            engine.stop();
        },
    );
    dialog("Examples", is_open, move || gallery.view())
}

impl Gallery {
    fn matches(self) -> Vec<u32> {
        let (search, topic) = (self.search.read(), self.topic.get());
        let is_wanted = |example: &Example| {
            (topic.is_empty() || example.topics.iter().any(|own| own == topic))
                && example.has_words(&search)
        };
        let examples = (0..).zip(&self.app.content.examples);
        examples.filter(|(_, example)| is_wanted(example)).map(|(index, _)| index).collect()
    }

    /// Only what is listed is drawn, so that a closed gallery takes no time from a run.
    fn next_to_draw(self) -> Option<usize> {
        let listed = if self.is_open.get() { self.matches() } else { Vec::new() };
        let mut listed = listed.into_iter().map(|index| index as usize);
        listed.find(|&index| self.pictures[index].read_untracked().is_none())
    }

    fn view(self) -> AnyView {
        let Self { search, topic, .. } = self;
        let content = self.app.content;
        search.set(String::new());
        topic.set("");
        let matches = Memo::new(move |_| self.matches());
        let language = move |index: u32| &content.examples[index as usize].language;
        let languages = move || {
            let mut languages = Vec::from_iter(matches.get().into_iter().map(language).cloned());
            languages.dedup();
            languages
        };
        let group = move |id: String| {
            let name = content.language_name(&id).to_owned();
            let own = move || matches.get().into_iter().filter(|&it| *language(it) == id).collect();
            let cards = each(own, move |index| self.card(index as usize));
            view! { <h3>{name}</h3> <div class="cards">{cards}</div> }.into_any()
        };
        let choice =
            move |label, own| toggle(label, move || topic.get() == own, move || topic.set(own));
        let topics = content.topics.iter().map(|name| choice(name.as_str(), name.as_str()));
        let count = move || match matches.read().len() {
            0 => "No example fits. Try fewer words, or another topic.".to_owned(),
            1 => "1 example".to_owned(),
            count => format!("{count} examples"),
        };
        let hint = || "enzyme, noise, Kappa".to_owned();
        view! {
            <div class="gallery">
                <div class="row find">
                    {field("Search", move || search.get(), hint, move |text| search.set(text))}
                    <span class="muted" role="status">{text(count)}</span>
                </div>
                <div class="row topics" role="group" aria-label="Topics">
                    {choice("All", "")} {topics.collect_view()}
                </div>
                {each(languages, group)}
            </div>
        }
        .into_any()
    }

    fn card(self, index: usize) -> AnyView {
        let (example, picture) = (&self.app.content.examples[index], self.pictures[index]);
        let open = move |_| {
            self.is_open.set(false);
            self.app.open_project(example.project());
        };
        view! {
            <button type="button" class="card" aria-label=&*example.title aria-description=&*example.summary on:click=open>
                <span class="thumbnail" aria-hidden="true" inner_html=move || picture.get().unwrap_or_default() />
                <b>{&*example.title}</b>
                <span>{prose(&example.summary)}</span>
                <small>{example.topics.join(" · ")}</small>
            </button>
        }
        .into_any()
    }
}

/// Runs an example to draw its thumbnail, so that the picture always matches its text.
async fn preview(engine: Engine, example: &Example) -> Outcome<String> {
    let project = example.project();
    let outline = engine.outline(&project.sources()).await?;
    let mut settings = project.settings.resolve(&outline, 1)?;
    if project.settings.follows_actions(&outline) {
        settings.set_follows_actions();
    }
    let (started, curves) = engine.start(settings.clone()).await?;
    let mut table = Table::new(started.columns, curves, settings);
    let (deadline, mut shown) = (now() + PREVIEW_MILLISECONDS, None);
    loop {
        let batch = engine::batch(engine.ask(Request::Advance).await)?;
        table.append(&batch.rows);
        if table.settings.follows_actions() {
            // Like the plot, the thumbnail shows the last of the actions' results.
            for part in engine.take_tables().await? {
                if shown.replace(part.number) != Some(part.number) {
                    table = Table::for_action(&part, table.settings.clone());
                }
                table.append_results(&part);
            }
        }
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
