//! Keeps the titles of a table's columns apart.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::Diagnostic;
use crate::diagnostic_list::MAX_ERRORS;
use crate::source::Span;

/// The titles of the columns so far.
#[derive(Default)]
pub struct Titles {
    taken: HashSet<String>,
    /// For each title that was wanted more than once, the last number that was added to it.
    numbers: HashMap<String, usize>,
    /// One for each column that did not get the title that it wanted.
    pub warnings: Vec<Diagnostic>,
}

impl Titles {
    /// A table whose first columns have these titles.
    pub fn new(fixed: &[&str]) -> Self {
        Self { taken: fixed.iter().map(|&title| title.to_owned()).collect(), ..Self::default() }
    }

    /// The title of the next column, which is written at `span`. One that is taken gets a number,
    /// as in `A#2`.
    pub fn add(&mut self, wanted: &str, span: Span) -> String {
        let mut title = wanted.to_owned();
        while !self.taken.insert(title.clone()) {
            let number = self.numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            title = format!("{wanted}#{number}");
        }
        if title != wanted && self.warnings.len() < MAX_ERRORS {
            let message = format!("another column is titled `{wanted}`, so this one is `{title}`");
            self.warnings.push(Diagnostic::warning(span, message).hint("rename it or remove it"));
        }
        title
    }
}
