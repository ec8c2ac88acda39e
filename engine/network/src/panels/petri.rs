//! The Petri net panel and its token game.
//!
//! The control `fired` lists the transitions that have fired, from which the marking follows.

use bindery_base::view::{Action, Block, Control, View, ViewRequest};
use bindery_picture::Graph;

use super::graphs;
use crate::model::Variation;
use crate::network::{Network, Reaction};

/// The transitions that are offered as buttons, for the keyboard and for nets too large to draw.
const MAX_BUTTONS: usize = 24;

/// The panel, and which downloads go with it.
pub(super) fn view(
    variation: &Variation,
    marking: Vec<f64>,
    request: &ViewRequest,
) -> (View, &'static str) {
    let network = &*variation.network;
    let Some(net) = &variation.coloured else { return (game(network, marking, request), "petri") };
    let (mut view, kind) = match request.control("net") {
        Some("coloured") => {
            let picture = graphs::coloured_net(network, net, &marking).picture();
            (View::of(vec![Block::Picture(picture)]), "coloured")
        }
        _ => (game(network, marking, request), "petri"),
    };
    let choices = [("petri", "Plain"), ("coloured", "Coloured")];
    let choices = choices.map(|(value, label)| (value.into(), label.into())).into();
    let (key, label) = ("net".into(), "Net".into());
    view.controls.insert(0, Control::Choice { key, label, choices, value: kind.into() });
    (view, kind)
}

fn is_enabled(network: &Network, reaction: &Reaction, marking: &[f64]) -> bool {
    network.needs(reaction).all(|(species, count)| marking[species.at()] >= count)
}

/// Fires the listed transitions for as long as they can, which an edit may have changed.
fn replay(network: &Network, marking: &mut [f64], list: &str) -> Vec<usize> {
    let fire = |word: &str| {
        let index: usize = word.parse().ok()?;
        let reaction =
            network.reactions.get(index).filter(|it| is_enabled(network, it, marking))?;
        for (species, count) in network.changes(reaction) {
            marking[species.at()] += count;
        }
        Some(index)
    };
    list.split_whitespace().map_while(fire).collect()
}

fn game(network: &Network, mut marking: Vec<f64>, request: &ViewRequest) -> View {
    let fired = replay(network, &mut marking, request.control("fired").unwrap_or(""));
    let list = |fired: &[usize]| fired.iter().map(|index| format!("{index} ")).collect::<String>();
    let set = |value: String| Action::Set { key: "fired".into(), value };
    let so_far = list(&fired);
    let can_fire = |index: &usize| is_enabled(network, &network.reactions[*index], &marking);
    let fire = |index: usize| set(format!("{so_far}{index}"));
    let is_drawn = network.reactions.len() <= Graph::MAX_NODES;
    let graph = graphs::petri_net(network, &marking, &|index| {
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
    let undo = set(list(&fired[..fired.len().saturating_sub(1)]));
    let controls = vec![
        Control::Button { label: "Undo".into(), action: undo },
        Control::Button { label: "Start again".into(), action: set(String::new()) },
    ];
    let blocks = vec![status, Block::Picture(graph.picture()), Block::Buttons(buttons)];
    View { controls, ..View::of(blocks) }
}
