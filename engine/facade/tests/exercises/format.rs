//! Markdown in, plain data or located messages out.

use bindery::exercise::{Block, Kind, LESSONS, Style, TEMPLATE, Text, is_exercise, parse};
use bindery::source::SourceFile;

use crate::{HEAD, task};

fn plain(words: &str) -> Text {
    Text(vec![(Style::Plain, words.to_owned())])
}

fn blocks(markdown: &str) -> Vec<Block> {
    parse(&format!("{HEAD}{markdown}")).exercise.introduction
}

#[test]
fn steps_are_told_apart_by_what_they_hold() {
    let parsed = parse(TEMPLATE);
    assert_eq!(parsed.diagnostics, []);
    let [choice, task, written] = &parsed.exercise.steps[..] else { panic!() };
    let Kind::Choice(choices) = &choice.kind else { panic!() };
    assert_eq!((choices[0].text.plain(), choices[0].is_right), ("It levels off.".into(), true));
    assert_eq!(choices[1].feedback, plain("Say here why this one is wrong."));
    assert!(matches!(task.kind, Kind::Task(_)) && written.kind == Kind::Written);
    assert_eq!((task.text.len(), task.afterwards.len()), (1, 1));
}

#[test]
fn files_are_taken_out_of_the_text() {
    let exercise = parse(&format!("{HEAD}```file a b.ka\n  x\n\n## y\n```\n")).checked().unwrap();
    assert_eq!(exercise.files, [SourceFile::new("a b.ka", "  x\n\n## y\n")]);
    assert!(exercise.introduction.is_empty() && exercise.steps.is_empty());
}

#[test]
fn lists_tables_and_code_are_read() {
    let markdown = "one\ntwo in\n1990. And\n\n- a\n  b\n\n* c\n\n1. d\n2) e\n\n```\n f\n```\n\n3. g\n\n\
                    > h\n> i\n\n---\n### j\nk | l\n--|--\n| `|A()|` | m\\|n |\n";
    let code = Text(vec![(Style::Code, "|A()|".to_owned())]);
    let expected = [
        Block::Paragraph(plain("one two in 1990. And")),
        Block::Bullets(vec![plain("a b"), plain("c")]),
        Block::Numbered(vec![plain("d"), plain("e")]),
        Block::Code(" f".to_owned()),
        Block::Paragraph(plain("3. g")),
        Block::Quote(plain("h i")),
        Block::Heading(plain("j")),
        Block::Table(vec![vec![plain("k"), plain("l")], vec![code, plain("m|n")]]),
    ];
    assert_eq!(blocks(markdown), expected);
}

#[test]
fn styles_are_read_and_formulas_are_left_alone() {
    let pieces =
        [(Style::Bold, "a "), (Style::Code, "b*"), (Style::Plain, " "), (Style::Italic, "c")];
    assert_eq!(Text::parse("**a `b*`** _c_").0, pieces.map(|(style, it)| (style, it.to_owned())));
    for kept in
        ["k_on and k_off", "2 * 3 * 4", "k*A*B", "[A] (mM)", "a `b", "**", "A(x[1]), B(x[1])"]
    {
        assert_eq!(Text::parse(kept), plain(kept));
    }
}

#[test]
fn html_links_and_pictures_stay_text() {
    let html = "<script>alert(1)</script> <img src=x>";
    let parsed =
        parse(&format!("{HEAD}{html}\n\n[a](javascript:b) ![c](http://example.org/d.png)"));
    let expected = [html, "a (javascript:b) c"].map(|words| Block::Paragraph(plain(words)));
    assert_eq!(parsed.exercise.introduction, expected);
    assert_eq!(parsed.diagnostics.iter().filter(|it| !it.is_error()).count(), 2);
}

#[test]
fn windows_line_ends_and_a_byte_order_mark_change_nothing() {
    let text = format!("{HEAD}## Q\n- [x] a\n> b\n- [ ] c\nd\n> e\n```file m.ka\nx\n```\n");
    let [unix, windows] = [text.clone(), format!("\u{feff}{}", text.replace('\n', "\r\n"))]
        .map(|text| parse(&text).checked().unwrap());
    assert_eq!((&unix.steps[0].kind, &unix.files), (&windows.steps[0].kind, &windows.files));
    let Kind::Choice(choices) = &unix.steps[0].kind else { panic!() };
    assert_eq!((&choices[1].text, &choices[1].feedback), (&plain("c d"), &plain("e")));
}

#[test]
fn no_break_spaces_from_a_word_processor_count_as_spaces() {
    let text = TEMPLATE.replace(' ', "\u{a0}");
    let parsed = parse(&text);
    assert_eq!(parsed.diagnostics, []);
    assert!(is_exercise("a.md", &text) && parsed.exercise.questions_and_tasks().count() == 3);
}

#[test]
fn only_markdown_with_a_head_or_a_task_is_an_exercise() {
    assert!(is_exercise("a.MD", HEAD) && is_exercise("a.md", "# A\n```check\n```"));
    assert!(!is_exercise("a.ka", HEAD) && !is_exercise("README.md", "# A model\n- [ ] to do\n"));
}

/// Asserts that the first message is at the text `place`, and says `words`.
#[track_caller]
fn assert_mistake(text: &str, place: &str, words: &str) {
    let diagnostics = parse(text).diagnostics;
    let first = diagnostics.first().unwrap_or_else(|| panic!("no mistake in {text}"));
    assert_eq!(&text[first.span.unwrap().range()], place, "{first:?}");
    assert!(first.with_hint().contains(words), "{first:?}");
}

#[test]
fn mistakes_in_the_layout_are_located() {
    assert_mistake("# A\n", "# A", "bindery exercise: 1");
    assert_mistake("---\nbindery exercise: 2\n---\n??", "2", "newer version");
    assert_mistake("---\nbindery exercise: 1\n# A\n", "---", "not closed");
    assert_mistake(
        "---\nbindery exercise: 1\ntimelimit: 5\n---\n# A",
        "timelimit",
        "`time limit`?",
    );
    assert_mistake("---\nbindery exercise: 1\n---\nwords", "words", "no title");
    for (body, place, words) in [
        ("## A\n## A ", "## A ", "of its own"),
        ("## Task 1\nDo it.", "## Task 1", "no way to answer"),
        ("```answer\n```", "```answer", "must be in a step"),
        ("## A\n```answer\n```\n- [ ] a\n- [ ] b", "- [ ] a", "already has"),
        ("## A\n- [x] a", "- [x] a", "from 2"),
        ("## A\n- [x] a\n- [ ] a", "- [ ] a", "of its own"),
        ("## A\n```\nx", "```", "not closed"),
        ("## A\n```\nexpect: A\n```", "expect: A", "only shown"),
        ("```file ../a.ka\n```", "```file ../a.ka", "no folder"),
    ] {
        assert_mistake(&format!("{HEAD}{body}"), place, words);
    }
}

#[test]
fn mistakes_in_a_check_are_located() {
    for (lines, place, words) in [
        ("", "```check", "no condition"),
        ("expct: A at time 1 is 2", "expct", "`expect`?"),
        ("A at time 1 is 2", "A at time 1 is 2", "start each line"),
        ("expect: free A at time 1 is 2", "A", "in quotes"),
        ("expect: A at time 1 is above 2", "above", "is at least 5"),
        ("expect: A at time 1 is at least 1,000", ",000", "no comma"),
        ("expect: A at time 1 is at least 2 mM", "mM", "end of the condition"),
        ("expect: A at time 1 is between 3 and 2", "between 3 and 2", "lower end first"),
        ("expect: A from time 1 to 2 is 3", "from", "`average`"),
        ("expect: lowest A from time 2 to 1 is 3", "from time 2 to 1 is 3", "later"),
        ("expect: A at time 1 is 2 in most runs", "most", "in every run"),
        ("expect: 'A at time 1 is 2", "'A at time 1 is 2", "closing quote"),
        ("expect: sd of A at time 1 is 2\nmethod: ode", "sd of A at time 1 is 2", "stochastic"),
        ("expect: A at time 1 is 2\n  when k = 0", "  when k = 0", "only a hint"),
        ("runs: 0", "0", "from 1 to 1000"),
        ("expect: A at time 1 is 2\nmay change: k", "may change: k", "starting model"),
    ] {
        assert_mistake(&task(lines), place, words);
    }
}

#[test]
fn no_half_typed_text_makes_the_reader_panic() {
    let text = format!("{}\n[é](\\é**é_`é", LESSONS[6].text.replace('\'', "’").replace("e ", "é "));
    for (end, _) in text.char_indices().step_by(3) {
        let line_end = text[end..].find('\n').map_or(text.len(), |at| end + at);
        let damaged = format!("{}{}", &text[..end], &text[line_end..]);
        for span in parse(&damaged).diagnostics.iter().filter_map(|it| it.span) {
            assert!(damaged.get(span.range()).is_some());
        }
    }
    for piece in ["(", "[", "![", "*a ", "_", "`", "> ", "**_", "## a\n"] {
        let long = piece.repeat(5000);
        assert!(parse(&format!("{}{long}", task(&format!("expect: {long}")))).checked().is_err());
    }
}
