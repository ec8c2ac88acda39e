//! The list of errors, warnings and notes.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery::diagnostic::Severity;
use bindery::protocol::{Answer, Call};
use bindery::source::{Edit, Span};
use bindery_app_model::problems::{Group, group};
use bindery_app_model::project::Sources;
use leptos::prelude::*;

use super::widgets::{CHEVRON, button, icon, when};
use crate::failure::Failure;
use crate::state::App;
use crate::state::checker::{Problem, Report};
use crate::state::runner::Phase;
use crate::tasks::spawn_on_change;

pub fn problems(app: &'static App) -> AnyView {
    let run_error = Memo::new(move |_| match app.runner.phase.get() {
        Phase::Error(Failure::Error(error)) => Some(error.with_hint()),
        _ => None,
    });
    let opened = StoredValue::new(BTreeSet::new());
    let list = move || {
        let report = app.shown_report();
        let groups = group(report.problems.iter().map(|problem| &problem.diagnostic));
        let rows = groups.into_iter().map(|group| match group.members[..] {
            [only] => row(app, &report, &report.problems[only]),
            _ => group_row(app, &report, group, opened),
        });
        let rows: Vec<_> = rows.collect();
        let failure = run_error.get().map(|why| {
            view! { <li data-severity="Error"><b>"Error"</b> <span>{prose(&why)}</span></li> }
        });
        let remark = match report.unlisted {
            0 if rows.is_empty() && failure.is_none() => Some(("none", "No problems.".to_owned())),
            0 => None,
            more => Some(("more", format!("And {more} more."))),
        };
        (failure, rows, remark.map(|(class, remark)| view! { <li class=class>{remark}</li> }))
    };
    view! { {fix_all(app)} <ul class="problems" aria-label="Problems" tabindex="0">{list}</ul> }
        .into_any()
}

/// The button that applies every sure fix, while there is one.
fn fix_all(app: &'static App) -> AnyView {
    let App { checker, workspace, .. } = *app;
    let fixes = RwSignal::new(None::<(Sources, Vec<Edit>)>);
    let wrong_text = Memo::new(move |_| {
        let report = checker.report.read();
        let mut found = report.problems.iter().map(|problem| &problem.diagnostic);
        found.any(|it| it.is_error() && it.fix.is_some()).then(|| report.sources.clone())
    });
    spawn_on_change(
        move || wrong_text.get(),
        async move |sources| {
            let Some(sources) = sources else { return drop(fixes.try_set(None)) };
            fixes.try_set(match checker.engine.with(&sources).call(Call::FixAll).await {
                Ok(Answer::Edits(edits)) if !edits.is_empty() => Some((sources, edits)),
                _ => None,
            });
        },
    );
    let apply = move || {
        fixes.get().inspect(|(sources, edits)| _ = workspace.apply(sources, edits));
    };
    when(
        move || fixes.read().is_some(),
        move || view! { <div class="fix-all">{button("Fix all", apply)}</div> }.into_any(),
    )
}

/// Several problems of a kind. `opened` has the titles of the groups that are expanded, so that they
/// stay so while the text is edited.
fn group_row(
    app: &'static App,
    report: &Arc<Report>,
    Group { title, members }: Group,
    opened: StoredValue<BTreeSet<String>>,
) -> AnyView {
    let severity = severity_name(report.problems[members[0]].diagnostic.severity);
    let is_open = RwSignal::new(opened.read_value().contains(&title));
    let (heading, count, report) = (prose(&title), members.len(), report.clone());
    let flip = move |_| {
        is_open.update(|is_open| *is_open = !*is_open);
        let mut opened = opened.write_value();
        if !opened.remove(&title) {
            opened.insert(title.clone());
        }
    };
    let rows = move || {
        let rows = members.iter().map(|&member| row(app, &report, &report.problems[member]));
        view! { <ul>{rows.collect_view()}</ul> }.into_any()
    };
    view! {
        <li class="group" data-severity=severity>
            <button type="button" class="expander" aria-expanded=move || is_open.get().to_string() on:click=flip>
                <b>{severity}</b> <span class="badge">{count}</span> <span>{heading}</span> {icon(CHEVRON)}
            </button>
            {when(move || is_open.get(), rows)}
        </li>
    }
    .into_any()
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "Error",
        Severity::Warning => "Warning",
        Severity::Unused => "Unused",
        Severity::Note => "Note",
    }
}

fn row(
    app: &'static App,
    report: &Arc<Report>,
    Problem { diagnostic, location }: &Problem,
) -> AnyView {
    let link = |label: String, span: Span| {
        let sources = report.sources.clone();
        let go = move |_| app.workspace.go_to(&sources, span);
        view! { <button type="button" class="link" on:click=go>{label}</button> }
    };
    let location = location.as_ref().zip(diagnostic.span);
    let location =
        location.map(|(location, span)| link(format!("{}:{}", location.file, location.line), span));
    let related = diagnostic.related.iter().map(|(span, label)| link(label.clone(), *span));
    let fix = diagnostic.fix.clone().map(|fix| {
        let sources = report.sources.clone();
        button(&fix.title, move || {
            app.workspace.apply(&sources, &fix.edits);
        })
    });
    let severity = severity_name(diagnostic.severity);
    view! {
        <li data-severity=severity>
            <b>{severity}</b>
            <span>
                {location} " " {prose(&diagnostic.message)} " "
                <span class="muted">{diagnostic.hint.as_deref().map(|hint| prose(&format!("({hint})")))}</span>
                " " {related.collect_view()} " " {fix}
            </span>
        </li>
    }
    .into_any()
}

/// Shows a message, with the text between backticks set as code.
pub fn prose(message: &str) -> AnyView {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.to_owned().into_any(),
        _ => view! { <code>{part.to_owned()}</code> }.into_any(),
    };
    message.split('`').enumerate().map(part).collect_view().into_any()
}
