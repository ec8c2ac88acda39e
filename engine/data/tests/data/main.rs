//! Tables as people save them, read against a small model.

mod matching;
mod mutation;
mod saved;
mod workbooks;

use bindery_data::{Choices, Measurements, Names, read};

fn names() -> Names {
    let list = |names: &str| names.split(' ').map(str::to_owned).collect();
    Names { observables: list("A free_B Cc CC"), constants: list("k dose") }
}

fn measured_with(name: &str, bytes: &[u8], choices: &Choices) -> Result<Measurements, String> {
    let tables = read(name, bytes).map_err(|error| error.message.clone())?;
    tables[0].measurements(&names(), choices).map_err(|error| error.message.clone())
}

fn measured(text: &str) -> Result<Measurements, String> {
    measured_with("d.csv", text.as_bytes(), &Choices::default())
}

/// Each point as `observable[constants] time: value±deviation`.
fn points(measurements: &Measurements) -> Vec<String> {
    let mut lines = Vec::new();
    for series in &measurements.series {
        for point in &series.points {
            let label = measurements.experiments[point.experiment].label();
            let time = point.time.map_or("end".to_owned(), |time| time.to_string());
            let deviation = point.deviation.map_or(String::new(), |it| format!("±{it}"));
            lines
                .push(format!("{}[{label}] {time}: {}{deviation}", series.observable, point.value));
        }
    }
    lines
}
