//! Slips in directives: in their keywords, their punctuation and the order of their parts.

use bindery_base::diagnostic::nearest;
use bindery_base::slips::{Kind, Line, Rewrite, Slip, rewrite};

/// Each directive, with the other words that people try for it.
const DIRECTIVES: [(&str, &str); 8] = [
    ("agent", "agents species molecule"),
    ("token", "tokens"),
    ("var", "vars variable param parameter const constant"),
    ("obs", "observe observable observables"),
    ("plot", ""),
    ("init", "inits initial initialize initialise"),
    ("mod", ""),
    ("def", ""),
];

const NAMED: &str = "%var: %obs:";
const ASSIGNMENT: &str = ":= <- == = : , ← is";
const DECLARATION: &str = "MAYBE let var val const double float int param parameter rate def";
const AMOUNT_FIRST: &str = "the amount comes before the agents";

#[rustfmt::skip]
const SYNTAX: &[Rewrite] = &[
    rewrite(&["START", "%rule: %rules: %reaction: %rule rule: reaction:", "ANY", "END"], &[(1, 1, "")], "a rule starts with no keyword"),
    // Definitions as in other languages.
    rewrite(&["START", "SPECIES", "(0) [0]", ":= =", "ANY", "END"], &[(1, 4, "%init: $4 $1()")], "an initial amount is given with `%init:`"),
    rewrite(&["START", "SPECIES", "MAYBE PARENS", ":= <- =", "NUMBER DEFINED", "MAYBE ;", "END"], &[(1, 5, "%init: $4 $1(#2)")], "an initial amount is given with `%init:`"),
    rewrite(&["START", "[", "SPECIES", "]", "=", "NUMBER DEFINED", "END"], &[(1, 5, "%init: $5 $2()")], "an initial amount is given with `%init:`"),
    rewrite(&["START", DECLARATION, "NOT SPECIES do repeat", "NAME", ":= <- = ←", "ANY", "END"], &[(1, 4, "%var: '$3' ")], "a variable is declared with `%var:`"),
    rewrite(&["START", DECLARATION, "LABEL TEXT", ":= <- :", "NUMBER", "END"], &[(1, 3, "%var: '#2' ")], "a variable is declared with `%var:`"),
    rewrite(&["START", "TEXT", "="], &[(1, 2, "%var: '#1' ")], "a variable is declared with `%var:`"),
    rewrite(&["START", "LABEL", "NUMBER", "END"], &[(1, 1, "%var: $1")], "a variable is declared with `%var:`"),
    // Variables and observables.
    rewrite(&[NAMED, "TEXT"], &[(1, 1, "'#1'")], "a name is in single quotes, and not in double quotes"),
    rewrite(&[NAMED, "NAME LABEL", "ERROR", ASSIGNMENT], &[(3, 3, " ")], "there is no `$3` between a name and its value"),
    rewrite(&[NAMED, "NAME LABEL", "<-"], &[(2, 2, " ")], "there is no `$2` between a name and its value"),
    rewrite(&[NAMED, "NOT LABEL UNKNOWN DEFINED", "ANY", "MAYBE as AS ,", "LABEL TEXT", "END"], &[(2, 4, "'#4' $2")], "the name comes before the value"),
    rewrite(&[NAMED, "NAME", "NOT is", "NAME", "NUMBER | =", "MAYBE ANY", "END"], &[(1, 3, "'$1 $3'")], "a name with spaces is in single quotes"),
    rewrite(&["%var:", "NUMBER", "NAME", "END"], &[(1, 2, "'$2' $1")], "the name comes before the value"),
    rewrite(&["%obs:", "MAYBE |", "NOT DEFINED", "NAME", "()", "MAYBE |", "END"], &[(1, 5, "'$3' |$3()|")], "an observable has a name, and then a count between bars"),
    rewrite(&["%obs:", "SPECIES", "END"], &[(1, 1, "'$1' |$1()|")], "an observable has a name, and then a count between bars"),
    rewrite(&["%obs:", "| CALL", "MAYBE ANY", "END"], &[(0, 0, "%plot:")], "`%obs:` needs a name, and `%plot:` needs none"),
    rewrite(&[NAMED, "LABEL NAME", "ANY", "ERROR", ", ;", "LABEL NAME", "NUMBER | ="], &[(4, 4, "\n$0 ")], "each variable has its own `$0`"),
    rewrite(&["%plot:", "ANY", "ERROR", ", ;", "ANY"], &[(3, 3, "\n$0 ")], "each curve has its own `$0`"),
    // Signatures.
    rewrite(&["%agent: %token:", "LABEL TEXT"], &[(1, 1, "#1")], "this name has no quotes"),
    rewrite(&["%agent:", "NAME", "BRACKETS BRACES", "END"], &[(2, 2, "(#2)")], "the sites of an agent are in parentheses"),
    rewrite(&["%agent:", "NAME", "END , ;"], &[(1, 1, "$1()")], "an agent always has parentheses"),
    rewrite(&["%agent:", "CALL", ", ; +", "NAME"], &[(2, 2, "\n$0 ")], "each agent has its own `$0`"),
    rewrite(&["%token:", "NAME", ", ;", "NAME"], &[(2, 2, "\n$0 ")], "each token has its own `$0`"),
    rewrite(&["%token:", "NAME", "()"], &[(2, 2, "")], "a token has no parentheses"),
    // Initial amounts.
    rewrite(&["%init:", "SPECIES", "MAYBE PARENS", "MAYBE = :", "NUMBER", ", ;", "SPECIES"], &[(5, 5, "\n$0 ")], "each amount has its own `$0`"),
    rewrite(&["%init: $ADD $DEL", "SPECIES", "MAYBE PARENS", "MAYBE := <- = : , * x @", "AT NUMBER LABEL DEFINED", "ANY", "; END"], &[(1, 5, "$5 $1(#2)")], AMOUNT_FIRST),
    rewrite(&["%init: $ADD $DEL", "CALL", ",", "ANY", "NUMBER LABEL DEFINED", "; END"], &[(1, 4, "$4 $1$2 $3")], AMOUNT_FIRST),
    rewrite(&["%init:", "NAME", "MAYBE := = :", "NUMBER", "END"], &[(1, 3, "$3 $1")], "the amount comes first"),
    rewrite(&["%init: $ADD $DEL", "NUMBER LABEL DEFINED", ", : of x ·", "NAME", "( END ;"], &[(2, 2, " ")], "there is no `$2` between an amount and its agents"),
    rewrite(&["%init:", "ANY", "NOT NUMBER", "CALL NAME", ", ; + and", "NUMBER LABEL", "NAME"], &[(4, 4, "\n$0 ")], "each amount has its own `$0`"),
    rewrite(&["%init: $ADD $DEL", "NUMBER LABEL DEFINED", "|", "ANY", "|"], &[(2, 4, " $3")], "agents are between bars only where they are counted"),
    rewrite(&["$ADD $DEL", "VALUE", "SPECIES", "; END"], &[(2, 2, "$2()")], "an agent always has parentheses"),
    // Interventions and settings.
    rewrite(&["%mod:", "if when If When"], &[(1, 1, "")], "the condition follows `%mod:` without `$1`"),
    rewrite(&["ERROR", "then Then -> => : ,", "$"], &[(1, 1, " do ")], "`do` comes between a condition and its effects"),
    rewrite(&["%mod:", "NOT do", "ANY", "NOT do ; (", "NUMBER LABEL ] | NAME", "ERROR", "$"], &[(5, 5, " do ")], "`do` comes between a condition and its effects"),
    rewrite(&["do ;", "ERROR", "ADD DEL STOP UPDATE SNAPSHOT PRINT APPLY add del stop update snapshot print apply"], &[(2, 2, "$$2")], "an effect starts with `$`"),
    rewrite(&["$UPDATE", "TEXT"], &[(1, 1, "'#1'")], "a name is in single quotes, and not in double quotes"),
    rewrite(&["$UPDATE", "LABEL NAME", ":= <- = , to"], &[(2, 2, " ")], "there is no `$2` between a name and its value"),
    rewrite(&["%def:", "LABEL"], &[(1, 1, "\"#1\"")], "a key is in double quotes"),
    rewrite(&["%def:", "NAME"], &[(1, 1, "\"$1\"")], "a key is in double quotes"),
    rewrite(&["%def:", "TEXT", "= : ,"], &[(2, 2, " ")], "there is no `$2` between a key and its value"),
    rewrite(&["%def:", "TEXT", "LABEL"], &[(2, 2, "\"#2\"")], "the value of a key is in double quotes"),
    rewrite(&["%def:", "TEXT", "NUMBER NAME", "END"], &[(2, 2, "\"$2\"")], "the value of a key is in double quotes"),
];

/// The slips that the parser may let through.
#[rustfmt::skip]
const MEANING: &[Rewrite] = &[
    rewrite(&["%init: $ADD $DEL", "ANY", "CALL", "+", "SPECIES"], &[(3, 3, ", ")], "agents are joined by commas, and not by `+`"),
    rewrite(&["%init:", "ANY", "ERROR", "SPECIES", "END ,"], &[(3, 3, "$3()")], "an agent always has parentheses"),
    rewrite(&["%init:", "ERROR", "SPECIES", "LABEL DEFINED", "END"], &[(2, 3, "$3 $2()")], AMOUNT_FIRST),
];

/// The slip in a directive whose keyword is right.
pub(super) fn slip(line: &Line) -> Option<Slip> {
    // In a rule, `=` may stand for the arrow.
    let is_rule =
        !line.is(0, "% rule: reaction:") && line.find("@").is_some() && line.find("$").is_none();
    line.rewritten_syntax(SYNTAX).or_else(|| line.rewritten(MEANING)).filter(|_| !is_rule)
}

/// Whether a line that starts with `%` is more likely a misspelt directive than a comment.
pub(super) fn is_misspelt(line: &Line) -> bool {
    let word = line.text(1).to_lowercase();
    let is_near =
        nearest(&word, DIRECTIVES.map(|it| it.0)).is_some() || line.is(1, "rule rules reaction");
    line.is(0, "%") && is_near && (line.find("( |").is_some() || line.has_kind(2, Kind::Label))
}

/// The slip of a directive with a wrong or missing `%` or `:`, in another case or by another name.
pub(super) fn keyword_slip(line: &Line) -> Option<Slip> {
    let word = usize::from(line.is(0, "% $ & @"));
    let lower = line.text(word).to_lowercase();
    let has_word =
        |(own, others): &&(&str, &str)| *own == lower || others.split(' ').any(|it| it == lower);
    let (directive, _) =
        DIRECTIVES.iter().find(has_word).filter(|_| line.has_kind(word, Kind::Name))?;
    let end = word + 1 + usize::from(line.is(word + 1, ": ; ."));
    let right = format!("%{directive}:");
    let has_code =
        (end..line.words.len()).any(|at| !line.has_kind(at, Kind::Name) && !line.is(at, ", ."));
    let is_directive = match (word, line.is_attached(1)) {
        _ if line.after(0, &right).is_some() || line.is(end, "= := <-") || end > line.last() => {
            false
        }
        (1, true) => has_code || end == line.last() || end > word + 1,
        // `% init the model` is a comment, and `species(x) -> ...` a rule.
        (1, false) => *directive == lower && end > word + 1 && (has_code || end == line.last()),
        _ => {
            line.arrow().is_none()
                && line.find("@").is_none()
                && !line.is(1, "(")
                && (has_code || end == line.last())
        }
    };
    let message = format!("the directive is `{right}`, and not `{}`", line.source(0..end));
    (is_directive && line.is_syntax_error())
        .then(|| line.slip(0..end, &format!("{right} "), message))
}
