//! One step of an exercise: its text, and the question or the task that it sets.

use bindery::diagnostic::sentence;
use bindery::exercise::{Choice, Finding, Kind, Outcome, Response, Step, Text};
use bindery_app_model::exercise::html;
use leptos::prelude::*;

use super::markup;
use crate::state::App;
use crate::state::exercise::Checked;
use crate::ui::widgets::{button, primary, when};

/// The step, as a handle that closures can copy.
#[derive(Clone, Copy)]
struct Shown {
    app: &'static App,
    step: StoredValue<Step>,
}

pub fn step(app: &'static App, step: Step) -> AnyView {
    let (text, afterwards) = (html::blocks(&step.text), html::blocks(&step.afterwards));
    let kind = step.kind.clone();
    let shown = Shown { app, step: StoredValue::new(step) };
    let question = match kind {
        Kind::Choice(choices) => shown.choices(choices),
        Kind::Written => shown.written(),
        Kind::Task(_) => shown.task(),
        _ => ().into_any(),
    };
    let has_afterwards = !afterwards.is_empty();
    let afterwards = when(
        move || has_afterwards && (shown.is_done() || app.exercises.is_edited.get()),
        move || markup("text afterwards", afterwards.clone()),
    );
    vec![markup("text", text), question, afterwards].into_any()
}

impl Shown {
    fn title(self) -> String {
        self.step.try_read_value().map(|step| step.title.clone()).unwrap_or_default()
    }

    fn response(self) -> Response {
        self.app.exercises.progress.read().response(&self.title()).cloned().unwrap_or_default()
    }

    fn is_done(self) -> bool {
        let progress = self.app.exercises.progress.read();
        self.step.try_read_value().is_some_and(|step| progress.is_done(&step))
    }

    /// The choices are buttons. With radio buttons, an arrow key would pick each one that it passed.
    fn choices(self, choices: Vec<Choice>) -> AnyView {
        let option = |choice: &Choice| {
            let (words, own) = (choice.text.plain(), choice.text.plain());
            let is_picked = move || (self.response().picked.last() == Some(&own)).to_string();
            let pick =
                move |_| self.app.workspace.change(|it| it.progress.pick(&self.title(), &words));
            let label = markup("", html::text(&choice.text));
            view! { <button type="button" aria-pressed=Signal::derive(is_picked) on:click=pick>{label}</button> }
                .into_any()
        };
        let options: Vec<_> = choices.iter().map(option).collect();
        let feedback = move || {
            let Some(picked) = self.response().last_pick(&choices).cloned() else {
                return String::new();
            };
            let (class, heading) = match picked.is_right {
                true => ("right", "Right."),
                false if choices.iter().any(|it| it.is_right) => ("wrong", "Not quite."),
                false => ("noted", "Noted."),
            };
            format!("<p class={class}><b>{heading}</b> {}</p>", html::text(&picked.feedback))
        };
        let options =
            view! { <div class="options" role="group" aria-label="Choices">{options}</div> };
        vec![options.into_any(), result(Signal::derive(feedback))].into_any()
    }

    fn written(self) -> AnyView {
        let write = move |event| {
            let answer = event_target_value(&event);
            self.app.workspace.change(|project| project.progress.write(&self.title(), &answer));
        };
        let answer = Signal::derive(move || self.response().written);
        view! { <textarea aria-label="Your answer" placeholder="Your answer" rows="4" prop:value=answer on:input=write /> }
            .into_any()
    }

    fn task(self) -> AnyView {
        let (app, checker) = (self.app, &self.app.exercises.checker);
        let fraction = move || Some(checker.running.get().filter(|it| it.0 == self.title())?.1);
        let is_running = move || fraction().is_some();
        // One button does both, so that it keeps the keyboard's focus.
        let check = primary(
            move || if is_running() { "Stop checking" } else { "Check" }.to_owned(),
            move || !self.is_done(),
            move || if is_running() { checker.stop() } else { app.check_task() },
        );
        let bar = move || {
            view! { <progress aria-label="Runs done" value=move || fraction().unwrap_or(0.0) /> }
                .into_any()
        };
        let has_start = !app.workspace.project.read_untracked().starting_files().is_empty();
        let restore = move || button("Back to the starting model", move || app.restore_model());
        let tools =
            vec![check, when(is_running, bar), when(move || has_start && !is_running(), restore)];
        let verdict = result(Signal::derive(move || self.verdict()));
        vec![view! { <div class="row check">{tools}</div> }.into_any(), verdict].into_any()
    }

    /// What the last check found, as HTML.
    fn verdict(self) -> String {
        let last = self.app.exercises.checker.last.get().filter(|last| last.step == self.title());
        let prose = |words: &str| html::text(&Text::parse(words));
        let Some(Checked { attempt, verdict, .. }) = last else {
            let passed = "<p class=right><b>Passed.</b> That model is kept as your answer.</p>";
            return if self.is_done() { passed } else { "" }.to_owned();
        };
        let verdict = match verdict {
            Ok(verdict) => verdict,
            Err(why) => {
                let why = prose(&sentence(&why.text().unwrap_or_default()));
                return format!("<p class=wrong><b>The check could not be made.</b> {why}</p>");
            }
        };
        let (class, heading) = match verdict.outcome {
            Outcome::Passed => ("right", "Passed."),
            Outcome::Missed => ("wrong", "Not yet."),
            _ => ("wrong", "The model cannot be run."),
        };
        let finding = |Finding { is_met, message, hint, .. }: &Finding| {
            let mark = if *is_met {
                "<span aria-label=Met: role=img>✓"
            } else {
                "<span aria-label=Missed: role=img>✗"
            };
            let hint = (!hint.is_empty())
                .then(|| format!("<p class=hint><b>Hint.</b> {}</p>", prose(hint)));
            format!(
                "<p class=finding>{mark}</span> {}</p>{}",
                prose(message),
                hint.unwrap_or_default()
            )
        };
        let remark = match self.is_done() {
            true if !verdict.has_passed() => {
                "<p class=muted>Your earlier answer passed, and is kept.</p>"
            }
            false if self.app.workspace.project.read().attempt() != attempt => {
                "<p class=muted>You have changed the model since. Check it again.</p>"
            }
            _ => "",
        };
        // Later conditions could give the answer away, and one miss is enough to work on.
        let shown =
            verdict.findings.iter().position(|it| !it.is_met).map_or(usize::MAX, |it| it + 1);
        let findings: String = verdict.findings.iter().take(shown).map(finding).collect();
        format!("<div class={class}><b>{heading}</b>{findings}{remark}</div>")
    }
}

/// Where feedback appears. It scrolls into view, and a screen reader reads it out.
fn result(html: Signal<String>) -> AnyView {
    let html = Memo::new(move |_| html.get());
    Effect::watch(move || html.track(), |(), _, _| crate::glue::reveal_feedback(), false);
    view! { <div class="text feedback" role="status" aria-label="Feedback" inner_html=move || html.get() /> }
        .into_any()
}
