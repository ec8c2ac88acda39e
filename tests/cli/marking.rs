//! `bindery mark` and `bindery exercise`.

use std::fs;
use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::{DECAY, Scratch, repository};

const EXERCISE: &str = include_str!("fixtures/exercise-v1.md");

/// The model that was kept for `Halve` passes it. `Empty` was never checked, but the last model
/// passes it.
const COPY: &str = include_str!("fixtures/copy-v1.html");

/// That copy with a change to its project.
fn copy(change: impl FnOnce(&mut Value)) -> String {
    let packed = COPY.split_once("v1=").unwrap().1.split_once('<').unwrap().0;
    let mut json = String::new();
    ZlibDecoder::new(&URL_SAFE_NO_PAD.decode(packed).unwrap()[..])
        .read_to_string(&mut json)
        .unwrap();
    let mut stored: Value = serde_json::from_str(&json).unwrap();
    change(&mut stored["project"]);
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(stored.to_string().as_bytes()).unwrap();
    COPY.replace(packed, &URL_SAFE_NO_PAD.encode(encoder.finish().unwrap()))
}

/// A scratch folder with the exercise, and with these files in the folder `in`.
fn class(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("in/late")).unwrap();
    scratch.write("exercise.md", EXERCISE);
    files.iter().for_each(|(name, text)| scratch.write(&format!("in/{name}"), text));
    scratch
}

#[track_caller]
fn assert_row(table: &str, file: &str, parts: &[&str]) {
    let row = table.lines().find(|line| line.contains(file));
    assert!(row.is_some_and(|row| parts.iter().all(|it| row.contains(it))), "{file}: {table}");
}

#[test]
fn a_copy_of_version_1_is_marked() {
    let scratch = class(&[("a.html", COPY)]);
    let expected = "file,student,exercise,status,tasks passed,tasks,choices right,choices,remarks,\
                    Predict,Halve,Empty,Explain\n\
                    in/a.html,Zoë,Decay,marked,2,2,0,1,,wrong: It rises.,passed,passed,\"Each A decays.\"\n";
    assert_eq!(scratch.call("mark in").ends(0, "its own exercise").stdout, expected);
    // The table of an earlier call is not taken for a copy.
    for _ in 0..2 {
        scratch.call("mark in --exercise exercise.md -o in/r.csv").ends(0, "marked 1 of 1 files");
    }
    assert_eq!(scratch.read("in/r.csv"), format!("\u{feff}{expected}"));
    scratch.call("mark in -o in/a.html").ends(2, "");
    assert_eq!(scratch.read("in/a.html"), COPY);
}

#[test]
fn neither_a_stored_verdict_nor_an_edited_exercise_earns_a_mark() {
    let unchanged = |project: &mut Value| {
        project["settings"] = json!({});
        project["progress"]["responses"][1]["attempt"]["parameters"] = json!([]);
    };
    let easier = copy(|project| {
        unchanged(project);
        project["files"][1]["text"] = EXERCISE.replace("and 60", "and 100").into();
    });
    let scratch =
        class(&[("a.html", COPY), ("b.html", &copy(unchanged)), ("late/c.html", &easier)]);
    let own = scratch.output("mark in --jobs 3");
    assert_eq!(own, scratch.output("mark in --jobs 1"));
    assert_row(
        &own,
        "b.html",
        &["marked,0,2", "missed: `A` at time 1 was", "missed without Check", "same name"],
    );
    assert_row(&own, "c.html", &["marked,1,2", "not the same as in most copies"]);
    for teachers in ["exercise.md", "in/a.html"] {
        let table = scratch.output(&format!("mark in --exercise {teachers}"));
        assert_row(&table, "c.html", &["marked,0,2", "differs from yours"]);
    }
    scratch.write("other.md", EXERCISE.replace("# Decay", "# Growth"));
    assert_row(&scratch.output("mark in --exercise other.md"), "a.html", &["other exercise,,,,"]);
    // The first lesson has the same title.
    assert_row(&scratch.output("mark in --course"), "a.html", &["marked,0,2", "is not a step"]);
}

/// A copy of a lesson whose first task has been done, by adding a line to its model.
fn copy_of_lesson(lesson: &str, line: &str) -> String {
    let model = &bindery::exercise::parse(lesson).exercise.files[0];
    copy(|project| {
        project["files"][0]["text"] = format!("{}{line}\n", model.text).into();
        project["files"][0]["name"] = model.name.clone().into();
        project["files"][1]["text"] = lesson.into();
        (project["progress"]["responses"], project["settings"]) = (json!([]), json!({}));
    })
}

#[test]
fn a_lesson_is_marked_as_it_was_when_the_student_began_it() {
    let (earlier, rule) = (include_str!("fixtures/lesson-3-earlier.md"), "C(y{u/p}) @ 'kinase'");
    let easier = earlier.replace("is at least 500", "is at least 5");
    let scratch = class(&[
        ("a.html", &copy_of_lesson(earlier, rule)),
        ("b.html", &copy_of_lesson(&easier, rule)),
    ]);
    let table = scratch.output("mark in --course");
    assert_row(&table, "a.html", &["marked,1,2"]);
    assert_row(&table, "b.html", &["marked,1,2", "differs from yours"]);
    assert_eq!(table.matches("differs from yours").count(), 1, "{table}");
}

#[test]
fn the_present_edition_of_each_lesson_is_listed() {
    let listed = fs::read_to_string(repository().join("cli/src/marking/editions.txt")).unwrap();
    for lesson in bindery::exercise::LESSONS {
        let digest = Sha256::digest(lesson.text.trim().replace('\r', ""));
        let fingerprint: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        let line = format!("{fingerprint} {}", lesson.name);
        assert!(listed.contains(&line), "add this line to editions.txt:\n{line}");
    }
}

#[test]
fn every_file_that_cannot_be_marked_gets_a_row_that_says_why() {
    let handout =
        copy(|project| (project["progress"], project["settings"]) = (json!({}), json!({})));
    let runaway = copy(|project| {
        let text = "%agent: A()\n%init: 9 A()\nA() -> A() @ 1e9\n%obs: 'A' |A()|\n";
        project["progress"]["responses"][1]["attempt"]["files"][0]["text"] = text.into();
        project["files"][1]["text"] = EXERCISE.replace("keep:", "work limit: 9000\nkeep:").into();
    });
    let middle = COPY.len() / 2;
    let files = [
        ("handout.html", &*handout, "blank,,,,,\"This is the handout itself"),
        ("empty.html", "", "blank"),
        ("cut.html", &COPY[..middle], "damaged"),
        ("cut-early.html", &COPY[..90], "damaged"),
        ("changed.html", &format!("{}AAAA{}", &COPY[..middle], &COPY[middle + 4..]), "damaged"),
        ("newer.html", &COPY.replace("v1=", "v2="), "newer version"),
        ("essay.pdf", "%PDF-1.7", "not a copy"),
        ("bare.html", &copy(|project| project["files"][1]["name"] = "a.txt".into()), "no exercise"),
        ("runaway.html", &runaway, "cannot run: A run was given up"),
    ];
    let table = class(&files.each_ref().map(|it| (it.0, it.1))).output("mark in");
    files.iter().for_each(|(name, _, words)| assert_row(&table, name, &[words]));
    class(&[("copies.zip", "PK")]).call("mark in").ends(2, "unpack any zip");
}

#[test]
fn a_students_text_is_no_formula_and_stays_in_its_cell() {
    let hostile = copy(|project| {
        project["progress"]["student"] = "=1+1".into();
        project["progress"]["responses"][2]["written"] =
            format!("@a\",\n=b;+c{}", "x".repeat(40_000)).into();
    });
    let table = class(&[("a.html", &hostile)]).output("mark in");
    assert_row(&table, "a.html", &[",\"'=1+1\",", ",\"'@a\"\", =b;'+cxx", "[cut short]\""]);
    assert!(table.lines().count() == 2 && table.len() < 32_000);
}

#[test]
fn a_teacher_tests_an_exercise_with_an_answer() {
    let scratch = class(&[]);
    scratch.write("answer.ka", DECAY.replace("0.5", "0.7"));
    let reply =
        scratch.call("exercise exercise.md answer.ka").ends(2, "does not pass 1 of the tasks");
    assert!(reply.stdout.starts_with("1. Halve\n   answer: passed\n"), "{}", reply.stdout);
    assert_eq!(scratch.call("exercise exercise.md answer.ka --task 1").succeeds().stderr, "");
    scratch.call("exercise exercise.md --task 3").ends(2, "no task 3");

    let lesson = repository().join("engine/course/lessons/01-decay.md");
    fs::copy(lesson, scratch.path("lesson.md")).unwrap();
    assert!(scratch.output("exercise lesson.md").contains("starting model: missed"));
}

#[test]
fn a_weak_or_wrong_task_is_pointed_out() {
    let scratch = class(&[]);
    // The exact mean of `A` at time 1 is 60.65.
    for (old, new, status, words) in [
        ("and 60", "and 70", 0, "already passes"),
        ("and 60", "and 60.65", 0, "with other seeds"),
        ("keep: %obs: 'A' |A()|\n", "", 0, "add a `keep`"),
        ("is between", "is around", 3, "e.md:13:24"),
        ("keep: %obs: 'A' |A()|", "may change: q", 2, "no parameter, rule or observable `q`"),
    ] {
        scratch.write("e.md", format!("{}```file m.ka\n{DECAY}```\n", EXERCISE.replace(old, new)));
        scratch.call("exercise e.md").ends(status, words);
    }
}
