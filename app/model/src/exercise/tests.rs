use bindery::exercise::{LESSONS, parse};

use super::summary::summary;
use super::*;
use crate::archive;
use crate::opening::Opening;

const COPY: &str = include_str!("../../fixtures/project-v1-copy.json");
const HEAD: &str = "---\nbindery exercise: 1\ntime limit: 7\n---\n# Decay\n";

fn opened(files: &[(&str, &str)]) -> Project {
    let entries = files.iter().map(|&(name, text)| (name.into(), text.into()));
    Opening::new(entries.collect()).new_project().0
}

fn switches(project: &Project) -> Vec<(&str, bool)> {
    project.files.iter().map(|file| (&*file.name, file.enabled)).collect()
}

#[test]
fn a_copy_of_version_1_is_read_and_written() {
    let copy = Project::from_json(COPY).unwrap();
    assert_eq!(copy.progress.student, "Student 1");
    assert_eq!(copy.progress.count(&copy.exercise().unwrap()), (3, 3));
    assert_eq!((&*copy.plots[1].title, &*copy.plots[1].seed), ("Plot", "5"));
    assert_eq!(copy.to_json(), COPY.trim_end());
    assert_eq!(Opening::new(archive::entries(&copy)).new_project().0, copy);
}

#[test]
fn what_is_handed_out_holds_nothing_of_the_student() {
    let json = Project::from_json(COPY).unwrap().handed_out().to_json();
    for private in ["Student 1", "By chance", "<svg", "\"start\""] {
        assert!(COPY.contains(private) && !json.contains(private), "{private}");
    }
}

#[test]
fn starting_again_gives_what_was_received_however_often() {
    let fresh = Project::from_json(COPY).unwrap().started_again();
    assert_eq!(&*fresh.files[0].text, "A() -> . @ 1\n");
    assert!(
        fresh.progress.is_empty() && fresh.plots.is_empty() && fresh.settings.parameters.is_empty()
    );
    assert_eq!(fresh.started_again(), fresh);
}

#[test]
fn the_starting_model_comes_back_without_the_loss_of_an_answer_or_a_file() {
    let mut copy = Project::from_json(COPY).unwrap();
    copy.add(SourceFile::new("more.ka", "B()"));
    assert!(copy.has_changed_model());
    copy.restore_model();
    assert!(!copy.has_changed_model());
    assert_eq!(switches(&copy), [("decay.ka", true), ("e.md", false), ("more.ka", false)]);
    assert_eq!((&*copy.files[0].text, copy.progress.responses.len()), ("A() -> . @ 1\n", 3));
}

#[test]
fn an_exercise_that_is_opened_gives_its_title_and_limit_and_a_missing_model() {
    let text = format!("{HEAD}```file m.ka\nheld\n```\n```file d.csv\ntime,A\n0,1\n```\n");
    let alone = opened(&[("e.md", &text)]);
    assert_eq!(switches(&alone), [("m.ka", true), ("d.csv", false), ("e.md", false)]);
    assert_eq!((&*alone.name, &*alone.settings.time_limit), ("Decay", "7"));
    assert_eq!(alone.data_files().len(), 1);
    let beside = opened(&[("e.md", &text), ("m.ka", "own")]);
    assert_eq!((&*beside.files[0].text, beside.files.len()), ("own", 2));
}

#[test]
fn an_exercise_that_is_added_takes_the_place_of_the_last() {
    let mut project = opened(&[("m.ka", "a"), ("e.md", HEAD)]);
    Opening::new(vec![("new.md".into(), HEAD.into())]).add_to(&mut project);
    assert_eq!(project.exercise_file().unwrap().name, "new.md");
}

#[test]
fn a_model_is_stored_in_the_exercise_in_the_place_of_the_last() {
    let shown = "~~~\n```file not-a-file.ka\n~~~\n";
    let text = format!("{HEAD}```file old.ka\nold\n```\n## Read\n{shown}");
    let mut project = opened(&[("e.md", &text), ("m.ka", "/*\n```\n*/")]);
    project.store_model_in_exercise();
    let text = project.exercise_file().unwrap().text.clone();
    assert_eq!(parse(&text).checked().unwrap().files, [SourceFile::new("m.ka", "/*\n```\n*/\n")]);
    assert!(text.contains(shown) && !project.has_changed_model());
}

#[test]
fn every_lesson_starts_with_its_model_in_the_editor() {
    for lesson in LESSONS {
        let project = Project::from_exercise(lesson.name, lesson.text);
        assert!(project.files[0].enabled && !project.has_changed_model(), "{}", lesson.name);
        assert_eq!(project.exercise_file().unwrap().name, lesson.name);
    }
}

#[test]
fn the_summary_has_each_answer_and_no_markup_but_its_own() {
    let shown = summary(&Project::from_json(COPY).unwrap());
    for words in ["First picked: Up", "Picked: Down", "By chance", "Passed", "@ 2", "k = 0.5"] {
        assert!(shown.contains(words), "{words}");
    }
    let markup = "<script>'&";
    let mut json = COPY.to_owned();
    for words in ["Up", "Down", "By chance", "Halve", "Which way", "A()", "<svg/>", "Plot"] {
        json = json.replace(words, &format!("{words}{markup}"));
    }
    let shown = summary(&Project::from_json(&json).unwrap());
    assert!(shown.contains("&lt;script&gt;&#39;&amp;") && !shown.contains("<script"));
}

#[test]
fn the_id_of_a_link_is_its_published_hash() {
    assert_eq!(id_of_link("foobar"), "link-85944171f73967e8");
}
