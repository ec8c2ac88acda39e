//! Knows the lessons as they have been in every release, since a student's copy keeps its own.

use sha2::{Digest, Sha256};

const EDITIONS: &str = include_str!("editions.txt");

/// Whether a text is one of the course's lessons, today's or an earlier one, without any change.
pub fn is_lesson(text: &str) -> bool {
    let digest = Sha256::digest(text.trim().replace('\r', ""));
    let fingerprint: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    EDITIONS.lines().any(|line| line.starts_with(&fingerprint))
}
