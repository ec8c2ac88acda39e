//! Tests on the corpus of other people's models, which may lie beside the repository.
//!
//! `build.rs` sets `has_corpus` if it is there. Every test in this module is ignored without it,
//! and fails if it is run all the same.

mod bngl;
mod conversion;
mod estg;
mod fitting;
mod kappa;
mod lbs;
mod sbml_suite;
mod spim;
mod stochastic_suite;
mod traces;

use std::path::{Path, PathBuf};

/// A folder of the corpus.
fn folder(name: &str) -> PathBuf {
    let path = Path::new("../shared/corpus").join(name);
    assert!(path.is_dir(), "{} is missing; `--skip corpus::` leaves this test out", path.display());
    path
}
