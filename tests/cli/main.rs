//! Runs the `bindery` program as a person or a script would.

mod actions;
mod charts;
mod check;
mod duration;
mod ensembles;
mod examples;
mod files;
mod fit;
mod fit_actions;
mod install;
mod interactive;
mod kasa;
mod limits;
mod marking;
mod methods;
mod numbers;
mod outputs;
mod petab;
mod plotted;
mod reference;
mod run;
mod shards;
mod support;
mod traces;
mod trajectories;
