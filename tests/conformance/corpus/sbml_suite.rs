//! SBML against the semantic cases of the SBML Test Suite, at the suite's own tolerances.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use bindery::language::Model;
use bindery::run::{Method, RunSettings, Units};
use bindery::source::SourceFile;

use crate::harness::files::{assert_all, columns, read, subfolders, with_extension};
use crate::harness::runs::{self, Ended};

/// What a case may be refused for, as the error names it.
const UNSUPPORTED: [&str; 4] = ["`comp`", "`algebraicRule`", "`delay`", "`fast`"];

/// A time course of the suite.
struct Case {
    folder: PathBuf,
    settings: HashMap<String, String>,
}

impl std::fmt::Debug for Case {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.folder.file_name().unwrap().fmt(formatter)
    }
}

impl Case {
    /// Nothing, if the case is one of flux balance.
    fn read(folder: &Path) -> Option<Self> {
        let text = read(&with_extension(folder, "txt")[0]).text;
        let pairs = text.lines().filter_map(|line| line.split_once(':'));
        let settings: HashMap<_, _> =
            pairs.map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned())).collect();
        (!settings["duration"].is_empty()).then(|| Self { folder: folder.to_owned(), settings })
    }

    fn number(&self, key: &str) -> f64 {
        self.settings[key].parse().unwrap()
    }

    fn names(&self, key: &str) -> Vec<&str> {
        self.settings[key].split(',').map(str::trim).filter(|name| !name.is_empty()).collect()
    }

    /// The model, or the message of its first error.
    fn model(&self) -> Result<Arc<dyn Model>, String> {
        runs::model(&[read(&with_extension(&self.folder, "xml")[0])], None)
            .map_err(|error| error.to_string())
    }

    fn run_settings(&self) -> RunSettings {
        let duration = self.number("duration");
        let mut settings = runs::settings(duration, duration / self.number("steps"));
        settings.set_method(Method::Ode);
        settings
    }

    /// Compares the named variables with the suite's results.
    fn compare(&self, model: &Arc<dyn Model>, names: &[&str], units: Units) -> Result<(), String> {
        if names.is_empty() {
            return Ok(());
        }
        let mut settings = self.run_settings();
        settings.set_units(units);
        settings.set_plotted(&names.join(","));
        let ended = Ended::run(model, &settings).into_result().map_err(|it| it.to_string())?;
        let results = columns(&with_extension(&self.folder, "csv")[0], ',');
        let (variables, times) = (self.names("variables"), &results[0].1);
        if ended.rows().count() != times.len() {
            return Err(format!("{} rows in place of {}", ended.rows().count(), times.len()));
        }
        let (absolute, relative) = (self.number("absolute"), self.number("relative"));
        for (column, name) in (1..).zip(names) {
            let expected = &results[1 + variables.iter().position(|it| it == name).unwrap()].1;
            for ((row, &expected), time) in ended.rows().zip(expected).zip(times) {
                let value = row[column];
                let agrees = match expected.is_finite() {
                    true => (value - expected).abs() <= absolute + relative * expected.abs(),
                    false => value == expected || (value.is_nan() && expected.is_nan()),
                };
                if !agrees {
                    return Err(format!("`{name}` is {value} at {time}, not {expected}"));
                }
            }
        }
        Ok(())
    }

    /// Compares each of these variables in the units that the case asks for.
    fn check(&self, model: &Arc<dyn Model>, names: Vec<&str>) -> Result<(), String> {
        let concentrations = self.names("concentration");
        let (concentrations, others): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|name| concentrations.contains(name));
        self.compare(model, &others, Units::Amount)?;
        self.compare(model, &concentrations, Units::Concentration)
    }

    /// Checks the export on those of the variables that are columns, which keep their names.
    fn check_export(&self, model: &Arc<dyn Model>) -> Result<(), String> {
        let text = model.export("sbml", &RunSettings::default()).map_err(|it| it.to_string())?;
        let again = runs::model(&[SourceFile::new("again.xml", text)], None);
        let again = again.map_err(|error| format!("in the export, {error}"))?;
        let method = |model: &dyn Model| model.options().into_iter().find(|it| it.key == "method");
        if method(&*again) != method(&**model) {
            return Err("the export has another default method".to_owned());
        }
        let columns = model.clone().start(&self.run_settings()).unwrap().columns();
        let mut names = self.names("variables");
        names.retain(|&name| name != "time" && columns.iter().any(|column| column.name == name));
        self.check(&again, names).map_err(|error| format!("in the export, {error}"))
    }
}

/// Unpacks the suite into the build folder.
fn unpacked_cases() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sbml-suite");
    std::fs::create_dir_all(&folder).unwrap();
    let archive = super::folder("sbml-suite").join("cases.tar.xz");
    let status = Command::new("tar").arg("xJf").arg(archive).arg("-C").arg(&folder).status();
    assert!(status.expect("`tar` unpacks the suite").success(), "`tar` needs `xz`");
    subfolders(&folder.join("cases"))
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn every_time_course_passes_or_is_refused_by_name() {
    let folders = unpacked_cases();
    assert_eq!(folders.len(), 1457);
    let mut cases: Vec<Case> = folders.iter().filter_map(|folder| Case::read(folder)).collect();
    assert_eq!(cases.len(), 1430);
    let names_feature = |error: String| {
        error.ends_with("is not supported") && UNSUPPORTED.iter().any(|it| error.contains(it))
    };
    cases.retain(|case| !case.model().is_err_and(names_feature));
    assert_all(1171, &cases, |case| {
        let model = case.model()?;
        case.check(&model, case.names("variables"))?;
        // Some long cases carry out many thousands of events, which is too slow to do twice.
        if case.number("duration") < 100.0 { case.check_export(&model) } else { Ok(()) }
    });
}
