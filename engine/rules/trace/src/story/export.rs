//! Stories as graphs and as files.

use std::fmt::Write;

use bindery_base::number::significant;
use bindery_base::view::Action;
use bindery_picture::{Colour, Direction, Edge, Graph, Node, NodeId, Shape};
use serde_json::{Value, json};

use super::{Compression, Event, EventKind, MAX_STORY_EVENTS, Stories, Story};
use crate::MAX_NEW_MATCHES;
use crate::html::web_page;

/// The kinds of file that a story can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A graph for Graphviz.
    Dot,
    /// Events and edges as data.
    Json,
    /// A web page with a drawing.
    Html,
}

impl Format {
    /// The format of this file extension.
    pub fn named(extension: &str) -> Option<Self> {
        [Self::Dot, Self::Json, Self::Html].into_iter().find(|it| it.extension() == extension)
    }

    /// What the name of a file in this format ends with, after the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Dot => "dot",
            Self::Json => "json",
            Self::Html => "html",
        }
    }
}

impl Story {
    /// The label of what the story explains.
    pub fn outcome(&self) -> &str {
        self.events.last().map_or("", |event| &event.label)
    }

    /// The story as a graph to draw. `action` says what a click on an event does.
    pub fn graph(&self, action: impl Fn(&Event) -> Option<Action>) -> Graph {
        let mut graph = Graph::new(format!("Story of {}", self.outcome()), Direction::Down);
        for (event, number) in self.events.iter().zip(1..) {
            let (shape, colour) = match event.kind {
                EventKind::Introduction(kind) => (Shape::Ellipse, Some(Colour::Series(kind.at()))),
                _ if number == self.events.len() => (Shape::Box, Some(Colour::Accent)),
                EventKind::Rule(_) => (Shape::Rounded, None),
                EventKind::Intervention | EventKind::Observation => (Shape::Box, None),
            };
            let (tooltip, action) = (event.label.clone(), action(event));
            let (node, is_selected) = (Node::new(&event.label), number == self.events.len());
            graph.add_node(Node { shape, colour, tooltip, action, is_selected, ..node });
        }
        for &[cause, effect] in &self.edges {
            graph.add_edge(Edge::new(NodeId::new(cause), NodeId::new(effect)));
        }
        graph
    }

    fn to_json(&self) -> Value {
        json!({
            "count": self.count,
            "events": self.events.iter().map(|event| &event.label[..]).collect::<Value>(),
            "edges": self.edges,
            "first_time": self.first_time,
            "mean_time": self.mean_time,
        })
    }
}

impl Stories {
    /// All stories in one document.
    pub fn to_json(&self) -> String {
        let document = json!({
            "version": 1,
            "compression": if self.compression == Compression::Weak { "weak" } else { "none" },
            "occurrences": self.occurrences,
            "analysed": self.analysed,
            "too_large": self.too_large,
            "unproven": self.unproven,
            "stories": self.stories.iter().map(Story::to_json).collect::<Value>(),
        });
        format!("{document}\n")
    }

    /// A message for each limit that the analysis reached.
    pub fn caveats(&self) -> Vec<String> {
        let Self { occurrences, analysed, too_large, unproven, .. } = *self;
        let caveats = [
            (
                occurrences - analysed,
                format!("only the first {analysed} of {occurrences} occurrences were looked at"),
            ),
            (
                too_large,
                format!(
                    "{too_large} of the stories pass the limit of {MAX_STORY_EVENTS} events and are left out"
                ),
            ),
            (
                unproven,
                format!(
                    "{unproven} of the stories reached the limit on the search and may hold needless events"
                ),
            ),
            (
                self.has_overflowed.into(),
                format!("matches beyond the limit of {MAX_NEW_MATCHES} in one step are left out"),
            ),
        ];
        caveats.into_iter().filter(|it| it.0 > 0).map(|it| it.1).collect()
    }

    /// The names and texts of a summary and of a file for each story, named as KaStor names them.
    pub fn files(&self, stem: &str, format: Format) -> Vec<(String, String)> {
        let infix = if self.compression == Compression::Weak { "Weakly" } else { "" };
        let mut summary = "#id\tcount\tevents\tfirst time\tmean time\n".to_owned();
        let mut files = Vec::new();
        for (number, story) in self.stories.iter().enumerate() {
            let [first, mean] =
                [story.first_time, story.mean_time].map(|time| significant(time, 6));
            _ = writeln!(
                summary,
                "{number}\t{}\t{}\t{first}\t{mean}",
                story.count,
                story.events.len()
            );
            let caption =
                format!("This story explains {} of {} occurrences.", story.count, self.analysed);
            let text = match format {
                Format::Dot => format!("// {caption}\n{}", story.graph(|_| None).dot()),
                Format::Html => web_page(&story.graph(|_| None).picture(), &caption, &[]),
                Format::Json => Self { stories: vec![story.clone()], ..*self }.to_json(),
            };
            files.push((format!("{stem}{infix}_{number}.{}", format.extension()), text));
        }
        files.push((format!("{stem}{infix}Summary.dat"), summary));
        files
    }
}
