//! KaSim's JSON traces.
//!
//! A step is `[1, rule, event, info]`, `[2, text, event, info]`, `[3, actions]` or
//! `[4, name, tests, info]`. An event is `[tests by component, actions, sources of side effects,
//! their targets, connectivity tests]`, and `info` is `[story, time, event number, null]`.
//! An agent is `[id, type]` and a site `[agent, site]`.

mod json;
mod model;
mod read;
mod rule_text;
mod write;

pub(crate) use model::{header_from_json, header_to_json};
pub(crate) use read::JsonDecoder;
pub use write::JsonWriter;
