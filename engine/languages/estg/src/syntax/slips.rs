//! Recognises a beginner's slips in a line that has an error.

use bindery_base::slips::{Direction, Kind, Line, Notation, Rewrite, Side, Slip, Term, rewrite};

/// How to look for slips in eSTG's text.
pub static NOTATION: Notation = Notation {
    name: "eSTG",
    line_comments: &["//"],
    block_comments: &[],
    comments_nest: false,
    name_marks: "",
    keywords: KEYWORDS,
    is_species,
    find,
};

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "param", "let", "latch", "state", "convert", "init", "until", "stop", "seed", "when", "of", "to",
    "next", "every", "ow", "if", "then", "else", "and", "or", "not",
];

const DEFINITION: &str = "a definition starts with `param` or `let`";
const ASSIGNMENT: &str = ":= <- =";
const RATE_FIRST: &str = "the rate comes right after the arrow";
const PROBABILITY: &str = "a probability follows its children after `_`";
const BRANCH_END: &str = "| END";

#[rustfmt::skip]
const STATEMENTS: &[Rewrite] = &[
    rewrite(&["START", "SPECIES", "MAYBE (0)", ASSIGNMENT, "NUMBER DEFINED", "END"], &[(1, 3, "init $1 ")], "a number of founders is given with `init`"),
    rewrite(&["START", "until seed", "= : time t", "MAYBE = >= >", "NUMBER"], &[(2, 3, " ")], "`$1` is followed by a number alone"),
    rewrite(&["START", "NOT until seed", "NAME", ASSIGNMENT, "NUMBER DECIMAL_COMMA", "MAYBE %", "END"], &[(2, 3, "param $2 = ")], DEFINITION),
    rewrite(&["START", "NOT until seed SPECIES", "NAME", ASSIGNMENT, "ANY", "END"], &[(2, 3, "let $2 = ")], DEFINITION),
    rewrite(&["START", "var val const double float int parameter rate def", "NAME", ASSIGNMENT, "NUMBER DECIMAL_COMMA", "MAYBE %", "END"], &[(1, 3, "param $2 = ")], DEFINITION),
    rewrite(&["START", "var val const double float int parameter rate def", "NAME", ASSIGNMENT], &[(1, 3, "let $2 = ")], DEFINITION),
    rewrite(&["START", "param let init state", ":"], &[(2, 2, " ")], "there is no `:` after `$1`"),
    rewrite(&["param let", "NAME", ":= <- == :"], &[(2, 2, " = ")], "a definition is written with `=`, and not with `$2`"),
    rewrite(&["param let", "NAME", "NUMBER"], &[(1, 1, "$1 =")], "`=` comes between a name and its value"),
    rewrite(&["ERROR", "; ,", "param let init until stop seed state"], &[(1, 1, "\n")], "each statement has its own line"),
    rewrite(&["param let", "ANY", "ERROR", ", ;", "NAME", "="], &[(3, 3, "\n$0 ")], "each name has its own `$0`"),
    rewrite(&["START", "initial start", "NAME NUMBER", "NAME NUMBER ="], &[(1, 1, "init")], "the keyword is `init`"),
    rewrite(&["init", "NUMBER", "MAYBE of * x", "NAME", "END ,"], &[(1, 3, "$3 $1")], "the count comes after the species"),
    rewrite(&["init", "NAME", ":= = : ,", "NUMBER DEFINED ("], &[(2, 2, " ")], "there is no `$2` between a species and its count"),
    rewrite(&["init", "NAME", "VALUE", ", ;", "NAME NUMBER"], &[(3, 3, "\ninit ")], "each species has its own `init`"),
    rewrite(&["init", "NAME", "VALUE", "ERROR", "* / + - ^", "ANY", "END"], &[(2, 5, "($2 $4 $5)")], "a count that is a formula is in parentheses"),
    rewrite(&["stop", "if"], &[(1, 1, "when")], "`stop` is followed by `when`"),
    rewrite(&["stop", "ERROR", "| time"], &[(0, 0, "stop when")], "`stop` is followed by `when`"),
    rewrite(&["latch convert", "ANY", "ERROR", "if"], &[(3, 3, "when")], "the condition follows `when`"),
    rewrite(&["convert", "NAME", "ARROW into"], &[(2, 2, " to ")], "a conversion is written with `to`"),
    rewrite(&["START", "until", "|", "ANY", "END"], &[(1, 1, "stop when")], "`until` takes a time, and `stop when` a condition"),
];

#[rustfmt::skip]
const RULES: &[Rewrite] = &[
    rewrite(&["ARROW", "BRACES", "ERROR", "@ , : at", "VALUE", "END"], &[(1, 4, " $4 $1")], RATE_FIRST),
    rewrite(&["ARROW", "BRACES", "ANY", "ERROR", "@", "VALUE", "END"], &[(0, 0, "$0 $5 "), (4, 5, "")], RATE_FIRST),
    rewrite(&["ARROW", "BRACES", "ERROR", "NUMBER DEFINED", "END"], &[(1, 3, " $3 $1")], RATE_FIRST),
    rewrite(&["ARROW", "@ at rate", "ANY", "{"], &[(1, 1, " ")], "the rate follows the arrow without `$1`"),
    rewrite(&["ARROW", "{ [", "FRACTION DEFINED", "} ]", "NAME NUMBER {"], &[(1, 3, " $2 ")], "a rate has no brackets around it"),
    rewrite(&["ARROW", "VALUE", ", : ;", "{"], &[(2, 2, " ")], "there is no `$2` between a rate and the children"),
    rewrite(&["ARROW", "NOT every", "VALUE", "ERROR", "* / + - ^", "ANY", "{"], &[(2, 5, "($2 $4 $5)")], "a rate that is a formula is in parentheses"),
    rewrite(&["ARROW", "NUMBER DEFINED PARENS", "( [", "SPECIES 0", "MAYBE ANY", ") ]", "_ | END"], &[(2, 2, " {"), (5, 5, "}")], "children are in braces"),
    rewrite(&["|", "( [", "SPECIES 0", "MAYBE ANY", ") ]", "_ | END"], &[(1, 1, "{"), (4, 4, "}")], "children are in braces"),
    rewrite(&["}", "_", "BRACES"], &[(2, 2, "(#2)")], "a probability that is a formula is in parentheses"),
    rewrite(&["}", "_", "VALUE", "ERROR", "* / + - ^", "NOT {", "ANY", BRANCH_END], &[(2, 6, "($2 $4 $6)")], "a probability that is a formula is in parentheses"),
    rewrite(&["}", "ERROR", "MAYBE : @ * ^ p=", "NUMBER DEFINED PARENS ow otherwise else", "| END ,"], &[(0, 3, "}_$3")], PROBABILITY),
    rewrite(&["} NUMBER NAME )", "ERROR", "|| , + ; or /", "{"], &[(2, 2, " | ")], "the branches of a rule have `|` between them"),
    rewrite(&["||", "{"], &[(0, 0, "|")], "the branches of a rule have `|` between them"),
    rewrite(&["_", "VALUE", "ERROR", "{"], &[(2, 2, " | ")], "the branches of a rule have `|` between them"),
    rewrite(&["{ ,", "SPECIES", "ERROR", "MAYBE ;", "SPECIES", "} ,"], &[(2, 3, ", ")], "children have commas between them"),
];

#[rustfmt::skip]
const FORMULAS: &[Rewrite] = &[
    rewrite(&["when if", "ANY", "ERROR", "=", "NOT > < ="], &[(3, 3, "==")], "eSTG compares with `==`, and not with `=`"),
    rewrite(&["<> ~= /="], &[(0, 0, "!=")], "\"not equal\" is `!=`, and not `$0`"),
    rewrite(&["ERROR", "&& & ∧"], &[(1, 1, " and ")], "\"and\" is `and`"),
    rewrite(&["ERROR", "|| ∨", "NOT {"], &[(1, 1, " or ")], "\"or\" is `or`"),
    rewrite(&["ERROR", "NOT !=", "! ¬"], &[(2, 2, " not ")], "\"not\" is `not`"),
    rewrite(&["[", "SPECIES", "]"], &[(0, 2, "|$1|")], "a population is written between bars"),
    rewrite(&["ERROR", "LABEL TEXT"], &[(1, 1, "#1")], "a name has no quotes"),
    rewrite(&["SPECIES", "()"], &[(1, 1, "")], "a species has no parentheses"),
    rewrite(&["ERROR", "∞"], &[(1, 1, "inf")], "infinity is `inf`"),
    rewrite(&["NUMBER NAME } )", "ERROR", ", .", "END"], &[(2, 2, "")], "a statement does not end with `$2`"),
];

/// The slips that the parser takes for names.
#[rustfmt::skip]
const NAMES: &[Rewrite] = &[
    rewrite(&["ERROR", "NOT DEFINED", "e", "^", "VALUE", "NOT ^"], &[(2, 4, "exp($4)")], "the exponential is `exp`"),
    rewrite(&["ERROR", "ln", "("], &[(1, 1, "log")], "the natural logarithm is `log`"),
    rewrite(&["ERROR", "log10", "PARENS"], &[(1, 2, "(log$2 / log(10))")], "the only logarithm is the natural one, `log`"),
    rewrite(&["ERROR", "pow", "(", "ANY", ",", "ANY", ")"], &[(1, 6, "(($3)^($5))")], "a power is written with `^`"),
    rewrite(&["ERROR", "NOT DEFINED SPECIES", "t", "NOT ("], &[(2, 2, "time")], "the time is `time`"),
    rewrite(&["_", "ERROR", "NOT DEFINED", "otherwise else rest OW Ow"], &[(3, 3, "ow")], "the remaining probability is `ow`"),
    rewrite(&["when", "MAYBE ANY", "ERROR", "SPECIES", "< > ="], &[(3, 3, "|$3|")], "a population is written between bars"),
];

/// A name is a species if it has a rule or founders, or is a child.
fn is_species(line: &Line, at: usize) -> bool {
    let is_child =
        line.opening_bracket(at).is_some_and(|it| line.is(it, "{") && !line.follows(it, "> _"))
            || (line.follows(at, "{ ,") && line.is(at + 1, ", }") && line.follows(at, ","));
    let has_rule = at == 0 && line.arrow_at(1).is_some();
    has_rule
        || line.follows(at, "init")
        || (is_child && line.arrow().is_some() && !line.is(at + 1, "="))
}

fn find(line: &Line) -> Option<Slip> {
    if line.all_lines().next()?.is(0, "<") {
        return None;
    }
    (line.comment_slip())
        .or_else(|| line.final_semicolon())
        .or_else(|| line.number_slip())
        .or_else(|| line.case_slip())
        .or_else(|| line.rewritten_syntax(STATEMENTS).filter(|_| line.arrow_at(1).is_none()))
        .or_else(|| line.power_slip())
        .or_else(|| line.rewritten_syntax(RULES))
        .or_else(|| reaction_slip(line).filter(|_| line.is_syntax_error()))
        .or_else(|| line.sign_slip())
        .or_else(|| line.rewritten_syntax(FORMULAS))
        .or_else(|| line.rewritten(NAMES))
        .or_else(|| line.prose_slip())
}

/// The slips of a rule that is written as a chemical reaction.
fn reaction_slip(line: &Line) -> Option<Slip> {
    let (arrow, direction) = line.arrow().filter(|_| !KEYWORDS.contains(&line.text(0)))?;
    let parents = line.side(0);
    let is_one_parent =
        arrow.start == 1 && line.has_kind(0, Kind::Name) && line.after_nothing(0).is_none();
    if direction != Direction::Forward {
        let hint = "give each species a rule of its own, with `->`";
        return Some(line.advice(
            arrow,
            "a rule goes one way, from a parent to its children",
            hint,
        ));
    }
    if !is_one_parent {
        let hint = "let its rate read the other populations, as in `A -> (k * |B|) {C}`";
        let is_reaction = parents.words.end == arrow.start
            && (parents.terms.len() != 1 || line.find("(").is_none());
        return is_reaction
            .then(|| line.advice(0..arrow.end, "a rule has exactly one parent", hint));
    }
    line.misdrawn_arrow(1, "-> →").or_else(|| {
        match line.find("{").filter(|&it| !line.is(it, "{}") || line.find("@").is_none()) {
            Some(_) => {
                line.indices().filter(|&at| line.is(at, "{")).find_map(|at| children_slip(line, at))
            }
            None => products_slip(line, arrow.end),
        }
    })
}

/// The children of a side, as they are written between braces.
fn children(line: &Line, side: &Side) -> String {
    let living = side.terms.iter().filter(|term| !term.is_nothing);
    let copies = |term: &Term| {
        std::iter::repeat_n(line.source(term.words.clone()), term.coefficient.unwrap_or(1))
    };
    let names: Vec<&str> = living.flat_map(copies).collect();
    if names.is_empty() { "0".into() } else { names.join(",") }
}

/// The slip of `{A + B}`, `{2A}` or `{}` at this brace.
fn children_slip(line: &Line, brace: usize) -> Option<Slip> {
    let side = line.side(brace + 1);
    let end = side.words.end + 1;
    let is_slip =
        line.is(side.words.end, "}") && line.is_error_near(brace..end) && !line.is_error_at(brace);
    let text = format!("{{{}}}", children(line, &side));
    let message = if side.terms.iter().all(|term| term.is_nothing) {
        "death is written `{0}`"
    } else {
        "each child is written out, with commas between them"
    };
    (is_slip && text != line.source(brace..end).replace(' ', ""))
        .then(|| line.slip(brace..end, &text, message))
}

/// The slip of children without braces, which start at `start` or after a rate there.
fn products_slip(line: &Line, start: usize) -> Option<Slip> {
    let (end, message) =
        (line.words.len(), "a rule gives its rate, and then its children in braces");
    let products = line.side(start);
    let mark = products.words.end;
    if line.is(mark, "@ , ; : at") && mark < line.last() {
        let rate = line.source(mark + 1..end);
        let rate = if mark + 1 == line.last() { rate.to_owned() } else { format!("({rate})") };
        return Some(line.slip(
            start..end,
            &format!(" {rate} {{{}}}", children(line, &products)),
            message,
        ));
    }
    if mark == end && !line.is(start, "1") {
        let text = format!("RATE {{{}}}", children(line, &products));
        let advice = format!("write `{} -> {text}`", line.text(0));
        // In `A -> 2 B`, the number may be the rate or a coefficient.
        return Some(
            line.slip(start..end, &format!(" {}", text.replacen("RATE", "1", 1)), message)
                .unsure(advice),
        );
    }
    let rate_end = line.after_brackets(start).unwrap_or(start + 1);
    let products = line.side(rate_end);
    let is_rate = line.number(start).is_some() || line.is_value(start) || line.is(start, "(");
    let is_slip = is_rate && products.words.end == end && !products.terms.is_empty();
    is_slip
        .then(|| line.slip(rate_end..end, &format!("{{{}}}", children(line, &products)), message))
}
