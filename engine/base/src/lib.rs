//! What all of Bindery's languages share.
//!
//! A language crate implements the three traits of [`language`]. Nothing here or in those crates
//! knows a browser, a file system or a clock.

pub mod choice;
pub mod decode;
pub mod diagnostic;
pub mod editor;
pub mod expr;
pub mod form;
pub mod index;
pub mod language;
pub mod number;
pub mod random;
pub mod run;
pub mod sampler;
pub mod scanner;
pub mod source;
pub mod table;
pub mod view;
