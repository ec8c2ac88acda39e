//! Reads the `{key=>value}` of one action. The keys that are asked for are the ones that it knows.

use bindery_base::cursor::Name;
use bindery_base::diagnostic::{Diagnostic, nearest};
use bindery_base::number::exact;
use bindery_rules::Formula;

use super::Outcome;
use super::script::{Number, Range};
use crate::check::{Action, Argument, Checked, Value};

/// The options of one action.
pub struct Options<'a> {
    checked: &'a Checked,
    pub action: &'a Action,
    given: &'a [(Name, Argument)],
    known: Vec<&'static str>,
    /// The warnings and notes so far.
    pub remarks: Vec<Diagnostic>,
    /// What the options ask for and cannot be done.
    pub refusals: Vec<Diagnostic>,
}

impl<'a> Options<'a> {
    /// The options of an action that takes nothing else.
    pub fn of(checked: &'a Checked, action: &'a Action) -> Outcome<Self> {
        let given = match &action.arguments[..] {
            [] => &[][..],
            [Argument { value: Value::Map(given), .. }] => given,
            [.., last] => {
                let message = format!("`{}` takes one list of options", action.name.text);
                let hint = "write the options between braces, as in `({key=>value, key=>value})`";
                return Err(Diagnostic::error(last.span, message).hint(hint));
            }
        };
        let (known, remarks, refusals) = Default::default();
        Ok(Self { checked, action, given, known, remarks, refusals })
    }

    /// A key with its value. Of two that are the same, the last counts.
    pub fn entry(&mut self, key: &'static str) -> Option<&'a (Name, Argument)> {
        self.known.push(key);
        self.given.iter().rfind(|(name, _)| name.text == key)
    }

    pub fn get(&mut self, key: &'static str) -> Option<&'a Argument> {
        self.entry(key).map(|(_, value)| value)
    }

    /// Accepts keys that make no difference here.
    pub fn accept(&mut self, keys: &[&'static str]) {
        self.known.extend(keys);
    }

    /// Notes each of these keys that is switched on. `why` follows its name.
    pub fn note(&mut self, keys: &[&'static str], why: &str) {
        for key in keys {
            let note = |name: &Name| Diagnostic::note(name.span, format!("`{key}` {why}"));
            let note = self.switched_on(key).map(note);
            self.remarks.extend(note);
        }
    }

    /// Refuses a key that is switched on.
    pub fn refuse(&mut self, key: &'static str, hint: &str) {
        if let Some(name) = self.switched_on(key) {
            let message = format!("the option `{key}` is not supported");
            self.refusals.push(Diagnostic::error(name.span, message).hint(hint));
        }
    }

    /// The key, if it is given any value but 0.
    fn switched_on(&mut self, key: &'static str) -> Option<&'a Name> {
        let (name, Argument { value, .. }) = self.entry(key)?;
        let is_off = matches!(value, Value::Formula(it) if it.value.as_constant() == Some(0.0));
        (!is_off).then_some(name)
    }

    pub fn number(&mut self, key: &'static str, range: Range) -> Outcome<Option<Number>> {
        self.get(key).map(|value| self.to_number(key, value, range)).transpose()
    }

    pub fn numbers(&mut self, key: &'static str) -> Outcome<Option<Vec<Number>>> {
        let Some(argument) = self.get(key) else { return Ok(None) };
        match &argument.value {
            Value::List(items) if !items.is_empty() => items
                .iter()
                .map(|item| self.to_number(key, item, Range::Finite).map(Some))
                .collect(),
            _ => Err(Diagnostic::error(argument.span, format!("`{key}` needs a list of numbers"))
                .hint(format!("write it as in `{key}=>[1,2,5]`"))),
        }
    }

    fn to_number(&self, key: &'static str, value: &Argument, range: Range) -> Outcome<Number> {
        let number = Number { key, formula: formula(self.checked, value)?, range };
        number.formula.value.as_constant().map(|value| number.accept(value)).transpose()?;
        Ok(number)
    }

    /// A number that is needed before any action is carried out. Parameters have their first values.
    pub fn constant(&mut self, key: &'static str, range: Range) -> Outcome<Option<f64>> {
        self.get(key).map(|value| self.to_constant(key, value, range)).transpose()
    }

    pub fn to_constant(&self, key: &'static str, value: &Argument, range: Range) -> Outcome<f64> {
        let number = self.to_number(key, value, range)?;
        let of_parameters = || number.formula.constant(&self.checked.model.constants(&[]));
        let found = number.formula.value.as_constant().or_else(of_parameters).ok_or_else(|| {
            Diagnostic::error(value.span, format!("`{key}` cannot change during a run"))
                .hint("give a number, or a formula of parameters")
        })?;
        number.accept(found)
    }

    /// An option that is on unless it is 0.
    pub fn flag(&mut self, key: &'static str, default: bool) -> Outcome<bool> {
        Ok(self.constant(key, Range::Finite)?.map_or(default, |value| value != 0.0))
    }

    pub fn formula(&mut self, key: &'static str) -> Outcome<Option<Formula>> {
        self.get(key).map(|value| formula(self.checked, value)).transpose()
    }

    /// A text that is not empty.
    pub fn text(&mut self, key: &'static str) -> Outcome<Option<String>> {
        Ok(self.get(key).map(text).transpose()?.filter(|text| !text.is_empty()))
    }

    /// The name of the action's files: its `prefix` or else that of the model, and its `suffix` or
    /// else the usual one.
    pub fn file_name(&mut self, model: &str, usual_suffix: Option<&str>) -> Outcome<String> {
        let (prefix, suffix) = (self.text("prefix")?, self.text("suffix")?);
        let prefix = prefix.as_deref().unwrap_or(model);
        let suffix = suffix.as_deref().or(usual_suffix);
        Ok(suffix.map_or_else(|| prefix.to_owned(), |suffix| format!("{prefix}_{suffix}")))
    }

    /// The error for a key that must be given.
    pub fn missing(&self, key: &str, example: &str) -> Diagnostic {
        let Name { text, span } = &self.action.name;
        let error = Diagnostic::error(*span, format!("`{text}` needs the option `{key}`"))
            .hint(format!("add it, as in `{key}=>{example}`"));
        let is_meant = |name: &&Name| {
            !self.known.contains(&name.text.as_str()) && nearest(&name.text, [key]).is_some()
        };
        match self.given.iter().map(|(name, _)| name).find(is_meant) {
            Some(name) => error.suggest(&name.text, name.span, [key]),
            None => error,
        }
    }

    /// Warns of each key that was not asked for, since BioNetGen passes over those without a word.
    pub fn warn_of_unknown(&mut self) {
        for (Name { text, span }, _) in self.given {
            if !self.known.contains(&text.as_str()) {
                let action = &self.action.name.text;
                let message = format!("`{action}` has no option `{text}`, so it is ignored");
                let warning = Diagnostic::warning(*span, message).hint("remove it");
                self.remarks.push(warning.suggest(text, *span, self.known.iter().copied()));
            }
        }
    }
}

/// An argument as a formula, which may be in quotes.
pub fn formula(checked: &Checked, argument: &Argument) -> Outcome<Formula> {
    match &argument.value {
        Value::Formula(formula) => Ok(formula.clone()),
        Value::Text(text) => checked.formula(text, argument.span),
        Value::List(_) | Value::Map(_) => {
            Err(Diagnostic::error(argument.span, "this is no number")
                .hint("give one number, or a formula in quotes"))
        }
    }
}

/// An argument as a text. A number stands for its digits.
pub fn text(argument: &Argument) -> Outcome<String> {
    let found = match &argument.value {
        Value::Text(text) => Some(text.clone()),
        Value::Formula(formula) => formula.value.as_constant().map(exact),
        Value::List(_) | Value::Map(_) => None,
    };
    found
        .ok_or_else(|| Diagnostic::error(argument.span, "this is no text").hint("put it in quotes"))
}
