//! The colour of a node, by its species or by the value of a state.

use bindery_base::number::significant;
use bindery_picture::Colour;

use crate::export::Lineages;
use crate::grammar::StateId;
use crate::tree::NodeId;

/// The state that nodes are coloured by, and the element of it. Without an element, the mean of all
/// elements is used.
pub type ColourSource = (StateId, Option<usize>);

pub struct Palette {
    /// `None` if nodes are coloured by species.
    pub source: Option<ColourSource>,
    low: f64,
    high: f64,
}

impl Palette {
    pub fn new(lineages: Lineages, source: Option<ColourSource>) -> Self {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        if let Some(source) = source {
            for value in
                lineages.tree.nodes().filter_map(|node| state_value(lineages, node, source))
            {
                (low, high) = (low.min(value), high.max(value));
            }
        }
        Self { source, low, high }
    }

    pub fn colour(&self, lineages: Lineages, node: NodeId) -> Colour {
        let colour = match self.source {
            None => lineages.tree.species(node).map(|species| Colour::Series(species.at())),
            Some(source) => state_value(lineages, node, source).map(|value| self.level(value)),
        };
        colour.unwrap_or(Colour::Muted)
    }

    fn level(&self, value: f64) -> Colour {
        let fraction = (value - self.low) / (self.high - self.low);
        Colour::Level((fraction * (Colour::LEVELS - 1) as f64).round() as usize)
    }

    /// Each colour with what it stands for. Only the ends of a scale have labels.
    pub fn legend(&self, lineages: Lineages) -> Vec<(Colour, String)> {
        let names = lineages.grammar.species.iter().map(|species| species.name.clone());
        match self.source {
            None => (0..).map(Colour::Series).zip(names).collect(),
            Some(_) if self.low > self.high => Vec::new(),
            Some(_) if self.low == self.high => vec![(Colour::Level(0), significant(self.low, 4))],
            Some(_) => {
                let mut scale: Vec<_> =
                    (0..Colour::LEVELS).map(|it| (Colour::Level(it), String::new())).collect();
                scale[0].1 = significant(self.low, 4);
                scale[Colour::LEVELS - 1].1 = significant(self.high, 4);
                scale
            }
        }
    }
}

fn state_value(lineages: Lineages, node: NodeId, (state, element): ColourSource) -> Option<f64> {
    let Lineages { tree, grammar, .. } = lineages;
    let values = grammar.species[tree.species(node)?.at()].state(state, tree.states(node, grammar));
    match element {
        Some(element) => values.get(element).copied(),
        None => (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64),
    }
}
