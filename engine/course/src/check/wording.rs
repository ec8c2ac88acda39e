//! Compares what was measured with a target, and says so in a student's words.

use bindery_base::number::{exact, significant};

use crate::task::{Across, Advice, Condition, Range, Reading, Summary};
use crate::verdict::Finding;

/// Judges the values that the runs gave. `general` is the advice of the whole task.
pub fn finding(condition: &Condition, values: &[f64], general: &Advice) -> Finding {
    let Condition { target, across, .. } = *condition;
    let (count, subject) = (values.len(), subject(condition));
    let mean = values.iter().sum::<f64>() / count as f64;
    let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
    let deviation = (squares / (count - 1).max(1) as f64).sqrt();
    let hits = values.iter().filter(|&&value| target.contains(value)).count();

    let (value, wanted) = match across {
        Across::Mean => (mean, target),
        Across::StandardDeviation => (deviation, target),
        Across::Variation => (deviation / mean.abs(), target),
        Across::Share(share) => (100.0 * hits as f64 / count as f64, share),
    };
    let is_met = wanted.contains(value);
    let (shown, goal) = (shown(value, wanted), range(target, ""));
    let (measured, goal) = match across {
        Across::Mean if condition.reading == Reading::Parameter => {
            (format!("{subject} is {shown}"), goal)
        }
        Across::Mean if count == 1 || deviation == 0.0 => (format!("{subject} was {shown}"), goal),
        Across::Mean => (format!("{subject} was {shown}, as the mean of {count} runs"), goal),
        Across::StandardDeviation => {
            (format!("{subject} had a standard deviation of {shown} over {count} runs"), goal)
        }
        Across::Variation => (
            format!(
                "{subject} had a standard deviation of {shown} times its mean, over {count} runs"
            ),
            goal,
        ),
        Across::Share(share) => {
            let measured = format!("{subject} was {goal} in {hits} of {count} runs");
            match share.low {
                100.0 => (measured, "this in every run".to_owned()),
                _ => (measured, format!("this in {} of the runs", range(share, "%"))),
            }
        }
    };
    let mut message = format!("{measured}. The task asks for {goal}.");
    if matches!(across, Across::Share(share) if value < share.low)
        && let Some(&miss) = values.iter().find(|&&value| !target.contains(value))
    {
        message += &format!(" In one run it was {}.", self::shown(miss, target));
    }

    let (is_low, is_high) = match across {
        // Too few runs met the target, so the advice is on the side that the others missed it on.
        Across::Share(share) if value < share.low => {
            let below = values.iter().filter(|&&value| value < target.low).count();
            let above = values.iter().filter(|&&value| value > target.high).count();
            (below > above, above > below)
        }
        // Too many runs met it, which for `at least` means that the values are too high.
        Across::Share(_) => (target.low.is_infinite(), target.high.is_infinite()),
        _ => (value < wanted.low, value > wanted.high),
    };
    let advise = |advice: &Advice| {
        let parts = [(is_low, &*advice.if_low), (is_high, &advice.if_high), (true, &advice.always)];
        let fitting = parts.into_iter().filter(|(fits, text)| *fits && !is_met && !text.is_empty());
        fitting.map(|(_, text)| text).collect::<Vec<_>>().join(" ")
    };
    let hint = Some(advise(&condition.advice)).filter(|hint| !hint.is_empty());
    Finding { is_met, message, hint: hint.unwrap_or_else(|| advise(general)) }
}

/// What a condition measures, as the start of a sentence.
fn subject(condition: &Condition) -> String {
    let name = code(&condition.subject);
    let subject = match condition.reading {
        Reading::Parameter => name,
        Reading::At(time) => format!("{name} at time {}", exact(time)),
        Reading::During(summary, from, to) => {
            let summary = match summary {
                Summary::Average => "average",
                Summary::Highest => "highest",
                Summary::Lowest => "lowest",
            };
            format!("The {summary} {name} from time {} to {}", exact(from), exact(to))
        }
    };
    subject + &given(&condition.given)
}

/// A value with three digits, or as many more as it takes to show on which side of a target it is.
fn shown(value: f64, target: Range) -> String {
    if !value.is_finite() {
        return "undefined".to_owned();
    }
    let agrees =
        |text: &String| text.parse().is_ok_and(|it| target.contains(it) == target.contains(value));
    let is_readable = |text: &String| !text.contains("e+") || value.abs() >= 1e9;
    let mut texts = (3..16).map(|digits| significant(value, digits));
    texts.find(|text| agrees(text) && is_readable(text)).unwrap_or_else(|| exact(value))
}

fn range(Range { low, high }: Range, unit: &str) -> String {
    let [from, to] = [low, high].map(|end| significant(end, 10) + unit);
    match (low.is_finite(), high.is_finite()) {
        _ if low == high => from,
        (true, true) => format!("between {from} and {to}"),
        (true, false) => format!("at least {from}"),
        (false, _) => format!("at most {to}"),
    }
}

/// Words such as ` with k set to 0`, or nothing.
pub fn given(values: &[(String, f64)]) -> String {
    let value = |(name, value): &(String, f64)| format!("{} set to {}", code(name), exact(*value));
    match values {
        [] => String::new(),
        _ => format!(" with {}", list(&values.iter().map(value).collect::<Vec<_>>())),
    }
}

/// Words such as `a, b and c`.
pub fn list(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// A name or a line of a model in backticks. A long one is cut short.
pub fn code(text: &str) -> String {
    const MAX_LENGTH: usize = 160;
    let start = &text[..text.floor_char_boundary(MAX_LENGTH)];
    format!("`{}{}`", start.replace('`', "'"), if start.len() < text.len() { "..." } else { "" })
}
