//! Reads a `check` block.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::DiagnosticList;
use bindery_base::run::Method;
use bindery_base::source::Span;

use super::blocks::Line;
use super::condition;
use super::words::Words;
use crate::task::{Across, Advice, Freedom, Task};

const KEYS: [&str; 10] = [
    "expect",
    "hint",
    "if too low",
    "if too high",
    "keep",
    "may change",
    "may add",
    "runs",
    "method",
    "work limit",
];
const DEFAULT_RUNS: u32 = 20;
const MAX_RUNS: f64 = 1000.0;
const DEFAULT_WORK: u64 = 5_000_000;
const MAX_WORK: f64 = 1e9;
const MAX_CONDITIONS: usize = 50;

/// Reads the lines of the block that opens at `span`.
pub fn read(mut lines: &[Line], span: Span, diagnostics: &mut DiagnosticList) -> Task {
    let mut task = Task { runs: DEFAULT_RUNS, work_limit: DEFAULT_WORK, ..Task::default() };
    let mut has_error = false;
    while let Some(&line) = lines.split_off_first() {
        if line.is_blank() || line.text.trim_start().starts_with('#') {
            continue;
        }
        let goes_on = |next: &&Line| next.is_indented() && !next.is_blank() && !has_key(**next);
        let more = lines.split_off(..lines.iter().take_while(goes_on).count()).unwrap_or_default();
        if let Err(error) = setting(&mut task, line, more) {
            diagnostics.push(error);
            has_error = true;
        }
    }
    if task.conditions.is_empty() && !has_error {
        let hint = "add a line such as `expect: A at time 10 is at least 50`";
        diagnostics.push(Diagnostic::error(span, "this check has no condition").hint(hint));
    }
    let is_single = task.runs == 1 || task.method == Some(Method::Ode);
    for condition in task.conditions.iter().filter(|_| is_single) {
        if matches!(condition.across, Across::StandardDeviation | Across::Variation) {
            let message = "`sd` and `cv` need several stochastic runs";
            diagnostics.push(Diagnostic::error(condition.span, message));
        }
    }
    task
}

fn has_key(line: Line) -> bool {
    line.key_and_value().is_some_and(|(key, _)| KEYS.contains(&&*key.as_key()))
}

/// Reads a line. `more` are the indented lines after it.
fn setting(task: &mut Task, line: Line, more: &[Line]) -> Result<(), Diagnostic> {
    let list = format!("start each line with one of `{}`, and a colon", KEYS.join("`, `"));
    let (key, value) = line.key_and_value().ok_or_else(|| {
        Diagnostic::syntax(line.span(), "this line does not say what it is").hint(&list)
    })?;
    let advise = |task: &mut Task, part: fn(&mut Advice) -> &mut String| {
        let last = task.conditions.last_mut().map(|condition| &mut condition.advice);
        let advice = part(last.unwrap_or(&mut task.advice));
        for line in [value].iter().chain(more) {
            *advice += if advice.is_empty() { "" } else { " " };
            *advice += line.text.trim();
        }
        Ok(())
    };
    match &*key.as_key() {
        "hint" => return advise(task, |advice| &mut advice.always),
        "if too low" => return advise(task, |advice| &mut advice.if_low),
        "if too high" => return advise(task, |advice| &mut advice.if_high),
        "expect" if task.conditions.len() == MAX_CONDITIONS => {
            let message =
                format!("the task has more than the limit of {MAX_CONDITIONS} conditions");
            return Err(Diagnostic::error(line.span(), message));
        }
        "expect" => task.conditions.push(condition::read(value)?),
        "keep" if value.is_blank() => {
            return Err(Words(value).unexpected("a line of the model"));
        }
        "keep" => task.kept.push(value.text.trim_matches('`').to_owned()),
        "may change" => may_change(freedom(task, line), value)?,
        "may add" => may_add(freedom(task, line), value)?,
        "runs" => task.runs = count(value, 1.0, MAX_RUNS)? as u32,
        "work limit" => task.work_limit = count(value, 1000.0, MAX_WORK)?,
        "method" => {
            let mut methods = [Method::Stochastic, Method::Ode, Method::Network].into_iter();
            let method = methods.find(|method| method.key().eq_ignore_ascii_case(value.text));
            let wrong = || Words(value).unexpected("`stochastic`, `ode` or `network`");
            task.method = Some(method.ok_or_else(wrong)?);
        }
        _ => {
            let message = format!("a check has no `{}`", key.text);
            let error = Diagnostic::error(key.span(), message).hint(list);
            return Err(error.suggest(key.text, key.span(), KEYS));
        }
    }
    more.first().map_or(Ok(()), |next| {
        let error = Diagnostic::syntax(next.span(), "only a hint can go on in a second line");
        Err(error.hint("join this to the line before it"))
    })
}

fn freedom<'a>(task: &'a mut Task, line: Line) -> &'a mut Freedom {
    task.freedom.get_or_insert_with(|| Freedom { span: line.span(), ..Freedom::default() })
}

fn may_change(freedom: &mut Freedom, value: Line) -> Result<(), Diagnostic> {
    let mut words = Words(value);
    loop {
        freedom.names.push(words.name()?);
        if words.is_empty() {
            return Ok(());
        }
        words.expect(",", "put commas between names, and a name with spaces in quotes")?;
    }
}

fn may_add(freedom: &mut Freedom, value: Line) -> Result<(), Diagnostic> {
    match &*value.text.to_ascii_lowercase() {
        "rules" => freedom.may_add_rules = true,
        "anything" => freedom.may_add_anything = true,
        _ => return Err(Words(value).unexpected("`rules` or `anything`")),
    }
    Ok(())
}

fn count(value: Line, least: f64, most: f64) -> Result<u64, Diagnostic> {
    let number = value.text.parse().ok();
    let whole = number.filter(|it: &f64| it.fract() == 0.0 && (least..=most).contains(it));
    let wrong = || Words(value).unexpected(&format!("a whole number from {least} to {most}"));
    whole.map(|it| it as u64).ok_or_else(wrong)
}
