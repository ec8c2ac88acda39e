//! The contact map: each kind of agent once, with its sites, its states and its possible bonds.

use bindery_analysis::Analysis;
use bindery_base::form::{Form, set};
use bindery_base::view::{Action, Block, Picture, View, ViewRequest};
use bindery_picture::site_graph::{Agent, Bond, Emphasis, IncrementalPicture, Site, SiteGraph};
use bindery_picture::{Direction, Edge, Finder, Graph, Head, Node, Room, Shape};
use bindery_rules::{
    AgentSignature, AgentType, Change, Compartment, Model, Notation, Port, Rule, SiteId, SiteType,
    StateId,
};

use super::bonds::{BOND, BondRole, bond_details, bond_name, bond_roles};
use super::drawing::{self, changed_ports, colour, counter_text};
use super::map_layout::{self, DRAG_PREFIX, LAYOUT};
use super::rule_text::rule_at;
use crate::model::RuleModel;

const TITLE: &str = "Contact map";
/// The height that the rule under the map is shrunk to, if it can still be read. It is low, so that
/// the map hardly moves when a rule appears.
const RULE_HEIGHT: f64 = 76.0;
/// The height that an overview leaves for that rule, and for a note.
const ROOM_FOR_RULE: f64 = 92.0;
const ROOM_FOR_NOTE: f64 = 28.0;

pub fn view(whole: &RuleModel, request: &ViewRequest) -> View {
    let (model, analysis) = (&*whole.checked, whole.analysis());
    if model.signatures.agents.is_empty() {
        return View::default();
    }
    let mut form = Form::new(request);
    let names: Vec<&str> = model.signatures.agents.iter().map(|agent| &*agent.name).collect();
    let prompt =
        if model.notation == Notation::Kappa { "Find an agent" } else { "Find a molecule" };
    let finder = Finder::new(&mut form, Some(prompt), true, &names);
    let mut map = Map::new(model, analysis, request);
    let bond = map.select_bond(request);
    // While something is searched for or a bond is chosen, an unrelated rule would distract.
    let is_related = |rule: &&Rule| match bond {
        Some(ends) => bond_roles(model, rule).iter().any(|role| role.0 == ends),
        None => !finder.is_searching(),
    };
    let rule =
        rule_at(model, request.cursor).map(|rule| &model.rules[rule.at()]).filter(is_related);
    rule.inspect(|rule| map.highlight_rule(rule));
    let is_lost = finder.is_searching() && !map.highlight_found(&finder);
    let details = bond.map(|ends| bond_details(model, analysis, ends, &map.bonds, request));
    let rule_size = [f64::INFINITY, RULE_HEIGHT];
    let rule = rule.filter(|_| details.is_none());
    let rule = rule.and_then(|rule| drawing::rule(model, rule, "Rule at the cursor", rule_size));
    let is_cut = finder.focus().is_none() && !map.graph.is_drawable();
    let places = compartments_note(model);
    let notes = f64::from(u8::from(is_lost) + u8::from(is_cut) + u8::from(places.is_some()));
    let below = notes * ROOM_FOR_NOTE + if rule.is_some() { ROOM_FOR_RULE } else { 0.0 };
    let picture = match finder.focus() {
        Some(agent) => map.graph.neighbourhood_picture(agent, TITLE, request.size),
        None => whole_picture(&mut form, whole, map.graph, &names, below),
    };
    let mut blocks = vec![finder.block(picture, "")];
    blocks.extend(is_lost.then(|| finder.nothing_found()));
    blocks.extend(is_cut.then(limit_note).into_iter().chain(places).chain(rule));
    // The map is always in the first column, so it keeps its zoom when a bond's rules appear.
    form.finish(vec![Block::Columns([blocks].into_iter().chain(details).collect())])
}

/// Draws all agents where they were, and keeps their positions for the next request.
fn whole_picture(
    form: &mut Form,
    whole: &RuleModel,
    graph: SiteGraph,
    names: &[&str],
    wanted_below: f64,
) -> Picture {
    let (request, names) = (form.request, &names[..names.len().min(SiteGraph::MAX_AGENTS)]);
    let mut room = Room::new(request.size).remembering(request, LAYOUT);
    room.wanted_below = wanted_below;
    let earlier = map_layout::read(request, names);
    let IncrementalPicture { picture, placements, is_fresh, overview } =
        graph.incremental_picture(TITLE, &earlier, &whole.map_placements, &room);
    let is_dragged = |key: &&String| key.starts_with(DRAG_PREFIX) && request.control(key).is_some();
    let dragged = request.controls.keys().filter(is_dragged).cloned();
    let moved = dragged.chain((!is_fresh).then(|| LAYOUT.to_owned()));
    form.memo = Some((LAYOUT.to_owned(), map_layout::write(names, &placements)));
    room.remember(form, overview, moved.collect());
    picture
}

fn limit_note() -> Block {
    Block::Paragraph(format!(
        "The map shows at most {} agents, {} sites of each and {} bonds. Focus reaches the other agents.",
        SiteGraph::MAX_AGENTS,
        SiteGraph::MAX_SITES,
        SiteGraph::MAX_BONDS
    ))
}

/// The compartments, each with the one around it.
fn compartments_note(model: &Model) -> Option<Block> {
    const MAX_NAMED: usize = 12;
    let describe = |place: &Compartment| {
        let kind = if place.is_membrane { "membrane " } else { "" };
        let around =
            place.parent.map(|parent| format!(" in {}", model.compartments[parent.at()].name));
        format!("{kind}{}{}", place.name, around.unwrap_or_default())
    };
    let named: Vec<String> = model.compartments.iter().take(MAX_NAMED).map(describe).collect();
    let end = if model.compartments.len() > MAX_NAMED { ", …" } else { "." };
    (!named.is_empty())
        .then(|| Block::Paragraph(format!("Compartments: {}{end}", named.join(", "))))
}

/// The sites that the map shows of an agent, each with its label. Equal sites are shown once, with
/// their number.
fn shown_sites(signature: &AgentSignature) -> Vec<(SiteId, String)> {
    let firsts: Vec<SiteId> =
        signature.written_sites().map(|it| signature.first_of_name(it.0)).collect();
    let site = |equal: &[SiteId]| match (signature.written_name(equal[0]), equal.len()) {
        (name, 1) => (equal[0], name.to_owned()),
        (name, count) => (equal[0], format!("{name} ×{count}")),
    };
    firsts.chunk_by(|a, b| a == b).map(site).collect()
}

/// For each site of each agent, the index among [`shown_sites`] of the one that stands for it.
fn shown_indices(model: &Model) -> Vec<Vec<Option<usize>>> {
    let indices = |signature: &AgentSignature| {
        let shown = shown_sites(signature);
        let index =
            |(site, _)| shown.binary_search_by_key(&signature.first_of_name(site), |it| it.0).ok();
        signature.numbered_sites().map(index).collect()
    };
    model.signatures.agents.iter().map(indices).collect()
}

fn dimmed_unless(is_possible: bool) -> Emphasis {
    if is_possible { Emphasis::Normal } else { Emphasis::Dimmed }
}

/// The drawing. Its agents, sites and bonds are in the same order as in the signatures.
struct Map<'a> {
    model: &'a Model,
    graph: SiteGraph,
    bonds: Vec<[SiteType; 2]>,
    /// See [`shown_indices`].
    sites: Vec<Vec<Option<usize>>>,
}

impl<'a> Map<'a> {
    fn new(model: &'a Model, analysis: &Analysis, request: &ViewRequest) -> Self {
        let bonds = model.signatures.written_bonds(model.signatures.bonds());
        let (possible, sites) = (analysis.bonds(model), shown_indices(model));
        let bond = |&ends: &[SiteType; 2]| {
            let (name, can_form) = (bond_name(model, ends), possible.binary_search(&ends).is_ok());
            Bond {
                ends: ends
                    .map(|end| (end.agent.at(), sites[end.agent.at()][end.site.at()].unwrap_or(0))),
                emphasis: dimmed_unless(can_form),
                tooltip: format!(
                    "Bond {name}{}",
                    if can_form { "" } else { ", which never forms" }
                ),
                action: Some(set(BOND, name)),
            }
        };
        let agents =
            model.signatures.types().map(|(kind, _)| agent(model, analysis, kind, request));
        let graph = SiteGraph { agents: agents.collect(), bonds: bonds.iter().map(bond).collect() };
        Self { model, graph, bonds, sites }
    }

    /// Marks the bond that was clicked and its agents, and returns its ends.
    fn select_bond(&mut self, request: &ViewRequest) -> Option<[SiteType; 2]> {
        let name = request.control(BOND)?;
        let bond = self.bonds.iter().position(|&ends| bond_name(self.model, ends) == name)?;
        self.graph.bonds[bond].emphasis = Emphasis::Strong;
        self.graph.bonds[bond].action = Some(set(BOND, ""));
        for end in self.bonds[bond] {
            raise_emphasis(&mut self.graph.agents[end.agent.at()].emphasis, Emphasis::Lit);
        }
        Some(self.bonds[bond])
    }

    /// Outlines the agents that a search finds and fades the others. If it finds none by name, it
    /// looks at their sites. Returns whether it has found anything.
    fn highlight_found(&mut self, finder: &Finder) -> bool {
        let is_by_name = self.graph.agents.iter().any(|agent| finder.finds(&agent.name));
        for agent in &mut self.graph.agents {
            let mut is_found = finder.finds(&agent.name);
            for site in agent.sites.iter_mut().filter(|it| !is_by_name && finder.finds(&it.name)) {
                (site.emphasis, is_found) = (Emphasis::Strong, true);
            }
            agent.emphasis = if is_found { Emphasis::Lit } else { Emphasis::Dimmed };
        }
        self.graph.agents.iter().any(|agent| agent.emphasis == Emphasis::Lit)
    }

    /// Outlines what a rule tests, and fills what it changes.
    fn highlight_rule(&mut self, rule: &Rule) {
        for agent in 0..rule.agent_count() {
            let is_changed = rule.is_created(agent) || rule.is_deleted(agent);
            let emphasis = if is_changed { Emphasis::Strong } else { Emphasis::Lit };
            raise_emphasis(&mut self.graph.agents[rule.agent_type(agent).at()].emphasis, emphasis);
        }
        for (agent, tested) in rule.left.agents.iter().enumerate() {
            for mention in tested.sites.iter().filter(|mention| !mention.is_open()) {
                let site = rule.site_type(Port { agent, site: mention.site });
                self.highlight_site(site, mention.state, Emphasis::Lit);
            }
        }
        for (port, change) in changed_ports(rule) {
            let state = if let Change::SetState(_, state) = change { Some(state) } else { None };
            self.highlight_site(rule.site_type(port), state, Emphasis::Strong);
        }
        for (ends, role) in bond_roles(self.model, rule) {
            let emphasis = match role {
                BondRole::Makes | BondRole::Breaks => Emphasis::Strong,
                BondRole::Tests => Emphasis::Lit,
                BondRole::MayBreak => continue,
            };
            if let Ok(bond) = self.bonds.binary_search(&ends) {
                raise_emphasis(&mut self.graph.bonds[bond].emphasis, emphasis);
            }
        }
    }

    fn highlight_site(&mut self, site: SiteType, state: Option<StateId>, emphasis: Emphasis) {
        let Some(index) = self.sites[site.agent.at()][site.site.at()] else { return };
        let site = &mut self.graph.agents[site.agent.at()].sites[index];
        raise_emphasis(&mut site.emphasis, emphasis);
        state.inspect(|state| raise_emphasis(&mut site.states[state.at()].1, emphasis));
    }
}

fn raise_emphasis(emphasis: &mut Emphasis, to: Emphasis) {
    *emphasis = to.max(*emphasis);
}

fn agent(model: &Model, analysis: &Analysis, kind: AgentType, request: &ViewRequest) -> Agent {
    let (signature, exists) = (&model.signatures[kind], analysis.can_exist(kind));
    let sites = shown_sites(signature).into_iter().map(|(site, name)| {
        let (details, site) = (&signature.sites[site.at()], SiteType { agent: kind, site });
        let states = details.states.iter().zip(0..).map(|(name, state)| {
            (name.clone(), dimmed_unless(!exists || analysis.can_have_state(site, StateId(state))))
        });
        let range = details.counter.map(|range| (counter_text(range), Emphasis::Normal));
        Site {
            name,
            states: states.chain(range).collect(),
            tooltip: format!("Site {}", model.signatures.site_name(site)),
            action: Some(Action::GoTo(details.span)),
            ..Site::default()
        }
    });
    let mut agent = drawing::agent(model, kind, sites.collect());
    if let Some(site) = signature.compartment_site().filter(|_| exists) {
        let may_be_in =
            |place| analysis.can_have_state(SiteType { agent: kind, site }, StateId(place));
        let places = model.compartments.iter().zip(0..).filter(|it| may_be_in(it.1));
        agent.tooltip +=
            &format!(", in {}", Vec::from_iter(places.map(|it| &*it.0.name)).join(" or "));
    }
    agent.tooltip += if exists { "" } else { ", which is never created" };
    Agent {
        emphasis: dimmed_unless(exists),
        pinned: map_layout::dragged_position(request, &signature.name),
        drag: Some(format!("{DRAG_PREFIX}{}", signature.name)),
        ..agent
    }
}

/// The map in Graphviz's language: a cluster for each agent and a node for each site. Bonds that
/// never form are dashed.
pub fn dot(model: &Model, analysis: &Analysis) -> String {
    let mut graph = Graph::new(TITLE, Direction::Right);
    let mut nodes = Vec::new();
    for (kind, agent) in model.signatures.types() {
        let plain = Node { colour: Some(colour(kind)), ..Node::new(&agent.name) };
        let cluster = Some(graph.add_cluster(&agent.name, None));
        let shown = shown_sites(agent);
        if shown.is_empty() {
            graph.add_node(plain.clone());
        }
        let sites = shown.iter().map(|(site, name)| {
            let site = &agent.sites[site.at()];
            let values = site.counter.map_or(site.states.join(" "), counter_text);
            let label = format!("{name}\n{values}").trim_end().to_owned();
            graph.add_node(Node { label, cluster, shape: Shape::Ellipse, ..plain.clone() })
        });
        nodes.push(sites.collect::<Vec<_>>());
    }
    let (possible, indices) = (analysis.bonds(model), shown_indices(model));
    for ends in model.signatures.written_bonds(model.signatures.bonds()) {
        let [from, to] = ends.map(|SiteType { agent, site }| {
            nodes[agent.at()][indices[agent.at()][site.at()].unwrap_or(0)]
        });
        graph.add_edge(Edge {
            head: Head::None,
            is_dashed: possible.binary_search(&ends).is_err(),
            ..Edge::new(from, to)
        });
    }
    graph.dot()
}
