//! The reactions and the ODEs as plain text.

use std::fmt::Write;

use bindery_base::number::exact;

use crate::formula::{self, Term};
use crate::network::{Event, Network};
use crate::solve::State;

/// One reaction a line, sorted, with duplicates kept.
pub(crate) fn reactions(network: &Network) -> String {
    let lines = network.reactions.iter().map(|reaction| network.reaction_text(reaction) + "\n");
    let mut lines: Vec<_> = lines.collect();
    lines.sort();
    lines.concat()
}

/// The constants, the initial amounts, an equation for each species, the events and the constraints.
pub(crate) fn equations(network: &Network, state: &State) -> String {
    let constants = network.constants.iter().zip(&state.constants);
    let constants = constants.map(|(it, value)| format!("{} = {}\n", it.name, exact(*value)));
    let amounts = network.species.iter().zip(&state.amounts);
    let amounts = amounts.map(|(it, amount)| format!("[{}](0) = {}\n", it.name, exact(*amount)));
    let slopes = network.species.iter().zip(right_hand_sides(network));
    let slopes = slopes.map(|(species, slope)| format!("d[{}]/dt = {slope}\n", species.name));
    let events = network.events.iter().map(|event| event_text(network, event));
    let constraints = network.constraints.iter();
    let constraints = constraints.map(|it| format!("always {}\n", network.formula_text(&it.holds)));
    let sections: [String; 5] = [
        constants.collect(),
        amounts.collect(),
        slopes.collect(),
        events.collect(),
        constraints.collect(),
    ];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

/// The derivative of each species, as text.
pub(crate) fn right_hand_sides(network: &Network) -> Vec<String> {
    let drifts = network.species.iter().map(|species| species.drift.as_ref());
    let mut sides: Vec<String> =
        drifts.map(|drift| drift.map(|it| network.formula_text(it)).unwrap_or_default()).collect();
    for reaction in &network.reactions {
        let flux = formula::factor_text(&reaction.flux(), &|term: &Term| network.term_text(*term));
        for (species, count) in network.changes(reaction) {
            let side = &mut sides[species.at()];
            side.push_str(match (side.is_empty(), count < 0.0) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            });
            if count.abs() != 1.0 {
                let _ = write!(side, "{} * ", exact(count.abs()));
            }
            side.push_str(&flux);
        }
    }
    sides.iter_mut().filter(|side| side.is_empty()).for_each(|side| side.push('0'));
    sides
}

/// An event as one line: its trigger, delay, priority and assignments.
pub(crate) fn event_text(network: &Network, event: &Event) -> String {
    let mut text = format!("when {}", network.formula_text(&event.trigger));
    for (word, formula) in [("after", &event.delay), ("with priority", &event.priority)] {
        if let Some(formula) = formula {
            let _ = write!(text, ", {word} {}", network.formula_text(formula));
        }
    }
    let assignments = event.assignments.iter().map(|(species, value)| {
        let species = &network.species[species.at()];
        let prefix = if species.is_set_as_concentration { "concentration of " } else { "" };
        format!("{prefix}[{}] := {}", species.name, network.formula_text(value))
    });
    format!("{text}: {}\n", assignments.collect::<Vec<_>>().join("; "))
}
