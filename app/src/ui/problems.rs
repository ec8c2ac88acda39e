//! The list of errors, warnings and notes.

use std::sync::Arc;

use bindery::diagnostic::Severity;
use bindery::source::Span;
use leptos::prelude::*;

use super::widgets::button;
use crate::failure::Failure;
use crate::state::App;
use crate::state::checker::{Problem, Report};
use crate::state::runner::Phase;

pub fn problems(app: &'static App) -> AnyView {
    let run_error = Memo::new(move |_| match app.runner.phase.get() {
        Phase::Error(Failure::Error(error)) => Some(error.with_hint()),
        _ => None,
    });
    let list = move || {
        let report = app.checker.report.get();
        let rows: Vec<_> =
            report.problems.iter().map(|problem| row(app, &report, problem)).collect();
        let failure = run_error.get().map(|why| {
            view! { <li data-severity="Error"><b>"Error"</b> <span>{prose(&why)}</span></li> }
        });
        let remark = match report.unlisted {
            0 if rows.is_empty() && failure.is_none() => Some("No problems.".to_owned()),
            0 => None,
            more => Some(format!("And {more} more.")),
        };
        (failure, rows, remark.map(|remark| view! { <li class="muted">{remark}</li> }))
    };
    view! { <ul class="problems" aria-label="Problems" tabindex="0">{list}</ul> }.into_any()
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
    let severity = match diagnostic.severity {
        Severity::Error => "Error",
        Severity::Warning => "Warning",
        Severity::Unused => "Unused",
        Severity::Note => "Note",
    };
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
