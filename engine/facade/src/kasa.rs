//! The maps that KaSa, the analyser of the Kappa tools, writes for Graphviz.
//!
//! ```
//! use bindery::source::SourceFile;
//!
//! let text = "%agent: A(x)\n'bind' A(x[./1]), A(x[./1]) @ 1\n%obs: 'free' |A(x[.])|\n";
//! let maps = bindery::kasa::maps(&[SourceFile::new("model.ka", text)], &Default::default())?;
//! assert!(maps.contact_map().contains("0.0 -- 0.0"));
//! assert!(maps.influence_map()?.contains(r#""bind" -> "free" [color=red"#));
//! # Ok::<(), bindery::diagnostic::Diagnostic>(())
//! ```

pub use bindery_adapter::kasa::Maps;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::CompileOptions;
use bindery_base::source::SourceFile;
use bindery_kappa::{Kappa, UNALIGNED_SIDES};

use crate::fixes::{Fixed, fix_some};

/// Rewrites each rule such as `A() -> B()` so that it deletes and creates the agents that only one
/// side has. PySB writes such rules, and KaSa passes over them where a simulator refuses the model.
pub fn align_rules(files: &[SourceFile], options: &CompileOptions) -> Fixed {
    fix_some(&Kappa, files, options, |error| error.message == UNALIGNED_SIDES)
}

/// The maps of a Kappa model, or its first error.
pub fn maps(files: &[SourceFile], options: &CompileOptions) -> Result<Maps, Diagnostic> {
    let model_files = bindery_adapter::split_query_files(files).0;
    let checked = bindery_kappa::check::check(&model_files, options);
    match checked.diagnostics.into_iter().find(Diagnostic::is_error) {
        Some(error) => Err(error),
        None => Ok(bindery_adapter::kasa::maps(checked.model)),
    }
}
