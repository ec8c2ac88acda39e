//! Compares the engine with exact solutions and with the results of the reference tools.
//!
//! Paths are relative to the root of the repository, which is where Cargo runs these tests. No path
//! is compiled in, because clones in different places may share one build folder.

mod corpus;
mod harness;
mod own;
