//! The contact map: each kind of agent once, with its sites, its states and its possible bonds.

use bindery_analysis::Analysis;
use bindery_base::form::{Form, set};
use bindery_base::view::{Action, Block, View, ViewRequest};
use bindery_picture::site_graph::{Agent, Bond, Emphasis, IncrementalPicture, Site, SiteGraph};
use bindery_picture::{Direction, Edge, Graph, Head, Node, Shape};
use bindery_rules::{AgentType, Change, Model, Port, Rule, SiteType, StateId};

use super::bonds::{BOND, BondRole, bond_details, bond_name, bond_roles};
use super::drawing::{self, changed_ports, colour, counter_text};
use super::map_layout::{self, DRAG_PREFIX, LAYOUT};
use super::rule_text::rule_at;
use crate::model::KappaModel;

const TITLE: &str = "Contact map";
/// The space for the rule under the map. It is low, so that the map hardly moves when a rule
/// appears.
const RULE_SIZE: [f64; 2] = [f64::INFINITY, 76.0];

pub fn view(kappa: &KappaModel, request: &ViewRequest) -> View {
    let (model, analysis) = (&*kappa.checked, kappa.analysis());
    if model.signatures.agents.is_empty() {
        return View::default();
    }
    let mut map = Map::new(model, analysis, request);
    let rule = rule_at(model, request.cursor).map(|rule| &model.rules[rule.at()]);
    rule.inspect(|rule| map.highlight_rule(rule));
    let selected =
        map.bonds.iter().position(|&ends| request.control(BOND) == Some(&bond_name(model, ends)));
    let details = selected.map(|bond| {
        map.graph.bonds[bond].emphasis = Emphasis::Strong;
        map.graph.bonds[bond].action = Some(set(BOND, ""));
        bond_details(model, analysis, map.bonds[bond], request)
    });
    let mut blocks = Vec::from_iter((!map.graph.is_drawable()).then(limit_note));
    let agents = model.signatures.agents.iter().take(SiteGraph::MAX_AGENTS);
    let names: Vec<&str> = agents.map(|agent| &*agent.name).collect();
    let earlier = map_layout::read(request, &names);
    let IncrementalPicture { picture, placements, is_fresh } =
        map.graph.incremental_picture(TITLE, &earlier, &kappa.map_placements);
    blocks.push(Block::Picture(picture));
    if let Some(details) = details {
        blocks = vec![Block::Columns(vec![blocks, details])];
    } else {
        blocks.extend(
            rule.and_then(|rule| drawing::rule(model, rule, "Rule at the cursor", RULE_SIZE)),
        );
    }
    let dragged = request
        .controls
        .keys()
        .filter(|key| key.starts_with(DRAG_PREFIX) && request.control(key).is_some());
    let moved = dragged.map(String::as_str).chain((!is_fresh).then_some(LAYOUT));
    let reset: Vec<Action> = moved.map(|key| set(key, "")).collect();
    let mut form = Form::new(request);
    if !reset.is_empty() {
        form.button("Reset layout", Action::All(reset));
    }
    let memo = Some((LAYOUT.to_owned(), map_layout::write(&names, &placements)));
    View { memo, ..form.finish(blocks) }
}

fn limit_note() -> Block {
    Block::Paragraph(format!(
        "The map shows at most {} agents, {} sites of each and {} bonds.",
        SiteGraph::MAX_AGENTS,
        SiteGraph::MAX_SITES,
        SiteGraph::MAX_BONDS
    ))
}

fn dimmed_unless(is_possible: bool) -> Emphasis {
    if is_possible { Emphasis::Normal } else { Emphasis::Dimmed }
}

/// The drawing. Its agents, sites and bonds are in the same order as in the signatures.
struct Map<'a> {
    model: &'a Model,
    graph: SiteGraph,
    bonds: Vec<[SiteType; 2]>,
}

impl<'a> Map<'a> {
    fn new(model: &'a Model, analysis: &Analysis, request: &ViewRequest) -> Self {
        let mut bonds = model.signatures.bonds();
        bonds.retain(|ends| ends[1].agent.at() < SiteGraph::MAX_AGENTS);
        bonds.sort_unstable();
        let bond = |&ends: &[SiteType; 2]| {
            let (name, can_form) = (bond_name(model, ends), analysis.can_bind(ends));
            Bond {
                ends: ends.map(|end| (end.agent.at(), end.site.at())),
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
        Self { model, graph, bonds }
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
        let site = &mut self.graph.agents[site.agent.at()].sites[site.site.at()];
        raise_emphasis(&mut site.emphasis, emphasis);
        state.inspect(|state| raise_emphasis(&mut site.states[state.at()].1, emphasis));
    }
}

fn raise_emphasis(emphasis: &mut Emphasis, to: Emphasis) {
    *emphasis = to.max(*emphasis);
}

fn agent(model: &Model, analysis: &Analysis, kind: AgentType, request: &ViewRequest) -> Agent {
    let (signature, exists) = (&model.signatures[kind], analysis.can_exist(kind));
    let sites = signature.numbered_sites().map(|(site, details)| {
        let site = SiteType { agent: kind, site };
        let states = details.states.iter().zip(0..).map(|(name, state)| {
            (name.clone(), dimmed_unless(!exists || analysis.can_have_state(site, StateId(state))))
        });
        let range = details.counter.map(|range| (counter_text(range), Emphasis::Normal));
        Site {
            name: details.name.clone(),
            states: states.chain(range).collect(),
            tooltip: format!("Site {}", model.signatures.site_name(site)),
            action: Some(Action::GoTo(details.span)),
            ..Site::default()
        }
    });
    let mut agent = drawing::agent(&model.signatures, kind, sites.collect());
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
        if agent.sites.is_empty() {
            graph.add_node(plain.clone());
        }
        let sites = agent.sites.iter().map(|site| {
            let values = site.counter.map_or(site.states.join(" "), counter_text);
            let label = format!("{}\n{values}", site.name).trim_end().to_owned();
            graph.add_node(Node { label, cluster, shape: Shape::Ellipse, ..plain.clone() })
        });
        nodes.push(sites.collect::<Vec<_>>());
    }
    for ends in model.signatures.bonds() {
        let [from, to] = ends.map(|end| nodes[end.agent.at()][end.site.at()]);
        graph.add_edge(Edge {
            head: Head::None,
            is_dashed: !analysis.can_bind(ends),
            ..Edge::new(from, to)
        });
    }
    graph.dot()
}
