//! Writes the shell command that carries out a plan.

use bindery_base::number;
use bindery_base::run::{Limit, RunSettings, Sampling};

use super::plan::Plan;

impl Plan {
    /// The command that gives this experiment's results for the model in `files`.
    pub fn command_line(&self, files: &[&str]) -> String {
        let subcommand = if self.axes.is_empty() { "run" } else { "sweep" };
        let varied = self.axes.iter().flat_map(|axis| ["--vary".to_owned(), axis.to_string()]);
        let extra = varied.chain(["--runs".to_owned(), self.runs.to_string()]);
        command(subcommand, files, &self.settings, extra)
    }

    /// The command that repeats one run of the experiment on its own.
    pub fn single_run_command_line(&self, files: &[&str], point: u64, run: u64) -> String {
        let extra = ["--stream".to_owned(), run.to_string()];
        command("run", files, &self.single_run(point, run), extra)
    }
}

fn command(
    subcommand: &str,
    files: &[&str],
    settings: &RunSettings,
    extra: impl IntoIterator<Item = String>,
) -> String {
    let path = |file: &&str| format!("{}{file}", if file.starts_with('-') { "./" } else { "" });
    let words = files.iter().map(path).chain(flags(settings)).chain(extra);
    let words: Vec<String> = words.map(quote).collect();
    format!("bindery {subcommand} {}", words.join(" "))
}

fn flags(settings: &RunSettings) -> Vec<String> {
    let mut words = Vec::new();
    let mut add = |more: &[&str]| words.extend(more.iter().map(|&word| word.to_owned()));
    if let Some(start) = settings.start_time {
        add(&["-initial", &number::exact(start)]);
    }
    match settings.limit {
        Some(Limit::Time(end)) => add(&["-l", &number::exact(end)]),
        Some(Limit::Events(end)) => add(&["--max-events", &end.to_string()]),
        None => {}
    }
    match settings.sampling {
        Sampling::Time(period) => add(&["-p", &number::exact(period)]),
        Sampling::Never => add(&["-p", "0"]),
        // No plan that has passed its check samples by events.
        Sampling::Automatic | Sampling::Events(_) => add(&["-p", "auto"]),
    }
    add(&["-seed", &settings.seed.to_string()]);
    for (name, value) in &settings.parameters {
        add(&["-var", name, &number::exact(*value)]);
    }
    for (key, value) in &settings.options {
        add(&["--option", &format!("{key}={value}")]);
    }
    words
}

/// Quotes a word for a POSIX shell, if it needs that.
fn quote(word: String) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=:,./".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_quoted_for_the_shell() {
        let settings = RunSettings {
            seed: 3,
            limit: Some(Limit::Time(250.0)),
            parameters: vec![("it's $x".into(), 2.0)],
            ..RunSettings::default()
        };
        let axes = vec!["k=1:100:3:log".parse().unwrap()];
        assert_eq!(
            Plan { settings, runs: 5, axes, ..Plan::default() }.command_line(&["my model.ka"]),
            r"bindery sweep 'my model.ka' -l 250 -p auto -seed 3 -var 'it'\''s $x' 2 --vary k=1:100:3:log --runs 5"
        );
    }
}
