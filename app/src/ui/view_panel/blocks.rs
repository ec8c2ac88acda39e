//! Renders a panel's blocks. A block that keeps its position and kind is updated in place, and so
//! keeps its scroll position and zoom.

use std::mem::discriminant;

use bindery::view::Block;
use leptos::prelude::*;

use super::Panel;
use super::picture::picture;
use super::table::table;
use crate::ui::problems::prose;
use crate::ui::widgets::each;

pub fn blocks(panel: Panel, blocks: Signal<Vec<Block>>) -> AnyView {
    let blocks = Memo::new(move |_| blocks.get());
    let places = move || blocks.read().iter().map(discriminant).enumerate().collect();
    each(places, move |(index, _)| {
        block(panel, Memo::new(move |_| blocks.read().get(index).cloned()))
    })
}

fn block(panel: Panel, block: Memo<Option<Block>>) -> AnyView {
    match block.get() {
        Some(Block::Picture(_)) => picture(
            panel,
            Memo::new(move |_| match block.get() {
                Some(Block::Picture(picture)) => picture,
                _ => Default::default(),
            }),
        ),
        Some(Block::Table(_)) => table(
            Some(panel),
            Memo::new(move |_| match block.get() {
                Some(Block::Table(table)) => table,
                _ => Default::default(),
            }),
        ),
        Some(Block::Columns(_)) => columns(
            panel,
            Memo::new(move |_| match block.get() {
                Some(Block::Columns(columns)) => columns,
                _ => Default::default(),
            }),
        ),
        _ => (move || simple(panel, block.get())).into_any(),
    }
}

fn simple(panel: Panel, block: Option<Block>) -> AnyView {
    match block {
        Some(Block::Heading(text)) => view! { <h2>{text}</h2> }.into_any(),
        Some(Block::Paragraph(text)) => view! { <p>{prose(&text)}</p> }.into_any(),
        Some(Block::Code(text)) => view! { <pre>{text}</pre> }.into_any(),
        Some(Block::Buttons(buttons)) => {
            let buttons = buttons.into_iter().map(|(label, action)| panel.button(&label, action));
            view! { <div class="row">{buttons.collect_view()}</div> }.into_any()
        }
        _ => ().into_any(),
    }
}

fn columns(panel: Panel, columns: Memo<Vec<Vec<Block>>>) -> AnyView {
    let column = move |index: u32| {
        let stack =
            Signal::derive(move || columns.read().get(index as usize).cloned().unwrap_or_default());
        view! { <div class="blocks" tabindex="0">{blocks(panel, stack)}</div> }.into_any()
    };
    view! { <div class="columns">{each(move || (0..columns.read().len() as u32).collect(), column)}</div> }.into_any()
}
