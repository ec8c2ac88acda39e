//! The actions of a file: what they say, and the run that carries them out.
//!
//! [`Script::read`] checks them when the file is compiled. An [`ActionRun`] takes the steps in order,
//! on one [`state::State`] of parameters and amounts. Each run among them is a [`course::Course`].

mod course;
mod free;
mod layout;
mod options;
mod read;
mod read_run;
mod results;
mod run;
mod scan;
mod script;
mod species;
mod state;
mod tables;
mod times;
mod values;

pub use run::{ActionRun, SCAN_FILES};
pub use script::Script;

use bindery_base::diagnostic::Diagnostic;

type Outcome<T = ()> = Result<T, Diagnostic>;
