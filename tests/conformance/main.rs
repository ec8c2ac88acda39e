//! Compares the engine with the reference tools' results in the shared corpus.

mod corpus;
mod estg;
mod kappa;
mod kappa_analysis;
mod networks;
mod spim;
mod traces;
