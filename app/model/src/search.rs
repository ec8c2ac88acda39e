//! Finds a text in all the files of a project.

use crate::project::File;

/// Further lines are counted, but not listed.
const MAX_LISTED: usize = 200;

/// The characters of a line that are shown before a match, and after it.
const CONTEXT: [usize; 2] = [12, 60];

/// A line that holds the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pub file: String,
    pub line: usize,
    /// Where the text starts in the file, in bytes.
    pub offset: u32,
    /// The text as the file has it, between what comes before it and after it.
    pub parts: [String; 3],
}

/// The first lines that hold `wanted`, and the number of all of them. Capitals only matter if
/// `wanted` has one.
pub fn search(files: &[File], wanted: &str) -> (Vec<Match>, usize) {
    let ignores_case = !wanted.contains(char::is_uppercase);
    let (mut matches, mut count) = (Vec::new(), 0);
    for file in files.iter().filter(|_| !wanted.is_empty()) {
        let mut start = 0;
        for (line, text) in (1..).zip(file.text.split('\n')) {
            // Lowering only ASCII letters leaves every offset as it is.
            let at = match ignores_case {
                true => text.to_ascii_lowercase().find(wanted),
                false => text.find(wanted),
            };
            count += usize::from(at.is_some());
            if let Some(at) = at.filter(|_| matches.len() < MAX_LISTED) {
                let (offset, parts) = ((start + at) as u32, excerpt(text, at, at + wanted.len()));
                matches.push(Match { file: file.name.clone(), line, offset, parts });
            }
            start += text.len() + 1;
        }
    }
    (matches, count)
}

fn excerpt(line: &str, from: usize, to: usize) -> [String; 3] {
    let before = line[..from].trim_start();
    let before = match before.char_indices().nth_back(CONTEXT[0]) {
        Some((cut, _)) if cut > 0 => format!("…{}", &before[cut..]),
        _ => before.to_owned(),
    };
    [before, line[from..to].to_owned(), line[to..].chars().take(CONTEXT[1]).collect()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_found_in_every_file_and_capitals_narrow_the_search() {
        let file =
            |name: &str, text: &str| File { name: name.into(), text: text.into(), enabled: true };
        let files = [file("a.ka", "// é\n  Ras() ras\n"), file("b.ka", "RAS")];
        let (found, count) = search(&files, "ras");
        let places: Vec<_> = found.iter().map(|it| (&*it.file, it.line, it.offset)).collect();
        assert_eq!((places, count), (vec![("a.ka", 2, 8), ("b.ka", 1, 0)], 2));
        assert_eq!(found[0].parts, ["", "Ras", "() ras"]);
        assert_eq!(search(&files, "RAS").1, 1);
    }
}
