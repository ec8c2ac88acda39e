//! Queries as text, answered on short traces whose steps are given one by one.

mod diagnostics;
mod invalid;
mod matching;
mod result_files;
mod support;
mod values;
