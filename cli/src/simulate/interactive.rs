//! KaSim's interactive mode: a prompt that takes effects and `$RUN`.

use std::io::{self, BufRead};
use std::path::Path;

use bindery::diagnostic::Diagnostic;
use bindery::run::Ending;
use bindery::source::SourceFile;

use super::single::{Simulation, StopReason};
use crate::failure::{Failure, Outcome};
use crate::report;

const GREETING: &str = "Type effects such as `$ADD 10 A();`, `$RUN;` or `$RUN [T] > 5;`.\n\
                        Ctrl-C pauses a run. `$STOP;` or Ctrl-D ends it.\n";

/// Reads and executes commands until the run reaches its limit or the user ends it.
pub fn run_prompt(simulation: &mut Simulation) -> Outcome {
    // The run pauses by itself once it is loaded.
    match simulation.advance()? {
        StopReason::Interrupted => return Err(Failure::interrupted()),
        reason if ends_session(simulation, reason) => return Ok(()),
        _ => simulation.print(GREETING)?,
    }
    let mut input = io::stdin().lock();
    loop {
        simulation.print(&format!("{} > ", simulation.position()))?;
        let mut line = Vec::new();
        let read = input.read_until(b'\n', &mut line);
        if read.map_err(|error| Failure::reading(Path::new("standard input"), &error))? == 0 {
            return simulation.print("\n");
        }
        for command in commands(&String::from_utf8_lossy(&line)) {
            let (text, result) = execute_command(simulation, command)?;
            match result {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(error) => {
                    report::show(&[error], &[SourceFile::new("prompt", text)]);
                    break;
                }
            }
        }
    }
}

/// Executes one command. Returns the text that an error's span would point into, and whether the
/// session is over.
fn execute_command(
    simulation: &mut Simulation,
    command: &str,
) -> Outcome<(String, Result<bool, Diagnostic>)> {
    if let Some(condition) = command.strip_prefix("$RUN").map(str::trim) {
        let reason = simulation.advance_until(condition)?;
        return Ok((condition.to_owned(), reason.map(|reason| ends_session(simulation, reason))));
    }
    let effect = format!("{command};");
    let applied = simulation.intervene(&effect)?;
    Ok((effect, applied.map(|()| command.starts_with("$STOP"))))
}

/// After the model's own `$STOP` the prompt comes back. It also does after a deadlock, if the run
/// has no limit.
fn ends_session(simulation: &Simulation, reason: StopReason) -> bool {
    match reason {
        StopReason::Finished(Ending::Limit) => true,
        StopReason::Finished(Ending::Deadlock) => simulation.has_limit(),
        StopReason::Finished(Ending::Stopped) | StopReason::Paused | StopReason::Interrupted => {
            false
        }
    }
}

/// Splits a line at the semicolons that are outside quotes and parentheses.
fn commands(line: &str) -> impl Iterator<Item = &str> {
    let (mut quote, mut depth) = (None, 0_usize);
    let ends_command = move |letter: char| {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (None, '(') => depth += 1,
            (None, ')') => depth = depth.saturating_sub(1),
            (Some(opening), _) if letter == opening => quote = None,
            _ => {}
        }
        letter == ';' && quote.is_none() && depth == 0
    };
    line.split(ends_command).map(str::trim).filter(|command| !command.is_empty())
}
