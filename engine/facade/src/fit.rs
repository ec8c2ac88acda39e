//! Fits the constants of a model to measurements, in any language.
//!
//! A [`Problem`] is a model with its data, and [`TableProblem`] makes one from [tables](crate::data).
//! A [`Fit`] cuts the search into [jobs](Job) and collects their results in a [`Report`]. One seed
//! gives one report, however many threads, web workers or [shards](Shard) do the jobs.
//!
//! This finds the rate of a decay whose half-life is 1.
//!
//! ```
//! use std::sync::Arc;
//!
//! use bindery::fit::{Fit, Problem, Settings, Setup, TableProblem, Unknown, Verdict};
//! use bindery::run::{Method, RunSettings};
//! use bindery::source::SourceFile;
//!
//! let text = "%agent: A()\n%var: 'k' 5\n%init: 80 A()\nA() -> . @ 'k'\n%obs: 'A' |A()|\n";
//! let files = [SourceFile::new("decay.ka", text)];
//! let compiled = bindery::registry::for_file(&files[0]).compile(&files, &Default::default());
//! let model = compiled.model.unwrap();
//! let mut settings = RunSettings::default();
//! settings.set_method(Method::Ode);
//!
//! let table = &bindery::data::read("decay.csv", b"time,A,A_SD\n1,40,2\n2,20,2\n3,10,2\n")?[0];
//! let data = table.measurements(&TableProblem::names(&model, &settings)?, &Default::default())?;
//! let setup = Setup::new(vec![data], vec![Unknown::new("k", 0.01, 100.0)], settings);
//! let problem: Arc<dyn Problem> = Arc::new(TableProblem::new(model, &setup)?);
//!
//! let mut fit = Fit::new(problem.description().clone(), Settings::new(1))?;
//! fit.run(&problem, 2, |_| true)?;
//! let rate = &fit.report().estimates[0];
//! assert!((rate.value - std::f64::consts::LN_2).abs() < 1e-4);
//! assert_eq!(rate.verdict, Verdict::Determined);
//! # Ok::<(), bindery::diagnostic::Diagnostic>(())
//! ```

#[cfg(feature = "languages")]
mod text;

pub use bindery_fit::*;
#[cfg(feature = "languages")]
pub use bindery_petab::{Manifest, Petab, is_manifest};
#[cfg(feature = "languages")]
pub use text::{edits, free_names};
