//! Runs models given as text.

use std::sync::Arc;

use bindery_base::language::CompileOptions;
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_kappa::check::check;
use bindery_rules::Model;
use bindery_sim::{Program, Simulation};

pub struct Compiled {
    pub model: Arc<Model>,
    program: Arc<Program>,
}

pub fn compile(text: &str) -> Compiled {
    let checked = check(&[SourceFile::new("model.ka", text)], &CompileOptions::default());
    assert!(!checked.has_errors(), "{:?} in\n{text}", checked.diagnostics);
    Compiled { program: Arc::new(Program::new(&checked.model)), model: Arc::new(checked.model) }
}

/// Until a time, with a row at each whole time.
pub fn until(time: f64) -> RunSettings {
    RunSettings {
        seed: 1,
        limit: Some(Limit::Time(time)),
        sampling: Sampling::Time(1.0),
        ..RunSettings::default()
    }
}

pub fn for_events(events: u64) -> RunSettings {
    RunSettings {
        limit: Some(Limit::Events(events)),
        sampling: Sampling::Events(events),
        ..until(0.0)
    }
}

pub fn with_option(mut settings: RunSettings, key: &str, value: &str) -> RunSettings {
    settings.options.insert(key.into(), value.into());
    settings
}

pub struct Ran {
    pub simulation: Simulation,
    pub output: Output,
    pub status: Status,
}

impl Compiled {
    pub fn start(&self, settings: &RunSettings) -> Ran {
        let simulation =
            Simulation::new(self.model.clone(), self.program.clone(), settings).unwrap();
        Ran { simulation, output: Output::default(), status: Status::Running }
    }

    pub fn run(&self, settings: &RunSettings) -> Ran {
        let mut ran = self.start(settings);
        ran.finish(1 << 20);
        ran
    }

    /// Asserts that the mean of each observable in the last row is within 4 standard errors.
    #[track_caller]
    pub fn assert_means(&self, settings: &RunSettings, runs: u64, expected: &[f64]) {
        let last_row = |stream| self.run(&RunSettings { stream, ..settings.clone() }).last_row();
        let rows: Vec<Vec<f64>> = (0..runs).map(last_row).collect();
        assert_eq!(rows[0].len(), expected.len());
        for (column, expected) in expected.iter().enumerate() {
            let mean = rows.iter().map(|row| row[column]).sum::<f64>() / runs as f64;
            let squares: f64 = rows.iter().map(|row| (row[column] - mean).powi(2)).sum();
            let error = (squares / (runs * (runs - 1)) as f64).sqrt();
            assert!(
                (mean - expected).abs() <= 4.0 * error,
                "column {column}: {mean} ± {error}, not {expected}"
            );
        }
    }
}

pub fn run(text: &str, time: f64) -> Ran {
    compile(text).run(&until(time))
}

impl Ran {
    pub fn finish(&mut self, work: u64) {
        self.status = Status::Running;
        while matches!(self.status, Status::Running | Status::Loading(_)) {
            self.status = self.simulation.advance(Slice::of(work), &mut self.output);
        }
    }

    pub fn column(&self, index: usize) -> Vec<f64> {
        self.output
            .rows
            .iter()
            .copied()
            .skip(index)
            .step_by(self.simulation.columns().len())
            .collect()
    }

    /// Without the time.
    #[track_caller]
    pub fn last_row(&self) -> Vec<f64> {
        assert!(matches!(self.status, Status::Finished(_)), "{:?}", self.status);
        self.output.rows[self.output.rows.len() + 1 - self.simulation.columns().len()..].to_vec()
    }

    #[track_caller]
    pub fn error(&self) -> &str {
        match &self.status {
            Status::Failed(error) => &error.message,
            other => panic!("the run did not fail: {other:?}"),
        }
    }

    /// How many warnings and notes have this text.
    pub fn messages_with(&self, text: &str) -> usize {
        self.output.warnings.iter().filter(|warning| warning.with_hint().contains(text)).count()
    }

    pub fn file(&self, name: &str) -> String {
        let writes = self.output.files.iter().filter(|write| write.name == name);
        writes.map(|write| std::str::from_utf8(&write.bytes).unwrap()).collect()
    }
}
