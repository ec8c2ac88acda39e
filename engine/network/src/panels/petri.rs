//! The Petri net panel and its token game.
//!
//! The control `fired` lists the transitions that have fired. The marking is computed from that
//! list.

use std::sync::Arc;

use bindery_base::form::{Form, set};
use bindery_base::view::Block;
use bindery_picture::{Finder, Graph, GraphPanel};

use super::graphs;
use crate::coloured::ColouredNet;
use crate::network::Network;
use crate::petri::PetriNet;
use crate::solve::State;

/// The limit on the enabled transitions that are also offered as buttons. The buttons serve
/// keyboard users, and nets that are too large to draw.
const MAX_BUTTONS: usize = 24;

/// The height of the line above the net.
const STATUS_HEIGHT: f64 = 28.0;

/// The content of the panel, and the group of downloads that goes with it.
pub(super) fn blocks(
    form: &mut Form,
    network: &Arc<Network>,
    coloured: Option<&ColouredNet>,
    start: &State,
) -> (Vec<Block>, &'static str) {
    let nets = [("petri", "Plain"), ("coloured", "Coloured")];
    if let Some(net) = coloured
        && form.choose_value("net", "Net", &nets) == "coloured"
    {
        let graph = graphs::coloured_net(network, net, &start.amounts);
        let panel = GraphPanel { is_edited: false, ..graph_panel(form.request.size) };
        return (panel.blocks(form, graph), "coloured");
    }
    match PetriNet::new(network, start.point()) {
        Ok(net) => (token_game(form, &net, start.amounts.clone()), "petri"),
        Err(error) => (vec![Block::of_problem(&error)], ""),
    }
}

fn graph_panel(size: [f64; 2]) -> GraphPanel<'static> {
    GraphPanel { has_list: false, ..GraphPanel::of_model(size, "Find") }
}

/// Fires the listed transitions in order, and returns those that fired. It stops at the first that
/// cannot fire, which can happen after the model is edited.
fn replay(net: &PetriNet, marking: &mut [f64], list: &str) -> Vec<usize> {
    let fire = |word: &str| {
        let index: usize = word.parse().ok()?;
        net.arcs.get(index).filter(|arcs| arcs.is_enabled(marking))?;
        for (species, count) in net.network.changes(&net.network.reactions[index]) {
            marking[species.at()] += count;
        }
        Some(index)
    };
    list.split_whitespace().map_while(fire).collect()
}

fn token_game(form: &mut Form, net: &PetriNet, mut marking: Vec<f64>) -> Vec<Block> {
    let network = &net.network;
    let fired = replay(net, &mut marking, form.request.control("fired").unwrap_or(""));
    let list = |fired: &[usize]| fired.iter().map(|index| format!("{index} ")).collect::<String>();
    let so_far = list(&fired);
    let can_fire = |index: &usize| net.arcs[*index].is_enabled(&marking);
    let fire = |index: usize| set("fired", format!("{so_far}{index}"));
    let is_drawn = network.reactions.len() <= Graph::MAX_NODES || Finder::has_focus(form.request);
    let graph = graphs::petri_net(net, &marking, &|index| {
        (is_drawn && can_fire(&index)).then(|| fire(index))
    });
    let enabled = (0..network.reactions.len()).filter(can_fire).take(MAX_BUTTONS);
    let buttons: Vec<_> = enabled
        .map(|index| {
            let text = network.reaction_text(&network.reactions[index]);
            (format!("t{}: {text}", index + 1), fire(index))
        })
        .collect();
    let advice = if buttons.is_empty() {
        "No transition can fire."
    } else {
        "Click a coloured transition to fire it."
    };
    let status = Block::Paragraph(format!("{advice} Fired so far: {}.", fired.len()));
    let [width, height] = form.request.size;
    let picture = graph_panel([width, height - STATUS_HEIGHT]).blocks(form, graph);
    form.button("Undo", set("fired", list(&fired[..fired.len().saturating_sub(1)])));
    form.button("Start again", set("fired", ""));
    [vec![status], picture, vec![Block::Buttons(buttons)]].concat()
}
