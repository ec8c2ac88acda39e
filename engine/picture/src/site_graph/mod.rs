//! Site graphs: agents with sites around them, and bonds between the sites.
//!
//! [`stress`] places the agents of each connected part, [`shape`] turns their sites towards
//! their partners, [`arrange`] removes overlaps and packs the parts, and [`draw`] writes the
//! picture. [`steady`] keeps an arrangement through edits. Emphasis, tooltips and actions never
//! move anything.

mod arrange;
mod draw;
mod route;
mod shape;
mod steady;
mod stress;

use bindery_base::view::{Action, Picture, Zoom};

use crate::{Canvas, Colour, Head, Point, Style};
use arrange::arrange;
pub use steady::Home;
use steady::{Steady, arrange_steadily};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Emphasis {
    /// Only the place is marked, as for an agent that a rule has yet to create.
    Absent,
    /// Cannot occur.
    Dimmed,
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
    #[default]
    None,
    Free,
    Bound,
}

#[derive(Clone, Debug, Default)]
pub struct Site {
    pub name: String,
    pub states: Vec<(String, Emphasis)>,
    pub stub: Stub,
    pub emphasis: Emphasis,
    pub tooltip: String,
    pub action: Option<Action>,
}

#[derive(Clone, Debug)]
pub struct Agent {
    pub name: String,
    pub colour: Colour,
    pub sites: Vec<Site>,
    pub emphasis: Emphasis,
    pub tooltip: String,
    pub action: Option<Action>,
    /// The key of the control that dragging sets.
    pub drag: Option<String>,
    /// Where it has been dragged to.
    pub pinned: Option<Point>,
}

impl Agent {
    pub fn new(name: impl Into<String>, colour: Colour, sites: Vec<Site>) -> Self {
        let (name, emphasis, tooltip) = (name.into(), Emphasis::Normal, String::new());
        Self { name, colour, sites, emphasis, tooltip, action: None, drag: None, pinned: None }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Bond {
    /// Each end is the index of an agent and the index of one of its sites.
    pub ends: [(usize, usize); 2],
    pub emphasis: Emphasis,
    pub tooltip: String,
    pub action: Option<Action>,
}

#[derive(Clone, Debug, Default)]
pub struct SiteGraph {
    pub agents: Vec<Agent>,
    pub bonds: Vec<Bond>,
}

/// A picture of a graph that is being edited, with what the next one needs.
pub struct SteadyPicture {
    pub picture: Picture,
    pub homes: Vec<Home>,
    /// The arrangement is the one that the graph gets without a past.
    pub is_fresh: bool,
}

impl SiteGraph {
    pub const MAX_AGENTS: usize = 250;
    /// Per agent.
    pub const MAX_SITES: usize = 60;
    pub const MAX_BONDS: usize = 2000;

    /// Whether a picture shows everything. What is beyond a limit is left out.
    pub fn is_drawable(&self) -> bool {
        self.agents.len() <= Self::MAX_AGENTS
            && self.bonds.len() <= Self::MAX_BONDS
            && self.agents.iter().all(|agent| agent.sites.len() <= Self::MAX_SITES)
    }

    pub fn picture(mut self, title: &str, zoom: Zoom) -> Picture {
        self.cut_to_limits();
        let mut canvas = Canvas::new(title);
        draw::draw(&mut canvas, &self, &arrange(&[&self]));
        canvas.finish(zoom)
    }

    /// Agents that had a home in an earlier picture stay there, and new ones find room nearby.
    pub fn steady_picture(mut self, title: &str, earlier: &[Option<Home>]) -> SteadyPicture {
        self.cut_to_limits();
        let Steady { figures, homes, is_fresh } = arrange_steadily(&self, earlier);
        let mut canvas = Canvas::new(title);
        draw::draw(&mut canvas, &self, &figures);
        SteadyPicture { picture: canvas.finish(Zoom::Page), homes, is_fresh }
    }

    /// This graph, an arrow and `after`, which must have the same agents and sites. Everything
    /// has the same place on both sides. They stand side by side if that nearly fits in `width`,
    /// or if that is 0, and they shrink towards `height`.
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
        let (direction, length) = if width == 0.0 || 2.0 * area.width + ARROW_ROOM <= 1.3 * width {
            (Point::new(1.0, 0.0), area.width)
        } else {
            (Point::new(0.0, 1.0), area.height)
        };
        let middle = area.center() + direction * ((length + ARROW_ROOM) / 2.0);
        let (tail, tip) = (middle - direction * 18.0, middle + direction * 18.0);
        let stroke = Style::stroke(Colour::Muted, 2.0);
        canvas.line(tail, tip - direction * 5.0, stroke);
        canvas.head(tip, tail, Head::Arrow, stroke);
        for figure in &mut figures {
            figure.center = figure.center + direction * (length + ARROW_ROOM);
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
            labels.push(shape::AGENT_FONT.bounds(figure.center, &agent.name));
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
            assert_no_overlap(&arrange_steadily(&graph, &[]).figures, &graph);
        }
    }

    #[test]
    fn a_graph_that_grows_keeps_its_agents_in_place() {
        for seed in 0..10 {
            let (whole, mut homes) = (random_graph(seed, 14), Vec::<Option<Home>>::new());
            for count in 1..=whole.agents.len() {
                let mut graph = whole.clone();
                graph.agents.truncate(count);
                graph.cut_to_limits();
                let grown = arrange_steadily(&graph, &homes);
                assert_no_overlap(&grown.figures, &graph);
                for (old, new) in homes.iter().flatten().zip(&grown.homes) {
                    assert!(old.at == new.at || (!old.has_partner && new.has_partner));
                }
                homes = grown.homes.into_iter().map(Some).collect();
                let again = arrange_steadily(&graph, &homes).figures;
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
            let expected = if index == 2 { far } else { old.center };
            assert!((new.center - expected).length() < 40.0);
        }
    }
}
