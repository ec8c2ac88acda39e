//! Public models that are converted between BNGL and Kappa keep the solutions of their ODEs.

use std::path::PathBuf;
use std::sync::Arc;

use bindery::language::Model;
use bindery::run::{Method, RunSettings};
use bindery::source::SourceFile;

use crate::harness::files::{entries, json, load, read_listed, subfolders, with_extension};
use crate::harness::runs::{self, Ended};

/// Each observable by the letters and digits of its name, with its values. A model without ODEs,
/// such as one of polymers, gives nothing.
fn solve(model: &Arc<dyn Model>) -> Option<Vec<(String, Vec<f64>)>> {
    let mut settings = runs::settings(1.0, 0.5);
    settings.set_method(Method::Ode);
    let ended = Ended::run(model, &settings).into_result().ok()?;
    let column = |(index, name): (usize, &str)| {
        (
            name.replace(|it: char| !it.is_ascii_alphanumeric(), ""),
            ended.rows().map(|row| row[index]).collect(),
        )
    };
    Some(ended.columns.iter().map(|it| &*it.name).enumerate().skip(1).map(column).collect())
}

/// How many of the models are converted, and how many of those are solved in both forms.
fn convert_all(
    models: impl Iterator<Item = (PathBuf, Arc<dyn Model>)>,
    format: &str,
) -> [usize; 2] {
    let [mut converted, mut compared] = [0, 0];
    for (path, model) in models {
        let text = match model.export(format, &RunSettings::default()) {
            Ok(text) => text,
            Err(error) => {
                assert!(error.span.is_some(), "{}: {error}", path.display());
                continue;
            }
        };
        let other = runs::model(&[SourceFile::new(format!("model.{format}"), text)], None);
        let other = other.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        converted += 1;
        // The limits of `generate_network` can give ODEs to a model of polymers.
        let Some((expected, seen)) = solve(&model).and_then(|it| Some((it, solve(&other)?))) else {
            continue;
        };
        // A formula that Kappa plots is a function in BNGL, and no column.
        let pairs =
            expected.iter().filter_map(|own| Some((own, seen.iter().find(|it| it.0 == own.0)?)));
        for ((name, expected), (_, seen)) in pairs.clone() {
            let tolerance = 2e-4 * expected.iter().fold(1e-3, |most: f64, it| most.max(it.abs()));
            let is_near = expected.iter().zip(seen).all(|(a, b)| (a - b).abs() <= tolerance);
            assert!(is_near, "{}, {name}: {expected:?} and {seen:?}", path.display());
        }
        compared += usize::from(pairs.count() > 0);
    }
    [converted, compared]
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn bngl_models_keep_their_solutions_in_kappa() {
    let public =
        subfolders(&super::folder("bngl/models")).into_iter().map(|it| it.join("model.bngl"));
    let others =
        ["bngl/networks", "bngl/semantics"].map(|it| with_extension(&super::folder(it), "bngl"));
    let models = public.chain(others.concat()).map(|path| (path.clone(), load(&path)));
    assert_eq!(convert_all(models, "kappa"), [94, 70]);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn kappa_models_keep_their_solutions_in_bngl() {
    let models = entries(&super::folder("kappa/models")).into_iter().map(|folder| {
        let case = json(&folder.join("case.json"));
        let model =
            runs::model(&read_listed(&folder, &case), case["syntax"].as_u64().map(|it| it as u8));
        (folder, model.unwrap())
    });
    assert_eq!(convert_all(models, "bngl"), [22, 20]);
}
