//! Every language words its syntax errors alike, and has the same limits.

#![cfg(feature = "languages")]

use bindery::diagnostic::Diagnostic;
use bindery::language::CompileOptions;
use bindery::registry;
use bindery::source::SourceFile;

/// The name of a file, and a statement up to where it needs a value.
const UNFINISHED: [(&str, &str); 5] = [
    ("model.ka", "%var: 'k' 1 +"),
    ("model.lbs", "rate k = 1 +"),
    ("model.spi", "val k = 1 +"),
    ("model.estg", "param k = 1 +"),
    ("queries.katie", "match e return 1 +"),
];

fn diagnostics(name: &str, text: &str) -> Vec<Diagnostic> {
    let files = [SourceFile::new(name, text)];
    registry::for_file(&files[0]).compile(&files, &CompileOptions::default()).diagnostics
}

#[test]
fn an_error_has_the_same_words_and_place_in_every_language() {
    let deep = "(".repeat(300);
    for (name, start) in UNFINISHED {
        for (rest, place, ending) in [
            ("", "+", " after this"),
            ("*", "*", ", but found `*`"),
            (&deep, "(", "this is nested more deeply than the limit of 200"),
        ] {
            let text = format!("{start} {rest}");
            let [error] = &diagnostics(name, &text)[..] else { panic!("not one error in {text}") };
            assert!(error.message.ends_with(ending), "{name}: {error:?}");
            assert_eq!(&text[error.span.unwrap().range()], place, "{name}");
        }
    }
}

#[test]
fn a_model_gets_at_most_200_syntax_errors() {
    for (name, start) in UNFINISHED.into_iter().filter(|(name, _)| name.starts_with("model")) {
        assert_eq!(diagnostics(name, &format!("{start} *\n").repeat(300)).len(), 200, "{name}");
    }
}
