//! Draws a rule about whole complexes as BNGL writes it: each reactant and each product by itself.

use bindery_base::view::Block;
use bindery_picture::site_graph::{Complex, Emphasis, SiteGraph, reaction_picture};
use bindery_rules::{
    ComplexRule, Filter, Link, Model, Pattern, Port, Rule, SiteId, WrittenComplex,
};

use super::drawing::{site_graph, written_sites};

/// A frame holds what must be in one complex without being bound, and says what the rule asks of
/// the whole complex or does to it. What changes is in the accent colour.
pub fn picture(
    model: &Model,
    rule: &Rule,
    whole: &ComplexRule,
    title: &str,
    size: [f64; 2],
) -> Block {
    let sides = rule.written_sides(&model.signatures);
    let [reactants, products] = rule.written_complexes(&model.signatures);
    let [before, after] =
        [0, 1].map(|side| Side { model, rule, own: &sides[side], other: &sides[1 - side] });
    let reactants =
        reactants.iter().zip(&whole.reactants).enumerate().map(|(index, (written, reactant))| {
            let mut remarks = filter_remarks(model, &reactant.filter);
            remarks.extend(reactant.matches_once.then(|| "counted once".to_owned()));
            let is_lost = reactant.is_deleted_whole && before.may_have_more(written);
            remarks.extend(is_lost.then(|| "the whole complex goes".to_owned()));
            before.complex(written, remarks, is_lost || whole.transport(index).is_some())
        });
    let products = products.iter().zip(&whole.products).map(|(written, product)| {
        let is_its_reactant =
            |index: &usize| product.agents.contains(&whole.reactants[*index].agents.start);
        let mut sources = (0..whole.reactants.len()).filter(is_its_reactant);
        let is_moved = sources.any(|index| whole.transport(index).is_some());
        after.complex(written, filter_remarks(model, &product.filter), is_moved)
    });
    // The column beside a list of rules is narrower than half of its panel.
    let size = [0.8 * size[0], size[1]];
    Block::Picture(reaction_picture([reactants.collect(), products.collect()], title, size))
}

fn filter_remarks(model: &Model, filter: &Filter) -> Vec<String> {
    let list = |word: &str, patterns: &[_]| {
        let texts: Vec<String> = patterns.iter().map(|it| model.bngl_pattern(it)).collect();
        (!texts.is_empty()).then(|| format!("{word} {}", texts.join(" or ")))
    };
    let included = filter.included.iter().filter_map(|patterns| list("with", patterns));
    included.chain(list("without", &filter.excluded)).collect()
}

/// One side of a rule, with the other to compare it to.
struct Side<'a> {
    model: &'a Model,
    rule: &'a Rule,
    own: &'a Pattern,
    other: &'a Pattern,
}

impl Side<'_> {
    fn complex(
        &self,
        written: &WrittenComplex,
        mut remarks: Vec<String>,
        is_changed: bool,
    ) -> Complex {
        let (signatures, part) = (&self.model.signatures, self.own.part(&written.agents));
        let shown = written_sites(signatures, &part);
        let mut graph = site_graph(self.model, &part, &shown);
        self.mark_changes(&mut graph, &written.agents, &shown);
        let place = written.place.map(|place| &self.model.compartments[place.at()].name);
        remarks.splice(..0, place.map(|name| format!("in {name}")));
        remarks.splice(..0, (part.components().len() > 1).then(|| "one complex".to_owned()));
        let emphasis = if is_changed { Emphasis::Lit } else { Emphasis::Normal };
        Complex { graph, caption: remarks.join(", "), emphasis }
    }

    /// Whether the signatures let the complex have agents that the pattern does not name.
    fn may_have_more(&self, written: &WrittenComplex) -> bool {
        written.agents.iter().map(|&agent| &self.own.agents[agent]).any(|tested| {
            let mut sites = self.model.signatures[tested.kind].numbered_sites();
            sites.any(|(id, site)| {
                !site.partners.is_empty() && matches!(tested.site(id).link, Link::Any | Link::Bound)
            })
        })
    }

    /// The graph has these agents of the rule, each with the sites that `shown` lists.
    fn mark_changes(&self, graph: &mut SiteGraph, agents: &[usize], shown: &[Vec<SiteId>]) {
        let (signatures, rule) = (&self.model.signatures, self.rule);
        let is_kept = |agent: usize| !rule.is_created(agent) && !rule.is_deleted(agent);
        let differs = |port: Port| {
            !is_kept(port.agent) || self.own.site(port).link != self.other.site(port).link
        };
        let holders = |(index, site): (usize, usize)| {
            let agent = agents[index];
            let holders = signatures[rule.agent_type(agent)].bond_holders(shown[index][site]);
            holders.map(move |site| Port { agent, site })
        };
        for (index, (drawn, &agent)) in graph.agents.iter_mut().zip(agents).enumerate() {
            let places = || [self.own, self.other].map(|side| side.place_of(signatures, agent));
            if !is_kept(agent) || places()[0] != places()[1] {
                drawn.emphasis = Emphasis::Lit;
                continue;
            }
            for (number, (site, &id)) in drawn.sites.iter_mut().zip(&shown[index]).enumerate() {
                let port = Port { agent, site: id };
                let is_set = self.own.site(port).state != self.other.site(port).state;
                if is_set || holders((index, number)).any(differs) {
                    site.emphasis = Emphasis::Lit;
                }
                site.states
                    .iter_mut()
                    .filter(|_| is_set)
                    .for_each(|state| state.1 = Emphasis::Strong);
            }
        }
        for bond in &mut graph.bonds {
            let joins = |port: &Port| {
                holders(bond.ends[1]).any(|there| self.own.site(*port).link == Link::Bond(there))
            };
            if holders(bond.ends[0]).filter(joins).any(differs) {
                bond.emphasis = Emphasis::Strong;
            }
        }
    }
}
