//! Runs a model and reads its panels. The tests of both rule-based languages include this file.

use std::sync::Arc;

use bindery_base::language::{Model, Run};
use bindery_base::run::{Limit, Output, RunSettings, Slice, Status};
use bindery_base::source::Position;
use bindery_base::view::{Block, Cell, Picture, View, ViewRequest};

pub fn run_until(model: Arc<dyn Model>, events: u64) -> Box<dyn Run> {
    let settings = RunSettings { limit: Some(Limit::Events(events)), ..RunSettings::default() };
    let mut run = model.start(&settings).unwrap();
    let mut output = Output::default();
    while let Status::Running | Status::Loading(_) = run.advance(Slice::of(10_000), &mut output) {}
    run
}

pub fn request(id: &str, controls: &[(&str, &str)]) -> ViewRequest {
    let controls = controls.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    ViewRequest { id: id.into(), controls, ..ViewRequest::default() }
}

/// The place where a piece of the text starts.
pub fn cursor_at(text: &str, piece: &str) -> Option<Position> {
    Some(Position { file: 0, offset: text.find(piece).unwrap() as u32 })
}

/// The blocks of a view, with those of columns in order.
pub fn blocks(view: &View) -> impl Iterator<Item = &Block> {
    view.blocks.iter().flat_map(|block| match block {
        Block::Columns(columns) => columns.iter().flatten().collect(),
        other => vec![other],
    })
}

pub fn pictures(view: &View) -> Vec<&Picture> {
    blocks(view)
        .filter_map(|block| if let Block::Picture(it) = block { Some(it) } else { None })
        .collect()
}

/// The headings, paragraphs and rows of a view, one a line.
pub fn text_of(view: &View) -> Vec<String> {
    let cell = |cell: &Cell| match cell {
        Cell::Text(text) | Cell::Code(text) => text.clone(),
        Cell::Number(number) => number.to_string(),
    };
    let lines = blocks(view).flat_map(|block| match block {
        Block::Heading(text) | Block::Paragraph(text) => vec![text.clone()],
        Block::Table(table) => table
            .rows
            .iter()
            .map(|row| Vec::from_iter(row.cells.iter().map(cell)).join(" | "))
            .collect(),
        _ => Vec::new(),
    });
    lines.collect()
}
