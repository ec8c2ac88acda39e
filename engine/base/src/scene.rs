//! The molecules of a run at one moment, as plain data for a moving picture.
//!
//! A scene has no positions, since every model is well mixed. A body keeps its identifier from one
//! scene to the next, so whoever draws them can let it move smoothly.

use serde::{Deserialize, Serialize};

use crate::source::Span;
use crate::view::SERIES;

/// A sample of a run's state, and the event that led to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scene {
    /// What the bodies are.
    pub form: Form,
    /// The kinds of all bodies, those of the event included. Others may be listed too.
    pub kinds: Vec<Kind>,
    /// The sample.
    pub bodies: Vec<Body>,
    /// About one body in this many is in the sample. It is 1 if all are.
    pub scale: f64,
    /// The last event, if [`crate::language::Run::advance_watched`] has carried it out since the
    /// scene before.
    pub event: Option<Event>,
}

impl Scene {
    /// A larger mixture is sampled, so that a scene has about half this many bodies or more.
    pub const MAX_SAMPLE: usize = 320;

    /// A scene without kinds, bodies or an event.
    pub fn new(form: Form, scale: f64) -> Self {
        Self { form, scale, ..Self::default() }
    }
}

/// What the bodies of a scene are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Form {
    /// Agents, which have sites and bonds.
    Agents,
    /// Molecules without structure.
    #[default]
    Particles,
    /// Cells, which divide and die.
    Cells,
}

/// A type of agent, or a species.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Kind {
    /// What [`Body::kind`] calls it.
    pub id: u32,
    /// Its name in the model.
    pub name: String,
    /// Its colour in the model's other pictures, as `#rrggbb`. It is empty for a plain amount,
    /// which has no bodies.
    pub colour: String,
    /// How many there are in the whole mixture.
    pub count: f64,
    /// The sites of an agent.
    pub sites: Vec<Site>,
}

impl Kind {
    /// A kind without sites. `series` is the number of its colour, if it has bodies.
    pub fn new(id: usize, name: &str, series: Option<usize>, count: f64) -> Self {
        let colour = series.map_or("", |series| SERIES[series % SERIES.len()]).to_owned();
        Self { id: id as u32, name: name.to_owned(), colour, count, sites: Vec::new() }
    }
}

/// A site of a kind of agent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Site {
    /// Its name in the model.
    pub name: String,
    /// The names of its states, if it has any.
    pub states: Vec<String>,
    /// It holds a number.
    pub is_counter: bool,
}

/// One agent, molecule or cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Body {
    /// No other body has it at the same time.
    pub id: u32,
    /// The [`Kind::id`] of its kind.
    pub kind: u32,
    /// For each site, the position of its state or the value of its counter, and otherwise 0.
    pub states: Vec<i32>,
    /// For each bond, its site here, the partner and the site there. The partner is missing from
    /// the scene if the complex is too large to be shown whole.
    pub bonds: Vec<[u32; 3]>,
}

impl Body {
    /// A body without sites.
    pub fn new(id: u32, kind: usize) -> Self {
        Self { id, kind: kind as u32, ..Self::default() }
    }
}

/// One firing of a rule or a reaction. Its bodies need not be in the sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// What fired, for a person to read.
    pub name: String,
    /// Where that is written.
    pub spans: Vec<Span>,
    /// The bodies that took part.
    pub actors: Vec<u32>,
    /// Those bodies and their complexes before the event. A state that the rule overwrote without
    /// testing it has its new value.
    pub before: Vec<Body>,
    /// The same afterwards, without those that were consumed and with those that were made.
    pub after: Vec<Body>,
}

impl Event {
    /// An event without bodies.
    pub fn new(name: String, spans: impl IntoIterator<Item = Span>) -> Self {
        Self { name, spans: spans.into_iter().collect(), ..Self::default() }
    }
}
