//! The reactions and the equations as tables. A click on a row goes to its line in the text.

use bindery_base::form::{Form, table};
use bindery_base::view::{Action, Block, Cell, Row};

use super::search_filter;
use crate::export::text;
use crate::model::NetworkModel;
use crate::network::{Law, Network, Reaction};
use crate::solve::State;

const MAX_ROWS: usize = 1000;

pub(super) fn reactions(form: &mut Form, model: &NetworkModel, network: &Network) -> Vec<Block> {
    let cursor = form.request.cursor;
    let matches = search_filter(form);
    let texts = network.reactions.iter().map(|it| (it, network.reaction_text(it)));
    let rows = texts.filter(|(_, text)| matches(text)).map(|(reaction, text)| Row {
        cells: vec![
            Cell::Code(text),
            Cell::Code(law_text(network, reaction)),
            Cell::Text(reaction.span.map(|span| model.place_of(span)).unwrap_or_default()),
        ],
        action: reaction.span.map(Action::GoTo),
        is_selected: reaction.span.zip(cursor).is_some_and(|(span, at)| span.contains(at)),
        is_dimmed: false,
    });
    let (reactions, species) = (network.reactions.len(), network.species.len());
    let noun = if reactions == 1 { "reaction" } else { "reactions" };
    let mut blocks = limited_table("Reactions", ["Reaction", "Rate", "Line"], rows);
    blocks.insert(0, Block::Paragraph(format!("{reactions} {noun} among {species} species.")));
    blocks
}

/// The rate of a reaction as text. The constant of a mass-action law is put in braces.
pub(super) fn law_text(network: &Network, reaction: &Reaction) -> String {
    let formula = network.formula_text(reaction.law.formula());
    match reaction.law {
        Law::Algebraic(_) => formula,
        Law::MassAction(_) | Law::Combinations(_) => format!("{{{formula}}}"),
    }
}

pub(super) fn equations(form: &mut Form, network: &Network, state: &State) -> Vec<Block> {
    let matches = search_filter(form);
    let all = network.species.iter().zip(&state.amounts).zip(text::right_hand_sides(network));
    let found = all.filter(|((species, _), _)| matches(&species.name));
    let rows = found.map(|((species, &amount), slope)| Row {
        cells: vec![Cell::Code(species.name.clone()), Cell::Number(amount), Cell::Code(slope)],
        action: species.span.map(Action::GoTo),
        ..Row::default()
    });
    let mut blocks =
        limited_table("Equations", ["Species", "At the start", "Rate of change"], rows);
    if !network.events.is_empty() {
        let events = network.events.iter().take(MAX_ROWS).map(|it| text::event_text(network, it));
        blocks.extend([Block::Heading("Events".into()), Block::Code(events.collect())]);
    }
    blocks
}

/// A table of the first [`MAX_ROWS`] rows, with a note if there are more.
fn limited_table(
    title: &str,
    columns: [&str; 3],
    mut rows: impl Iterator<Item = Row>,
) -> Vec<Block> {
    let mut blocks = vec![table(title, columns, rows.by_ref(), MAX_ROWS)];
    if rows.next().is_some() {
        let note = format!("Only the first {MAX_ROWS} are listed. Search, or download them all.");
        blocks.push(Block::Paragraph(note));
    }
    blocks
}
