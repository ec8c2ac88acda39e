//! Rewrites a command line into the form that clap parses.
//!
//! Two things need this. KaSim's long flags have a single dash. And a language's own options are
//! not known until its model is loaded, so they are passed on inside a hidden flag.

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, Command};

/// The hidden flag that carries an unknown `--KEY VALUE` until the model is loaded.
pub const MODEL_OPTION: &str = "model-option";

/// The programs that this one stands in for, each with the command that its name implies.
const OTHER_NAMES: [(&str, &str); 2] = [("KaSim", "run"), ("KaSa", "kasa")];

/// Rewrites the words of a command line, the first of which is the program's name.
pub fn normalise(mut words: Vec<OsString>, mut program: Command) -> Vec<OsString> {
    let name = words.first().and_then(|path| Path::new(path).file_stem());
    let is_called = |other: &str| name.is_some_and(|name| name.eq_ignore_ascii_case(other));
    if let Some((_, command)) = OTHER_NAMES.into_iter().find(|(other, _)| is_called(other)) {
        words.insert(1, command.into());
    }
    program.build();
    let Some(command) = words.get(1).and_then(|name| program.find_subcommand(name)) else {
        return words;
    };
    let mut rest = words.split_off(2).into_iter().peekable();
    while let Some(word) = rest.next() {
        let Some((name, value)) = word.to_str().and_then(flag) else {
            let ends_flags = word == "--";
            words.push(word);
            words.extend(rest.by_ref().take(if ends_flags { usize::MAX } else { 0 }));
            continue;
        };
        match find(command, name) {
            // `-i FILE` becomes a bare file name, so that all files keep their order.
            Some(known) if known.get_id() == "input" => {
                words.push(value.map(OsString::from).or_else(|| rest.next()).unwrap_or(word));
            }
            Some(known) => {
                let dashes = if name.len() == 1 { "-" } else { "--" };
                words.push(
                    format!("{dashes}{}", word.display().to_string().trim_start_matches('-'))
                        .into(),
                );
                let count = known.get_num_args().map_or(0, |range| range.min_values());
                words.extend(rest.by_ref().take(count.saturating_sub(value.iter().count())));
            }
            None if name.len() > 1 && find(command, MODEL_OPTION).is_some() => {
                let value = value.map(OsString::from).or_else(|| rest.next_if(is_value));
                let value = value.unwrap_or("true".into());
                words.push(format!("--{MODEL_OPTION}={name}={}", value.display()).into());
            }
            None if name.len() > 1 => words.push(format!("--{name}").into()),
            None => words.push(word),
        }
    }
    words
}

/// Splits a flag with one dash or two into its name and any value after `=`. Returns `None` for
/// other words, and for a short flag joined to its value, such as `-l10`.
fn flag(word: &str) -> Option<(&str, Option<&str>)> {
    let text = word.strip_prefix("--").or_else(|| word.strip_prefix('-'))?;
    let (name, value) =
        text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)));
    let mut letters = name.chars();
    let is_flag = letters.next()?.is_ascii_alphabetic()
        && letters
            .next()
            .is_none_or(|second| second.is_ascii_alphabetic() || word.starts_with("--"));
    is_flag.then_some((name, value))
}

fn find<'a>(command: &'a Command, name: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|argument| {
        argument.get_long() == Some(name)
            || argument.get_all_aliases().is_some_and(|aliases| aliases.contains(&name))
            || argument.get_short().is_some_and(|short| name.chars().eq([short]))
    })
}

/// Whether the word after an unknown flag is its value: it is neither a flag nor an existing file.
fn is_value(word: &OsString) -> bool {
    !Path::new(word).is_file() && word.to_str().is_some_and(|word| flag(word).is_none())
}
