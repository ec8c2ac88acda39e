//! The MATLAB of eSTGt's initial values and conditions, as eSTG text.

use bindery_base::editor_help::on_one_line;

/// Conversions to these types round.
const INTEGER_TYPES: [&str; 8] =
    ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"];

/// A spelling comes before those that it starts with.
#[rustfmt::skip]
const OPERATORS: [(&str, &str); 10] = [
    ("&&", " and "), ("&", " and "), ("||", " or "), ("|", " or "), ("~=", "!="), ("~", " not "),
    (".*", "*"), ("./", "/"), (".^", "^"), (";", ""),
];

/// Translates an expression. What is not recognised is left for the parser to report. `states` can
/// be indexed.
pub fn translate(mut rest: &str, states: &[String]) -> String {
    let (mut text, mut closers) = (String::new(), Vec::new());
    let mut is_after_state = false;
    while let Some(first) = rest.chars().next() {
        let word = rest.split(|it: char| !(it.is_alphanumeric() || it == '_')).next().unwrap_or("");
        let (source, target) = match (word, first) {
            ("true", _) => (word, "1"),
            ("false", _) => (word, "0"),
            ("Inf", _) => (word, "inf"),
            ("double" | "single", _) => (word, ""),
            ("rand" | "randn", _) => {
                let source =
                    &rest[..word.len() + if rest[word.len()..].starts_with("()") { 2 } else { 0 }];
                (source, if word == "rand" { "uniform(0, 1)" } else { "normal(0, 1)" })
            }
            _ if INTEGER_TYPES.contains(&word) => (word, "round"),
            ("", '(') => {
                closers.push(if is_after_state { "]" } else { ")" });
                ("(", if is_after_state { "[" } else { "(" })
            }
            ("", ')') => (")", closers.pop().unwrap_or(")")),
            ("", _) => {
                let same = &rest[..first.len_utf8()];
                OPERATORS.into_iter().find(|(it, _)| rest.starts_with(it)).unwrap_or((same, same))
            }
            _ => (word, word),
        };
        is_after_state =
            states.iter().any(|state| state == word) || (is_after_state && first.is_whitespace());
        text.push_str(target);
        rest = &rest[source.len()..];
    }
    on_one_line(&text)
}

#[cfg(test)]
mod tests {
    use super::translate;

    #[test]
    fn operators_casts_and_indices_are_translated() {
        let text = translate("~(MS(2) ~= int8(30)) && max(MS)<rand()", &["MS".into()]);
        assert_eq!(text, "not (MS[2] != round(30)) and max(MS)<uniform(0, 1)");
    }
}
