//! Gathers the warnings of one kind, so that a large model's list of problems stays short.

use bindery::diagnostic::{Diagnostic, Severity};

/// Fewer problems of a kind are listed one by one.
const MIN_GROUP: usize = 3;

/// A row of the list: one problem, or several of a kind.
#[derive(Debug, PartialEq)]
pub struct Group {
    /// What the messages have in common.
    pub title: String,
    /// The positions of its problems.
    pub members: Vec<usize>,
}

/// The rows for these problems, in the order of the first of each. Errors are never gathered.
pub fn group<'a>(problems: impl Iterator<Item = &'a Diagnostic>) -> Vec<Group> {
    let mut kinds: Vec<((Severity, String), Group)> = Vec::new();
    for (index, problem) in problems.enumerate() {
        let title = without_particulars(&problem.message);
        let kind = (problem.severity, first_clause(&title).to_owned());
        match kinds.iter_mut().find(|(known, _)| *known == kind && !problem.is_error()) {
            Some((_, group)) => {
                group.members.push(index);
                if group.title != title {
                    group.title = kind.1;
                }
            }
            None => kinds.push((kind, Group { title, members: vec![index] })),
        }
    }
    let split = |(_, group): (_, Group)| match group.members.len() {
        MIN_GROUP.. => vec![group],
        _ => {
            group.members.iter().map(|&it| Group { title: "".into(), members: vec![it] }).collect()
        }
    };
    let mut rows: Vec<Group> = kinds.into_iter().flat_map(split).collect();
    rows.sort_by_key(|row| row.members[0]);
    rows
}

/// A message with `…` for each name in backticks and each number.
fn without_particulars(message: &str) -> String {
    let prose = message.split('`').step_by(2).collect::<Vec<_>>().join("…");
    let word = |word: &str| {
        let bare = word.trim_end_matches([',', ':', ';']);
        let is_number =
            bare.contains(|it: char| it.is_ascii_digit()) && bare.parse::<f64>().is_ok();
        if is_number { format!("…{}", &word[bare.len()..]) } else { word.to_owned() }
    };
    prose.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn first_clause(message: &str) -> &str {
    message.split([',', ':']).next().unwrap_or(message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_warnings_of_a_kind_become_one_row() {
        let amount = |value: &str| format!("this amount is {value}, which is rounded up to 1");
        let dead = |why: &str| format!("this rule can never fire: {why}");
        let warnings = [
            amount("0.5"),
            dead("no `A` exists"),
            "no `B` is ever created".into(),
            amount("1e-5"),
            dead("`x` is never bound"),
            amount("0.25"),
            dead("no `C` exists"),
        ];
        let errors = ["unknown agent `A`"; 3].map(|message| Diagnostic::error(None, message));
        let all: Vec<_> =
            warnings.into_iter().map(|it| Diagnostic::warning(None, it)).chain(errors).collect();
        let rows: Vec<_> = group(all.iter()).into_iter().map(|it| (it.title, it.members)).collect();
        assert_eq!(rows[0], ("this amount is …, which is rounded up to …".into(), vec![0, 3, 5]));
        assert_eq!(rows[1], ("this rule can never fire".into(), vec![1, 4, 6]));
        assert_eq!(rows[2..].iter().map(|row| row.1[0]).collect::<Vec<_>>(), [2, 7, 8, 9]);
    }
}
