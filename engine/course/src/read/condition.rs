//! Reads an `expect` line, such as `Cpp at time 50 is at least 500`.

use bindery_base::diagnostic::Diagnostic;

use super::blocks::Line;
use super::words::Words;
use crate::task::{Across, Condition, Formula, Range, Reading, Summary};

/// This also limits how deep a formula can be.
const MAX_LENGTH: usize = 500;

pub fn read(line: Line) -> Result<Condition, Diagnostic> {
    let span = line.span();
    if line.text.len() > MAX_LENGTH {
        let message = format!("this condition is longer than the limit of {MAX_LENGTH} bytes");
        return Err(Diagnostic::error(span, message));
    }
    let words = &mut Words(Line { text: line.text.trim_end_matches('.'), ..line });
    let is_parameter = words.take("parameter");
    let statistic = one_of(
        words,
        &[
            ("mean of", Across::Mean),
            ("sd of", Across::StandardDeviation),
            ("cv of", Across::Variation),
        ],
    );
    let summary = one_of(
        words,
        &[
            ("average", Summary::Average),
            ("highest", Summary::Highest),
            ("lowest", Summary::Lowest),
        ],
    );
    if summary.is_some() {
        words.take("of");
    }
    let before = words.0.text;
    let formula = sum(words)?;
    let subject = match &formula {
        Formula::Name(name) => name.clone(),
        _ => before[..before.len() - words.0.text.len()].trim().replace('`', "'"),
    };
    let reading = if is_parameter { Reading::Parameter } else { reading(words, summary)? };
    words.take("is");
    let target = range(words)?;
    let share = if words.take("in") { Some(Across::Share(share(words)?)) } else { None };
    let given = if words.take("when") { given(words)? } else { Vec::new() };
    if !words.is_empty() {
        let hint = "only `in every run`, `in at least 90% of runs` or `when k = 0` can follow";
        return Err(words.unexpected("the end of the condition").hint(hint));
    }
    if statistic.is_some() && share.is_some() {
        let message = "a `mean`, `sd` or `cv` is one number for all the runs";
        return Err(
            Diagnostic::error(span, message).hint("leave out the part that starts with `in`")
        );
    }
    let across = statistic.or(share);
    if is_parameter && (across.is_some() || summary.is_some() || !given.is_empty()) {
        let hint = "write it like `parameter k is between 1 and 2`";
        return Err(Diagnostic::error(span, "a parameter is the same in every run").hint(hint));
    }
    let across = across.unwrap_or(Across::Mean);
    let advice = Default::default();
    Ok(Condition { span, formula, subject, reading, across, target, given, advice })
}

fn one_of<T: Copy>(words: &mut Words, choices: &[(&str, T)]) -> Option<T> {
    words.take("the");
    choices.iter().find(|(phrase, _)| words.take_phrase(phrase)).map(|(_, meaning)| *meaning)
}

fn sum(words: &mut Words) -> Result<Formula, Diagnostic> {
    chain(words, ["+", "-"], |words| chain(words, ["*", "/"], operand))
}

fn chain(
    words: &mut Words,
    operators: [&str; 2],
    part: fn(&mut Words) -> Result<Formula, Diagnostic>,
) -> Result<Formula, Diagnostic> {
    let mut formula = part(words)?;
    while let Some(operator) = operators.into_iter().find(|operator| words.take(operator)) {
        let operator = char::from(operator.as_bytes()[0]);
        formula = Formula::Operation(operator, Box::new([formula, part(words)?]));
    }
    Ok(formula)
}

fn operand(words: &mut Words) -> Result<Formula, Diagnostic> {
    if words.take("(") {
        let inner = sum(words)?;
        return words.expect(")", "close the bracket").map(|()| inner);
    }
    match words.take_number() {
        Some(number) => Ok(Formula::Number(number)),
        None => Ok(Formula::Name(words.name()?.0)),
    }
}

fn reading(words: &mut Words, summary: Option<Summary>) -> Result<Reading, Diagnostic> {
    let Some(summary) = summary else {
        let hint = match words.0.text.starts_with("from") {
            true => "for a stretch of time, put `average`, `highest` or `lowest` before the name",
            false => "write `A at time 10 is ...`, and put a name with spaces or signs in quotes",
        };
        words.expect("at time", hint)?;
        return Ok(Reading::At(time(words)?));
    };
    let (hint, place) = ("write `highest A from time 0 to 10 is ...`", words.0.span());
    words.expect("from time", hint)?;
    let from = time(words)?;
    words.expect("to", hint)?;
    words.take("time");
    match time(words)? {
        to if to > from => Ok(Reading::During(summary, from, to)),
        _ => Err(Diagnostic::error(place, "the second time must be later than the first")),
    }
}

fn time(words: &mut Words) -> Result<f64, Diagnostic> {
    let place = words.0.span();
    let time = words.number()?;
    if time < 0.0 { Err(Diagnostic::error(place, "a time is 0 or more")) } else { Ok(time) }
}

fn range(words: &mut Words) -> Result<Range, Diagnostic> {
    let place = words.0.span();
    let (low, high) = if ["at least", ">=", "≥"].iter().any(|it| words.take_phrase(it)) {
        (words.number()?, f64::INFINITY)
    } else if ["at most", "<=", "≤"].iter().any(|it| words.take_phrase(it)) {
        (f64::NEG_INFINITY, words.number()?)
    } else if words.take("between") {
        let low = words.number()?;
        if words.take_phrase("% and") || words.take("and") {
            (low, words.number()?)
        } else {
            return Err(words.unexpected("`and`").hint("write `between 400 and 600`"));
        }
    } else if words.take("within") {
        let percent = words.number()?;
        words.expect("% of", "write `within 10% of 500`")?;
        let middle = words.number()?;
        let margin = middle.abs() * percent / 100.0;
        (middle - margin, middle + margin)
    } else {
        words.take("=");
        let hint = "write `is 5`, `is at least 5`, `is at most 5`, `is between 4 and 6` or \
                    `is within 10% of 5`";
        let value =
            match words.0.text.starts_with(|it: char| it.is_ascii_digit() || "-.".contains(it)) {
                true => words.number()?,
                false => return Err(words.unexpected("a target").hint(hint)),
            };
        (value, value)
    };
    match low <= high {
        true => Ok(Range { low, high }),
        false => {
            Err(Diagnostic::error(place, "no number is in this range")
                .hint("put the lower end first"))
        }
    }
}

/// The percentage of runs, after `in`.
fn share(words: &mut Words) -> Result<Range, Diagnostic> {
    if words.take_phrase("every run") || words.take_phrase("all runs") {
        return Ok(Range { low: 100.0, high: 100.0 });
    }
    let (hint, place) = ("write `in every run` or `in at least 90% of runs`", words.0.span());
    let share = range(words).map_err(|error| error.hint(hint))?;
    words.expect("% of", hint)?;
    words.take("the");
    words.expect("runs", hint)?;
    match share.low <= 100.0 && share.high >= 0.0 {
        true => Ok(share),
        false => Err(Diagnostic::error(place, "a share of the runs is from 0% to 100%")),
    }
}

/// The values of parameters, after `when`.
fn given(words: &mut Words) -> Result<Vec<(String, f64)>, Diagnostic> {
    let mut given = Vec::new();
    loop {
        let (name, _) = words.name()?;
        if !words.take("is") {
            words.expect("=", "write `when k = 0`, with `and` before a second parameter")?;
        }
        given.push((name, words.number()?));
        if !(words.take("and") || words.take(",")) {
            return Ok(given);
        }
    }
}
