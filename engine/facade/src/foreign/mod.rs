//! Names a text file that is not in the language which it was read as.
//!
//! This is asked only about a file that has errors, so a valid model is never taken for anything
//! else, whatever its name. Documents and binary files are recognised when they are decoded.

mod formats;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Language};
use bindery_base::source::{SourceFile, Span, extension};

use crate::registry::{self, by_id, xml_root};
use formats::{FORMATS, Format};

/// Only the start of a file is looked at.
const MAX_BYTES: usize = 64 << 10;

/// For each of our languages, how lines start that show that it was meant.
const OWN_LINES: [(&str, &[&str]); 5] = [
    ("kappa", &["%agent:", "%init:", "%obs:", "%var:"]),
    ("lbs", &["directive ", "spec ", "rate ", "init ", "module ", "comp "]),
    ("spim", &["directive ", "run ", "new ", "val ", "let "]),
    ("estg", &["init ", "param ", "until ", "state "]),
    ("bngl", &["begin model", "begin molecule", "begin seed species", "begin reaction rules"]),
];

/// The start of a text.
struct Head<'a> {
    text: &'a str,
    /// Without their indentation, and without those that are empty or only a comment.
    lines: Vec<&'a str>,
}

impl<'a> Head<'a> {
    fn of(text: &'a str) -> Self {
        let text = text[..text.floor_char_boundary(MAX_BYTES)].trim_start();
        let is_code = |line: &&str| !["#", "//", "% ", "%%"].iter().any(|it| line.starts_with(it));
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).filter(is_code);
        Self { text, lines: lines.collect() }
    }

    /// Whether a line starts with one of these texts.
    fn has_line(&self, starts: &[&str]) -> bool {
        self.lines.iter().any(|line| starts.iter().any(|start| line.starts_with(start)))
    }

    /// Whether the first line starts with one of these texts.
    fn starts_with(&self, starts: &[&str]) -> bool {
        self.lines.first().is_some_and(|line| starts.iter().any(|start| line.starts_with(start)))
    }

    /// Whether a line holds one of these texts.
    fn has(&self, parts: &[&str]) -> bool {
        self.lines.iter().any(|line| parts.iter().any(|part| line.contains(part)))
    }

    /// The name of the first element, if the text is XML.
    fn root(&self) -> Option<&'a str> {
        xml_root(self.text).filter(|_| self.text.starts_with('<') && !self.text.starts_with("<-"))
    }

    fn has_root(&self, names: &[&str]) -> bool {
        self.root().is_some_and(|root| names.iter().any(|name| name.eq_ignore_ascii_case(root)))
    }

    /// Whether the text is JSON with one of these keys.
    fn has_key(&self, keys: &[&str]) -> bool {
        self.text.starts_with('{')
            && keys.iter().any(|key| self.text.contains(&format!("\"{key}\"")))
    }
}

fn own_lines(language: &str) -> &'static [&'static str] {
    OWN_LINES.iter().find(|(id, _)| *id == language).map_or(&[], |(_, starts)| starts)
}

/// The one error for a file of another format, which `language` has refused.
pub(crate) fn error(language: &dyn Language, file: &SourceFile, index: u32) -> Option<Diagnostic> {
    let (head, info) = (Head::of(&file.text), language.info());
    if head.has_root(info.xml_roots) {
        return None;
    }
    let (what, advice) = other_language(info.id, file, &head).or_else(|| {
        let format = format_of(info.id, file, &head)?;
        Some((format!("{}, which Bindery does not read", format.what), format.advice.to_owned()))
    })?;
    let error = Diagnostic::error(Span::new(index, 0..0), format!("{} is {what}", file.name));
    Some(error.hint(advice))
}

/// What the file is and what to do, if it is a model in another of our languages.
fn other_language(id: &str, file: &SourceFile, head: &Head) -> Option<(String, String)> {
    let is_written_in = |other: &&&dyn Language| {
        let info = other.info();
        let compiles = || other.compile(std::slice::from_ref(file), &CompileOptions::default());
        // Kappa's directives and BNGL's blocks are in no other language, so they show it even if the
        // model has errors.
        let is_evident = match info.id {
            "kappa" => head.starts_with(own_lines("kappa")),
            "bngl" => head.starts_with(&["begin ", "setOption(", "version("]),
            _ => false,
        };
        let is_meant = head.has_line(own_lines(info.id))
            && (is_evident && !head.has_line(own_lines(id)) || compiles().model.is_some());
        info.id != id && (head.has_root(info.xml_roots) || is_meant)
    };
    let other = registry::LANGUAGES.iter().find(is_written_in)?.info();
    let ending = if head.root().is_some() { "xml" } else { other.extensions[0] };
    let advice = format!(
        "give it a name that ends in `.{ending}`, or on the command line add `--language {}`",
        other.id
    );
    Some((format!("written in {}, but is read as {}", other.name, by_id(id)?.info().name), advice))
}

fn format_of(id: &str, file: &SourceFile, head: &Head) -> Option<&'static Format> {
    let extension = extension(&file.name).unwrap_or_default().to_ascii_lowercase();
    let by_name = FORMATS.iter().find(|format| format.extensions.contains(&&*extension));
    // A script can quote a model, but does not start with one.
    let may_be_ours = match by_name {
        Some(_) => head.starts_with(own_lines(id)),
        None => {
            let is_other = head.starts_with(&["<", "{", "import ", "from ", "par ", "ctmc"])
                || (id != "bngl" && head.starts_with(&["begin "]));
            head.has_line(own_lines(id)) && !is_other
        }
    };
    let by_content = || FORMATS.iter().find(|format| (format.matches)(head));
    let is_vague = by_name.is_none_or(|format| format.is_general);
    by_content().filter(|_| is_vague).or(by_name).filter(|_| !may_be_ours)
}
