//! Slips in expressions: counts without bars, and the operators and functions of other languages.

use bindery_base::slips::{Line, Rewrite, Slip, rewrite};
use bindery_rules::Dialect;

/// The names that are taken for functions, and not for agents, before parentheses.
pub(super) const FUNCTIONS: &str =
    "exp log ln log10 log2 sqrt sin cos tan int max min pow abs count not";

const BARS: &str = "a pattern is counted between bars";
const BRACKETS: &str = "the name of a function is in square brackets";
const TWO_VALUES: &str = "`[$1]` takes two values with no comma between them";
const NAME_END: &str = "NOT ( ARROW";

#[rustfmt::skip]
const FUNCTION_CALLS: &[Rewrite] = &[
    rewrite(&["MAYBE Math. math. np.", "exp log sqrt sin cos tan int", "PARENS"], &[(0, 1, "[$1] ")], BRACKETS),
    rewrite(&["ln", "PARENS"], &[(0, 0, "[log] ")], "the natural logarithm is `[log]`"),
    rewrite(&["[", "ln", "]"], &[(1, 1, "log")], "the natural logarithm is `[log]`"),
    rewrite(&["log10", "PARENS"], &[(0, 1, "([log] $1 / [log] 10)")], "the only logarithm is the natural one, `[log]`"),
    rewrite(&["log2", "PARENS"], &[(0, 1, "([log] $1 / [log] 2)")], "the only logarithm is the natural one, `[log]`"),
    rewrite(&["MAYBE [", "max min", "MAYBE ]", "(", "ANY", ",", "ANY", ")"], &[(0, 7, "[$1] ($4) ($6)")], TWO_VALUES),
    rewrite(&["pow", "(", "ANY", ",", "ANY", ")"], &[(0, 5, "(($2)^($4))")], "a power is written with `^`"),
    rewrite(&["abs", "PARENS"], &[(0, 1, "[max] $1 (-$1)")], "Kappa has no `abs`"),
    rewrite(&["count", "(", "SPECIES", "MAYBE PARENS", ")"], &[(0, 4, "|$2(#3)|")], BARS),
    rewrite(&["√", "VALUE"], &[(0, 0, "[sqrt] ")], "a square root is written `[sqrt]`"),
];

#[rustfmt::skip]
const SYNTAX: &[Rewrite] = &[
    rewrite(&["=="], &[(0, 0, "=")], "Kappa compares with `=`, and not with `==`"),
    rewrite(&["!= ~= /= ≠"], &[(0, 0, "<>")], "\"not equal\" is `<>`, and not `$0`"),
    rewrite(&["%mod:", "ANY", "=>", "NOT $"], &[(2, 2, ">=")], "`$2` is written `>=`"),
    rewrite(&["ERROR", "and AND And ∧"], &[(1, 1, " && ")], "\"and\" is `&&`"),
    rewrite(&["ERROR", "NOT &&", "&"], &[(2, 2, " && ")], "\"and\" is `&&`"),
    rewrite(&["ERROR", "or OR Or ∨"], &[(1, 1, " || ")], "\"or\" is `||`"),
    rewrite(&["%mod: repeat && || (", "not NOT ! ¬"], &[(1, 1, " [not] ")], "\"not\" is `[not]`"),
    rewrite(&["NUMBER LABEL DEFINED ) ] |", "ERROR", "% mod", "NUMBER LABEL DEFINED", "NOT NAME / :"], &[(2, 2, " [mod] ")], "the remainder is `[mod]`, and not `$2`"),
    rewrite(&["%var:", "NAME LABEL", "ERROR", "+", "NUMBER"], &[(3, 3, "")], "a number has no `+` before it"),
    rewrite(&["ERROR", "∞"], &[(1, 1, "inf")], "infinity is `inf`"),
    rewrite(&["NOT %def: $PRINT .", "@ * / + - ^ ( , < > = %init: %plot: %mod: $ADD $DEL LABEL", "ERROR", "TEXT"], &[(3, 3, "'#3'")], "a name is in single quotes, and not in double quotes"),
    rewrite(&["%var: %obs: %plot:", "ANY", "NUMBER PARENS", "ERROR", "("], &[(3, 3, " * ")], "a product is written with `*`"),
    rewrite(&["ERROR", "[", "AT NUMBER LABEL DEFINED (", "ANY", "]"], &[(1, 4, "($3)")], "a formula is grouped by parentheses"),
    rewrite(&["NUMBER )", "ERROR", "(", "NOT NAME"], &[], "there is no operator before `(`")
        .unsure("write `$0 * (` for a product; a unary rate goes in braces, as in `@ 0.001 {0.1}`"),
    rewrite(&["ERROR", ";", "END % LABEL NAME"], &[(1, 1, " ")], "only an effect ends with `;`"),
];

/// The slips that the parser may take for the name of a variable.
#[rustfmt::skip]
const NAMES: &[Rewrite] = &[
    rewrite(&["ERROR", "NOT DEFINED", "e", "^", "VALUE", "NOT ^"], &[(2, 4, "[exp] ($4)")], "the exponential is `[exp]`"),
    rewrite(&["ERROR", "NOT DEFINED", "time Time TIME", NAME_END], &[(2, 2, "[T]")], "the time is `[T]`"),
    rewrite(&["%mod:", "MAYBE (", "ERROR", "NOT DEFINED", "T t", "< > ="], &[(4, 4, "[T]")], "the time is `[T]`"),
    rewrite(&["ERROR", "NOT DEFINED", "pi PI Pi π", NAME_END], &[(2, 2, "[pi]")], "the number π is `[pi]`"),
    rewrite(&["ERROR", "NOT DEFINED", "true True TRUE", NAME_END], &[(2, 2, "[true]")], "a truth value is in square brackets"),
    rewrite(&["ERROR", "NOT DEFINED", "false False FALSE", NAME_END], &[(2, 2, "[false]")], "a truth value is in square brackets"),
    rewrite(&["ERROR", "NOT DEFINED", "Inf infinity Infinity", NAME_END], &[(2, 2, "inf")], "infinity is `inf`"),
    rewrite(&["|", "ERROR", "SPECIES", "|"], &[(2, 2, "$2()")], "an agent always has parentheses"),
    rewrite(&["@", "ERROR", "UNKNOWN rate k", "=", "NUMBER"], &[(2, 3, "")], "a rate is written without a name"),
    rewrite(&["|", "CALL", "+", "CALL", "|"], &[(2, 2, ", ")], "`+` does not join agents")
        .unsure("write `|$1| + |$3|` for the sum of two counts, or `|$1, $3|` for one pattern"),
];

/// The slip in an expression.
pub(super) fn slip(line: &Line, dialect: Dialect) -> Option<Slip> {
    // The parser takes a call for an agent, and may stop anywhere after it.
    (line.rewritten_syntax(FUNCTION_CALLS))
        .or_else(|| count_slip(line, dialect))
        .or_else(|| line.rewritten_syntax(SYNTAX))
        .or_else(|| line.rewritten(NAMES))
        .or_else(|| final_mark(line))
}

/// The slip of a comma or a full stop after a whole statement.
fn final_mark(line: &Line) -> Option<Slip> {
    let last = line.last();
    let ends = line.next().is_none_or(|next| next.is(0, "%") || next.find("@").is_some());
    let is_whole = line.is(0, "%") || line.find("@").is_some();
    let is_slip =
        last > 0 && line.is(last, ", .") && line.is_error_at(last) && line.is_syntax_error();
    let message = format!("a statement does not end with `{}`", line.text(last));
    (is_slip && ends && is_whole).then(|| line.slip(last..last + 1, "", message))
}

/// The slip of agents that are counted without bars, or in other brackets.
fn count_slip(line: &Line, dialect: Dialect) -> Option<Slip> {
    // In a rate, the count of a reactant is more likely mass action written out, and to be dropped.
    let first = match line.after(0, "%plot:").or(line.after(0, "%mod:")) {
        Some(first) => first,
        None => line.after(0, "%obs:").or(line.after(0, "%var:"))? + 1,
    };
    let last = line.find("do $").unwrap_or(line.words.len());
    let mut at = first;
    while at < last && !line.is_species(at) {
        let closing = (at + 1..last).find(|&other| line.is(other, "|"));
        at = match line.after(at, "||") {
            Some(next) if !line.is_attached(next) => next,
            _ if line.is(at, "|") => closing? + 1,
            _ => at + 1,
        };
    }
    let (mut end, mut agents) = (at, Vec::new());
    while end < last && line.is_species(end) {
        let sites = line.is(end + 1, "(").then(|| line.after_brackets(end + 1));
        let next = sites.unwrap_or(Some(end + 1))?;
        agents.push(format!(
            "{}{}",
            line.source(end..next),
            if sites.is_some() { "" } else { "()" }
        ));
        end = next + usize::from(line.is(next, ",") && line.is_species(next + 1));
    }
    let is_bracketed = line.follows(at, "[ { <") && line.is(end, "] } >");
    let start = at - usize::from(is_bracketed || line.follows(at, "#"));
    let has_one_bar = line.is(end, "|") && !line.is(end, "||");
    let words = start..end + usize::from(is_bracketed || has_one_bar);
    let is_kappa3_count =
        dialect == Dialect::Kappa3 && line.is(end - 1, ")") && words == (at..end) && at == first;
    let is_slip = !agents.is_empty() && !is_kappa3_count && line.is_error_near(words.clone());
    is_slip.then(|| line.slip(words, &format!("|{}|", agents.join(", ")), BARS))
}
