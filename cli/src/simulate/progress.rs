//! The progress bar. It draws only if standard error is a terminal.

use bindery::number;
use bindery::run::{Limit, Progress, RunDefaults, RunSettings};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const DEFAULT_WIDTH: usize = 30;
const MAX_WIDTH: usize = 200;

/// A bar in the style that the model asks for, or a spinner if the `length` is unknown.
pub fn bar(length: Option<u64>, defaults: &RunDefaults) -> ProgressBar {
    let width = defaults.progress_width.unwrap_or(DEFAULT_WIDTH).min(MAX_WIDTH);
    let symbol = defaults.progress_symbol.filter(|symbol| !symbol.is_control()).unwrap_or('#');
    let (bar, template) = match length {
        Some(length) => {
            let template = format!("[{{bar:{width}}}] {{percent}}%  {{msg}}  {{eta}} left");
            (ProgressBar::new(length), template)
        }
        None => (ProgressBar::no_length(), "{spinner} {msg}".to_owned()),
    };
    let style = ProgressStyle::with_template(&template).expect("the template is well formed");
    bar.with_style(style.progress_chars(&format!("{symbol} ")))
        .with_finish(ProgressFinish::AndClear)
}

/// How far a run has got, such as `time 2.5, event 120`.
pub fn position(progress: Progress) -> String {
    format!("time {}, event {}", number::significant(progress.time, 6), progress.events)
}

/// The part of the way to its limit that a run has gone, if it has a limit.
pub fn fraction(progress: Progress, settings: &RunSettings) -> Option<f64> {
    let start = settings.start_time.unwrap_or(0.0);
    Some(match settings.limit? {
        Limit::Time(end) => (progress.time - start) / (end - start),
        Limit::Events(end) => progress.events as f64 / end as f64,
    })
}
