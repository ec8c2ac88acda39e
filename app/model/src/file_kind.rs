//! Recognises, by their names, the files that commonly lie beside a model.

use bindery::source::extension;

/// How the names of documents start, when they have no extension or are plain text.
const DOCUMENTS: [(&str, &str); 2] = [
    ("a licence", "licence license copying copyright notice"),
    (
        "a document",
        "readme read_me read-me changelog changes authors contributors contributing citation \
         install todo requirements",
    ),
];

const EXTENSIONS: [(&str, &str); 7] = [
    ("a document", "md markdown rst adoc org tex bib cff html htm doc docx odt rtf ppt pptx"),
    ("a PDF document", "pdf"),
    ("a picture", "png jpg jpeg gif svg eps tif tiff bmp webp dot"),
    ("a table", "csv tsv tab exp xls xlsx xlsm ods gdat cdat"),
    ("a script", "py ipynb sh bash bat ps1 r rmd jl pl js gp gnuplot plt mk smk"),
    ("a file of settings", "yaml yml toml ini cfg"),
    ("a log", "log"),
];

/// What a file is, such as "a picture", if its name shows that it is not a model.
pub(crate) fn other_than_model(name: &str) -> Option<&'static str> {
    let name = name.to_ascii_lowercase();
    let find = |kinds: &[(&'static str, &str)], matches: &dyn Fn(&str) -> bool| {
        kinds.iter().find(|(_, words)| words.split(' ').any(matches)).map(|&(kind, _)| kind)
    };
    // A version, as in LICENSE-2.0, is not an extension.
    let is_plain = |extension: &str| {
        ["txt", "text"].contains(&extension)
            || extension.starts_with(|it: char| it.is_ascii_digit())
    };
    let starts_name = |word: &str| {
        name.strip_prefix(word).is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    };
    match extension(&name) {
        None if ["makefile", "snakefile", "dockerfile"].contains(&&*name) => Some("a script"),
        Some(extension) if !is_plain(extension) => find(&EXTENSIONS, &|word| word == extension),
        _ => find(&DOCUMENTS, &starts_name),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_that_no_model_has_is_recognised() {
        for name in ["README", "ReadMe.txt", "LICENSE-2.0", "a.MD", "run.py", "d.csv", "Makefile"] {
            assert!(other_than_model(name).is_some(), "{name}");
        }
        for name in ["readme.ka", "licensing.txt", "model", "model.txt", "m.xml", "m.cps"] {
            assert_eq!(other_than_model(name), None, "{name}");
        }
    }
}
