//! Checks, simulates and analyses stochastic models of biology: Kappa, BNGL, LBS, SBML, SPiM and eSTG.
//!
//! This crate is Bindery's engine behind one interface. The page and the command line use it and
//! no other. It reads no files and no clock: you give it text, and it gives you numbers.
//!
//! # Running a model
//!
//! A [language](language::Language) compiles text to a [model](language::Model), and a model starts
//! a [run](language::Run). A run does a bounded slice of work in each call, so you can show
//! progress or stop between calls.
//!
//! ```
//! use bindery::language::CompileOptions;
//! use bindery::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
//! use bindery::source::SourceFile;
//!
//! let text = "%agent: A()\n%init: 100 A()\n'decay' A() -> . @ 0.5\n%obs: 'A' |A()|\n";
//! let files = [SourceFile::new("decay.ka", text)];
//! let language = bindery::registry::for_file(&files[0]);
//! let model = language.compile(&files, &CompileOptions::default()).model.expect("no errors");
//!
//! let settings = RunSettings {
//!     seed: 1,
//!     limit: Some(Limit::Time(4.0)),
//!     sampling: Sampling::Time(1.0),
//!     ..RunSettings::default()
//! };
//! let mut run = model.start(&settings)?;
//! let mut output = Output::default();
//! loop {
//!     match run.advance(Slice::of(10_000), &mut output) {
//!         Status::Finished(_) => break,
//!         Status::Failed(error) => return Err(error),
//!         _ => {}
//!     }
//! }
//!
//! // Each row holds the time and then the observables.
//! let rows: Vec<&[f64]> = output.rows.chunks(run.columns().len()).collect();
//! assert_eq!(rows.len(), 5);
//! assert_eq!(rows[0], [0.0, 100.0]);
//! # Ok::<(), bindery::diagnostic::Diagnostic>(())
//! ```
//!
//! # Reading an error
//!
//! A mistake in a model is a [diagnostic](diagnostic::Diagnostic), with its place and often a hint.
//!
//! ```
//! use bindery::source::SourceFile;
//!
//! let files = [SourceFile::new("model.ka", "%agent: Kinase()\n%init: 5 Kinsae()\n")];
//! let compiled = bindery::registry::for_file(&files[0]).compile(&files, &Default::default());
//! assert!(compiled.model.is_none());
//!
//! let error = compiled.diagnostics.iter().find(|found| found.is_error()).unwrap();
//! assert_eq!(files[0].line_and_column(error.span.unwrap().start), (2, 10));
//! assert_eq!(error.hint.as_deref(), Some("did you mean `Kinase`?"));
//! ```
//!
//! # Where to look next
//!
//! | To | See |
//! | --- | --- |
//! | read a file in any encoding | [`decode`] |
//! | choose how long to run | [`duration`] |
//! | find the files of a model in a folder | [`folder`] |
//! | correct a beginner's slips | [`fixes`] |
//! | average many runs, or sweep a parameter | [`experiment`] |
//! | read a table of measurements | [`data`] |
//! | fit constants to measurements | [`fit`] |
//! | read an exercise, and check a student's model | [`exercise`] |
//! | write results as CSV or SVG | [`plot_file`] |
//! | write the contact map and the influence map as KaSa does | [`kasa`] |
//! | ask what happened in a recorded run | [`trace`] and [`query`] |
//! | draw the molecules of a run | [`scene`] |
//! | drive the engine by messages, as the page does | [`protocol`] and [`session`] |
//!
//! # What stays the same
//!
//! Later releases only add to this crate, and a seed gives the same run in each of them under the
//! default method. Bindery's other crates are internal, and may change at any time.

#![warn(missing_docs)]

pub use bindery_base::{
    decode, diagnostic, editor, language, mixture, number, run, sampler, scene, source, view,
};
pub use bindery_data as data;
#[cfg(feature = "languages")]
pub use bindery_query as query;

pub mod chart;
pub mod duration;
pub mod exercise;
pub mod experiment;
pub mod fit;
#[cfg(feature = "languages")]
pub mod fixes;
#[cfg(feature = "languages")]
pub mod folder;
#[cfg(feature = "languages")]
mod foreign;
#[cfg(feature = "languages")]
pub mod kasa;
pub mod plot_file;
pub mod protocol;
#[cfg(feature = "languages")]
pub mod registry;
#[cfg(feature = "languages")]
pub mod session;
#[cfg(feature = "languages")]
pub mod trace;

/// The version of Bindery, as result files state it.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
