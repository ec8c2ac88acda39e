//! Applies every fix that is sure.
//!
//! ```
//! use bindery::source::SourceFile;
//!
//! let files = [SourceFile::new("model.ka", "%var: k = 0,5;\nA() -> 0 @ k\n")];
//! let language = bindery::registry::for_file(&files[0]);
//! let fixed = bindery::fixes::fix_all(language, &files, &Default::default());
//! assert_eq!(fixed.files[0].text, "%var: k 0.5\nA() -> . @ k\n");
//! ```

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Language};
use bindery_base::revision::{Revision, touch};
use bindery_base::source::{Edit, SourceFile};

use crate::registry;

/// How often the files are compiled at most. One round fixes up to 200 errors.
const MAX_ROUNDS: usize = 50;

/// The result of [`fix_all`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fixed {
    /// The files after the fixes.
    pub files: Vec<SourceFile>,
    /// The edits that turn the given files into those. They do not overlap.
    pub edits: Vec<Edit>,
    /// The errors that were fixed, at their places in the given files.
    pub errors: Vec<Diagnostic>,
}

/// Applies each [sure fix](Diagnostic::sure_fix), and compiles again, until none is left.
///
/// Only errors are fixed, so a valid model is never changed. The result may still have errors.
pub fn fix_all(language: &dyn Language, files: &[SourceFile], options: &CompileOptions) -> Fixed {
    fix_some(language, files, options, |_| true)
}

/// Like [`fix_all`], for the errors that pass a test.
pub(crate) fn fix_some(
    language: &dyn Language,
    files: &[SourceFile],
    options: &CompileOptions,
    is_wanted: fn(&Diagnostic) -> bool,
) -> Fixed {
    let (mut revision, mut errors) = (Revision::new(files), Vec::new());
    for _ in 0..MAX_ROUNDS {
        let mut edits: Vec<Edit> = Vec::new();
        for error in registry::compile(language, &revision.files, options).diagnostics {
            let Some(fix) = error.sure_fix().filter(|_| is_wanted(&error)) else { continue };
            // A fix that touches an earlier one is found again in the next round if it is needed.
            if !fix.edits.iter().any(|new| edits.iter().any(|old| touch(new.span, old.span))) {
                edits.extend_from_slice(&fix.edits);
                errors.push(revision.original_diagnostic(error));
            }
        }
        if edits.is_empty() {
            break;
        }
        revision.apply(&edits);
    }
    errors.sort_by_key(|error| error.span);
    let edits = revision.edits().filter(|edit| edit.span.text(files) != edit.text).collect();
    Fixed { files: revision.files, edits, errors }
}
