//! The run options of eSTG.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::RunOption;
use bindery_base::run::{Method, RunSettings};

/// The keys of the options, which [`all`] describes.
pub const NO_TREE: &str = "no-tree";
pub const NEWICK: &str = "newick";
pub const SEPARATE_TREES: &str = "separate-trees";
pub const STATES: &str = "states";
pub const RULE_WINDOWS: &str = "bound-each-rate";
const MAX_POPULATION: &str = "max-population";

/// The default comes first.
const POPULATION_LIMITS: [(u32, &str); 4] = [
    (10_000_000, "10 million"),
    (100_000, "100,000"),
    (1_000_000, "1 million"),
    (MAX_POPULATION_LIMIT, "100 million"),
];
const MAX_POPULATION_LIMIT: u32 = 100_000_000;

pub const METHODS: [Method; 3] = [Method::Stochastic, Method::Ode, Method::Leap];

pub fn all() -> Vec<RunOption> {
    let limits = POPULATION_LIMITS.map(|(limit, label)| (limit.to_string(), label));
    let flag = RunOption::flag;
    vec![
        RunOption::method(
            &METHODS,
            "Simulate individuals, solve the derived ODEs, or leap with the populations",
        ),
        RunOption::choice(
            MAX_POPULATION,
            "Population limit",
            "Stop when more than this many are alive",
            limits,
        ),
        flag(NO_TREE, "No lineage tree", "Do not record the lineage tree, to save memory"),
        flag(
            RULE_WINDOWS,
            "Bound each rate",
            "Faster if many different rates read the time. Exact, but a seed gives another run",
        ),
        flag(NEWICK, "Write Newick", "Write the lineage tree to MODEL.newick"),
        flag(
            SEPARATE_TREES,
            "A tree per founder",
            "Write MODEL.newick with a line for each founder",
        ),
        flag(STATES, "Write states", "Write each individual's states to MODEL.states.csv"),
    ]
}

/// Whether the run is to write its lineage tree to a file.
pub fn wants_newick(settings: &RunSettings) -> bool {
    settings.flag(NEWICK) || settings.flag(SEPARATE_TREES)
}

pub fn population_limit(settings: &RunSettings) -> Result<u32, Diagnostic> {
    let Some(text) = settings.option(MAX_POPULATION) else { return Ok(POPULATION_LIMITS[0].0) };
    let limit =
        text.parse().ok().filter(|limit| (1.0..=f64::from(MAX_POPULATION_LIMIT)).contains(limit));
    limit.map(|limit| limit as u32).ok_or_else(|| {
        Diagnostic::error(None, format!("`{text}` cannot be the limit of the population"))
            .hint(format!("give a number from 1 to {MAX_POPULATION_LIMIT}"))
    })
}
