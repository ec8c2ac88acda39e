//! The simulator against a naive oracle, exact solutions and the stated order of things.

mod activity_tracker;
mod deadlock;
mod exact_time;
mod interventions;
mod kinetics;
mod last_step;
mod oracle;
mod random_model;
mod robustness;
mod rounding;
mod slicing;
mod snapshots;
mod support;
