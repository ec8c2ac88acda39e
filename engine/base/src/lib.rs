//! What all of Bindery's languages share.
//!
//! A language crate implements the three traits of [`language`]. Nothing here or in those crates
//! knows a browser, a file system or a clock.
//!
//! The modules that warn of missing docs are re-exported by the `bindery` crate, so they are public
//! interface and may only grow. The others are internal.

#[warn(missing_docs)]
mod action_table;
pub mod choice;
pub mod cursor;
#[warn(missing_docs)]
pub mod decode;
#[warn(missing_docs)]
pub mod diagnostic;
pub mod diagnostic_list;
pub mod driver;
#[warn(missing_docs)]
pub mod editor;
pub mod editor_help;
pub mod expr;
pub mod folding;
pub mod form;
pub mod index;
pub mod interval;
#[warn(missing_docs)]
pub mod language;
pub mod memory;
#[warn(missing_docs)]
pub mod mixture;
#[warn(missing_docs)]
pub mod number;
pub mod parameters;
pub mod particles;
pub mod random;
pub mod revision;
pub mod rounding;
#[warn(missing_docs)]
pub mod run;
#[warn(missing_docs)]
pub mod sampler;
pub mod scanner;
#[warn(missing_docs)]
pub mod scene;
pub mod slips;
#[warn(missing_docs)]
pub mod source;
pub mod table;
pub mod thinning;
pub mod titles;
pub mod unnamed;
#[warn(missing_docs)]
pub mod view;
