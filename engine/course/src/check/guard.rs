//! Refuses a model that meets a task by changing what the task takes as given, such as the meaning
//! of a curve or an initial amount.
//!
//! It compares lines, so it works in every language. Which lines form a rule or an observable is
//! known from the language's outline.

use std::collections::HashMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::OutlineEntry;
use bindery_base::language::Parameter;
use bindery_base::number::exact;
use bindery_base::source::{SourceFile, Span};

use super::wording::{code, list};
use super::{Source, lines, missing};
use crate::task::{Freedom, Task};
use crate::verdict::{Outcome, Verdict};

const RULES: &str = "Rules";
const OBSERVABLES: &str = "Observables";

/// The groups of an outline whose new entries change nothing until a rule uses them.
const HARMLESS: [&str; 6] =
    [OBSERVABLES, "Variables", "Parameters", "Functions", "Agents", "Molecules"];

/// The languages whose outlines list whole rules.
const RULE_BASED: [&str; 2] = ["kappa", "bngl"];

/// What a task requires of a model's text.
pub struct Guard<'a> {
    task: &'a Task,
    /// The lines of the starting model that must stay: the key of each, and its text.
    required: Vec<(String, String)>,
    /// The names of the parameters that may change.
    values: Vec<&'a str>,
    /// The names of the rules and observables that may be rewritten.
    statements: Vec<&'a str>,
}

impl<'a> Guard<'a> {
    /// It fails if the task names something that the starting model lacks.
    pub fn new(task: &'a Task, start: Option<&Source>) -> Result<Self, Diagnostic> {
        let mut guard =
            Self { task, required: Vec::new(), values: Vec::new(), statements: Vec::new() };
        let Some(start) = start else {
            return task.freedom.as_ref().map_or(Ok(guard), |freedom| {
                Err(Diagnostic::error(freedom.span, "none of the exercise's files is a model"))
            });
        };
        let (parameters, outline) =
            (start.model()?.all_parameters(), start.language.outline(&start.files));
        if let Some(freedom) = &task.freedom {
            guard.sort_names(freedom, start, &parameters, &outline)?;
        }
        let lines = lines::of(start.language, &start.files, &guard.value_spans(&parameters));
        let mut is_required = vec![task.freedom.is_some(); lines.len()];
        for entry in &outline {
            if entry.group == OBSERVABLES || guard.is_free(entry) {
                is_required[lines::under(&lines, entry.span)].fill(!guard.is_free(entry));
            }
        }
        let required = lines.into_iter().zip(is_required).filter(|it| it.1);
        guard.required =
            required.map(|(it, _)| (it.key, it.span.text(&start.files).to_owned())).collect();
        Ok(guard)
    }

    /// Finds out which of the names after `may change` are parameters, and which are statements.
    fn sort_names(
        &mut self,
        freedom: &'a Freedom,
        start: &Source,
        parameters: &[Parameter],
        outline: &[OutlineEntry],
    ) -> Result<(), Diagnostic> {
        let language = start.language.info();
        let has_rules = RULE_BASED.contains(&language.id);
        if freedom.may_add_rules && !has_rules {
            let message =
                format!("`may add: rules` is for Kappa and BNGL, and this is {}", language.name);
            return Err(Diagnostic::error(freedom.span, message).hint("write `may add: anything`"));
        }
        let rules = outline.iter().filter(|it| has_rules && can_be_freed(it)).map(label);
        let values = parameters.iter().map(|parameter| &*parameter.name);
        for (name, span) in &freedom.names {
            if values.clone().any(|known| known == name) {
                self.values.push(name);
            } else if rules.clone().any(|known| known == name) {
                self.statements.push(name);
            } else {
                let message =
                    format!("the starting model has no parameter, rule or observable `{name}`");
                return Err(Diagnostic::error(*span, message)
                    .hint("use a name from the Parameters tab, or the label of a rule")
                    .suggest_name(name, values.chain(rules)));
            }
        }
        Ok(())
    }

    /// Fails with the verdict if the model breaks a requirement. `set` are the parameters that
    /// sliders have moved, with the values that the text gives them.
    pub fn inspect(
        &self,
        source: &Source,
        parameters: &[Parameter],
        set: &[Parameter],
    ) -> Result<(), Verdict> {
        if let Some(name) =
            self.values.iter().find(|it| parameters.iter().all(|known| known.name != **it))
        {
            return Err(missing("parameter", name, parameters.iter().map(|it| &*it.name)));
        }
        let lines = lines::of(source.language, &source.files, &self.value_spans(parameters));
        let is_fixed = self.fixed_lines(source, &lines)?;
        self.inspect_additions(source, &lines, &is_fixed)?;
        for parameter in set.iter().filter(|it| !self.values.contains(&&*it.name)) {
            let is_nowhere = parameter.span.range().is_empty();
            if is_fixed[lines::under(&lines, parameter.span)].contains(&true)
                || (is_nowhere && self.task.freedom.is_some())
            {
                let (name, value) = (code(&parameter.name), exact(parameter.value));
                let hint = format!("Under **Parameters**, set it back to {value}.");
                return Err(self.miss(format!("A slider has changed {name}."), &hint));
            }
        }
        Ok(())
    }

    /// For each line, whether it is one that must stay. It fails if one of those is gone.
    fn fixed_lines(&self, source: &Source, lines: &[lines::Line]) -> Result<Vec<bool>, Verdict> {
        let mut places: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, line) in lines.iter().enumerate().rev() {
            places.entry(&line.key).or_default().push(index);
        }
        let gone = |text: &str| {
            let message = format!(
                "The model needs the line {}, which is changed or gone.",
                code(text.trim())
            );
            self.miss(message, "Put it back as it was. Ctrl+Z undoes your last changes.")
        };
        let mut is_fixed = vec![false; lines.len()];
        for text in &self.task.kept {
            for line in lines::of(source.language, &[SourceFile::new("", text)], &[]) {
                let found = places.get(&*line.key).ok_or_else(|| gone(text))?;
                found.iter().for_each(|&index| is_fixed[index] = true);
            }
        }
        for (key, text) in &self.required {
            is_fixed[places.get_mut(&**key).and_then(Vec::pop).ok_or_else(|| gone(text))?] = true;
        }
        Ok(is_fixed)
    }

    fn inspect_additions(
        &self,
        source: &Source,
        lines: &[lines::Line],
        is_fixed: &[bool],
    ) -> Result<(), Verdict> {
        let freedom = self.task.freedom.as_ref().filter(|freedom| !freedom.may_add_anything);
        let may_add_rules = freedom.is_some_and(|freedom| freedom.may_add_rules);
        // A line that no statement is known to own is allowed only if anything may be added.
        let mut is_allowed = vec![None; lines.len()];
        for entry in source.language.outline(&source.files) {
            let range = lines::under(lines, entry.span);
            let extends_fixed_line = is_fixed[range.clone()].first() == Some(&true);
            let allows = match freedom {
                None => !(extends_fixed_line && entry.group == OBSERVABLES),
                Some(_) if extends_fixed_line => false,
                Some(_) if entry.group == RULES => may_add_rules || self.is_free(&entry),
                Some(_) => HARMLESS.contains(&&*entry.group),
            };
            is_allowed[range].iter_mut().for_each(|it| *it = Some(allows && it.unwrap_or(true)));
        }
        let is_refused =
            |&it: &usize| !is_fixed[it] && !is_allowed[it].unwrap_or(freedom.is_none());
        let Some(line) = (0..lines.len()).find(is_refused).map(|index| &lines[index]) else {
            return Ok(());
        };
        let place = source.place(line.span).unwrap_or_default();
        let message = format!("{place} is new: {}.", code(line.span.text(&source.files).trim()));
        Err(self.miss(message, "Take that line out."))
    }

    fn value_spans(&self, parameters: &[Parameter]) -> Vec<Span> {
        parameters.iter().filter(|it| self.values.contains(&&*it.name)).map(|it| it.span).collect()
    }

    fn is_free(&self, entry: &OutlineEntry) -> bool {
        can_be_freed(entry) && self.statements.contains(&label(entry))
    }

    /// A miss, whose message goes on to say what the task allows.
    fn miss(&self, message: String, hint: &str) -> Verdict {
        let mut allowed = Vec::new();
        if let Some(freedom) = &self.task.freedom {
            let names: Vec<String> = freedom.names.iter().map(|(name, _)| code(name)).collect();
            allowed.extend((!names.is_empty()).then(|| format!("change {}", list(&names))));
            allowed.extend(freedom.may_add_rules.then(|| "add rules".to_owned()));
            allowed.extend(freedom.may_add_anything.then(|| "add lines".to_owned()));
        }
        let message = match allowed[..] {
            [] => message,
            _ => format!("{message} In this task you may only {}.", allowed.join(", and ")),
        };
        Verdict::of(Outcome::Missed, message, hint.to_owned())
    }
}

fn can_be_freed(entry: &OutlineEntry) -> bool {
    [RULES, OBSERVABLES].contains(&&*entry.group)
}

fn label(entry: &OutlineEntry) -> &str {
    entry.name.trim_matches('\'')
}
