//! Recognises a beginner's slips in a line that has an error.

use bindery_base::slips::{Direction, Kind, Line, Notation, Rewrite, Slip, rewrite};

use super::lexer::KEYWORDS;

/// How to look for slips in LBS.
pub static NOTATION: Notation = Notation {
    name: "LBS",
    line_comments: &["//"],
    block_comments: &[("/*", "*/"), ("(*", "*)")],
    comments_nest: false,
    name_marks: "'",
    keywords: &KEYWORDS,
    is_species,
    find,
};

const ARROWS: &str = "-> ->> => <-> <<->> <=> → ⟶ ⇒ ↠ ↔ ⇌ ⇄ ⇔";
const PART_END: &str = "END | ; ] )";
const RATE_IN_BRACES: &str = "a rate follows the arrow, in braces";
const NO_PRODUCT: &str = "a side without species is left empty";
const RATE_DEFINITION: &str = "a constant is defined with `rate`";
const NEW_SPECIES: &str = "a new species is defined with `= new{}`";

/// The slips in which a comma is not, or not surely, part of a number.
#[rustfmt::skip]
const COMMAS: &[Rewrite] = &[
    rewrite(&["<-> <=> ⇌", "{", "DECIMAL_COMMA", "}", "NOT { ["], &[(2, 2, "1}{1")], "`$2` can be one rate or two")
        .unsure("give each rate its own braces and a decimal point, as in `$0{0.1}{2}`"),
    rewrite(&["<-> <=> ⇌", "{", "ANY", ", ;", "ANY", "}", "NOT { ["], &[(3, 4, "}{$4")], "each rate of a reversible reaction has its own braces"),
];

#[rustfmt::skip]
const REACTIONS: &[Rewrite] = &[
    rewrite(&["ARROW", "NOT { [", "MAYBE ANY", "ERROR", "@", "ANY", PART_END], &[(0, 5, "$0{$5} $2 ")], RATE_IN_BRACES),
    rewrite(&["ARROW", "NOT { [", "MAYBE ANY", ", ; : at", "NUMBER DEFINED", PART_END], &[(0, 4, "$0{$4} $2 ")], RATE_IN_BRACES),
    rewrite(&["ARROW", "NOT { [", "ANY", "{ (", "NUMBER", "} )", PART_END], &[(0, 5, "$0{$4} $2 ")], RATE_IN_BRACES),
    rewrite(&["ARROW", "NOT { [", "ANY", "ERROR", "NUMBER DEFINED", PART_END], &[(0, 4, "$0{$4} $2 ")], RATE_IN_BRACES),
    rewrite(&["NAME", "--", "NUMBER NAME PARENS", "ARROW", "NOT { ["], &[(1, 3, " $3{$2}")], RATE_IN_BRACES),
    rewrite(&["ARROW", "(", "NUMBER DEFINED", "MAYBE ANY", ")"], &[(1, 1, "{"), (4, 4, "}")], RATE_IN_BRACES),
    rewrite(&["ARROW", "FRACTION DEFINED", "SPECIES NAME END |"], &[(0, 1, "$0{$1}")], RATE_IN_BRACES),
    rewrite(&["START |", "{", "NUMBER DEFINED", "}", "MAYBE ANY", "ARROW", "NOT { ["], &[(1, 5, "$4 $5{$2}")], RATE_IN_BRACES),
    rewrite(&["{", "NUMBER DEFINED", "}", "ARROW", "NOT { ["], &[(0, 3, " $3{$1}")], RATE_IN_BRACES),
    rewrite(&["ARROW", "MAYBE BRACES BRACKETS", "MAYBE BRACES BRACKETS", "NOTHING", PART_END], &[(3, 3, "")], NO_PRODUCT),
    rewrite(&["START | ; [ (", "NOTHING", "ARROW"], &[(1, 1, "")], NO_PRODUCT),
    rewrite(&["SPECIES", "ERROR", ", &", "NAME NUMBER"], &[(2, 2, " + ")], "species are joined by `+`"),
    rewrite(&["SPECIES", "()"], &[(1, 1, "")], "a species has no parentheses"),
    rewrite(&["START", "LABEL TEXT", "MAYBE :", "ANY", "END"], &[(1, 2, "/* #1 */ ")], "a reaction has no label"),
    rewrite(&["SPECIES NUMBER }", "ERROR", ", .", "END"], &[(2, 2, " |")], "reactions and amounts are joined by `|`"),
];

#[rustfmt::skip]
const DEFINITIONS: &[Rewrite] = &[
    rewrite(&["START ; |", "SPECIES", "MAYBE (0)", ":= =", "NUMBER DEFINED", PART_END], &[(1, 3, "init $1 ")], "an initial amount is given with `init`"),
    rewrite(&["START ;", "let var val const double float int param parameter def", "NAME", ":= <- ="], &[(1, 3, "rate $2 = ")], RATE_DEFINITION),
    rewrite(&["START ;", "NOT SPECIES rate spec comp", "NAME", ":= <- =", "NOT force new"], &[(2, 3, "rate $2 = ")], RATE_DEFINITION),
    rewrite(&["START ;", "NAME", "=", "new", "{"], &[(1, 1, "spec $1")], "a species is defined with `spec`"),
    rewrite(&["rate spec comp", "NAME", ":= <- == :"], &[(2, 2, " = ")], "a definition is written with `=`, and not with `$2`"),
    rewrite(&["rate", "NAME", "NUMBER"], &[(1, 1, "$1 =")], "`=` comes between a name and its value"),
    rewrite(&["rate spec comp init", ":"], &[(1, 1, " ")], "there is no `:` after `$0`"),
    rewrite(&["START ;", "species Species", "NAME"], &[(1, 1, "spec")], "the keyword is `spec`"),
    rewrite(&["START ;", "compartment Compartment", "NAME"], &[(1, 1, "comp")], "the keyword is `comp`"),
    rewrite(&["START ; |", "initial initially", "NAME NUMBER"], &[(1, 1, "init")], "the keyword is `init`"),
    rewrite(&["spec", "NAME", ", ; END"], &[(1, 1, "$1 = new{}")], NEW_SPECIES),
    rewrite(&["new", "BRACES", ",", "NAME", ", ; END"], &[(3, 3, "$3 = new{}")], NEW_SPECIES),
    rewrite(&["=", "new", "PARENS BRACKETS"], &[(2, 2, "{#2}")], "the sites of a new species are in braces"),
    rewrite(&["=", "new", ", ; END"], &[(1, 1, "new{}")], NEW_SPECIES),
    rewrite(&["new", "{", "MAYBE ANY", "NOT bool", "NAME", "ERROR", ", }"], &[(4, 4, "$4:bool")], "a site is declared with its type"),
    rewrite(&["init constant", "NUMBER", "MAYBE of * x", "NOT NUMBER", "ANY", PART_END], &[(1, 4, "$4 $1")], "the amount comes after the species"),
    rewrite(&["init constant", "ANY", "ERROR", ",", "NAME", "NUMBER DEFINED ="], &[(3, 3, " | $0 ")], "each species has its own `$0`"),
    rewrite(&["init constant", "NAME", ":= : ,", "NUMBER DEFINED"], &[(2, 2, " ")], "there is no `$2` between a species and its amount"),
    rewrite(&["init constant", "NAME", "(", "NUMBER", ")"], &[(2, 4, " $3")], "an amount has no parentheses"),
    rewrite(&["START", "sample plot simulation", "NAME NUMBER", "MAYBE ANY", "END"], &[(1, 1, "directive $1")], "`$1` comes after `directive`"),
    rewrite(&["directive", "NAME", "= :"], &[(2, 2, " ")], "there is no `$2` after `$1`"),
];

#[rustfmt::skip]
const FORMULAS: &[Rewrite] = &[
    rewrite(&["ERROR", "LABEL TEXT"], &[(1, 1, "#1")], "a name has no quotes"),
    rewrite(&["ERROR", "&& & ∧"], &[(1, 1, " and ")], "\"and\" is `and`"),
    rewrite(&["if", "ANY", "||", "NAME", "then } ] END |"], &[(2, 2, " or ")], "\"or\" is `or`"),
    rewrite(&["ERROR", "! ¬", "NAME ("], &[(1, 1, " not ")], "\"not\" is `not`"),
    rewrite(&["{ ,", "NAME", "==", "NAME"], &[(2, 2, "=")], "a site is given its value with `=`"),
    rewrite(&["{ ,", "NAME", "=", "ERROR", "1"], &[(4, 4, "tt")], "a site is `tt` or `ff`"),
    rewrite(&["{ ,", "NAME", "=", "ERROR", "0"], &[(4, 4, "ff")], "a site is `tt` or `ff`"),
];

/// The slips that the parser reports as something other than syntax.
#[rustfmt::skip]
const MEANING: &[Rewrite] = &[
    rewrite(&["ERROR", "NOT DEFINED SPECIES", "e", "^", "VALUE", "NOT ^"], &[(2, 4, "exp($4)")], "the exponential is `exp`"),
    rewrite(&["ERROR", "SPECIES", "()"], &[(2, 2, "")], "a species has no parentheses"),
    rewrite(&["ARROW", "ERROR", "FRACTION", "NAME END |"], &[(0, 2, "$0{$2}")], RATE_IN_BRACES),
    rewrite(&["ARROW", "MAYBE BRACES BRACKETS", "ERROR", "NOTHING", PART_END], &[(3, 3, "")], NO_PRODUCT),
    rewrite(&["START | ;", "ERROR", "NOTHING", "ARROW"], &[(2, 2, "")], NO_PRODUCT),
];

/// A name is a species if it is defined as one, has an amount, or is in a reaction outside braces.
fn is_species(line: &Line, at: usize) -> bool {
    let is_in_reaction = || {
        let is_term = line.follows(at, "+ ~ } ] > → ⇌") || line.is(at + 1, "+ ~ , () - = < → ⇌");
        let follows_rate =
            (0..at).rev().take_while(|&it| !line.is(it, "|")).any(|it| line.is(it, "@"));
        let is_in_rate =
            line.opening_bracket(at).is_some_and(|it| line.is(it, "{") || line.follows(it, "> ]"));
        let is_rate = line.follows(at, ">") && line.has_kind(at + 1, Kind::Name);
        let is_defined = line.is(at + 1, "=") && line.arrow_at(at + 1).is_none();
        is_term && !(follows_rate || is_in_rate || is_rate || is_defined) && line.arrow().is_some()
    };
    line.follows(at, "spec init constant") || line.is(at + 2, "new{") || is_in_reaction()
}

fn find(line: &Line) -> Option<Slip> {
    (line.comment_slip())
        .or_else(|| arrow_slip(line))
        .or_else(|| line.rewritten_syntax(&COMMAS[..1]))
        .or_else(|| {
            line.number_slip().filter(|_| line.is_syntax_error() || !line.is(0, "directive"))
        })
        .or_else(|| line.rewritten_syntax(&COMMAS[1..]))
        .or_else(|| line.case_slip())
        .or_else(|| missing_bar(line))
        .or_else(|| line.rewritten_syntax(DEFINITIONS))
        .or_else(|| line.rewritten_syntax(REACTIONS).filter(|_| line.arrow().is_some()))
        .or_else(|| line.sign_slip())
        .or_else(|| line.power_slip())
        .or_else(|| line.rewritten_syntax(FORMULAS))
        .or_else(|| line.rewritten(MEANING))
        .or_else(|| line.prose_slip())
}

fn arrow_slip(line: &Line) -> Option<Slip> {
    let misdrawn = line.indices().find_map(|at| line.misdrawn_arrow(at, ARROWS));
    misdrawn.filter(|_| line.is_syntax_error()).or_else(|| {
        let (arrow, _) =
            line.arrow().filter(|it| it.1 == Direction::Backward && line.is_syntax_error())?;
        let products = line.side(0).words;
        let start = line
            .after_brackets(arrow.end)
            .filter(|_| line.is(arrow.end, "{ ["))
            .unwrap_or(arrow.end);
        let reactants = line.side(start).words;
        let [left, rate, right] =
            [reactants.clone(), arrow.end..start, products.clone()].map(|it| line.source(it));
        let text = format!("{left} ->{rate} {right}");
        (products.end == arrow.start)
            .then(|| line.slip(0..reactants.end, text.trim(), "an arrow points to the right"))
    })
}

/// The slip of two reactions on two lines with no `|` between them. If the first has no product,
/// the parser only stops at the second arrow.
fn missing_bar(line: &Line) -> Option<Slip> {
    let (above, (arrow, _)) = (line.previous()?, line.arrow()?);
    let is_open = above.is(above.last(), "| ; + ~ [ ( { , -");
    let is_slip = line.is_error_at(arrow.start)
        && line.is_syntax_error()
        && !is_open
        && above.arrow().is_some();
    let end = above.words.len();
    is_slip.then(|| above.slip(end..end, " |", "reactions are joined by `|`"))
}
