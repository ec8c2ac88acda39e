//! Slips in rules: chemistry's notation, and labels and rates in the wrong place.

use std::ops::Range;

use bindery_base::diagnostic::nearest;
use bindery_base::slips::{Direction, Kind, Line, Rewrite, Side, Slip, rewrite};
use bindery_rules::Dialect;

use super::is_signature;

const RATE_LAST: &str = "the rate comes last, after `@`";
const LABEL_FIRST: &str = "the label of a rule comes first, in single quotes";
const TWO_RATES: &str = "the two rates of a reversible rule have a comma between them";

#[rustfmt::skip]
const ORDER: &[Rewrite] = &[
    rewrite(&["START", "TEXT", "ANY", "END"], &[(1, 1, "'#1'")], "a label is in single quotes, and not in double quotes"),
    rewrite(&["START", "LABEL", ": ,"], &[(2, 2, " ")], "there is no `$2` after the label of a rule"),
    rewrite(&["START", "NAME", ":", "ANY", "END"], &[(1, 2, "'$1' ")], LABEL_FIRST),
    rewrite(&["START", "MAYBE LABEL", "@", "VALUE", "MAYBE : ,", "MAYBE ANY", "ARROW", "MAYBE ANY", "END"], &[(2, 4, ""), (8, 8, " @ $3")], RATE_LAST),
    rewrite(&["SPECIES )", "@ -- -", "NUMBER LABEL NAME PARENS", "ARROW", "MAYBE ANY", "END"], &[(1, 4, " $3 $4 @ $2")], RATE_LAST),
    rewrite(&["ARROW", "BRACES", "BRACES", "MAYBE ANY", "END"], &[(1, 3, " $3 @ #1, #2")], RATE_LAST),
    rewrite(&["ARROW", "NOT {} ()", "BRACES BRACKETS PARENS", "NOT @", "MAYBE ANY", "END"], &[(2, 4, " $4 @ #2")], RATE_LAST),
    rewrite(&["ARROW", "@", "VALUE", "AT SPECIES CALL", "ANY", "END"], &[(1, 4, " $4 @ $2")], RATE_LAST),
    rewrite(&["START", "NOT LABEL", "ANY", "@", "ANY", "NOT DEFINED", "ERROR", "LABEL", "END"], &[(0, 0, "$7 "), (7, 7, "")], LABEL_FIRST),
    rewrite(&["@", "@ = :"], &[(1, 1, " ")], "the rate follows a single `@`"),
    rewrite(&["@", "BRACKETS BRACES", "END"], &[(1, 1, "#1")], "a rate has no brackets around it"),
    rewrite(&["ERROR", ",", "ARROW @"], &[(1, 1, "")], "no comma follows the last agent"),
    rewrite(&[",", "ERROR", "ARROW @"], &[(0, 0, "")], "no comma follows the last agent"),
];

/// The forms that are sure only in a rule without `@`.
#[rustfmt::skip]
const RATE_FIRST: &[Rewrite] = &[
    rewrite(&["START", "MAYBE LABEL", "NUMBER DEFINED", ":", "ANY", "END"], &[(2, 3, ""), (5, 5, " @ $2")], RATE_LAST),
    rewrite(&["START", "MAYBE LABEL", "FRACTION", "SPECIES", "ANY", "END"], &[(2, 2, ""), (5, 5, " @ $2")], RATE_LAST),
    rewrite(&["ARROW", "FRACTION", "AT NAME", "ANY", "END"], &[(1, 3, "$3 @ $1")], RATE_LAST),
];

#[rustfmt::skip]
const RATE_LISTS: &[Rewrite] = &[
    rewrite(&["<->", "ANY", "@", "VALUE", "; @ and", "VALUE", "END"], &[(4, 4, ", ")], TWO_RATES),
    rewrite(&["<->", "ANY", "@", "VALUE", ",", "@"], &[(5, 5, " ")], "only the first rate has an `@`"),
    rewrite(&["<->", "ANY", "@", "VALUE", "NOT 000", "NUMBER LABEL DEFINED", "END"], &[(4, 4, ", ")], TWO_RATES),
    rewrite(&["<->", "ANY", "@", "(", "ANY", ",", "ANY", ")", "END"], &[(3, 7, "$4, $6")], "the two rates have no parentheses around them"),
];

/// The slip between the rates of a reversible rule. It comes before those of single numbers.
pub(super) fn rate_list_slip(line: &Line) -> Option<Slip> {
    line.rewritten_syntax(RATE_LISTS)
}

/// Makes the slip of `-> ... @ 1,2` unsure in a file whose reversible rules have such rates.
pub(super) fn doubt_two_rates(line: &Line, slip: Slip) -> Slip {
    let has_two_rates = |line: &Line| {
        let rates = line.find("@").filter(|at| at + 3 == line.last());
        rates.is_some_and(|at| {
            line.is(at + 2, ",") && line.is_attached(at + 3) && !line.is(at + 1, "0")
        })
    };
    let is_like = |other: Line| other.find("<->").is_some() && has_two_rates(&other);
    if has_two_rates(line) && line.all_lines().any(is_like) {
        return slip.unsure("write a decimal point for one rate, or `<->` for two");
    }
    slip
}

/// The slip in a rule with an arrow, or in the rate of one without.
pub(super) fn slip(line: &Line, dialect: Dialect) -> Option<Slip> {
    let line = &whole_rule(*line)?;
    if line.is(0, "% #") || line.find("$").is_some() {
        return None;
    }
    let rate = line.find("@");
    let Some((arrow, direction)) = line.arrow() else {
        if rate.is_none() {
            let end = line.side(usize::from(line.has_kind(0, Kind::Label))).words.end;
            let has_edit = (0..end).any(|at| line.is(at, "/"));
            return rate_without_mark(line, end).filter(|_| has_edit && line.is_error_at(end));
        }
        return line.rewritten_syntax(ORDER).or_else(|| sign_for_arrow(line));
    };
    (line.misdrawn_arrow(arrow.start, "-> <-> → ⟶ ↔ ⟷ ⇌ ⇄"))
        .or_else(|| line.rewritten_syntax(RATE_FIRST).filter(|_| rate.is_none()))
        .or_else(|| line.rewritten_syntax(ORDER))
        .or_else(|| sides_slip(line, arrow, direction, dialect))
}

/// The line together with those before and after it that belong to the same rule.
fn whole_rule(line: Line) -> Option<Line> {
    let continues = |above: &Line, below: &Line| {
        let is_open = above.is(above.last(), ", + @ ( \\ > → ⇌");
        let has_no_rate = above.find("@ %").is_none();
        let is_rest = below.is(0, "@ , | +") || below.arrow_at(0).is_some();
        let has_two_arrows = above.arrow().is_some() && below.arrow().is_some();
        (is_open || (has_no_rate && is_rest)) && !below.is(0, "%") && !has_two_arrows
    };
    let mut rule = line;
    while let Some(above) = rule.previous().filter(|above| continues(above, &rule)) {
        rule = above.through(&rule)?;
    }
    while let Some(below) = rule.next().filter(|below| continues(&rule, below)) {
        rule = rule.through(&below)?;
    }
    Some(rule)
}

/// The slip of `=` or `>` between two sides.
fn sign_for_arrow(line: &Line) -> Option<Slip> {
    let (sign, rate) =
        (line.side(usize::from(line.has_kind(0, Kind::Label))).words.end, line.find("@")?);
    let has_two_rates = (rate..line.last()).any(|at| line.is(at, ",") && !line.is_attached(at + 1));
    let arrow = if has_two_rates { "<->" } else { "->" };
    let message = format!("the arrow is `{arrow}`, and not `{}`", line.text(sign));
    line.is(sign, "= >").then(|| line.slip(sign..sign + 1, arrow, message))
}

/// The message for a rule such as `A() -> B()`.
pub const UNALIGNED_SIDES: &str =
    "both sides list the same agents, with `.` for one that is created or deleted";

/// An agent as Kappa writes it.
#[derive(Clone, PartialEq)]
struct Agent<'a> {
    name: &'a str,
    text: String,
}

/// The agents of a side. `None` is a vacant slot.
type Slots<'a> = Vec<Option<Agent<'a>>>;

fn sides_slip(
    line: &Line,
    arrow: Range<usize>,
    direction: Direction,
    dialect: Dialect,
) -> Option<Slip> {
    let start = usize::from(line.has_kind(0, Kind::Label));
    let (left, right) = (line.side(start), line.side(arrow.end));
    if left.words.end != arrow.start && !line.is(left.words.end, "|") {
        // The first word is a label if an agent follows it at once.
        let is_label =
            left.words == (0..1) && line.side(1).words.end == arrow.start && line.is(2, "(");
        return is_label.then(|| line.slip(0..1, &format!("'{}'", line.text(0)), LABEL_FIRST));
    }
    if !line.is(right.words.end, "@ |") && right.words.end <= line.last() {
        return rate_without_mark(line, right.words.end);
    }
    let whole = left.words.start..right.words.end;
    let [before, after] = [&left, &right].map(|side| line.source(side.words.clone()));
    if direction == Direction::Backward {
        let text = format!(" {after} -> {before} ");
        return (left.words.end == arrow.start)
            .then(|| line.slip(whole, &text, "an arrow points to the right"));
    }
    let mut faults = Vec::new();
    let mut slots = [read(line, &left, &mut faults)?, read(line, &right, &mut faults)?];
    if dialect == Dialect::Kappa3 {
        slots.iter_mut().for_each(|slots| slots.retain(Option::is_some));
    } else if !is_aligned(line, &slots) {
        let has_no_agent = slots.iter().any(Vec::is_empty);
        slots = aligned(line, slots)?;
        faults.push(match has_no_agent {
            true => "a side without agents is written `.`",
            false => UNALIGNED_SIDES,
        });
    }
    let Some(fault) = faults.first() else {
        let is_missing =
            right.words.end > line.last() && line.is_syntax_error() && dialect == Dialect::Kappa4;
        return is_missing.then(|| missing_rate(line, direction));
    };
    if ["//", "/*", " #"].iter().any(|comment| before.contains(comment) || after.contains(comment))
    {
        return None;
    }
    let edit = |(side, slots): (&Side, &Slots)| {
        let texts: Vec<&str> =
            slots.iter().map(|it| it.as_ref().map_or(".", |it| &it.text)).collect();
        let text = texts.join(", ");
        // An empty side is filled from the arrow, which keeps the spaces around both right.
        match (side.words.is_empty(), side.words.start) {
            (false, _) => line.edit(side.words.clone(), &text),
            (true, 0) => line.edit(0..0, &format!("{text} ")),
            (true, _) => line.edit(side.words.clone(), &format!(" {text}")),
        }
    };
    let edits = [&left, &right].into_iter().zip(&slots).map(edit);
    Some(Slip::new(line.span(whole), *fault, edits.collect()))
}

/// The slots of a side. `faults` gains what is not Kappa in it.
fn read<'a>(line: &Line<'a>, side: &Side, faults: &mut Vec<&'static str>) -> Option<Slots<'a>> {
    let mut slots = Vec::new();
    for term in &side.terms {
        let (name, written) = (line.text(term.words.start), line.source(term.words.clone()));
        let has_sites = term.words.len() > 1;
        faults.extend(match term.separator.map(|at| line.text(at)) {
            None | Some(",") => None,
            Some("+") => Some("agents are joined by commas, and not by `+`"),
            Some(_) => Some("agents are joined by commas"),
        });
        if term.is_nothing {
            faults.extend((written != ".").then_some("Kappa's sign for no agent is `.`"));
            slots.push(None);
            continue;
        }
        // A token does not become an agent, and copies of a bond would have too many ends.
        let is_token = || line.all_lines().any(|it| it.is(0, "%token:") && it.text(3) == name);
        let has_bond =
            term.words.clone().any(|at| line.follows(at, "[ !") && line.number(at).is_some());
        if (!has_sites && is_token()) || (has_bond && term.coefficient.is_some()) {
            return None;
        }
        faults.extend(
            term.coefficient
                .map(|_| "an agent has no coefficient, and is written once for each copy"),
        );
        faults.extend((!has_sites).then_some("an agent always has parentheses"));
        let text = if has_sites { written.to_owned() } else { format!("{written}()") };
        slots
            .extend(std::iter::repeat_n(Some(Agent { name, text }), term.coefficient.unwrap_or(1)));
    }
    Some(slots)
}

/// Whether two names are those of one agent. A misspelt name is left for the checker to report.
fn is_same(line: &Line, first: &Agent, second: &Agent) -> bool {
    let is_misspelt = || {
        let is_declared = |agent: &Agent| {
            line.all_lines().any(|it| is_signature(&it) && it.text(3) == agent.name)
        };
        is_declared(first) != is_declared(second)
    };
    first.name == second.name || (nearest(first.name, [second.name]).is_some() && is_misspelt())
}

fn is_aligned(line: &Line, [left, right]: &[Slots; 2]) -> bool {
    let fits = |pair: (&Option<Agent>, &Option<Agent>)| match pair {
        (Some(before), Some(after)) => is_same(line, before, after),
        _ => true,
    };
    left.len() == right.len() && left.iter().zip(right).all(fits)
}

/// The sides with each agent that is on both in the same slot, unless it is not sure which agents
/// those are.
fn aligned<'a>(line: &Line, mut sides: [Slots<'a>; 2]) -> Option<[Slots<'a>; 2]> {
    if sides.iter().any(|slots| slots.contains(&None) && slots.iter().any(Option::is_some)) {
        // The person has placed vacant slots, and only those at the end can be added.
        let length = sides[0].len().max(sides[1].len());
        sides.iter_mut().for_each(|slots| slots.resize(length, None));
        return is_aligned(line, &sides).then_some(sides);
    }
    let [left, mut unpaired] = sides.map(|slots| slots.into_iter().flatten().collect::<Vec<_>>());
    let mut right: Slots = vec![None; left.len()];
    for (index, agent) in left.iter().enumerate() {
        let alike = |agents: &[Agent<'a>]| -> Vec<usize> {
            (0..agents.len()).filter(|&at| is_same(line, agent, &agents[at])).collect()
        };
        let (rivals, partners) = (alike(&left[index..]), alike(&unpaired));
        let Some(&first) = partners.first() else { continue };
        let are_all_equal = rivals.iter().all(|&at| left[index + at] == *agent)
            && partners.iter().all(|&at| unpaired[at] == unpaired[first]);
        let partner = match partners.iter().find(|&&at| unpaired[at] == *agent) {
            _ if rivals.len() == partners.len() || are_all_equal => first,
            Some(&unchanged) => unchanged,
            None if rivals
                .iter()
                .any(|&at| partners.iter().all(|&it| unpaired[it] == left[index + at])) =>
            {
                continue;
            }
            None => return None,
        };
        right[index] = Some(unpaired.remove(partner));
    }
    right.extend(unpaired.into_iter().map(Some));
    let mut left: Slots = left.into_iter().map(Some).collect();
    left.resize(right.len(), None);
    // A bond with one end shows that an agent was forgotten, and not deleted.
    let sides = [left, right];
    (!sides[0].is_empty() && sides.iter().all(has_whole_bonds)).then_some(sides)
}

fn has_whole_bonds(slots: &Slots) -> bool {
    let links = slots.iter().flatten().flat_map(|agent| agent.text.split('[').skip(1));
    links.filter(|link| link.starts_with(|it: char| it.is_ascii_digit())).count() % 2 == 0
}

/// The slip of a rate that follows the agents at `start` without `@`.
fn rate_without_mark(line: &Line, start: usize) -> Option<Slip> {
    let (end, message) = (line.words.len(), "the rate of a rule follows `@`");
    if line.find("@").is_some() || !line.is_syntax_error() {
        return None;
    }
    if line.after_brackets(start) == Some(end) && end > start + 2 {
        return Some(line.slip(
            start..end,
            &format!(" @ {}", line.source(start + 1..end - 1)),
            message,
        ));
    }
    let mut rate = start + usize::from(line.is(start, ", ; :"));
    rate += (rate..end)
        .take_while(|&at| line.is(at, "at with rate") && !(line.is_value(at) && at == line.last()))
        .count();
    rate += usize::from(line.is(rate, "= :"));
    let is_rate =
        line.number(rate).is_some() || line.has_kind(rate, Kind::Label) || line.is_value(rate);
    is_rate.then(|| line.slip(start..rate, " @ ", message))
}

fn missing_rate(line: &Line, direction: Direction) -> Slip {
    let end = line.words.len();
    let rates = if direction == Direction::Both { "@ 0.1, 1" } else { "@ 0.1" };
    let advice = format!("end it with `@` and its rate, as in `{} {rates}`", line.source(0..end));
    line.slip(end..end, &format!(" {rates}"), "this rule has no rate").unsure(advice)
}
