//! Runs the models that the Kappa reference and the syntax sheet show.
//!
//! Every `kappa` block is a whole model. A comment in it says what to expect:
//! `// At the end: 'name' = 3` of a run to time 10, or `// Error: some words`.

use crate::support::{Scratch, column, repository};

fn assert_examples(page: &str) {
    let text = std::fs::read_to_string(repository().join(page)).unwrap();
    let blocks = text.split("```kappa\n").skip(1);
    let models: Vec<&str> = blocks.map(|block| block.split_once("```").unwrap().0).collect();
    assert!(!models.is_empty());
    for model in models {
        let reply = Scratch::with_model(model).call("run model.ka -l 10 -seed 1 -o -");
        let promise = |start: &str| model.lines().find_map(|line| line.strip_prefix(start));
        if let Some(words) = promise("// Error: ") {
            let message = reply.stderr.lines().find(|line| line.starts_with("error"));
            assert!(message.is_some_and(|line| line.contains(words)), "{model}\n{}", reply.stderr);
            continue;
        }
        assert_eq!(reply.status, Some(0), "{model}\n{}", reply.stderr);
        for claim in promise("// At the end: ").into_iter().flat_map(|claims| claims.split(", ")) {
            let (name, value) = claim.split_once(" = ").unwrap();
            let last = column(&reply.stdout, name.trim_matches('\'')).pop();
            assert_eq!(last, Some(value.parse().unwrap()), "{name} in\n{model}");
        }
    }
}

#[test]
fn the_kappa_reference_is_true() {
    assert_examples("docs/kappa.md");
}

#[test]
fn the_kappa_syntax_sheet_is_true() {
    assert_examples("static/help/kappa.md");
}
