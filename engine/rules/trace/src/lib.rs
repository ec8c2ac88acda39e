//! Reads, writes, replays and analyses the traces of Kappa and BNGL runs.
//!
//! A trace is a [`Header`] and a sequence of [`Step`]s. A [`Reader`] gives them from Bindery's
//! compact format or from KaSim's JSON, and a [`Replay`] rebuilds the mixture around each step.
//! Nothing here depends on the simulator, so a recorded run and a file are analysed alike.
//!
//! The `bindery` crate re-exports every item, so they are public interface and may only grow.

#![warn(missing_docs)]

mod compact;
mod complex_watch;
mod header;
mod html;
pub mod influence;
mod influence_sums;
mod input;
mod kasim;
mod reader;
mod replay;
mod shape;
mod state;
pub mod story;
mod watch;

pub use compact::CompactWriter;
pub use header::Header;
pub use kasim::JsonWriter;
pub use reader::Reader;
pub use replay::{Edits, Replay};
pub use shape::{Action, AgentId, Cause, Shape, ShapeId, Step, Test};
pub use state::{Agent, End, Site, State};
pub use watch::{MAX_NEW_MATCHES, Watcher};
