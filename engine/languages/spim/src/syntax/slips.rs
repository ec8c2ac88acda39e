//! Recognises a beginner's slips in a line that has an error.

use bindery_base::slips::{Kind, Line, Notation, Rewrite, Slip, rewrite};
use bindery_base::source::Edit;

use super::lexer::KEYWORDS;

/// How to look for slips in SPiM.
pub static NOTATION: Notation = Notation {
    name: "SPiM",
    line_comments: &[],
    block_comments: &[("(*", "*)")],
    comments_nest: true,
    name_marks: "'",
    keywords: KEYWORDS,
    is_species: is_process,
    find,
};

const CALL_PARENTHESES: &str = "a process always has parentheses";
const COPIES: &str = "copies of a process are written `NUMBER of Process()`";
const PARALLEL: &str = "processes side by side have `|` between them";
const AND_THEN: &str = "`;` comes between an action and what follows it";
const NOTHING: &str = "the process that does nothing is `()`";
const VALUE: &str = "a value is declared with `val`";
const RUN_START: &str = "run ( |";

#[rustfmt::skip]
const DECLARATIONS: &[Rewrite] = &[
    rewrite(&["START", "NOT let and run do or delay match case if then else val type new replicate", "NUMBER NAME ∅", "NOT =", "MAYBE ANY", "ARROW", "MAYBE ANY", "END"], &[], "SPiM has no reactions, but says what each molecule can do")
        .unsure("write `let A() = delay@0.1; B()` for a change, and `!c` and `?c` for two molecules that meet"),
    rewrite(&["START", "MAYBE let", "SPECIES", "=", "do delay ! ? ( CALL END"], &[(1, 2, "let $2()")], CALL_PARENTHESES),
    rewrite(&["let and", "NAME", "=", "do delay ! ? END"], &[(1, 1, "$1()")], CALL_PARENTHESES),
    rewrite(&["START", "let var const double float int param rate def", "NAME", ":= <- ="], &[(1, 3, "val $2 = ")], VALUE),
    rewrite(&["START", "NOT SPECIES", "NAME", ":= <- =", "NOT do delay ! ?"], &[(2, 3, "val $2 = ")], VALUE),
    rewrite(&["val", "NAME", ":= <- =="], &[(2, 2, " = ")], "a declaration is written with `=`, and not with `$2`"),
    rewrite(&["val", "NAME", ":", "NUMBER"], &[(2, 2, " = ")], "a declaration is written with `=`, and not with `$2`"),
    rewrite(&["val", "NAME", "NUMBER"], &[(1, 1, "$1 =")], "`=` comes between a name and its value"),
    rewrite(&["let and", "CALL", ":= ::= == ARROW :"], &[(2, 2, " = ")], "a definition is written with `=`, and not with `$2`"),
    rewrite(&["let and", "CALL", "ERROR", "do delay ! ?"], &[(2, 2, " = ")], "`=` comes between a process and its definition"),
    rewrite(&["START", "def proc process", "CALL", "="], &[(1, 1, "let")], "a process is defined with `let`"),
    rewrite(&["new", "NAME", ":", "chan", "MAYBE PARENS", "@", "VALUE"], &[(2, 6, "@$6:chan$4")], "the rate of a channel comes before its type"),
    rewrite(&["new", "NAME", "=", "VALUE", "END :"], &[(2, 3, "@$3")], "the rate of a channel follows `@`"),
    rewrite(&["new", "NAME", "@", "VALUE", "END"], &[(3, 3, "$3:chan")], "a channel needs a type"),
    rewrite(&["new", "NAME", "@", "VALUE", "MAYBE ; ,", "chan"], &[(4, 5, ":chan")], "the type of a channel follows `:`"),
    rewrite(&["START", "chan channel", "NAME", "@"], &[(1, 1, "new")], "a channel is declared with `new`"),
    rewrite(&["START", "sample plot", "NAME NUMBER ! ?", "MAYBE ANY", "END"], &[(1, 1, "directive $1")], "`$1` comes after `directive`"),
    rewrite(&["directive", "NAME", "= :"], &[(2, 2, " ")], "there is no `$2` after `$1`"),
    rewrite(&["directive", "plot", "ANY", "ERROR", ","], &[(4, 4, "; ")], "the things to plot have `;` between them"),
    rewrite(&["plot ;", "SPECIES", "; , as END"], &[(1, 1, "$1()")], CALL_PARENTHESES),
    rewrite(&["as", "LABEL"], &[(1, 1, "\"#1\"")], "a label is in double quotes"),
    rewrite(&["as", "ERROR", "NAME"], &[(2, 2, "\"$2\"")], "a label is in double quotes"),
    rewrite(&["START", "init start", "NUMBER NAME (", "MAYBE ANY", "END"], &[(1, 1, "run")], "what is there at the start follows `run`"),
];

#[rustfmt::skip]
const PROCESSES: &[Rewrite] = &[
    rewrite(&["delay", "(", "ANY", ")"], &[(1, 1, "@(")], "the rate of a delay follows `@`"),
    rewrite(&["delay", "MAYBE = : at", "NUMBER DEFINED"], &[(0, 2, "delay@$2")], "the rate of a delay follows `@`"),
    rewrite(&["= do or ;", "NAME", "! ?", "; ( ) or END"], &[(1, 2, "$2$1")], "`$2` comes before the name of the channel"),
    rewrite(&["@", "VALUE", "ERROR", "ARROW , . : then", "CALL ( NAME ! ?"], &[(3, 3, "; ")], AND_THEN),
    rewrite(&["! ?", "NAME", "MAYBE PARENS", "ERROR", "ARROW , . : then", "CALL ( NAME ! ?"], &[(4, 4, "; ")], AND_THEN),
    rewrite(&["delay", "@", "VALUE", "ERROR", "SPECIES ("], &[(3, 3, "; ")], AND_THEN),
    rewrite(&["! ?", "NAME", "MAYBE PARENS", "ERROR", "SPECIES"], &[(3, 3, "; ")], AND_THEN),
    rewrite(&["; = then else |", "NOT ()", "NOTHING", "or ) | else and END"], &[(2, 2, "()")], NOTHING),
    rewrite(&[RUN_START, "SPECIES", "MAYBE PARENS", "MAYBE * x = :", "NUMBER DEFINED", "| ) END"], &[(1, 4, "$4 of $1(#2)")], COPIES),
    rewrite(&["run ( | ;", "NUMBER DEFINED", "MAYBE * x", "SPECIES"], &[(1, 2, "$1 of ")], COPIES),
    rewrite(&["run ( | ; of then else", "SPECIES", "| ) or else + , END"], &[(1, 1, "$1()")], CALL_PARENTHESES),
    rewrite(&["CALL", "ERROR", "|| + , &", "SPECIES NUMBER DEFINED"], &[(2, 2, " | ")], PARALLEL),
    rewrite(&["CALL", "||", "SPECIES NUMBER DEFINED"], &[(1, 1, "|")], PARALLEL),
    rewrite(&["run", "ANY", "ERROR", "|", "ANY", "END"], &[(1, 4, "($1 | $4)")], "processes side by side are in parentheses"),
    rewrite(&["run ;", "BRACES BRACKETS"], &[(1, 1, "(#1)")], "processes are grouped by parentheses"),
    rewrite(&[";", "CALL", "ERROR", "|", "CALL", "or END"], &[(1, 4, "($1 | $4)")], "processes side by side are in parentheses"),
    rewrite(&["ERROR", ";", "END"], &[(1, 1, "")], "a declaration does not end with `;`"),
];

#[rustfmt::skip]
const VALUES: &[Rewrite] = &[
    rewrite(&["=="], &[(0, 0, "=")], "SPiM compares with `=`, and not with `==`"),
    rewrite(&["if", "ANY", "!= ~= /= ≠"], &[(2, 2, "<>")], "\"not equal\" is `<>`, and not `$2`"),
    rewrite(&["if", "ANY", "ERROR", "&& & and", "ANY", "then"], &[(1, 4, "($1) * ($4)")], "\"and\" is `*`"),
    rewrite(&["if", "ANY", "ERROR", "|| or", "ANY", "then"], &[(1, 4, "($1) + ($4)")], "\"or\" is `+`"),
    rewrite(&["NAME NUMBER", "** ^", "2", "NOT ** ^"], &[(0, 2, "($0 * $0)")], "SPiM has no powers"),
    rewrite(&["VALUE", "** ^", "VALUE"], &[(0, 2, "$0")], "SPiM has no powers")
        .unsure("write out the product, or the number itself"),
];

/// The slips that the parser takes for names or for numbers of the wrong type.
#[rustfmt::skip]
const MEANING: &[Rewrite] = &[
    rewrite(&["ERROR", "NOT DEFINED", "True TRUE", "NOT ("], &[(2, 2, "true")], "`true` is in lower case"),
    rewrite(&["ERROR", "NOT DEFINED", "False FALSE", "NOT ("], &[(2, 2, "false")], "`false` is in lower case"),
    rewrite(&["START", "ERROR", "Run RUN", "("], &[(2, 2, "run")], "`run` is not written `$2`"),
    rewrite(&[":", "ERROR", "Chan CHAN channel Channel"], &[(2, 2, "chan")], "the type of a channel is `chan`"),
    rewrite(&[":", "ERROR", "Float double real"], &[(2, 2, "float")], "the type is `float`"),
    rewrite(&[":", "ERROR", "Int integer"], &[(2, 2, "int")], "the type is `int`"),
];

/// A name is a process if it has parentheses and is no channel or keyword, or if it is defined so.
fn is_process(line: &Line, at: usize) -> bool {
    let is_called =
        line.is(at + 1, "(") && !line.follows(at, "! ? @") && !KEYWORDS.contains(&line.text(at));
    is_called || (line.is(at + 1, "=") && line.is(at + 2, "do delay ! ?"))
}

fn find(line: &Line) -> Option<Slip> {
    (line.comment_slip())
        .or_else(|| semicolon_before_declaration(line))
        .or_else(|| line.number_slip())
        .or_else(|| number_of_wrong_type(line))
        .or_else(|| line.case_slip())
        .or_else(|| definition_slip(line))
        .or_else(|| line.rewritten_syntax(DECLARATIONS))
        .or_else(|| missing_do(line))
        .or_else(|| line.rewritten_syntax(VALUES))
        .or_else(|| line.rewritten_syntax(PROCESSES))
        .or_else(|| line.sign_slip())
        .or_else(|| line.rewritten(MEANING))
        .or_else(|| line.prose_slip())
}

/// The line that starts the declaration before this line's.
fn declaration_above<'a>(line: &Line<'a>) -> Option<Line<'a>> {
    let starts = |it: &Line| {
        it.is(0, "let and val run directive type") || it.is(0, "new") && it.is(it.last(), "chan")
    };
    std::iter::successors(line.previous(), Line::previous).find(starts)
}

/// The slips of a definition without `let`, and of a `let` whose process is used above it.
fn definition_slip(line: &Line) -> Option<Slip> {
    let follows_definition =
        |line: &Line| declaration_above(line).is_some_and(|it| it.is(0, "let and"));
    if line.is_syntax_error() {
        let head = line.after_brackets(1).filter(|&end| line.is_species(0) && line.is(end, "="))?;
        let keyword = if follows_definition(line) { "and " } else { "let " };
        return line
            .is_error_near(0..head)
            .then(|| line.slip(0..0, keyword, "a definition starts with `let` or `and`"));
    }
    let (later, _) = line.error()?.related.first()?;
    let mut below = std::iter::successors(line.next(), Line::next);
    let is_target = |it: &Line| it.words.get(1).is_some_and(|word| word.span == *later);
    below.clone().find(is_target).filter(|it| it.is(0, "let and"))?;
    let next = below.find(|it| it.is(0, "let val run type directive") || is_target(it))?;
    let message =
        "a process can only call one further down if their definitions are joined by `and`";
    (next.is(0, "let") && follows_definition(&next)).then(|| next.slip(0..1, "and", message))
}

/// The slip of a choice without `do`, if its first branch is a single action.
fn missing_do(line: &Line) -> Option<Slip> {
    let or = line.indices().find(|&at| line.is(at, "or") && line.is_error_at(at))?;
    let head = if line.is(0, "let and") { *line } else { declaration_above(line)? };
    let whole =
        head.through(line).filter(|it| it.is(0, "let and") && it.find("do if").is_none())?;
    let (body, or) = (whole.after_brackets(2)? + 1, whole.words.len() - line.words.len() + or);
    let actions = (body..or).filter(|&at| whole.is(at, "delay ! ?")).count();
    let is_slip = actions == 1 && whole.is(body, "delay ! ?") && line.is_syntax_error();
    is_slip.then(|| {
        whole.slip(body..body + 1, &format!("do {}", whole.text(body)), "a choice starts with `do`")
    })
}

/// The slip of a `;` after which the definition ends.
fn semicolon_before_declaration(line: &Line) -> Option<Slip> {
    let is_last = line.next().is_none_or(|next| next.is(0, "let and val run directive type or"));
    line.final_semicolon().filter(|_| is_last && line.is_syntax_error() && !line.is(0, "directive"))
}

/// The slips of `.5`, of a count that is a float, and of a named rate that is an integer.
fn number_of_wrong_type(line: &Line) -> Option<Slip> {
    let at = line.indices().find(|&at| line.is_error_at(at))?;
    let text = line.text(at);
    if line.has_kind(at, Kind::Number) && text.starts_with('.') {
        return Some(line.slip(at..at + 1, &format!("0{text}"), "a number starts with a digit"));
    }
    let is_count = |line: &Line, at: usize| line.is(at + 1, "of");
    let is_rate = |line: &Line, at: usize| line.follows(at, "@") && !line.is(at + 1, "* / + -");
    // The type of a name can be changed only if all its uses ask for that.
    let (definition, value) = match line.number(at) {
        Some(_) => (*line, at),
        None => {
            let uses = |it: Line<'_>| -> Vec<bool> {
                let is_use = |&other: &usize| it.text(other) == text && !it.follows(other, "val");
                let is_alike = |other| {
                    (is_count(&it, other), is_rate(&it, other))
                        == (is_count(line, at), is_rate(line, at))
                };
                it.indices().filter(is_use).map(is_alike).collect()
            };
            let mut definitions =
                line.all_lines().filter(|it| it.is(0, "val") && it.text(1) == text);
            let only =
                definitions.next().filter(|it| it.last() == 3 && definitions.next().is_none())?;
            line.all_lines().flat_map(uses).all(|is_alike| is_alike).then_some((only, 3))?
        }
    };
    let number = definition
        .number(value)
        .filter(|it| it.fract() == 0.0 && *it < 1e15 && !line.is_syntax_error())?;
    let is_integer = definition.text(value).bytes().all(|byte| byte.is_ascii_digit());
    let (text, message) = match is_integer {
        true if is_rate(line, at) && line.number(at).is_none() => {
            (format!("{number}.0"), "a rate is a float, and has a decimal point")
        }
        false if is_count(line, at) => (number.to_string(), "a number of copies is an integer"),
        _ => return None,
    };
    let span = definition.span(value..value + 1);
    Some(Slip::new(span, message, vec![Edit { span, text }]))
}
