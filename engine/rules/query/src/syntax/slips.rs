//! Recognises a beginner's slips in a line that has an error.

use bindery_base::slips::{Line, Notation, Rewrite, Slip, rewrite};

/// How to look for slips in queries.
pub static NOTATION: Notation = Notation {
    name: "a query",
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    comments_nest: true,
    name_marks: "-+~",
    keywords: KEYWORDS,
    is_species: |line, at| line.is(at + 1, "(") && line.opening_bracket(at).is_some(),
    find,
};

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "query", "match", "and", "first", "last", "after", "before", "every", "seconds", "when", "return",
    "not",
];

const OF_EVENT: &str = "time rule debug_event sim_event_id";
const OF_NAME: &str = "agent_id event_id size";
const OF_STATE: &str = "int_state component print_cc token";
const IN_BRACKETS: &str = "the event of `$0` is in square brackets";
const IN_BRACES: &str = "an event is described in braces, after its name and `:`";
const CLAUSE_START: &str = "match and first last";
const CLAUSE_END: &str = "END and after before when every return";

#[rustfmt::skip]
const CLAUSES: &[Rewrite] = &[
    rewrite(&["START", "query", "NAME", "MAYBE .", "MAYBE csv", "END match {"], &[(2, 4, "'$2$3$4'")], "the name of a query is in quotes"),
    rewrite(&["query", "LABEL TEXT", ": ="], &[(2, 2, "")], "there is no `$2` after the name of a query"),
    rewrite(&["query match when return", "ERROR", ":"], &[(2, 2, " ")], "there is no `:` after `$0`"),
    rewrite(&[CLAUSE_START, "NAME", ":= =", "BRACES"], &[(1, 2, "$1:")], IN_BRACES),
    rewrite(&[CLAUSE_START, "NAME", ":", "PARENS BRACKETS"], &[(3, 3, "{ #3 }")], IN_BRACES),
    rewrite(&[CLAUSE_START, "NAME", ":", "NOT {", "ANY", CLAUSE_END], &[(4, 4, "{ $4 }")], IN_BRACES),
    rewrite(&["START } NAME", "MAYBE , && &", "ERROR", "first last"], &[(1, 2, " and ")], "clauses are joined by `and`"),
    rewrite(&["ERROR", ", && &", "first last"], &[(1, 1, " and ")], "clauses are joined by `and`"),
    rewrite(&["ERROR", "where if WHERE Where"], &[(1, 1, "when")], "a condition follows `when`"),
    rewrite(&["ERROR", "returns select print yield SELECT"], &[(1, 1, "return")], "the results follow `return`"),
    rewrite(&["every", "NUMBER", "ERROR", "s sec secs second"], &[(3, 3, " seconds")], "the unit of a period is `seconds`"),
    rewrite(&["every", "NUMBER", "END when return"], &[(1, 1, "$1 seconds")], "a period is followed by `seconds`"),
    rewrite(&["return", "ANY", "ERROR", "when", "ANY", "END"], &[(0, 4, "when $4 return $1")], "`when` comes before `return`"),
];

#[rustfmt::skip]
const PATTERNS: &[Rewrite] = &[
    rewrite(&["{ [", "NAME NUMBER . _", "ARROW", "NAME NUMBER .", "} ]"], &[(2, 2, "/")], "a change is written before/after"),
    rewrite(&["( ,", "NAME", "[", "MAYBE NAME", "MAYBE /", "NAME", "]"], &[(2, 2, "{"), (6, 6, "}")], "a state is in braces"),
    rewrite(&["( ,", "NAME", "{", ". _ /.", "MAYBE ANY", "}"], &[(2, 2, "["), (5, 5, "]")], "a bond is in square brackets"),
    rewrite(&["CALL", "+", "ERROR", "NAME", "( :"], &[(1, 1, ", ")], "agents are joined by commas, and not by `+`"),
    rewrite(&[")", "ERROR", "MAYBE ; & and", "NAME", "( :"], &[(1, 2, ", ")], "agents are joined by commas"),
];

#[rustfmt::skip]
const VALUES: &[Rewrite] = &[
    rewrite(&[OF_EVENT, "PARENS"], &[(1, 1, "[#1]")], IN_BRACKETS),
    rewrite(&[OF_NAME, "PARENS"], &[(1, 1, "{#1}")], "what `$0` is taken of is in braces"),
    rewrite(&[OF_STATE, "BRACKETS", "PARENS BRACKETS"], &[(2, 2, "{#2}")], "what `$0` is taken of is in braces"),
    rewrite(&["when", "ANY", "ERROR", "and AND ∧"], &[(3, 3, " && ")], "in a condition, \"and\" is `&&`"),
    rewrite(&["ERROR", "or OR ∨"], &[(1, 1, " || ")], "\"or\" is `||`"),
    rewrite(&["ERROR", "NOT &&", "&"], &[(2, 2, " && ")], "\"and\" is `&&`"),
    rewrite(&["ERROR", "NOT !=", "! ¬"], &[(2, 2, " not ")], "\"not\" is `not`"),
    rewrite(&["~= ≠"], &[(0, 0, "!=")], "\"not equal\" is `!=`, and not `$0`"),
    rewrite(&["return", "ANY", ",", "END"], &[(2, 2, "")], "no comma follows the last result"),
    rewrite(&["return", "ANY", "ERROR", "MAYBE ;", "NAME", "[ {"], &[(2, 3, ", ")], "results have commas between them"),
    rewrite(&["{ ,", "ERROR", "NAME", ":", "NAME NUMBER"], &[(2, 2, "'$2'")], "the name of a column is in quotes"),
    rewrite(&["{ ,", "LABEL TEXT", "ERROR", "="], &[(3, 3, ":")], "`:` comes between the name of a column and its value"),
];

/// The slips that the parser lets through.
#[rustfmt::skip]
const MEANING: &[Rewrite] = &[
    rewrite(&[OF_EVENT, "BRACES"], &[(1, 1, "[#1]")], IN_BRACKETS),
    rewrite(&["agent_id event_id", "BRACKETS"], &[(1, 1, "{#1}")], "what `$0` is taken of is in braces"),
    rewrite(&["ERROR", "NAME", ".", "time rule"], &[(1, 3, "$3[$1]")], "the $3 of an event is written `$3[$1]`"),
];

fn find(line: &Line) -> Option<Slip> {
    (line.comment_slip())
        .or_else(|| line.final_semicolon())
        .or_else(|| line.case_slip())
        .or_else(|| line.rewritten_syntax(CLAUSES))
        .or_else(|| line.number_slip())
        .or_else(|| line.rewritten_syntax(PATTERNS))
        .or_else(|| line.rewritten_syntax(VALUES))
        .or_else(|| line.sign_slip())
        .or_else(|| line.rewritten(MEANING).filter(|_| !line.is_syntax_error()))
}
