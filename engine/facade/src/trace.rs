//! Recorded runs of rule-based models: reading, writing and replaying them, and what they tell.
//!
//! A trace is a [`Header`] and a sequence of [`Step`]s. A [`Reader`] gives them from Bindery's
//! compact format or from KaSim's JSON, and a [`Replay`] rebuilds the mixture around each step.
//!
//! This records a run in which ten agents decay, and counts the firings in its trace.
//!
//! ```
//! use bindery::run::{Output, RunSettings, Slice, Status};
//! use bindery::source::SourceFile;
//! use bindery::trace::{Cause, Reader};
//!
//! let files = [SourceFile::new("decay.ka", "%agent: A()\n%init: 10 A()\nA() -> . @ 1\n")];
//! let compiled = bindery::registry::for_file(&files[0]).compile(&files, &Default::default());
//! let mut settings = RunSettings::default();
//! settings.set_trace_file("run.btrace");
//! let (mut run, mut output) = (compiled.model.unwrap().start(&settings)?, Output::default());
//! while matches!(run.advance(Slice::of(1000), &mut output), Status::Loading(_) | Status::Running) {}
//! run.close(&mut output);
//!
//! let writes = output.files.into_iter().filter(|write| write.name == "run.btrace");
//! let bytes: Vec<u8> = writes.flat_map(|write| write.bytes).collect();
//! let (mut reader, mut firings) = (Reader::open(&bytes[..])?, 0);
//! while let Some(step) = reader.next_step()? {
//!     firings += usize::from(matches!(step.shape.cause, Cause::Rule(_)));
//! }
//! assert_eq!(firings, 10);
//! # Ok::<(), bindery::diagnostic::Diagnostic>(())
//! ```

pub use bindery_trace::*;

/// Causal stories: which events an occurrence of an observable needed.
pub mod story {
    use bindery_base::diagnostic::Diagnostic;
    use bindery_rules::{Pattern, RuleId};
    use bindery_trace::Header;
    pub use bindery_trace::story::*;

    /// What is to be explained.
    #[derive(Clone, Debug)]
    pub enum Subject {
        /// The observations that `$TRACK` put in the trace.
        Tracked,
        /// Each match of a pattern, with its name, that was not there from the start.
        Pattern(String, Pattern),
        /// Each firing of a rule.
        Rule(RuleId),
    }

    impl Subject {
        /// The rule that a trace knows by this name.
        pub fn rule(name: &str, header: &Header) -> Result<Self, Diagnostic> {
            let rule = header.rules.iter().position(|known| known == name).ok_or_else(|| {
                Diagnostic::error(None, format!("the trace has no rule `{name}`"))
                    .suggest_name(name, header.rules.iter().map(String::as_str))
            })?;
            Ok(Self::Rule(RuleId::new(rule)))
        }

        /// A pattern in Kappa 4 over a trace's agents.
        pub fn pattern(text: &str, header: &Header) -> Result<Self, Diagnostic> {
            Ok(Self::Pattern(text.to_owned(), bindery_kappa::trace_pattern(text, header)?))
        }
    }

    impl From<Subject> for bindery_trace::story::Subject {
        fn from(subject: Subject) -> Self {
            match subject {
                Subject::Tracked => Self::Tracked,
                Subject::Pattern(name, pattern) => Self::Pattern(name, pattern),
                Subject::Rule(rule) => Self::Rule(rule),
            }
        }
    }
}
