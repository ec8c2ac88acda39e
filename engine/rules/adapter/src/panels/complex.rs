//! One kind of complex: drawn if it is small, and summarised if it is large.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bindery_base::view::Block;
use bindery_picture::{Bar, PanelChart};
use bindery_rules::{AgentType, Link, Model, Notation, Pattern};
use bindery_sim::snapshot::Species;

use super::drawing::{self, colour};
use super::{capitalised, pluralise};

/// Larger complexes are summarised.
const MAX_DRAWN: usize = 60;
/// How many agents of a summarised complex are drawn as a sample.
const SAMPLE: usize = 16;
/// The limits on the kinds of agent in a formula, and in the chart of a summary.
const MAX_IN_FORMULA: usize = 6;
const MAX_BARS: usize = 20;

/// How many agents of each kind one copy has, in the order of the signatures.
pub fn composition(species: &Species) -> BTreeMap<AgentType, u64> {
    let mut counts = BTreeMap::new();
    species.agents.iter().for_each(|agent| *counts.entry(agent.kind).or_default() += 1);
    counts
}

/// A short name for a complex, such as `2 A + B`. A single agent is named by its text, without its
/// free links. BNGL's `+` would mean two complexes, so there it is `2 A · B`.
pub fn formula(model: &Model, species: &Species) -> String {
    let (signatures, is_kappa) = (&model.signatures, model.notation == Notation::Kappa);
    if species.agents.len() == 1 {
        let mut lone = species.to_pattern(signatures);
        let sites = &mut lone.agents[0].sites;
        sites.retain(|it| it.state.is_some() || it.counter.is_some() || it.link != Link::Free);
        sites
            .iter_mut()
            .filter(|it| is_kappa && it.link == Link::Free)
            .for_each(|it| it.link = Link::Any);
        return model.pattern_text(&lone).replace("()", "");
    }
    let counts = composition(species);
    let terms = counts.iter().take(MAX_IN_FORMULA).map(|(&kind, &count)| match count {
        1 => signatures[kind].name.clone(),
        _ => format!("{count} {}", signatures[kind].name),
    });
    let rest = (counts.len() > MAX_IN_FORMULA).then(|| "…".to_owned());
    terms.chain(rest).collect::<Vec<_>>().join(if is_kappa { " + " } else { " · " })
}

/// The text of a complex that is small enough to read.
pub fn text(model: &Model, species: &Species) -> Option<String> {
    (species.agents.len() <= MAX_DRAWN).then(|| full_text(model, species))
}

/// A heading with a drawing or a summary of the complex. `size` is the space available, in pixels.
pub fn details(model: &Model, species: &Species, size: [f64; 2]) -> Vec<Block> {
    let (name, word) = (formula(model, species), model.notation.agent_word());
    let title = format!("Complex {name}");
    let mut blocks =
        vec![Block::Heading(format!("{} of {name}", pluralise(species.count, "copy", "copies")))];
    if let Some(text) = text(model, species) {
        blocks.extend([
            drawing::complex(model, &species.to_pattern(&model.signatures), &title, size),
            Block::Code(text),
        ]);
        return blocks;
    }
    let (agents, bonds) = (species.agents.len() as u64, species.bonds().count() as u64);
    let rings = pluralise(bonds + 1 - agents, "ring", "independent rings");
    let mut counts = Vec::from_iter(composition(species));
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let bars = counts.into_iter().take(MAX_BARS).map(|(kind, count)| Bar {
        colour: colour(kind),
        ..Bar::new(&model.signatures[kind].name, count as f64)
    });
    blocks.extend([
        Block::Paragraph(format!("{agents} {word}s, {bonds} bonds and {rings}.")),
        Block::Picture(
            PanelChart::new("Composition", &format!("{}s", capitalised(word)), "", size)
                .bars(&bars.collect::<Vec<_>>()),
        ),
        Block::Paragraph(format!("A piece of {SAMPLE} {word}s. A dot marks a bond to the rest.")),
        drawing::complex(model, &sample(model, species), &title, size),
    ]);
    blocks
}

/// A complex in the model's own notation.
pub fn full_text(model: &Model, species: &Species) -> String {
    match model.notation {
        Notation::Kappa => species.to_kappa(&model.signatures, false),
        Notation::Bngl => model.species_text(&species.to_pattern(&model.signatures)),
    }
}

/// What is the same for all species that differ only in the numbers of equal sites or slots.
pub fn code(model: &Model, species: &Species) -> Vec<u32> {
    species.to_pattern(&model.signatures).canonical(&model.signatures).code
}

/// The first agents of a species, as a pattern. A bond to any other agent names no partner.
fn sample(model: &Model, species: &Species) -> Pattern {
    let first = Species { count: 1, agents: species.agents[..SAMPLE].to_vec() };
    let mut sample = first.to_pattern(&model.signatures);
    for mention in sample.agents.iter_mut().flat_map(|agent| &mut agent.sites) {
        if matches!(mention.link, Link::Bond(other) if other.agent >= SAMPLE) {
            mention.link = Link::Bound;
        }
    }
    sample
}
