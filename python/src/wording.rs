//! Rewrites the flags that a message names as the keywords that stand for them in Python.

/// Commands that messages name, with what does their job.
const COMMANDS: [(&str, &str); 3] = [
    ("bindery check --parameters", "model.parameters"),
    ("bindery run", "model.run"),
    ("bindery run -trace FILE", "model.run(trace=FILE)"),
];

/// Flags whose keyword is another word.
const RENAMED: [(&str, &str); 2] = [("l", "until"), ("p", "period")];

/// Flags whose keyword is the same word, with `_` for `-`. Other text that starts with a dash may
/// be the user's own.
const KEPT: &str = "allow-any-path atol column curve data exact-time fit free-scale initial method \
                    normalise pattern plot rescale rtol rule runs seed \
                    stream symmetry trace units variation";

/// A message in which, for example, `` `-l 100` `` has become `` `until=100` ``.
pub fn with_keywords(message: &str) -> String {
    let parts = message.split('`').enumerate().map(|(index, part)| {
        let is_code = index % 2 == 1;
        is_code.then(|| as_python(part)).flatten().unwrap_or_else(|| part.to_owned())
    });
    parts.collect::<Vec<_>>().join("`")
}

fn as_python(code: &str) -> Option<String> {
    if let Some((_, call)) = COMMANDS.iter().find(|(command, _)| *command == code) {
        return Some((*call).to_owned());
    }
    let mut pieces = code.strip_prefix('-').map(|_| format!(" {code}"))?;
    let variables = pieces.split_off(pieces.find(" -var ").unwrap_or(pieces.len()));
    let mut arguments: Vec<String> =
        pieces.split(" -").skip(1).map(argument).collect::<Option<_>>()?;
    let entry = |pair: &str| {
        let (name, value) = pair.rsplit_once(' ')?;
        Some(format!("{:?}: {value}", name.trim_matches('\'')))
    };
    let entries: Vec<String> =
        variables.split(" -var ").skip(1).map(entry).collect::<Option<_>>()?;
    if !entries.is_empty() {
        arguments.push(format!("parameters={{{}}}", entries.join(", ")));
    }
    Some(arguments.join(", "))
}

/// One flag with its value, if it has one.
fn argument(flag: &str) -> Option<String> {
    let flag = flag.trim_start_matches('-');
    let (name, value) = flag.split_once(' ').unwrap_or((flag, ""));
    let renamed = RENAMED.iter().find(|(flag, _)| *flag == name).map(|(_, keyword)| *keyword);
    let keyword = renamed.or_else(|| KEPT.split(' ').find(|kept| *kept == name))?.replace('-', "_");
    Some(match (value, value.strip_suffix("=LOW:HIGH")) {
        ("", _) => keyword,
        (_, Some(constant)) => format!("{keyword}={{{constant:?}: (LOW, HIGH)}}"),
        ("inf", _) => format!("{keyword}=math.inf"),
        _ if value.starts_with(char::is_lowercase) => format!("{keyword}={value:?}"),
        _ => format!("{keyword}={value}"),
    })
}
