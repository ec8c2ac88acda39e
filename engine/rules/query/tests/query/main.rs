//! Queries as text, answered on short traces whose steps are given one by one.

mod errors;
mod matching;
mod result_files;
mod support;
mod values;
