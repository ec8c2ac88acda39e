//! Recognises a beginner's slips, and the habits of Kappa, in a line that has an error.

use std::ops::Range;

use bindery_base::slips::{Kind, Line, Notation, Rewrite, Slip, rewrite};

use super::Block;
use super::lexer::is_word_part;
use super::vocabulary::FUNCTIONS;

/// How to look for slips in BNGL.
pub static NOTATION: Notation = Notation {
    name: "BNGL",
    line_comments: &["#"],
    block_comments: &[],
    comments_nest: false,
    name_marks: "",
    keywords: &[],
    is_species,
    find,
};

const BOND: &str = "a bond is written `x!1`, and any bond `x!+`";
const STATE: &str = "a state is written `x~p`";
const NOTHING: &str = "no molecule is written `0`";
const RATE: &str = "the rate follows the products after a space alone";
const DIRECTIVE: &str = "a line of a block has no `%$2:`";

#[rustfmt::skip]
const PATTERNS: &[Rewrite] = &[
    rewrite(&["[.]", "AT , ) { NAME"], &[(0, 0, "")], "a free site is written alone, without `[.]`"),
    rewrite(&["[_]"], &[(0, 0, "!+")], BOND),
    rewrite(&["NAME }", "[", "NUMBER", "]"], &[(1, 3, "!$2")], BOND),
    rewrite(&["( ,", "NAME", "MAYBE ~", "MAYBE NAME NUMBER", "ERROR", "?"], &[(5, 5, "!?")], "a site that may be bound or free is written `x!?`"),
    rewrite(&["NAME", "ERROR", "=", "NAME NUMBER", ", ) !"], &[(2, 2, "~")], STATE),
    rewrite(&["ERROR", "|", "ANY", "|"], &[(1, 3, "$2")], "a pattern is counted without bars"),
];

/// The slips that the parser takes for the label of a bond.
#[rustfmt::skip]
const BONDS: &[Rewrite] = &[
    rewrite(&["!", "ERROR", "_", ", )"], &[(2, 2, "+")], BOND),
];

#[rustfmt::skip]
const DECLARATIONS: &[Rewrite] = &[
    rewrite(&["START", "%", "agent var init", ":"], &[(1, 3, "")], DIRECTIVE),
    rewrite(&["START", "%", "obs", ":"], &[(1, 3, "Molecules ")], DIRECTIVE),
    rewrite(&["ERROR", "LABEL TEXT"], &[(1, 1, "#1")], "a name has no quotes"),
];

#[rustfmt::skip]
const DEFINITIONS: &[Rewrite] = &[
    rewrite(&["START", "NAME", ":= <- == :"], &[(2, 2, " ")], "there is no `$2` between a name and its value"),
];

#[rustfmt::skip]
const SEEDS: &[Rewrite] = &[
    rewrite(&["START", "NUMBER", "MAYBE * of", "AT NAME @ $", "ANY", "END"], &[(1, 4, "$4 $1")], "the amount comes after the species"),
    rewrite(&["NAME )", "ERROR", ":= = , :", "VALUE"], &[(2, 2, " ")], "there is no `$2` between a species and its amount"),
];

#[rustfmt::skip]
const OBSERVABLES: &[Rewrite] = &[
    rewrite(&["NAME", "ERROR", ":= = : ,", "NAME @ |"], &[(2, 2, " ")], "there is no `$2` between a name and its patterns"),
];

#[rustfmt::skip]
const RULES: &[Rewrite] = &[
    rewrite(&["START :", "AT ARROW"], &[(1, 1, " 0 ")], NOTHING),
    rewrite(&["START : + ARROW", "ERROR", "NOT 0", "NOTHING"], &[(3, 3, " 0 ")], NOTHING),
    rewrite(&["ARROW", "ERROR", "FRACTION"], &[(0, 0, "$0 0 ")], NOTHING),
    rewrite(&["ARROW", "@", "VALUE", "NOT :"], &[(1, 1, " 0 ")], NOTHING),
    rewrite(&["ARROW", "ANY", "ERROR", ", ; : at", "VALUE"], &[(3, 3, " ")], RATE),
    rewrite(&["NAME NUMBER )", "ERROR", "BRACES BRACKETS", "END"], &[(2, 2, " #2")], RATE),
    rewrite(&["<->", "ANY", "NAME NUMBER", "ERROR", "NAME NUMBER", "END"], &[(2, 2, "$2,")], "the two rates have a comma between them"),
];

#[rustfmt::skip]
const FORMULAS: &[Rewrite] = &[
    rewrite(&["ERROR", "e", "^ **", "VALUE", "NOT ^ **"], &[(1, 3, "exp($3)")], "the exponential is `exp`"),
    rewrite(&["ERROR", "pow", "(", "ANY", ",", "ANY", ")"], &[(1, 6, "(($3)^($5))")], "a power is written with `^`"),
    rewrite(&["ERROR", "[T]"], &[(1, 1, "time()")], "the time is `time()`"),
    rewrite(&["ERROR", "[pi] π"], &[(1, 1, "_pi()")], "π is `_pi()`"),
    rewrite(&["ERROR", "[log]", "PARENS"], &[(1, 2, "ln$2")], "the natural logarithm is `ln`"),
    rewrite(&["ERROR", "[", "exp sqrt sin cos tan", "]", "PARENS"], &[(1, 4, "$2$4")], "the name of a function has no brackets around it"),
    rewrite(&["if", "(", "ANY", "ERROR", "NOT &&", "and AND & ∧"], &[(5, 5, " && ")], "\"and\" is `&&`"),
    rewrite(&["if", "(", "ANY", "ERROR", "NOT ||", "or OR | ∨"], &[(5, 5, " || ")], "\"or\" is `||`"),
    rewrite(&["<>"], &[(0, 0, "!=")], "\"not equal\" is `!=`, and not `$0`"),
    rewrite(&["NUMBER", "ERROR", "PARENS", "END * / + - ,"], &[(1, 1, "*")], "a product is written with `*`"),
];

#[rustfmt::skip]
const ACTIONS: &[Rewrite] = &[
    rewrite(&["NAME", "(", "AT NAME", "ANY", "=> =", "ANY", ")", "END ;"], &[(1, 1, "({"), (6, 6, "})")], "the options of an action are in braces"),
    rewrite(&["START", "NAME", "BRACES"], &[(2, 2, "($2)")], "the arguments of an action are in parentheses"),
    rewrite(&["=>", "NUMBER TEXT LABEL", "ERROR", "MAYBE ;", "NAME", "=>"], &[(2, 3, ", ")], "options have commas between them"),
];

/// A name is a molecule if sites follow it at the start of a line, or if a rule has it on a side.
fn is_species(line: &Line, at: usize) -> bool {
    let has_sites = line.is(at + 1, "(") && line.is_attached(at + 1);
    let is_on_side = line.arrow().is_some_and(|(arrow, _)| at <= arrow.end);
    (at == 0 && has_sites) || (is_on_side && line.opening_bracket(at).is_none())
}

/// The block that a line is in.
fn block(line: &Line) -> Option<Block> {
    let is_mark =
        |line: &Line| ["begin", "end"].iter().any(|it| it.eq_ignore_ascii_case(line.text(0)));
    let mark = std::iter::successors(Some(*line), Line::previous).find(is_mark)?;
    let words: Vec<&str> = (1..mark.words.len()).map(|at| mark.text(at)).collect();
    let name = words.join(" ").to_lowercase().replace('_', " ");
    Block::named(&name).filter(|_| mark.text(0).eq_ignore_ascii_case("begin"))
}

fn find(line: &Line) -> Option<Slip> {
    let block = block(line).unwrap_or(Block::Actions);
    // `x%1` is a tag, and `%c:A()` a tagged complex.
    let has_tag =
        block == Block::Rules && line.find("%").is_some_and(|at| line.is_attached(at + 1));
    if let Some(slip) = line.comment_slip().filter(|_| !has_tag) {
        return Some(slip);
    }
    let own = match block {
        Block::Actions | Block::Protocol => {
            return line.rewritten_syntax(ACTIONS).or_else(|| line.sign_slip());
        }
        Block::Parameters | Block::Functions => line.rewritten_syntax(DEFINITIONS),
        Block::MoleculeTypes | Block::Energies => pattern_slip(line),
        Block::Seeds => pattern_slip(line).or_else(|| seed_slip(line)),
        Block::Observables => pattern_slip(line).or_else(|| line.rewritten_syntax(OBSERVABLES)),
        Block::Rules => pattern_slip(line).or_else(|| rule_slip(line)),
        Block::Compartments | Block::Ignored => None,
    };
    (line.final_semicolon())
        .or_else(|| line.number_slip())
        .or(own)
        .or_else(|| line.rewritten_syntax(DECLARATIONS).filter(|_| has_plain_names(line)))
        .or_else(|| line.sign_slip())
        .or_else(|| line.rewritten(FORMULAS))
        .or_else(|| line.power_slip().filter(|_| line.find("**").is_none()))
        .or_else(|| line.prose_slip())
}

/// Whether all that the line quotes would be a name without its quotes.
fn has_plain_names(line: &Line) -> bool {
    let mut quoted = line.indices().filter(|&at| line.name(at) != line.text(at));
    quoted.all(|at| line.name(at).chars().all(is_word_part))
}

fn pattern_slip(line: &Line) -> Option<Slip> {
    if !line.is_syntax_error() {
        return line.rewritten(BONDS);
    }
    let at = line.indices().find(|&at| line.is_error_at(at))?;
    let opening = line.opening_bracket(at).filter(|&it| line.is(it, "(") && line.is_attached(it));
    if opening.is_some_and(|opening| FUNCTIONS.iter().any(|it| it.0 == line.text(opening - 1))) {
        return None;
    }
    let is_in_sites = opening.is_some();
    if is_in_sites && line.is(at, "{") {
        let end = line.after_brackets(at)?;
        let states = line.source(at + 1..end - 1).split([' ', ',']).filter(|it| !it.is_empty());
        let states: String = states.map(|state| format!("~{state}")).collect();
        return (!states.contains('/')).then(|| line.slip(at..end, &states, STATE));
    }
    if is_in_sites
        && line.has_kind(at, Kind::Name)
        && !line.follows(at, "( , ~ ! %")
        && !line.is(at + 1, "(")
    {
        return Some(line.slip(at..at, ",", "sites have commas between them"));
    }
    if line.is(at, "(") && !line.is_attached(at) && line.has_kind(at.checked_sub(1)?, Kind::Name) {
        let text = format!("{}(", line.source(at - 1..at));
        return Some(line.slip(
            at - 1..at + 1,
            &text,
            "no space comes between a molecule and its sites",
        ));
    }
    line.rewritten(PATTERNS)
}

fn seed_slip(line: &Line) -> Option<Slip> {
    // An old file numbers its lines, so a number comes first by mistake only if none comes last.
    let lacks_amount =
        line.error().is_some_and(|error| error.message.starts_with("expected an amount"));
    let table = if lacks_amount { SEEDS } else { &SEEDS[1..] };
    joining_comma(line).or_else(|| line.rewritten_syntax(table))
}

fn rule_slip(line: &Line) -> Option<Slip> {
    let arrow = line.arrow().map(|arrow| arrow.0.start);
    let label = line.has_kind(0, Kind::Label).then(|| {
        let name: String =
            line.name(0).chars().map(|it| if it.is_alphanumeric() { it } else { '_' }).collect();
        line.slip(
            0..1 + usize::from(line.is(1, ":")),
            &format!("{name}: "),
            "a label has no quotes, and ends in `:`",
        )
    });
    (label.or_else(|| line.misdrawn_arrow(arrow?, "-> <-> → ↔ ⇌ ⇄")))
        .or_else(|| coefficient(line))
        .or_else(|| joining_comma(line))
        .or_else(|| line.rewritten_syntax(RULES))
        .or_else(|| rate_sign(line))
        .filter(|_| line.is_syntax_error())
}

/// The slip of Kappa's `@` before a rate. One that touches a molecule and a name gives a place.
fn rate_sign(line: &Line) -> Option<Slip> {
    let at = line.indices().rfind(|&at| line.is(at, "@"))?;
    let is_place =
        line.is_attached(at) && line.is_attached(at + 1) && line.has_kind(at + 1, Kind::Name);
    let is_slip = !is_place && !line.is(at + 2, ":") && line.is_error_near(at..at + 2);
    is_slip.then(|| line.slip(at..at + 1, " ", RATE))
}

/// The slip of `2 A`, `2A` or `2*A` on a side of a rule.
fn coefficient(line: &Line) -> Option<Slip> {
    let at = line.indices().find(|&at| line.is_error_at(at) || (at == 0 && line.is_error_at(1)))?;
    let term = line.side(at).terms.into_iter().next()?;
    let copies = vec![line.source(term.words.clone()); term.coefficient?];
    let is_whole = !line.is(term.words.end, ". @ %") && line.opening_bracket(at).is_none();
    let starts_side = at == 0 || line.follows(at, "+ > : → ↔ ⇌ ⇄");
    let message = "each molecule is written out, with `+` between them";
    (is_whole && starts_side).then(|| line.slip(at..term.words.end, &copies.join(" + "), message))
}

/// The slip of Kappa's comma between two molecules.
fn joining_comma(line: &Line) -> Option<Slip> {
    let comma = line.indices().find(|&at| line.is(at, ",") && line.is_error_at(at))?;
    let next = line.after_brackets(comma + 2).filter(|_| line.is_species(comma + 1))?;
    let arrow = line.arrow().map_or(0..0, |arrow| arrow.0);
    let side = if comma < arrow.start { 0..arrow.start } else { arrow.end..line.words.len() };
    let labels = |words: Range<usize>| -> Vec<&str> {
        let is_label = |&at: &usize| line.follows(at, "! [") && line.has_kind(at, Kind::Number);
        words.filter(is_label).map(|at| line.text(at)).collect()
    };
    let (before, after) = (labels(side.start..comma), labels(comma..side.end));
    let is_bridged = before.iter().any(|label| after.contains(label));
    let (text, message) = match is_bridged {
        true => (
            format!(".{}", line.source(comma + 1..next)),
            "the molecules of a complex are joined by `.`",
        ),
        false if arrow.is_empty() => return None,
        false => {
            (format!(" + {}", line.source(comma + 1..next)), "separate molecules are joined by `+`")
        }
    };
    Some(line.slip(comma..next, &text, message))
}
