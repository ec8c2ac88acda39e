//! What a run of a model's actions gives in place of one series of rows.

use serde::{Deserialize, Serialize};

use crate::run::Column;

/// The results of one run or scan among a model's actions, or a further part of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ActionTable {
    /// The tables are numbered from 0 as they begin. Parts of one table have the same number.
    pub number: usize,
    /// The name of its file without the extension, which ends in the `suffix` of its action.
    #[serde(default)]
    pub name: String,
    /// What it holds, for a person who chooses among the tables.
    pub title: String,
    /// The first is the time, or else the parameter that is scanned.
    pub columns: Vec<Column>,
    /// The first column is a scanned parameter, whose values may come in any order.
    pub is_scan: bool,
    /// The values of that parameter have equal ratios.
    pub is_logarithmic: bool,
    /// It comes from a method that only approximates the random histories of the model.
    pub is_approximate: bool,
    /// Whole rows, one after another.
    pub rows: Vec<f64>,
}
