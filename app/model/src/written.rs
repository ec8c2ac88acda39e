//! The files that a run has written.

use std::collections::BTreeMap;

use bindery::protocol::Written;
use bindery::run::WriteMode;

use crate::project::{plain_name, with_suffix};

pub const MAX_FILES: usize = 10_000;
pub const MAX_MEBIBYTES: usize = 256;

#[derive(Debug, Default)]
pub struct WrittenFiles {
    pub files: BTreeMap<String, Vec<u8>>,
    /// A limit was reached, and later writes were dropped.
    pub is_full: bool,
    /// A whole file replaces an earlier one of its name.
    overwrites: bool,
    bytes: usize,
}

impl WrittenFiles {
    /// No files yet. With `overwrites`, a whole file replaces an earlier one of its name.
    pub fn new(overwrites: bool) -> Self {
        Self { overwrites, ..Self::default() }
    }

    /// Applies one write. A whole file that may not replace another gets the event number added to
    /// its name.
    pub fn write(&mut self, Written { name, bytes, mode }: Written) {
        self.bytes = self.bytes.saturating_add(bytes.len());
        self.is_full |= self.bytes > MAX_MEBIBYTES << 20 || self.files.len() >= MAX_FILES;
        if self.is_full {
            return;
        }
        let mut name = plain_name(&name);
        if self.overwrites && mode != WriteMode::Append {
            self.bytes -= self.files.remove(&name).map_or(0, |old| old.len());
        }
        if let WriteMode::Whole { event } = mode
            && self.files.contains_key(&name)
        {
            name = with_suffix(&name, &format!("_{event}"));
            if self.files.contains_key(&name) {
                name = with_suffix(&name, &format!("_{}", self.files.len()));
            }
        }
        self.files.entry(name).or_default().extend(bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appends_join_and_whole_files_stay_apart() {
        let mut written = WrittenFiles::default();
        let whole = WriteMode::Whole { event: 7 };
        for (name, mode) in [("../log", WriteMode::Append), ("s.ka", whole)].repeat(2) {
            written.write(Written { name: name.into(), bytes: b"x".to_vec(), mode });
        }
        let sizes: Vec<_> =
            written.files.iter().map(|(name, text)| (&**name, text.len())).collect();
        assert_eq!(sizes, [("log", 2), ("s.ka", 1), ("s_7.ka", 1)]);
    }

    #[test]
    fn an_action_replaces_the_file_of_an_earlier_one() {
        let mut written = WrittenFiles::new(true);
        let whole = WriteMode::Whole { event: 0 };
        for (text, mode) in [("old", whole), ("new", whole), ("er", WriteMode::Append)] {
            written.write(Written { name: "m.gdat".into(), bytes: text.into(), mode });
        }
        assert_eq!(Vec::from_iter(written.files), [("m.gdat".into(), b"newer".to_vec())]);
    }
}
