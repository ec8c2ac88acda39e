//! Carries out the actions of a BNGL file, and compares what they write with BioNetGen's files.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use bindery::run::{RunSettings, WriteMode};

use super::files::{assert_all, entries, read, with_extension};
use super::runs::{self, Ended};

/// The error allowed in a column, as a share of its largest value.
const TOLERANCE: f64 = 1e-4;

/// BioNetGen's own absolute tolerance is 1e-8, so smaller values than this are its noise.
const FLOOR: f64 = 1e-7;

/// The text of each file that the actions have left, by name.
pub struct Written(pub BTreeMap<String, String>);

impl Written {
    /// Carries out the actions of a model with seed 1.
    pub fn by(path: &Path) -> Result<Self, String> {
        let model = runs::model(&[read(path)], None).map_err(|error| error.with_hint())?;
        let mut settings = RunSettings { seed: 1, ..RunSettings::default() };
        settings.set_follows_actions();
        let ended = Ended::run(&model, &settings).into_result().map_err(|it| it.with_hint())?;
        let mut files = BTreeMap::<String, String>::new();
        for write in ended.output.files {
            let text = files.entry(write.name).or_default();
            if write.mode != WriteMode::Append {
                text.clear();
            }
            text.push_str(str::from_utf8(&write.bytes).unwrap());
        }
        Ok(Self(files))
    }

    pub fn text(&self, name: &str) -> Result<&str, String> {
        self.0.get(name).map(String::as_str).ok_or_else(|| format!("{name} is not written"))
    }

    /// The numbers of species and of reactions in a `.net` file.
    pub fn network_size(&self, name: &str) -> Result<[usize; 2], String> {
        self.text(name).map(network_size)
    }
}

/// The numbers of species and of reactions in the text of a `.net` file.
fn network_size(net: &str) -> [usize; 2] {
    ["species", "reactions"].map(|block| {
        let lines = net.lines().skip_while(|line| *line != format!("begin {block}")).skip(1);
        lines.take_while(|line| !line.starts_with("end ")).filter(|line| !line.is_empty()).count()
    })
}

/// The columns of a `.gdat`, `.cdat` or `.scan` file, each with its name.
pub fn table(text: &str) -> Vec<(String, Vec<f64>)> {
    let mut lines = text.lines();
    let names = lines.next().unwrap_or_default().trim_start_matches('#').split_whitespace();
    let mut columns: Vec<_> = names.map(|name| (name.to_owned(), Vec::new())).collect();
    for line in lines {
        for ((_, column), cell) in columns.iter_mut().zip(line.split_whitespace()) {
            column.push(cell.parse().unwrap());
        }
    }
    columns
}

/// Fails unless each value is within `tolerance` of the largest in its column, and `floor`.
pub fn compare_tables(
    ours: &[(String, Vec<f64>)],
    theirs: &[(String, Vec<f64>)],
    tolerance: f64,
    floor: f64,
) -> Result<(), String> {
    for (name, expected) in theirs {
        let found = ours.iter().find(|column| column.0 == *name);
        let (_, found) = found.ok_or_else(|| format!("there is no column {name}"))?;
        if found.len() != expected.len() {
            return Err(format!("{name} has {} rows, not {}", found.len(), expected.len()));
        }
        let allowed = tolerance * expected.iter().fold(0.0, |most, it| it.abs().max(most)) + floor;
        let is_near = |&row: &usize| (found[row] - expected[row]).abs() <= allowed;
        if let Some(row) = (0..found.len()).find(|row| !is_near(row)) {
            return Err(format!("{name} is {} in row {row}, not {}", found[row], expected[row]));
        }
    }
    Ok(())
}

/// The text with each number's digits and sign of exponent blanked, which leaves its layout.
fn layout(text: &str) -> String {
    let (header, rows) = text.split_once('\n').unwrap_or_default();
    let rows = rows.replace(|it: char| it.is_ascii_digit(), "0").replace("e-", "e+");
    format!("{header}\n{}", rows.replace('-', " "))
}

/// Compares all that a model writes with the files of BioNetGen that lie beside it, and returns how
/// many there are. With `is_exact_layout`, the tables must also agree in their names and spacing.
fn compare_with_neighbours(model: &Path, is_exact_layout: bool) -> Result<usize, String> {
    let (written, stem) = (Written::by(model)?, model.file_stem().unwrap().to_string_lossy());
    let mut count = 0;
    for path in entries(model.parent().unwrap()) {
        let name = path.file_name().unwrap().to_string_lossy();
        if path == model || !name.strip_prefix(&*stem).is_some_and(|it| it.starts_with(['.', '_']))
        {
            continue;
        }
        let (ours, theirs) = (written.text(&name)?, read(&path).text);
        if name.ends_with(".net") {
            let [found, expected] = [ours, &theirs].map(|net| network_size(net)[0]);
            if found != expected {
                return Err(format!("{name} has {found} species, not {expected}"));
            }
        } else {
            // An old reference may have been made under other names of the observables.
            let (found, mut expected) = (table(ours), table(&theirs));
            expected.iter_mut().zip(&found).for_each(|(old, new)| old.0.clone_from(&new.0));
            compare_tables(&found, &expected, TOLERANCE, FLOOR)
                .map_err(|error| format!("in {name}, {error}"))?;
            if is_exact_layout && layout(ours) != layout(&theirs) {
                return Err(format!("{name} is laid out as\n{ours}and not as\n{theirs}"));
            }
        }
        count += 1;
    }
    Ok(count)
}

/// Compares each model of a folder with the files beside it. `counts` are those of the models and
/// of the files.
#[track_caller]
pub fn assert_models_write_their_neighbours(
    folder: &Path,
    counts: [usize; 2],
    is_exact_layout: bool,
) {
    let compared = Cell::new(0);
    assert_all(counts[0], &with_extension(folder, "bngl"), |model| {
        compare_with_neighbours(model, is_exact_layout)
            .map(|count| compared.update(|it| it + count))
    });
    assert_eq!(compared.get(), counts[1], "the number of files");
}
