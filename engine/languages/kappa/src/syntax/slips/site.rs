//! Slips between the parentheses of an agent in Kappa 4.

use bindery_base::slips::{Line, Rewrite, Slip, rewrite};

use super::is_signature;

const STATE: &str = "a state is in braces";
const LINK: &str = "a bond is in square brackets";

#[rustfmt::skip]
const SIGNATURE: &[Rewrite] = &[
    rewrite(&["NAME", "[", "NAME", "NOT .", "MAYBE ANY", "]", ", )"], &[(1, 1, "{"), (5, 5, "}")], "states are in braces"),
    rewrite(&["( ,", "NAME", "PARENS", ", )"], &[(2, 2, "{#2}")], "states are in braces"),
    rewrite(&["NAME", "= : ~", "BRACES BRACKETS", ", )"], &[(1, 2, "{#2}")], "states follow their site in braces"),
    rewrite(&["NAME", "ERROR", "| ;", "NAME", "| ; }"], &[(2, 2, " ")], "states have spaces between them"),
];

#[rustfmt::skip]
const SYNTAX: &[Rewrite] = &[
    rewrite(&["NAME", "[", "ERROR", "NAME", "MAYBE /", "MAYBE NAME", "]"], &[(1, 1, "{"), (6, 6, "}")], STATE),
    rewrite(&["( ,", "NOT SPECIES exp log ln sqrt sin cos tan", "NAME", "(", "UNKNOWN", ")", ", ) ["], &[(3, 5, "{$4}")], STATE),
    rewrite(&["( ,", "UNKNOWN", "= :", "NAME", ", ) ["], &[(2, 3, "{$3}")], STATE),
    rewrite(&["NAME", "{", "LABEL TEXT", "}"], &[(2, 2, "#2")], "a state has no quotes"),
    rewrite(&["NAME ]", "{", ". _", "MAYBE ANY", "}"], &[(1, 1, "["), (4, 4, "]")], LINK),
    rewrite(&["( ,", "NOT SPECIES exp log ln sqrt sin cos tan", "NAME", "(", "NUMBER . _", ")"], &[(3, 5, "[$4]")], LINK),
    rewrite(&["NAME }", "!+"], &[(1, 1, "[_]")], LINK),
    rewrite(&["NAME }", "!? ?", ", )"], &[(1, 1, "[#]")], LINK),
    rewrite(&["NAME }", "!", "NUMBER _"], &[(1, 2, "[$2]")], "`!` writes a bond in Kappa 3, but this file is Kappa 4"),
    rewrite(&["{ [", "NAME NUMBER . _", "ERROR", "ARROW", "NAME NUMBER .", "} ]"], &[(3, 3, "/")], "a change is written before/after"),
    rewrite(&["NAME ] }", "ERROR", ";", "NAME", "NOT ("], &[(2, 2, ", ")], "sites have commas between them"),
    rewrite(&["SPECIES", "ERROR", "BRACKETS BRACES", "NOT , ) {"], &[(2, 2, "(#2)")], "the sites of an agent are in parentheses"),
];

/// The slip in the sites of an agent.
pub(super) fn slip(line: &Line) -> Option<Slip> {
    let signature = || line.rewritten_syntax(SIGNATURE).filter(|_| is_signature(line));
    let may_hold_sites = line.indices().any(|at| line.is_species(at) && line.is(at + 1, "( [ {"));
    (kappa3_states(line).or_else(signature))
        .or_else(|| line.rewritten_syntax(SYNTAX).filter(|_| may_hold_sites))
        .or_else(|| bond_in_braces(line))
}

/// The slip of `x~p`, which Kappa 4 takes for the name of a site.
fn kappa3_states(line: &Line) -> Option<Slip> {
    // In a signature it is valid, and only the uses of the site show that states were meant.
    let is_in_agent = |&at: &usize| {
        line.is(at, "~") && line.is_attached(at) && line.opening_bracket(at).is_some()
    };
    let start =
        line.indices().filter(is_in_agent).find(|&at| line.is_error_near(at - 1..at + 2))?;
    let states: Vec<&str> = (start..)
        .step_by(2)
        .take_while(|&at| line.is(at, "~"))
        .map(|at| line.text(at + 1))
        .collect();
    let message = "`~` writes a state in Kappa 3, but this file is Kappa 4";
    let are_names = states.iter().all(|state| state.starts_with(char::is_alphabetic));
    are_names.then(|| {
        line.slip(start..start + 2 * states.len(), &format!("{{{}}}", states.join(" ")), message)
    })
}

/// The slip of `x{1}`, if the other end of that bond is in the line.
fn bond_in_braces(line: &Line) -> Option<Slip> {
    let is_alone =
        |at: usize| line.follows(at, "{ [") && line.is(at + 1, "} ]") && line.number(at).is_some();
    let at =
        line.indices().find(|&at| line.is_error_at(at) && is_alone(at) && line.follows(at, "{"))?;
    let side = match line.arrow() {
        Some((arrow, _)) if at < arrow.start => 0..arrow.start,
        Some((arrow, _)) => arrow.end..line.words.len(),
        None => line.indices(),
    };
    let ends = side.filter(|&other| is_alone(other) && line.text(other) == line.text(at)).count();
    // Numbered states come in pairs too, but are then listed in the signature.
    let has_numbered_states = || {
        line.all_lines()
            .filter(is_signature)
            .any(|it| it.indices().any(|at| it.number(at).is_some()))
    };
    let is_bond =
        ends == 2 && line.is_syntax_error() && line.all_lines().any(|it| is_signature(&it));
    (is_bond && !has_numbered_states())
        .then(|| line.slip(at - 1..at + 2, &format!("[{}]", line.text(at)), LINK))
}
