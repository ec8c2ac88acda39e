//! `bindery._native`, the compiled part of the Python package.
//!
//! It turns Python's arguments into those of the command, and the engine's results into plain data.
//! The classes that a user sees are written in Python, and `_native.pyi` has the types of this module.

mod background;
mod experiment;
mod files;
mod fit;
mod keywords;
mod messages;
mod model;
mod rows;
mod run;
mod simulation;
mod source;
mod traces;
mod wording;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        experiment::Experiment,
        fit::fit,
        model::Model,
        rows::draw,
        simulation::Simulation,
        source::{read, wrap},
        traces::{query, stories},
    };

    #[pymodule_export]
    const VERSION: &str = bindery::VERSION;

    /// Carries out a command line, and returns its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<OsString>) -> PyResult<u8> {
        use std::io::Write;

        let thread = crate::background::spawn(|| bindery_cli::execute(words))?;
        let status = py.detach(|| thread.join()).map_err(|_| crate::background::lost())?;
        // Only a Rust program does this by itself when it ends.
        std::io::stdout().flush().ok();
        Ok(status)
    }
}
