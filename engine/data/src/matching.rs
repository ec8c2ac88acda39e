//! Decides what each column of a table stands for in a model.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::cell::plain;
use crate::table::Table;

/// The titles of a column of times. An observable or a constant of such a name comes first.
const TIMES: &str = "time t times timepoint timepoints elapsed elapsedtime zeit temps tiempo tempo";

/// How the title of a column of standard deviations ends.
pub(crate) const DEVIATIONS: &str = "sd std stdev stddev sigma";

/// Units of time, with their lengths in seconds.
const TIME_UNITS: [(&str, f64); 4] = [
    ("s sec secs second seconds", 1.0),
    ("min mins minute minutes", 60.0),
    ("h hr hrs hour hours", 3600.0),
    ("d day days", 86400.0),
];

const OTHER_UNITS: &str = "m mm um µm μm nm pm ms au a.u. rfu od % count counts cells molecules";

/// The names that a model offers to a table.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Names {
    /// What a run reports, without its time.
    pub observables: Vec<String>,
    /// What can be set for a run.
    pub constants: Vec<String>,
}

/// What a column stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// The time of each row.
    Time,
    /// Measurements of the observable of this name.
    Observable(String),
    /// The standard deviations of those measurements.
    Deviation(String),
    /// The value that the constant of this name has in each row.
    Constant(String),
    /// Nothing.
    Unused,
}

/// What a person has decided about a table. It is stored with projects.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Choices {
    /// Roles that replace the match by name, by the key of their column.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub roles: BTreeMap<String, Role>,
    /// The observables that were measured in arbitrary units.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub free_scales: BTreeSet<String>,
}

impl Table {
    /// The role of each column: the one that was chosen, or else the one that its title names.
    pub fn roles(&self, names: &Names, choices: &Choices) -> Vec<Role> {
        let known = Known::new(names);
        let chosen = |index: usize| choices.roles.get(&self.columns[index].key).cloned();
        let role =
            |index: usize| chosen(index).unwrap_or_else(|| known.role(&self.columns[index].title));
        let mut roles: Vec<Role> = (0..self.columns.len()).map(role).collect();
        let has_chosen_time = (0..roles.len()).any(|index| chosen(index) == Some(Role::Time));
        for index in (0..roles.len()).filter(|&index| chosen(index).is_none()) {
            let title = &self.columns[index].title;
            if roles[index] == Role::Time && has_chosen_time {
                roles[index] = Role::Unused;
            } else if roles[index] == Role::Unused {
                roles[index] = self.deviation_role(index, &roles).unwrap_or(Role::Unused);
            }
            // A column such as `Day`, or `Durée (h)` as the first, holds the times only if no other does.
            let is_time_unit = TIME_UNITS.iter().any(|(words, _)| is_one_of(title, words))
                || (index == 0 && split_unit(title).is_some() && seconds_in_unit(title).is_some());
            if roles[index] == Role::Unused && is_time_unit && !roles.contains(&Role::Time) {
                roles[index] = Role::Time;
            }
        }
        roles
    }

    /// `X_SD` follows the column `X`, whatever that is matched to, and `SD` follows its neighbour.
    fn deviation_role(&self, index: usize, roles: &[Role]) -> Option<Role> {
        let title = &self.columns[index].title;
        let stems = [without_unit(title), title].map(|title| deviation_stem(&folded(title)));
        let stem = stems.into_iter().flatten().next()?;
        let is_named = |other: &usize| {
            let title = &self.columns[*other].title;
            let spellings = [folded(title), folded(without_unit(title))];
            *other != index
                && spellings.iter().any(|it| *it == stem || *it == format!("{stem}mean"))
        };
        let values = match &*stem {
            "" => index.checked_sub(1),
            _ => (0..index).rev().chain(index..roles.len()).find(is_named),
        };
        match &roles[values?] {
            Role::Observable(name) => Some(Role::Deviation(name.clone())),
            _ => None,
        }
    }
}

/// A model's names, by their folded spelling.
pub(crate) struct Known(BTreeMap<String, Vec<(String, Role)>>);

impl Known {
    pub(crate) fn new(names: &Names) -> Self {
        let observables = names.observables.iter().map(|it| (it, Role::Observable(it.clone())));
        let constants = names.constants.iter().map(|it| (it, Role::Constant(it.clone())));
        let mut known: BTreeMap<_, Vec<(String, Role)>> = BTreeMap::new();
        for (name, role) in observables.chain(constants) {
            let alike = known.entry(folded(name)).or_default();
            if alike.iter().all(|(other, _)| other != name) {
                alike.push((name.clone(), role));
            }
        }
        Self(known)
    }

    /// The names that a title could mean. The closest spelling that fits any name decides.
    pub(crate) fn candidates(&self, title: &str) -> Vec<&(String, Role)> {
        let bare = without_unit(title);
        // Bindery's own files put an apostrophe before a name that looks like a formula.
        let unquoted = bare.trim_matches(['\'', '[', ']']);
        for spelling in [title, bare, unquoted, without_suffix(bare)] {
            let Some(alike) = self.0.get(&folded(spelling)) else { continue };
            let exact = alike.iter().find(|(name, _)| name == spelling);
            // `[T]` and `Time` are the time, even beside an observable `T` or a constant `time`.
            if is_time(title) && (exact.is_none() || title == "[T]" || folded(bare) == "time") {
                break;
            }
            return exact.map_or_else(|| alike.iter().collect(), |exact| vec![exact]);
        }
        Vec::new()
    }

    fn role(&self, title: &str) -> Role {
        match self.candidates(title)[..] {
            [(_, role)] => role.clone(),
            [] if is_time(title) => Role::Time,
            _ => Role::Unused,
        }
    }
}

/// A name in lower case, with no spaces or underscores.
fn folded(name: &str) -> String {
    let letters = name.chars().map(plain).filter(|letter| ![' ', '_'].contains(letter));
    letters.flat_map(char::to_lowercase).collect()
}

/// Splits off a unit in brackets at the end. The sites of an agent, as in `A(x~p)`, are no unit.
fn split_unit(title: &str) -> Option<(&str, &str)> {
    let open = if title.ends_with([']', '］']) { ['[', '［'] } else { ['(', '（'] };
    let (name, unit) = title.strip_suffix([')', ']', '）', '］'])?.rsplit_once(open)?;
    let is_unit = !name.trim().is_empty() && !unit.contains(['~', '!', '{', '[']);
    is_unit.then_some((name.trim_end(), unit))
}

pub(crate) fn without_unit(title: &str) -> &str {
    split_unit(title).map_or(title, |(name, _)| name)
}

/// A title without an ending such as ` rep 2` or `_mean`.
fn without_suffix(title: &str) -> &str {
    let unnumbered = title.trim_end_matches(|it: char| it.is_ascii_digit() || " _#".contains(it));
    match unnumbered.rsplit_once([' ', '_']) {
        Some((name, suffix)) if is_one_of(suffix, "rep replicate mean") => name,
        _ => title,
    }
}

fn deviation_stem(folded: &str) -> Option<String> {
    let stem = DEVIATIONS.split(' ').find_map(|ending| folded.strip_suffix(ending))?;
    Some(stem.trim_end_matches(['.', '-']).to_owned())
}

/// Whether a title is one of some words with spaces between them, ignoring case and a unit.
pub(crate) fn is_one_of(title: &str, words: &str) -> bool {
    let title = folded(without_unit(title));
    words.split(' ').any(|word| word == title)
}

/// Whether a title is that of the time, as `[T]`, `Time (min)` and `time_h` are.
pub(crate) fn is_time(title: &str) -> bool {
    let name = title.rsplit_once([' ', '_', '/']).filter(|_| seconds_in_unit(title).is_some());
    title == "[T]" || is_one_of(title, TIMES) || name.is_some_and(|it| is_one_of(it.0, TIMES))
}

/// The length of the unit of time that a title ends with.
pub(crate) fn seconds_in_unit(title: &str) -> Option<f64> {
    let unit = split_unit(title).map(|(_, unit)| unit).or(title.rsplit([' ', '_', '/']).next())?;
    TIME_UNITS.iter().find(|(words, _)| is_one_of(unit, words)).map(|&(_, seconds)| seconds)
}

/// Whether a cell below a title is its unit.
pub(crate) fn is_unit(text: &str) -> bool {
    (text.starts_with(['(', '[']) && text != "[T]")
        || text.contains('/')
        || is_one_of(text, OTHER_UNITS)
        || TIME_UNITS.iter().any(|(words, _)| is_one_of(text, words))
}
