//! Site graphs: agents with sites around them, and bonds between the sites.
//!
//! [`crate::stress`] places the agents of each connected part, [`shape`] turns their sites towards
//! their partners, [`arrange`] removes overlaps and packs the parts, and [`draw`] writes the
//! picture. [`incremental`] keeps an arrangement through edits, and [`overview`] draws the agents
//! alone. Emphasis, tooltips and actions never move anything.

mod arrange;
mod draw;
mod incremental;
mod overview;
mod reaction;
mod route;
mod shape;

use bindery_base::view::{Action, Picture, Zoom};

use crate::canvas::MARGIN;
use crate::text::LEAST_SCALE;
use crate::{Canvas, Colour, OverviewMemo, Point, Room};
use arrange::arrange;
use incremental::{Arrangement, arrange_incrementally};
pub use incremental::{FreshPlacements, Placement};
pub use reaction::{Complex, reaction_picture};

/// How much an agent, site, state or bond stands out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Emphasis {
    /// Only the place is marked, as for an agent that a rule has yet to create.
    Absent,
    /// Faded, for something that cannot occur.
    Dimmed,
    /// Drawn plainly.
    #[default]
    Normal,
    /// Outlined in the accent colour.
    Lit,
    /// Filled with the accent colour.
    Strong,
}

/// What is known of a link that is not drawn as a bond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stub {
    /// Nothing is drawn.
    #[default]
    None,
    /// The site is free, which is drawn as a crossbar.
    Free,
    /// The site is bound to something that is not shown, which is drawn as a dot.
    Bound,
}

/// A site of an [`Agent`].
#[derive(Clone, Debug, Default)]
pub struct Site {
    /// The text on the site.
    pub name: String,
    /// The internal states that are shown on it.
    pub states: Vec<(String, Emphasis)>,
    /// What is drawn in place of a bond.
    pub stub: Stub,
    /// How much the site stands out.
    pub emphasis: Emphasis,
    /// Shown while the pointer rests on the site.
    pub tooltip: String,
    /// What a click does.
    pub action: Option<Action>,
}

/// An agent of a [`SiteGraph`].
#[derive(Clone, Debug)]
pub struct Agent {
    /// The text on its body.
    pub name: String,
    /// The colour of its body and of the outlines of its sites.
    pub colour: Colour,
    /// Its sites, in the order of its signature.
    pub sites: Vec<Site>,
    /// How much the agent stands out.
    pub emphasis: Emphasis,
    /// Shown while the pointer rests on the body.
    pub tooltip: String,
    /// What a click does.
    pub action: Option<Action>,
    /// The key of the control that dragging sets.
    pub drag: Option<String>,
    /// Where it has been dragged to.
    pub pinned: Option<Point>,
}

impl Agent {
    /// An agent that is drawn plainly, and cannot be clicked or dragged.
    pub fn new(name: impl Into<String>, colour: Colour, sites: Vec<Site>) -> Self {
        let (name, emphasis, tooltip) = (name.into(), Emphasis::Normal, String::new());
        Self { name, colour, sites, emphasis, tooltip, action: None, drag: None, pinned: None }
    }
}

/// A bond between two sites.
#[derive(Clone, Debug, Default)]
pub struct Bond {
    /// Each end is the index of an agent and the index of one of its sites.
    pub ends: [(usize, usize); 2],
    /// How much the bond stands out.
    pub emphasis: Emphasis,
    /// Shown while the pointer rests on the bond.
    pub tooltip: String,
    /// What a click does.
    pub action: Option<Action>,
}

/// Agents and the bonds between their sites: a complex, one side of a rule, or a contact map.
#[derive(Clone, Debug, Default)]
pub struct SiteGraph {
    /// The agents, which bonds refer to by index.
    pub agents: Vec<Agent>,
    /// The bonds. A site may have several.
    pub bonds: Vec<Bond>,
}

/// A picture of a graph that is being edited, with the positions that the next picture starts from.
pub struct IncrementalPicture {
    /// The drawing.
    pub picture: Picture,
    /// The placement of each agent.
    pub placements: Vec<Placement>,
    /// Whether the graph would get the same arrangement without any earlier placements.
    pub is_fresh: bool,
    /// Where the overview has the agents, if the picture needs one.
    pub overview: Option<OverviewMemo>,
}

impl SiteGraph {
    /// The most agents that are drawn.
    pub const MAX_AGENTS: usize = 250;
    /// The most sites that are drawn on one agent.
    pub const MAX_SITES: usize = 60;
    /// The most bonds that are drawn.
    pub const MAX_BONDS: usize = 2000;

    /// Whether a picture shows everything. What is beyond a limit is left out.
    pub fn is_drawable(&self) -> bool {
        self.agents.len() <= Self::MAX_AGENTS
            && self.bonds.len() <= Self::MAX_BONDS
            && self.agents.iter().all(|agent| agent.sites.len() <= Self::MAX_SITES)
    }

    /// Arranges and draws the graph. If it cannot be read as a whole in a panel of this width and
    /// height, it can be zoomed and has an overview.
    pub fn picture(mut self, title: &str, size: [f64; 2]) -> Picture {
        self.cut_to_limits();
        let mut canvas = Canvas::new(title);
        let figures = arrange(&[&self]);
        draw::draw(&mut canvas, &self, &figures);
        let mut picture = canvas.finish(Zoom::Page);
        let room = Room::new(size);
        // The names of a few agents say little without their sites, so a wide picture scrolls.
        if self.agents.len() <= if room.holds_width_of(&picture) { 6 } else { 4 } {
            picture.zoom = Zoom::None;
        } else {
            self.add_overview(&mut picture, figures.iter().map(|figure| figure.centre), &room);
        }
        picture
    }

    /// Draws the graph with each agent at its earlier placement, if it has one. New agents are put
    /// near their partners. If the picture is too large for the room, it has an overview.
    pub fn incremental_picture(
        mut self,
        title: &str,
        earlier: &[Option<Placement>],
        fresh: &FreshPlacements,
        room: &Room,
    ) -> IncrementalPicture {
        self.cut_to_limits();
        let Arrangement { figures, placements, is_fresh } =
            arrange_incrementally(&self, earlier, fresh);
        let mut canvas = Canvas::new(title);
        draw::draw(&mut canvas, &self, &figures);
        let mut picture = canvas.finish(Zoom::Page);
        let overview = self.add_overview(&mut picture, placements.iter().map(|it| it.at), room);
        IncrementalPicture { picture, placements, is_fresh, overview }
    }

    /// Draws this graph, an arrow and `after`, which must have the same agents and sites.
    /// Everything has the same place on both sides. The two stand side by side if that can be read
    /// in `width` or if `width` is 0. A picture taller than `height` is shrunk.
    pub fn change_picture(
        mut self,
        mut after: Self,
        title: &str,
        [width, height]: [f64; 2],
    ) -> Picture {
        const ARROW_ROOM: f64 = 72.0;
        self.cut_to_limits();
        after.cut_to_limits();
        let mut figures = arrange(&[&self, &after]);
        let area = arrange::bounds(&figures);
        let mut canvas = Canvas::new(title);
        draw::draw(&mut canvas, &self, &figures);
        let (direction, length) = if width == 0.0
            || 2.0 * area.width + ARROW_ROOM <= width / LEAST_SCALE - 2.0 * MARGIN
        {
            (Point::new(1.0, 0.0), area.width)
        } else {
            (Point::new(0.0, 1.0), area.height)
        };
        let middle = area.centre() + direction * ((length + ARROW_ROOM) / 2.0);
        reaction::draw_arrow(&mut canvas, middle, direction);
        for figure in &mut figures {
            figure.centre = figure.centre + direction * (length + ARROW_ROOM);
        }
        draw::draw(&mut canvas, &after, &figures);
        canvas.finish_within(Zoom::None, height)
    }

    fn cut_to_limits(&mut self) {
        self.agents.truncate(Self::MAX_AGENTS);
        self.agents.iter_mut().for_each(|agent| agent.sites.truncate(Self::MAX_SITES));
        let is_kept = |&(agent, site): &(usize, usize)| {
            self.agents.get(agent).is_some_and(|agent| site < agent.sites.len())
        };
        self.bonds.retain(|bond| bond.ends.iter().all(is_kept));
        self.bonds.truncate(Self::MAX_BONDS);
    }
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;
    use crate::Rect;

    fn random_graph(seed: u64, agents: u32) -> SiteGraph {
        let mut random = Random::new(seed, 0);
        let mut below = |bound: usize| random.below(bound as u32) as usize;
        let mut graph = SiteGraph::default();
        for index in 0..agents as usize {
            let sites = (0..1 + below(9)).map(|_| Site {
                name: "s".repeat(1 + below(12)),
                states: vec![("p".into(), Emphasis::Normal); below(4)],
                ..Site::default()
            });
            let sites = sites.collect();
            graph.agents.push(Agent::new("A".repeat(1 + below(10)), Colour::Series(index), sites));
        }
        for _ in 0..below(2 * agents as usize) {
            let ends = [(); 2].map(|()| {
                let agent = below(agents as usize);
                (agent, below(graph.agents[agent].sites.len()))
            });
            graph.bonds.push(Bond { ends, ..Bond::default() });
        }
        graph
    }

    fn assert_no_overlap(figures: &[shape::Figure], graph: &SiteGraph) {
        let mut labels: Vec<Rect> = Vec::new();
        for (figure, agent) in figures.iter().zip(&graph.agents) {
            labels.push(shape::AGENT_FONT.bounds(figure.centre, &agent.name));
            labels.extend((0..agent.sites.len()).map(|site| figure.site_area(site).grown(-3.0)));
        }
        for (index, label) in labels.iter().enumerate() {
            assert!(labels[..index].iter().all(|other| !other.overlaps(*label)));
        }
    }

    #[test]
    fn labels_never_overlap() {
        for (seed, agents) in (0..30).zip([1, 3, 8, 26, 60].into_iter().cycle()) {
            let mut graph = random_graph(seed, agents);
            graph.agents[0].pinned = (seed % 2 == 0).then(Point::default);
            assert_no_overlap(&arrange(&[&graph]), &graph);
            assert_no_overlap(
                &arrange_incrementally(&graph, &[], &FreshPlacements::default()).figures,
                &graph,
            );
        }
    }

    #[test]
    fn a_graph_that_grows_keeps_its_agents_in_place() {
        for seed in 0..10 {
            let (whole, mut placements) = (random_graph(seed, 14), Vec::<Option<Placement>>::new());
            for count in 1..=whole.agents.len() {
                let mut graph = whole.clone();
                graph.agents.truncate(count);
                graph.cut_to_limits();
                let grown = arrange_incrementally(&graph, &placements, &FreshPlacements::default());
                assert_no_overlap(&grown.figures, &graph);
                for (old, new) in placements.iter().flatten().zip(&grown.placements) {
                    assert!(old.at == new.at || (!old.has_partner && new.has_partner));
                }
                placements = grown.placements.into_iter().map(Some).collect();
                let again =
                    arrange_incrementally(&graph, &placements, &FreshPlacements::default()).figures;
                assert!(again.iter().zip(&grown.figures).all(|(a, b)| a.area() == b.area()));
            }
        }
    }

    #[test]
    fn a_dragged_agent_stays_where_it_is_put_and_moves_no_other() {
        let mut graph = random_graph(3, 8);
        let before = arrange(&[&graph]);
        let far = Point::new(-900.0, 40.0);
        graph.agents[2].pinned = Some(far);
        for (index, (old, new)) in before.iter().zip(arrange(&[&graph])).enumerate() {
            let expected = if index == 2 { far } else { old.centre };
            assert!((new.centre - expected).length() < 40.0);
        }
    }
}
