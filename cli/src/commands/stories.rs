//! `bindery stories`.

use std::fmt::Write;
use std::path::PathBuf;

use bindery::trace::Header;
use bindery::trace::story::{Analysis, Compression, Format, Stories, Story, Subject};

use crate::failure::Outcome;
use crate::folder::{Folder, print};
use crate::load::open_trace;
use crate::report;

/// The largest number of stories that are printed in full.
const MAX_PRINTED: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The trace: KaSim's JSON or Bindery's compact format, with or without gzip
    #[arg(short, long, value_name = "FILE")]
    trace: PathBuf,
    /// Explains each new match of this pattern [default: what `$TRACK` observed]
    #[arg(long, value_name = "KAPPA")]
    pattern: Option<String>,
    /// Explains each firing of this rule
    #[arg(long, value_name = "NAME", conflicts_with = "pattern")]
    rule: Option<String>,
    /// Keeps only the events that were needed, which is the default
    #[arg(long, conflicts_with = "none")]
    weak: bool,
    /// Keeps the whole causal past
    #[arg(long)]
    none: bool,
    /// Looks at the first N occurrences only
    #[arg(long, value_name = "N")]
    first: Option<usize>,
    /// Prints all stories as JSON
    #[arg(long)]
    json: bool,
    /// Also writes a file for each story, and a summary
    #[arg(long, value_name = "dot|json|html", value_parser = format)]
    format: Option<Format>,
    /// The folder for those files, which are then DOT unless `--format` is given
    #[arg(short, long, visible_alias = "output-dir", value_name = "DIR")]
    directory: Option<PathBuf>,
    /// KaStor's flag; the stories never depend on a clock
    #[arg(long, hide = true)]
    time_independent: bool,
}

fn format(text: &str) -> Result<Format, &'static str> {
    Format::named(text).ok_or("the formats are dot, json and html")
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let reader = open_trace(&self.trace, true)?;
        let subject = subject(self.pattern.as_deref(), self.rule.as_deref(), reader.header())?;
        let is_tracked = matches!(subject, Subject::Tracked);
        let compression = if self.none { Compression::None } else { Compression::Weak };
        let folder = Folder::current([&*self.trace]);
        let writes_files = self.format.is_some() || self.directory.is_some();
        let format = self.format.unwrap_or(Format::Dot);
        let directory = self.directory.clone().unwrap_or_default();
        let stem = if self.none { "cflow" } else { "cflowWeakly" };
        if writes_files {
            folder.target(&directory.join(format!("{stem}Summary.dat")))?;
        }
        let found =
            Analysis::new(reader, subject, compression, self.first.unwrap_or(usize::MAX)).run()?;
        note_limits(&found, is_tracked);
        if writes_files {
            let extension = format!("{format:?}").to_lowercase();
            folder
                .remove_numbered(|number| directory.join(format!("{stem}_{number}.{extension}")))?;
            for (name, text) in found.files("cflow", format) {
                folder.target(&directory.join(name))?.write(&text)?;
            }
        }
        print(&if self.json { found.to_json() } else { overview(&found) })
    }
}

/// What `--pattern` or `--rule` asks to explain, or else what `$TRACK` observed.
pub fn subject(pattern: Option<&str>, rule: Option<&str>, header: &Header) -> Outcome<Subject> {
    Ok(match (pattern, rule) {
        (Some(text), _) => Subject::pattern(text, header)?,
        (_, Some(name)) => Subject::rule(name, header)?,
        _ => Subject::Tracked,
    })
}

/// Says what the stories leave out, or why there are none.
pub fn note_limits(found: &Stories, is_tracked: bool) {
    found.caveats().into_iter().for_each(report::note);
    if is_tracked && found.occurrences == 0 {
        report::note("`$TRACK` observed nothing in this trace; ask with `--pattern` or `--rule`");
    }
}

fn overview(found: &Stories) -> String {
    let mut text =
        format!("Occurrences: {}. Stories: {}.\n", found.occurrences, found.stories.len());
    for (number, story) in found.stories.iter().enumerate().take(MAX_PRINTED) {
        let (outcome, count, analysed) = (story.outcome(), story.count, found.analysed);
        _ = write!(
            text,
            "\nStory {number}, of {outcome}: {count} of {analysed} occurrences\n{}",
            events(story)
        );
    }
    if found.stories.len() > MAX_PRINTED {
        _ = writeln!(text, "\nOnly the {MAX_PRINTED} most frequent are shown. `--json` gives all.");
    }
    text
}

/// A numbered line for each event, with its direct causes.
fn events(story: &Story) -> String {
    let mut causes = vec![Vec::new(); story.events.len()];
    story.edges.iter().for_each(|&[cause, effect]| causes[effect].push(cause.to_string()));
    let mut text = String::new();
    for (number, (event, causes)) in story.events.iter().zip(causes).enumerate() {
        let after = if causes.is_empty() {
            String::new()
        } else {
            format!("  (after {})", causes.join(", "))
        };
        _ = writeln!(text, "{number:>4}  {}{after}", event.label);
    }
    text
}
