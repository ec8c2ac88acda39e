//! Ensembles and sweeps, for any language.
//!
//! A [`Plan`] numbers its runs as *jobs*. A [`Batch`] does a range of them and gives [`Results`].
//! All sums are exact, so results merge to the same bits in any order and any grouping. That is
//! why threads, web workers and shards agree without coordinating.

mod batch;
mod command;
mod distribution;
mod ensemble;
mod moments;
mod plan;
mod report;
mod results;

pub use batch::Batch;
pub use distribution::{Bin, Histogram};
pub use ensemble::{Counts, Ensemble, KeptRun};
pub use moments::Estimate;
pub use plan::{Axis, Plan, Values};
pub use results::{Failure, Results};
