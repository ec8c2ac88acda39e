//! The charts of a fit, each above its table.

use bindery::chart::{Chart, Viewport};
use bindery::diagnostic::sentence;
use bindery::view::Table;
use bindery_app_model::fit::{Comparison, Outcome};
use leptos::prelude::*;

use super::{Part, problem};
use crate::state::App;
use crate::ui::chart::{ChartSource, chart, log_toggles};
use crate::ui::problems::prose;
use crate::ui::view_panel::table::table;
use crate::ui::widgets::{button_if, each, empty, older_text_mark, select, when};

/// Reads the data beside the best curves, or beside the present ones before there are any.
fn compared<T: Default>(app: &App, read: impl FnOnce(&Comparison) -> T) -> T {
    match app.fitting.outcome.read().as_ref().filter(|it| it.best.candidate.is_some()) {
        Some(outcome) => read(&outcome.best),
        None => app.data.present.read().as_ref().map(read).unwrap_or_default(),
    }
}

/// What the chart of a part can be about: its axes, its constants or its observables. There is
/// nothing to show if there is none.
fn subjects(app: &App, part: Part) -> Vec<String> {
    let of_outcome = |Outcome { report, .. }: &Outcome| match part {
        Part::Starts => report.start_objectives.iter().take(1).map(|_| String::new()).collect(),
        Part::Profiles => report
            .estimates
            .iter()
            .filter(|it| !it.profile.is_empty())
            .map(|it| it.name.clone())
            .collect(),
        _ => report.rankings.iter().map(|it| it.observable.clone()).collect(),
    };
    match part {
        Part::Curves | Part::Residuals => compared(app, Comparison::axes),
        _ => app.fitting.read(of_outcome),
    }
}

fn build(app: &App, part: Part, subject: &str, viewport: &Viewport) -> Chart {
    match part {
        Part::Starts => app.fitting.read(Outcome::start_chart),
        Part::Profiles => app.fitting.read(|it| it.profile_chart(subject)),
        Part::Effects => app.fitting.read(|it| it.effect_chart(subject)),
        Part::Residuals => compared(app, |it| it.residual_chart(subject)),
        Part::Curves | Part::Data => compared(app, |it| it.chart(subject, viewport)),
    }
}

fn numbers(app: &App, part: Part, subject: &str) -> Table {
    match part {
        Part::Starts => app.fitting.read(Outcome::start_table),
        Part::Profiles => app.fitting.read(|it| it.profile_table(subject)),
        Part::Effects => app.fitting.read(|it| it.effect_table(subject)),
        Part::Residuals => compared(app, Comparison::residuals),
        Part::Curves | Part::Data => app.fitting.read(Outcome::estimate_table),
    }
}

pub fn results(app: &'static App, part: Part) -> AnyView {
    let App { data, fitting, .. } = *app;
    let (subjects, chosen) =
        (Memo::new(move |_| subjects(app, part)), RwSignal::new(String::new()));
    let subject = Memo::new(move |_| {
        let subjects = subjects.read();
        subjects
            .iter()
            .find(|it| **it == *chosen.read())
            .or(subjects.first())
            .cloned()
            .unwrap_or_default()
    });
    let (title, subject_label, about) = match part {
        Part::Starts => ("Starts", "", "After a fit, this shows where each of its starts ended."),
        Part::Profiles => (
            "Profile",
            "Constant",
            "After a fit, this shows how the misfit rises as one constant moves.",
        ),
        Part::Effects => (
            "Effects",
            "Observable",
            "This ranks the constants by how much each moves an observable.",
        ),
        Part::Residuals => {
            ("Residuals", "x axis", "This shows how far each point is from the model.")
        }
        Part::Curves | Part::Data => {
            ("Model and data", "x axis", "The curves appear once a table matches the model.")
        }
    };
    let nothing = move || {
        let rank = || {
            button_if(
                "Rank at the present values",
                move || !fitting.is_running.get(),
                move || fitting.run(false),
            )
        };
        empty(about, (part == Part::Effects).then(rank))
    };
    let picture = move || {
        let viewport = RwSignal::new(Viewport::default());
        let is_logarithmic = Memo::new(move |_| match part {
            Part::Profiles => fitting.read(|it| it.has_wide_profile(&subject.read())),
            _ => compared(app, |it| it.is_logarithmic(&subject.read())),
        });
        Effect::new(move || {
            subject.track();
            let is_logarithmic = is_logarithmic.get();
            viewport.update(|it| (it.logarithmic[0], it.zoom) = (is_logarithmic, None));
        });
        let source = ChartSource::new(
            move || {
                fitting.outcome.track();
                data.present.track();
                subject.track();
            },
            move |viewport| Some(build(app, part, &subject.get(), viewport)),
            |_| None,
            move || format!("fit-{}", title.to_lowercase().replace(' ', "-")),
        );
        let choices = move || subjects.get().into_iter().map(|it| (it.clone(), it)).collect();
        let choose =
            move || select(subject_label, choices, move || subject.get(), move |it| chosen.set(it));
        let tools = view! {
            {when(move || subjects.read().len() > 1, choose)}
            {(part != Part::Effects).then(|| log_toggles(viewport))}
            {older_text_mark(move || fitting.outcome.read().is_some() && app.is_fit_stale())}
            <span class="gap" />
        };
        chart(app, title, viewport, source, tools.into_any(), Default::default())
    };
    let numbers = Memo::new(move |_| numbers(app, part, &subject.read()));
    view! {
        {when(move || subjects.read().is_empty(), nothing)}
        {when(move || !subjects.read().is_empty(), picture)}
        <div class="findings" role="group" aria-label="Findings" tabindex="0">
            {problem(move || data.error.get())}
            {(part == Part::Curves).then(|| uses_of_values(app))}
            {when(move || !numbers.read().rows.is_empty(), move || table(None, numbers))}
            {(part == Part::Curves).then(|| notes(app))}
        </div>
    }
    .into_any()
}

fn uses_of_values(app: &'static App) -> AnyView {
    let buttons = move || {
        let is_ready = move || !app.fitting.is_running.get();
        view! {
            <div class="row">
                {button_if("Write the values to the text", is_ready, move || app.write_fitted_values())}
                {button_if("Set the sliders", move || is_ready() && app.data.petab.read().is_none(), move || app.set_fitted_values())}
            </div>
        }
        .into_any()
    };
    when(move || app.fitting.read(|outcome| !outcome.estimates().is_empty()), buttons)
}

/// The report's sentences, the problem's warnings and the objective's formula.
fn notes(app: &'static App) -> AnyView {
    let lines = move || {
        let mut lines = app.fitting.read(|outcome| outcome.report.notes.clone());
        compared(app, |Comparison { description, .. }| {
            lines.extend(description.warnings.iter().map(|it| sentence(&it.with_hint())));
            lines.push(format!("The objective: {}", description.formula().replacen('\n', ". ", 1)));
        });
        lines.dedup();
        lines
    };
    let line = |line: String| view! { <p>{prose(&line)}</p> }.into_any();
    view! { <div role="note" aria-label="About the fit">{each(lines, line)}</div> }.into_any()
}
