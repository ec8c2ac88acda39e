//! Tests of networks through the interface that the page and the command line use.

mod exports;
mod formulas;
mod means;
mod odes;
mod stochastic;
mod support;
mod switches;
