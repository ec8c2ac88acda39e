//! One kind of complex: drawn if it is small, and summarised if it is large.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bindery_base::source::Span;
use bindery_base::view::Block;
use bindery_picture::{Bar, PanelChart};
use bindery_rules::{
    AgentType, CounterRange, Link, Pattern, PatternAgent, PatternSite, Port, Signatures, SiteId,
};
use bindery_sim::snapshot::{Agent, Species};

use super::drawing::{self, colour};
use super::pluralise;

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

/// A short name for a complex, such as `2 A + B`. A single agent is named by its Kappa text,
/// without its free links.
pub fn formula(signatures: &Signatures, species: &Species) -> String {
    if let [agent] = &species.agents[..] {
        let mut lone = pattern(std::slice::from_ref(agent));
        for mention in lone.agents[0].sites.iter_mut().filter(|mention| mention.link == Link::Free)
        {
            mention.link = Link::Any;
        }
        lone.agents[0].sites.retain(|mention| !mention.is_open());
        return lone.to_kappa(signatures).replace("()", "");
    }
    let counts = composition(species);
    let terms = counts.iter().take(MAX_IN_FORMULA).map(|(&kind, &count)| match count {
        1 => signatures[kind].name.clone(),
        _ => format!("{count} {}", signatures[kind].name),
    });
    let rest = (counts.len() > MAX_IN_FORMULA).then(|| "…".to_owned());
    terms.chain(rest).collect::<Vec<_>>().join(" + ")
}

/// The Kappa of a complex that is small enough to read.
pub fn kappa(signatures: &Signatures, species: &Species) -> Option<String> {
    (species.agents.len() <= MAX_DRAWN).then(|| species.to_kappa(signatures, false))
}

/// A heading with a drawing or a summary of the complex. `size` is the space available, in pixels.
pub fn details(signatures: &Signatures, species: &Species, size: [f64; 2]) -> Vec<Block> {
    let name = formula(signatures, species);
    let title = format!("Complex {name}");
    let mut blocks =
        vec![Block::Heading(format!("{} of {name}", pluralise(species.count, "copy", "copies")))];
    if let Some(text) = kappa(signatures, species) {
        blocks.extend([
            drawing::complex(signatures, &pattern(&species.agents), &title, size),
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
        ..Bar::new(&signatures[kind].name, count as f64)
    });
    blocks.extend([
        Block::Paragraph(format!("{agents} agents, {bonds} bonds and {rings}.")),
        Block::Picture(
            PanelChart::new("Composition", "Agents", "", size).bars(&bars.collect::<Vec<_>>()),
        ),
        Block::Paragraph(format!("A piece of {SAMPLE} agents. A dot marks a bond to the rest.")),
        drawing::complex(signatures, &pattern(&species.agents[..SAMPLE]), &title, size),
    ]);
    blocks
}

/// Some agents from the start of a species, as a pattern. A bond to any other agent becomes `[_]`.
fn pattern(agents: &[Agent]) -> Pattern {
    let convert = |agent: &Agent| {
        let sites = agent.sites.iter().zip((0..).map(SiteId)).map(|(actual, site)| PatternSite {
            site,
            state: actual.state,
            counter: actual.counter.map(CounterRange::exactly),
            link: match actual.link.map(|(agent, site)| Port { agent: agent as usize, site }) {
                None => Link::Free,
                Some(other) if other.agent < agents.len() => Link::Bond(other),
                Some(_) => Link::Bound,
            },
        });
        PatternAgent { kind: agent.kind, sites: sites.collect(), span: Span::default() }
    };
    Pattern { agents: agents.iter().map(convert).collect() }
}
