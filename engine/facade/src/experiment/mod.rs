//! Ensembles and sweeps, for any language.
//!
//! A [`Plan`] numbers its runs as *jobs*. A [`Batch`] runs a range of them and returns [`Results`].
//! All sums are exact, so merging results gives the same bits in any order and any grouping. So the
//! results do not depend on how the jobs are divided among threads, web workers or shards.
//!
//! This sweep runs a decay 200 times at each of two rates.
//!
//! ```
//! use bindery::experiment::{Batch, Plan};
//! use bindery::run::{Limit, RunSettings, Sampling, Slice};
//! use bindery::source::SourceFile;
//!
//! let text = "%agent: A()\n%var: 'k' 1\n%init: 100 A()\nA() -> . @ 'k'\n%obs: 'A' |A()|\n";
//! let files = [SourceFile::new("decay.ka", text)];
//! let compiled = bindery::registry::for_file(&files[0]).compile(&files, &Default::default());
//! let model = compiled.model.unwrap();
//!
//! let (limit, sampling) = (Some(Limit::Time(1.0)), Sampling::Time(1.0));
//! let settings = RunSettings { seed: 1, limit, sampling, ..RunSettings::default() };
//! let plan = Plan { settings, runs: 200, axes: vec!["k=1,2".parse()?], ..Plan::default() };
//! plan.check(&model.parameters())?;
//!
//! let mut batch = Batch::new(model, plan.clone(), 0..plan.jobs());
//! while batch.remaining() > 0 {
//!     batch.advance(Slice::of(10_000));
//! }
//! for (point, ensemble) in batch.take_results().ensembles() {
//!     let rate = plan.coordinates(point)[0];
//!     let left = ensemble.at_time(1.0, 0).unwrap();
//!     assert!((left.mean - 100.0 * (-rate).exp()).abs() < 1.5);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
