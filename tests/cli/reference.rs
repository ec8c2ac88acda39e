//! Checks the manual: its models and commands do what it says, and its links lead somewhere.
//!
//! Every `kappa` block is a whole model. In the reference and the syntax sheet, a comment says what
//! to expect: `// At the end: 'name' = 3` of a run to time 10, or `// Error: some words`. In the
//! tutorial, the `console` blocks after a model give commands and their output.

use std::fs;
use std::path::Path;

use crate::support::{Scratch, column, entries, repository};

fn read(page: &Path) -> String {
    fs::read_to_string(page).unwrap_or_else(|error| panic!("{}: {error}", page.display()))
}

/// The language and the content of each fenced code block.
fn code_blocks(text: &str) -> Vec<(&str, &str)> {
    text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

/// The text outside fenced code blocks.
fn prose(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

fn assert_examples(page: &str) {
    let text = read(&repository().join(page));
    let mut models = code_blocks(&text);
    models.retain(|(language, _)| *language == "kappa");
    assert!(!models.is_empty());
    for (_, model) in models {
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

/// Runs the command on the first line of a `console` block. The other lines must be in its output,
/// in order, except for `...`. The command must succeed unless the block shows an error.
fn assert_command(scratch: &Scratch, block: &str) {
    let (command, shown) = block.split_once('\n').unwrap();
    let reply = scratch.call(command.strip_prefix("$ bindery ").unwrap());
    let output = format!("{}{}", reply.stdout, reply.stderr);
    let status = if shown.starts_with("error") { 2 } else { 0 };
    assert_eq!(reply.status, Some(status), "{command}\n{output}");
    let mut printed = output.lines();
    for wanted in shown.lines().filter(|line| *line != "...") {
        let is_printed = printed.any(|line| line.trim() == wanted.trim());
        assert!(is_printed, "{command}\ndoes not print\n{wanted}\nbut\n{output}");
    }
}

#[test]
fn the_tutorial_is_true() {
    let text = read(&repository().join("docs/tutorial.md"));
    let blocks = code_blocks(&text);
    assert!(!blocks.is_empty());
    let scratch = Scratch::new();
    let mut is_model_waiting = false;
    for (language, block) in blocks {
        if language == "kappa" {
            assert!(!is_model_waiting, "no command runs the model before\n{block}");
            scratch.write("model.ka", block);
            is_model_waiting = true;
        } else {
            assert_eq!(language, "console");
            assert_command(&scratch, block);
            is_model_waiting = false;
        }
    }
    assert!(!is_model_waiting, "no command runs the last model");
}

/// The anchor that GitHub gives each heading of a page.
fn anchors(page: &Path) -> Vec<String> {
    let text = prose(&read(page));
    let mut found = Vec::new();
    for heading in text.lines().filter(|line| line.starts_with('#')) {
        let mut anchor = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        anchor.retain(|letter| letter.is_alphanumeric() || letter == '-' || letter == '_');
        found.push(anchor);
    }
    found
}

/// The targets of a page's links and images, except those on the web.
fn relative_links(page: &Path) -> Vec<String> {
    // Every second piece between backticks is code, in which `](` does not start a link.
    let text: String = prose(&read(page)).split('`').step_by(2).collect();
    let mut links = Vec::new();
    for (opening, closing) in [("](", ')'), ("src=\"", '"')] {
        for rest in text.split(opening).skip(1) {
            let (target, _) = rest.split_once(closing).unwrap();
            if !target.contains("://") {
                links.push(target.to_owned());
            }
        }
    }
    links
}

#[test]
fn every_relative_link_leads_to_a_file_and_a_heading() {
    let mut pages = entries(&repository().join("docs"));
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.push(repository().join("README.md"));
    let mut checked = 0;
    let mut broken = Vec::new();
    for page in &pages {
        for link in relative_links(page) {
            let (file, anchor) = link.split_once('#').unwrap_or((link.as_str(), ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_found = target.exists()
                && (anchor.is_empty() || anchors(&target).iter().any(|known| known == anchor));
            if !is_found {
                broken.push(format!("{}: {link}", page.display()));
            }
            checked += 1;
        }
    }
    assert!(checked > pages.len(), "only {checked} links were found");
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
}
