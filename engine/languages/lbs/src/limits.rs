//! The limits on the size of a program.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::memory;
use bindery_base::source::Span;

/// The most reactions in the text, and in all variations together.
pub const MAX_REACTIONS: usize = 200_000;

/// The most tokens and comments in the text, which allows 30 for each reaction.
pub const MAX_TOKENS: usize = 30 * MAX_REACTIONS;

/// The most different names and numbers in the text.
pub const MAX_WORDS: usize = 1_500_000;

/// The error for a program that expands to more than `limit` of something.
pub fn past_limit(span: Span, limit: usize, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("the program expands past the limit of {limit} {what}"))
        .hint("each choice, site variable, invocation and variation multiplies its size")
}

/// The error for a program whose expansion has no room to grow.
pub fn out_of_memory(span: impl Into<Option<Span>>) -> Diagnostic {
    memory::exhausted(span, "the program").hint("use fewer species and reactions")
}
