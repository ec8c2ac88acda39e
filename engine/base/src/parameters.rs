//! New values for the parameters of a model.

use crate::diagnostic::Diagnostic;
use crate::language::Parameter;
use crate::number::fractional;
use crate::source::Span;

/// The largest whole number up to which every one is a float.
const MAX_WHOLE: f64 = (1_u64 << 53) as f64;

/// The value of each parameter, with those that are `changed`. `hint` says what a parameter is in
/// the language, for a name that is none.
pub fn values(
    known: &[Parameter],
    changed: &[(String, f64)],
    hint: &str,
) -> Result<Vec<f64>, Diagnostic> {
    let mut values: Vec<_> = known.iter().map(|parameter| parameter.value).collect();
    for (name, value) in changed {
        let index =
            known.iter().position(|parameter| parameter.name == *name).ok_or_else(|| {
                Diagnostic::error(None, format!("there is no parameter `{name}`")).hint(hint)
            })?;
        values[index] = accepted(&known[index], *value)?;
    }
    Ok(values)
}

/// The value that a parameter takes if it is given `value`. An integer refuses a fraction, but not
/// the rounding error that a step of a sweep can have.
pub fn accepted(parameter: &Parameter, value: f64) -> Result<f64, Diagnostic> {
    if !parameter.is_integer {
        return Ok(value);
    }
    let whole = value.round();
    let tolerance = (1e-12 * whole.abs()).clamp(1e-12, 1e-6);
    if (value - whole).abs() <= tolerance && whole.abs() <= MAX_WHOLE {
        return Ok(whole);
    }
    let message =
        format!("`{}` is an integer, so it cannot be {}", parameter.name, fractional(value));
    Err(Diagnostic::error(parameter.span, message).hint("give a whole number of at most 9e15"))
}

/// The error for a name that [`crate::run::RunSettings::extra_curves`] gives and the model lacks.
pub fn unknown_curve<'a>(name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Diagnostic {
    let hint = known.clone().next().map(|first| format!("the first is `{first}`"));
    Diagnostic::error(None, format!("there is no curve `{name}` to add"))
        .hint(hint.unwrap_or_else(|| "this model has none".to_owned()))
        .suggest_name(name, known)
}

/// The note for a parameter that is set while a later definition, `later`, hides it.
pub fn hidden_note(first: &str, later: Span) -> Diagnostic {
    let message = format!("setting `{first}` does not change this later definition of the name");
    Diagnostic::note(later, message)
        .hint(format!("later ones that are numbers are set as `{first}#2`, `{first}#3` and so on"))
}
