//! The texts of each language that the tests start from.

use std::path::Path;

/// How one language is tested.
pub struct Subject {
    /// Valid models, as paths from the project's root. A folder stands for the models in it.
    pub samples: &'static [&'static str],
    /// How many mutants to try.
    pub mutants: usize,
    /// The work that each valid mutant is run for.
    pub work: u64,
    /// The options of those runs.
    pub options: &'static [(&'static str, &'static str)],
}

/// The subject for the language with this id. Every language of the registry must have one.
pub fn subject(id: &str) -> Subject {
    let usual = Subject { samples: &[], mutants: 2000, work: 300, options: &[] };
    match id {
        "kappa" => Subject {
            samples: &[
                "engine/facade/tests/mutation/everything.ka",
                "engine/languages/kappa/tests/language/kappa3.ka",
                "engine/languages/kappa/tests/kappa/declarations.ka",
            ],
            mutants: 7000,
            ..usual
        },
        "bngl" => Subject { samples: &["engine/facade/tests/mutation"], mutants: 4000, ..usual },
        "lbs" => Subject {
            samples: &["engine/facade/tests/mutation/everything.lbs"],
            mutants: 3000,
            work: 1000,
            ..usual
        },
        "sbml" => Subject {
            samples: &["engine/languages/sbml/tests/sbml/dosing.xml"],
            work: 20_000,
            options: &[("method", "both")],
            ..usual
        },
        "spim" => Subject { samples: &["static/examples/spim"], work: 3000, ..usual },
        "estg" => Subject {
            samples: &["static/examples/estg", "engine/languages/estg/tests/estg/program.xml"],
            ..usual
        },
        _ => panic!("the language `{id}` has no samples to mutate"),
    }
}

impl Subject {
    /// The texts of the samples, in a fixed order. Those in a folder have this extension.
    pub fn texts(&self, extension: &str) -> Vec<String> {
        let mut paths = Vec::new();
        for sample in self.samples {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(sample);
            match path.read_dir() {
                Ok(entries) => {
                    let files = entries.map(|entry| entry.unwrap().path());
                    paths.extend(files.filter(|it| it.extension() == Some(extension.as_ref())));
                }
                Err(_) => paths.push(path),
            }
        }
        paths.sort();
        paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
    }
}

/// One line for each number from 1 to just below `count`.
fn chain(count: usize, line: fn(usize) -> String) -> String {
    (1..count).map(line).collect()
}

/// SPiM programs that are very deep or very long.
pub fn extreme_spim() -> Vec<String> {
    vec![
        format!("run {}()", "delay@1.0; ".repeat(198)),
        format!("run {}", "if true then ".repeat(5000)),
        format!("val x = {}1{}", "A(".repeat(198), ")".repeat(198)),
        format!("val x = {}1", "- show ".repeat(5000)),
        format!("val x = {}[] val y = 1{}", "1::".repeat(20_000), " + 1".repeat(20_000)),
        format!("type t = {}", "chan(".repeat(5000)),
        format!(
            "val x0 = 1 {} val y = x59 = x58",
            chain(60, |n| format!("val x{n} = (x{0}, x{0})\n", n - 1))
        ),
        format!(
            "type t0 = int {} let A(x:t1999) = () let B(y:t1998) = A(y)",
            chain(2000, |n| format!("type t{n} = chan(t{})\n", n - 1))
        ),
    ]
}

/// eSTG programs that are very deep or very long.
pub fn extreme_estg() -> Vec<String> {
    vec![
        format!("A -> {}1 {{A}}", "(".repeat(5000)),
        format!("A -> ({}time{}) {{A}} init A 1", "round(".repeat(190), ")".repeat(190)),
        format!("A -> (time{}) {{A}} init A 1", " + |A|".repeat(20_000)),
        format!("let x0 = time {}", chain(3000, |n| format!("let x{n} = x{0} * x{0}\n", n - 1))),
        format!("{} let x3000 = time", chain(3000, |n| format!("let x{n} = exp(x{})\n", n + 1))),
        format!("<Program>{}", "<Rule>".repeat(5000)),
    ]
}
