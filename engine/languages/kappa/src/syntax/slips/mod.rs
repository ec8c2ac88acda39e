//! Recognises a beginner's slips in a line that has an error.

mod directive;
mod expression;
mod rule;
mod site;

pub use rule::UNALIGNED_SIDES;

use bindery_base::slips::{Kind, Line, Notation, Slip};
use bindery_rules::Dialect;

const KEYWORDS: &[&str] = &["do", "repeat", "alarm"];

static KAPPA_4: Notation = Notation {
    name: "Kappa",
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    comments_nest: true,
    name_marks: "-+~",
    keywords: KEYWORDS,
    is_species: is_agent,
    find: |line| find(line, Dialect::Kappa4),
};

static KAPPA_3: Notation =
    Notation { line_comments: &["//", "#"], find: |line| find(line, Dialect::Kappa3), ..KAPPA_4 };

/// How to look for slips in a file of this dialect.
pub fn notation(dialect: Dialect) -> &'static Notation {
    if dialect == Dialect::Kappa3 { &KAPPA_3 } else { &KAPPA_4 }
}

/// A name is an agent's if it is declared so, has parentheses, or is where a rule has agents.
fn is_agent(line: &Line, at: usize) -> bool {
    if line.is(at, expression::FUNCTIONS) || line.opening_bracket(at).is_some() {
        return false;
    }
    let is_in_rule = |(arrow, _): (std::ops::Range<usize>, _)| {
        let is_over = (0..at).any(|before| line.is(before, "@ | %"));
        let is_product = at == arrow.end || line.follows(at, "+") || line.find("@").is_some();
        !is_over && !line.is(at + 1, ":") && (at < arrow.start || is_product)
    };
    (line.is(at + 1, "(") && line.is_attached(at + 1))
        || (line.is(0, "%agent:") && line.follows(at, ": ,"))
        || line.arrow().is_some_and(is_in_rule)
}

/// Whether the line declares an agent.
fn is_signature(line: &Line) -> bool {
    line.is(0, "%agent:")
}

fn find(line: &Line, dialect: Dialect) -> Option<Slip> {
    // Every effect of an intervention does end with `;`.
    let is_whole_statement = line.is(0, "%") || line.find("@").is_some() || line.arrow().is_some();
    let has_no_semicolon = is_whole_statement && line.find("%mod $ <-").is_none();
    let is_directive = directive::is_misspelt(line);
    directive::keyword_slip(line)
        .or_else(|| line.comment_slip().filter(|_| !is_directive))
        .or_else(|| line.final_semicolon().filter(|_| has_no_semicolon))
        .or_else(|| quote_slip(line))
        .or_else(|| rule::rate_list_slip(line))
        .or_else(|| line.number_slip().map(|slip| rule::doubt_two_rates(line, slip)))
        .or_else(|| site::slip(line).filter(|_| dialect == Dialect::Kappa4))
        .or_else(|| directive::slip(line))
        .or_else(|| rule::slip(line, dialect))
        .or_else(|| line.sign_slip())
        .or_else(|| line.power_slip())
        .or_else(|| expression::slip(line, dialect))
        .or_else(|| line.case_slip())
        .or_else(|| line.prose_slip())
}

/// The slip of a name whose quotes do not match, or of which one is missing.
fn quote_slip(line: &Line) -> Option<Slip> {
    const QUOTES: &str = "' \" `";
    let message = "a name is between two single quotes";
    // A label that is not closed reaches to the opening quote of a rate.
    if line.has_kind(0, Kind::Label) && line.text(0).contains('@') && line.is_attached(1) {
        let (label, rest) = line.source(0..1).split_once(' ')?;
        return Some(line.slip(0..1, &format!("{label}' {rest}"), message));
    }
    let quote =
        line.find(QUOTES).filter(|_| line.is_syntax_error() && line.find("$ %def").is_none())?;
    if line.is_attached(quote) && line.has_kind(quote - 1, Kind::Name) {
        return Some(line.slip(
            quote - 1..quote + 1,
            &format!("'{}'", line.text(quote - 1)),
            message,
        ));
    }
    let closing = (quote + 2..line.words.len()).find(|&at| line.is(at, QUOTES));
    let (name, end) =
        closing.map_or((quote + 1..quote + 2, quote + 2), |at| (quote + 1..at, at + 1));
    let is_name = line.has_kind(quote + 1, Kind::Name) && line.is_attached(quote + 1);
    is_name.then(|| line.slip(quote..end, &format!("'{}'", line.source(name)), message))
}
