//! The reactions and the equations, as tables whose rows lead to the source.

use bindery_base::view::{Action, Block, Cell, Row, Table, View, ViewRequest};

use super::{search_control, searched};
use crate::export::text;
use crate::model::NetworkModel;
use crate::network::{Law, Network, Reaction};
use crate::solve::State;

const MAX_ROWS: usize = 1000;

pub(super) fn reactions(model: &NetworkModel, network: &Network, request: &ViewRequest) -> View {
    let matches = searched(request);
    let texts = network.reactions.iter().map(|it| (it, network.reaction_text(it)));
    let rows = texts.filter(|(_, text)| matches(text)).map(|(reaction, text)| Row {
        cells: vec![
            Cell::Code(text),
            Cell::Code(law_text(network, reaction)),
            Cell::Text(reaction.span.map(|span| model.place_of(span)).unwrap_or_default()),
        ],
        action: reaction.span.map(Action::GoTo),
        is_selected: reaction.span.zip(request.cursor).is_some_and(|(span, at)| span.contains(at)),
        is_dimmed: false,
    });
    let (reactions, species) = (network.reactions.len(), network.species.len());
    let noun = if reactions == 1 { "reaction" } else { "reactions" };
    let mut view = table("Reactions", ["Reaction", "Rate", "Line"], rows);
    view.blocks.insert(0, Block::Paragraph(format!("{reactions} {noun} among {species} species.")));
    view
}

/// A constant of mass action is in braces.
pub(super) fn law_text(network: &Network, reaction: &Reaction) -> String {
    let formula = network.formula_text(reaction.law.formula());
    match reaction.law {
        Law::Algebraic(_) => formula,
        Law::MassAction(_) | Law::Combinations(_) => format!("{{{formula}}}"),
    }
}

pub(super) fn equations(network: &Network, state: &State, request: &ViewRequest) -> View {
    let matches = searched(request);
    let all = network.species.iter().zip(&state.amounts).zip(text::right_hand_sides(network));
    let found = all.filter(|((species, _), _)| matches(&species.name));
    let rows = found.map(|((species, &amount), slope)| Row {
        cells: vec![Cell::Code(species.name.clone()), Cell::Number(amount), Cell::Code(slope)],
        action: species.span.map(Action::GoTo),
        ..Row::default()
    });
    let mut view = table("Equations", ["Species", "At the start", "Rate of change"], rows);
    if !network.events.is_empty() {
        let events = network.events.iter().take(MAX_ROWS).map(|it| text::event_text(network, it));
        view.blocks.extend([Block::Heading("Events".into()), Block::Code(events.collect())]);
    }
    view
}

fn table(title: &str, columns: [&str; 3], mut rows: impl Iterator<Item = Row>) -> View {
    let (title, columns) = (title.to_owned(), columns.map(String::from).into());
    let shown = rows.by_ref().take(MAX_ROWS).collect();
    let mut blocks = vec![Block::Table(Table { title, columns, rows: shown })];
    if rows.next().is_some() {
        let note = format!("Only the first {MAX_ROWS} are listed. Search, or download them all.");
        blocks.push(Block::Paragraph(note));
    }
    View { controls: vec![search_control()], ..View::of(blocks) }
}
