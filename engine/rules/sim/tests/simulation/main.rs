//! The simulator against a naive oracle, exact solutions and the stated order of things.

mod exact_time;
mod interventions;
mod kinetics;
mod oracle;
mod random_model;
mod robustness;
mod slicing;
mod snapshots;
mod support;
