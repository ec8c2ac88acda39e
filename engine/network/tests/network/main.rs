//! Tests of networks through the interface that the page and the command line use.

mod exports;
mod odes;
mod stochastic;
mod support;
