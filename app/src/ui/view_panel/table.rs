//! A table block.

use bindery::number::{exact, significant};
use bindery::plot_file::text_cell;
use bindery::view::{Cell, Row, Table};
use leptos::html::Div;
use leptos::prelude::*;

use super::Panel;
use crate::ui::widgets::{button, save, text, when};

/// The number of rows that are shown before "Show more" is pressed.
const ROWS_PER_PAGE: usize = 200;

/// A table with its download. A click on a row needs the panel that the table is in.
pub fn table(panel: Option<Panel>, table: Memo<Table>) -> AnyView {
    let wanted = RwSignal::new(ROWS_PER_PAGE);
    let selected = Memo::new(move |_| table.read().rows.iter().position(|row| row.is_selected));
    // The rows on the page start near the selected one, if that is far down.
    let first = move || {
        selected
            .get()
            .filter(|&index| index >= wanted.get())
            .map_or(0, |index| index - ROWS_PER_PAGE / 2)
    };
    let node = NodeRef::<Div>::new();
    Effect::new(move || {
        if let Some((element, _)) = node.get().zip(selected.get()) {
            request_animation_frame(move || crate::glue::reveal_selected(&element));
        }
    });
    let head = move || {
        let table = table.read();
        let is_number = |index| {
            matches!(table.rows.first().and_then(|row| row.cells.get(index)), Some(Cell::Number(_)))
        };
        let cell = |(index, title): (usize, &String)| view! { <th class:number=is_number(index)>{title.clone()}</th> };
        table.columns.iter().enumerate().map(cell).collect_view()
    };
    let body = move || {
        table
            .read()
            .rows
            .iter()
            .skip(first())
            .take(wanted.get())
            .map(|each| row(panel, each))
            .collect_view()
    };
    let more = move || {
        let count = move || format!("{} of {} rows", wanted.get(), table.read().rows.len());
        (text(count), button("Show more", move || *wanted.write() *= 2)).into_any()
    };
    let download = move || save(&format!("{}.csv", table.read().title), &to_csv(&table.read()));
    view! {
        <div class="table" node_ref=node>
            <table aria-label=move || table.read().title.clone()>
                <thead><tr>{head}</tr></thead>
                <tbody>{body}</tbody>
            </table>
            <div class="row">
                {when(move || table.read().rows.len() > wanted.get(), more)}
                <span class="gap" />
                {button("CSV", download)}
            </div>
        </div>
    }
    .into_any()
}

fn row(panel: Option<Panel>, row: &Row) -> AnyView {
    let cell = |cell: &Cell| {
        let (class, text) = match cell {
            Cell::Text(text) => ("", text.clone()),
            Cell::Code(text) => ("code", text.clone()),
            Cell::Number(value) if value.is_nan() => ("number", String::new()),
            Cell::Number(value) if value.fract() == 0.0 => ("number", significant(*value, 12)),
            Cell::Number(value) => ("number", significant(*value, 5)),
        };
        view! { <td class=class>{text}</td> }
    };
    let action = row.action.clone();
    let perform =
        move || action.iter().zip(panel).for_each(|(action, panel)| panel.perform(action));
    let click = perform.clone();
    view! {
        <tr
            tabindex=row.action.is_some().then_some(0)
            aria-current=row.is_selected.then_some("true")
            class:muted=row.is_dimmed
            on:click=move |_| click()
            on:keydown=move |event| if event.key() == "Enter" && !event.ctrl_key() { event.prevent_default(); perform() }
        >
            {row.cells.iter().map(cell).collect_view()}
        </tr>
    }
    .into_any()
}

fn to_csv(table: &Table) -> String {
    let cell = |cell: &Cell| match cell {
        Cell::Text(text) | Cell::Code(text) => text_cell(text).into_owned(),
        Cell::Number(value) if value.is_finite() => exact(*value),
        Cell::Number(_) => String::new(),
    };
    let head: Vec<_> = table.columns.iter().map(|title| text_cell(title)).collect();
    let rows =
        table.rows.iter().map(|row| row.cells.iter().map(cell).collect::<Vec<_>>().join(","));
    std::iter::once(head.join(",")).chain(rows).map(|line| line + "\n").collect()
}
