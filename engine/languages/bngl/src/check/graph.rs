//! Patterns with their names resolved and their bond labels joined up.

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_rules::limits::MAX_PATTERN_AGENTS;
use bindery_rules::{
    AgentType, CompartmentId, ComplexPattern, Link, Model, Pattern, PatternAgent, PatternSite,
    Port, SiteId, SiteType, StateId,
};
use rustc_hash::FxHashMap;

use super::types::{Group, Sites, Types};
use super::{Check, Checker, unknown};
use crate::syntax::tree::{self, Wildcard};

/// The molecules of one pattern, or of a whole side of a rule, in the order of the text.
#[derive(Default)]
pub struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
}

/// A molecule of a [`Graph`].
pub struct Node<'a> {
    pub written: &'a tree::Molecule,
    pub kind: AgentType,
    /// All the sites of its type.
    pub sites: &'a Sites,
    pub place: Option<CompartmentId>,
    pub mentions: Vec<Mention<'a>>,
}

/// A site that is written in a molecule.
pub struct Mention<'a> {
    pub written: &'a tree::Site,
    pub group: &'a Group,
    pub site: SiteId,
    pub state: Option<StateId>,
    /// The other end of each of its labelled bonds.
    pub partners: Vec<End>,
}

/// A [`Mention`], by the index of its node and its index there.
pub type End = (usize, usize);

impl<'a> Graph<'a> {
    /// The molecules of these patterns.
    pub fn of(types: &'a Types, model: &Model, patterns: &'a [tree::Pattern]) -> Check<Self> {
        let mut graph = Self::default();
        for pattern in patterns {
            let first = graph.nodes.len();
            for molecule in &pattern.molecules {
                graph.nodes.push(node(types, model, molecule)?);
            }
            graph.join(first, patterns.len() > 1)?;
        }
        Ok(graph)
    }

    /// Like [`Graph::of`], for patterns that are searched for.
    pub fn searched(types: &'a Types, model: &Model, patterns: &'a [tree::Pattern]) -> Check<Self> {
        let mut molecules = patterns.iter().flat_map(|pattern| &pattern.molecules);
        if let Some(molecule) = molecules.nth(MAX_PATTERN_AGENTS) {
            let message = format!("this passes the limit of {MAX_PATTERN_AGENTS} molecules");
            let hint = "write only the part of the complex that matters";
            return Err(Diagnostic::error(molecule.span, message).hint(hint));
        }
        Self::of(types, model, patterns)
    }

    /// Joins the bond labels of the pattern whose nodes are those from `first` on.
    fn join(&mut self, first: usize, is_one_of_several: bool) -> Check<()> {
        // The first end of each label, until its second end is found.
        let mut labels = FxHashMap::<&str, Option<(End, &Name)>>::default();
        for node in first..self.nodes.len() {
            let written: &'a tree::Molecule = self.nodes[node].written;
            let sites = written.sites.iter().enumerate();
            for (index, label) in sites.flat_map(|(at, it)| it.bonds.iter().map(move |b| (at, b))) {
                let here = (node, index);
                let Some(entry) = labels.get_mut(label.text.as_str()) else {
                    labels.insert(&label.text, Some((here, label)));
                    continue;
                };
                let Some((there, _)) = entry.take() else {
                    let message = format!("the bond `{}` has more than two ends", label.text);
                    let hint = "give each bond a label of its own";
                    return Err(Diagnostic::error(label.span, message).hint(hint));
                };
                if there == here || self.mention(here).partners.contains(&there) {
                    let message = "this bond joins a site to itself, or repeats another bond";
                    return Err(Diagnostic::error(label.span, message).hint("remove it"));
                }
                self.nodes[here.0].mentions[here.1].partners.push(there);
                self.nodes[there.0].mentions[there.1].partners.push(here);
            }
        }
        let Some((_, label)) = labels.into_values().flatten().min_by_key(|it| it.1.span) else {
            return Ok(());
        };
        let hint = match is_one_of_several {
            true => "molecules that share a bond are joined by `.`; write `!+` for any partner",
            false => "write the label on the partner too, or write `!+` for any partner",
        };
        let message = format!("the bond `{}` has only one end", label.text);
        Err(Diagnostic::error(label.span, message).hint(hint))
    }

    /// The mention at an end.
    pub fn mention(&self, (node, index): End) -> &Mention<'a> {
        &self.nodes[node].mentions[index]
    }

    /// Each bond once.
    pub fn bonds(&self) -> impl Iterator<Item = [End; 2]> + '_ {
        self.ends().flat_map(|here| {
            let later = self.mention(here).partners.iter().filter(move |&&there| there > here);
            later.map(move |&there| [here, there])
        })
    }

    /// Every site that is written.
    pub fn ends(&self) -> impl Iterator<Item = End> + '_ {
        let nodes = self.nodes.iter().enumerate();
        nodes.flat_map(|(index, node)| (0..node.mentions.len()).map(move |site| (index, site)))
    }

    /// The types and the groups of sites that each bond joins.
    pub fn bond_kinds(&self) -> Vec<[(AgentType, usize); 2]> {
        let kind = |end: End| {
            let node = &self.nodes[end.0];
            (node.kind, node.sites.index[&self.mention(end).written.name.text])
        };
        self.bonds().map(|ends| ends.map(kind)).collect()
    }

    /// The site or the slot at `here` that holds its bond to `there`.
    pub fn holder(&self, here: End, there: End) -> Port {
        let mention = self.mention(here);
        let slot = mention.partners.iter().position(|&end| end == there).unwrap_or(0);
        Port { agent: here.0, site: mention.group.holder(mention.site, slot) }
    }

    /// The tests that the graph stands for.
    pub fn pattern(&self) -> Pattern {
        let agent = |(index, node): (usize, &Node)| {
            let (kind, span) = (node.kind, node.written.span);
            let mut agent = PatternAgent { kind, sites: Vec::new(), span };
            for (number, mention) in node.mentions.iter().enumerate() {
                agent.site_mut(mention.site).state = mention.state;
                for slot in 0..mention.group.capacity {
                    agent.site_mut(mention.group.holder(mention.site, slot)).link =
                        match (mention.partners.get(slot), mention.written.wildcard) {
                            (Some(&there), _) => Link::Bond(self.holder(there, (index, number))),
                            (None, None) => Link::Free,
                            (None, Some(Wildcard::Bound)) if slot == mention.partners.len() => {
                                Link::Bound
                            }
                            (None, Some(_)) => Link::Any,
                        };
                }
            }
            agent.sites.extend(node.place.map(|place| PatternSite {
                state: Some(StateId(place.0)),
                ..PatternSite::open(node.place_site())
            }));
            agent
        };
        Pattern { agents: self.nodes.iter().enumerate().map(agent).collect() }
    }
}

impl Node<'_> {
    /// The site whose state is its compartment, in a model that has compartments.
    pub fn place_site(&self) -> SiteId {
        let slots = |group: &Group| if group.capacity == 1 { 0 } else { group.capacity };
        SiteId::new(self.sites.groups.iter().map(|group| group.count * (1 + slots(group))).sum())
    }
}

impl Types {
    /// The compartment with this name, if a name is given.
    pub fn place(&self, model: &Model, name: Option<&Name>) -> Check<Option<CompartmentId>> {
        let find = |name: &Name| {
            self.compartments.get(&name.text).copied().ok_or_else(|| {
                let known = model.compartments.iter().map(|compartment| compartment.name.as_str());
                let hint =
                    format!("declare it in the block `compartments`, as `{} 3 1`", name.text);
                unknown(format!("unknown compartment `{}`", name.text), name, hint, known)
            })
        };
        name.map(find).transpose()
    }
}

impl Checker {
    /// Checks a pattern that is counted or looked for.
    pub(super) fn complex_pattern(&mut self, written: &tree::Pattern) -> Check<ComplexPattern> {
        let graph = Graph::searched(&self.types, &self.model, std::slice::from_ref(written))?;
        let pattern = graph.pattern();
        let place = self.types.place(&self.model, written.place.as_ref())?;
        note_tested_bonds(&mut self.model, &pattern);
        Ok(ComplexPattern { pattern, place })
    }
}

/// Adds the bonds of a pattern to [`Model::tested_bonds`].
pub fn note_tested_bonds(model: &mut Model, pattern: &Pattern) {
    for agent in &pattern.agents {
        for (site, other) in agent.bonds() {
            let [here, there] = [SiteType { agent: agent.kind, site }, pattern.site_type(other)];
            model.tested_bonds.insert([here.min(there), here.max(there)]);
        }
    }
}

fn node<'a>(types: &'a Types, model: &Model, written: &'a tree::Molecule) -> Check<Node<'a>> {
    let name = &written.name;
    let Some(&kind) = types.molecules.get(&name.text) else {
        let known = model.signatures.agents.iter().map(|agent| agent.name.as_str());
        let hint = "declare it in the block `molecule types`";
        return Err(unknown(format!("unknown molecule `{}`", name.text), name, hint, known));
    };
    let sites = &types.sites[kind.at()];
    let declared = |error: Diagnostic| {
        let label = if types.are_declared { "declared here" } else { "first used here" };
        error.related(model.signatures[kind].span, label)
    };
    let mut counts = FxHashMap::<&str, usize>::default();
    let mut mentions = Vec::with_capacity(written.sites.len());
    for site in &written.sites {
        let count = counts.entry(&site.name.text).and_modify(|count| *count += 1).or_insert(0);
        mentions.push(mention(&name.text, sites, site, *count).map_err(declared)?);
    }
    Ok(Node { written, kind, sites, place: types.place(model, written.place.as_ref())?, mentions })
}

/// Resolves a site that is written after `earlier` others of its name.
fn mention<'a>(
    molecule: &str,
    sites: &'a Sites,
    written: &'a tree::Site,
    earlier: usize,
) -> Check<Mention<'a>> {
    let name = &written.name;
    let Some(group) = sites.index.get(&name.text).map(|&index| &sites.groups[index]) else {
        let known: Vec<&str> = sites.groups.iter().map(|group| group.name.text.as_str()).collect();
        let message = format!("`{molecule}` has no site `{}`", name.text);
        return Err(unknown(message, name, listed("sites", &known), known));
    };
    if earlier >= group.count {
        let plural = if group.count == 1 { "" } else { "s" };
        let message = format!("`{molecule}` has only {} site{plural} `{}`", group.count, name.text);
        let hint = "write a site once, with both its state and its bond, as in `x~p!1`";
        return Err(Diagnostic::error(name.span, message).hint(hint));
    }
    if let Some(second) = written.states.get(1) {
        let hint = "only `molecule types` lists several; leave the state out to allow any";
        return Err(Diagnostic::error(second.span, "a site is in one state at a time").hint(hint));
    }
    if written.bonds.len() > group.capacity {
        let message = format!("no seed or rule gives `{}` as many bonds as this", name.text);
        return Err(Diagnostic::error(name.span, message).hint("remove a bond"));
    }
    let state = written.states.first().map(|state| {
        group.states.get(&state.text).copied().ok_or_else(|| {
            let known = group.state_names();
            let message =
                format!("the site `{}` of `{molecule}` has no state `{}`", name.text, state.text);
            unknown(message, state, listed("states", &known), known)
        })
    });
    let (site, state) = (group.site(earlier), state.transpose()?);
    Ok(Mention { written, group, site, state, partners: Vec::new() })
}

/// A hint that lists the first few of some names.
pub fn listed(what: &str, names: &[&str]) -> String {
    const MAX_LISTED: usize = 12;
    let quoted: Vec<String> = names.iter().take(MAX_LISTED).map(|it| format!("`{it}`")).collect();
    match names.len() {
        0 => format!("it has no {what}"),
        1..=MAX_LISTED => format!("its {what} are {}", quoted.join(", ")),
        _ => format!("its {what} are {} and more", quoted.join(", ")),
    }
}
