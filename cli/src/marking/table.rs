//! The table of results, with a row for each file and a column for each question and task.

use std::collections::HashMap;

use bindery::plot_file::text_cell;

use super::{Answer, Row, Status};

const TITLES: [&str; 9] = [
    "file",
    "student",
    "exercise",
    "status",
    "tasks passed",
    "tasks",
    "choices right",
    "choices",
    "remarks",
];

/// Excel puts what follows the 32,767th character of a cell into a new one, which could then start
/// a formula. Doubled quotes count twice.
const MAX_CELL_BYTES: usize = 15_000;

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Self::Marked => "marked",
            Self::Blank => "blank",
            Self::OtherExercise => "other exercise",
            Self::NoExercise => "no exercise",
            Self::Damaged => "damaged",
            Self::NotACopy => "not a copy",
        }
    }
}

/// Adds the remarks that take all the copies to see. `uses_own_exercises` says that each was marked
/// against the exercise that it holds.
pub fn compare(rows: &mut [Row], uses_own_exercises: bool) {
    let remarks = |row: &Row| {
        let peers =
            || rows.iter().filter(|it| it.status == Status::Marked && it.exercise == row.exercise);
        let is_minority =
            2 * peers().filter(|it| it.own_text == row.own_text).count() <= peers().count();
        let namesakes =
            peers().filter(|it| it.student.to_lowercase() == row.student.to_lowercase());
        let remarks = [
            (row.student.is_empty(), "It has no name."),
            (!row.student.is_empty() && namesakes.count() > 1, "Another copy has the same name."),
            (uses_own_exercises && is_minority, "Its exercise is not the same as in most copies."),
        ];
        let fitting = remarks.into_iter().filter(|(fits, _)| *fits && row.status == Status::Marked);
        fitting.map(|(_, remark)| remark.to_owned()).collect::<Vec<_>>()
    };
    let all: Vec<_> = rows.iter().map(remarks).collect();
    rows.iter_mut().zip(all).for_each(|(row, remarks)| row.remarks.extend(remarks));
}

pub fn csv(rows: &[Row]) -> String {
    let (mut steps, mut columns) = (Vec::new(), HashMap::new());
    for row in rows {
        for key in row.answers.iter().map(|answer| (&*row.exercise, &*answer.step)) {
            columns.entry(key).or_insert_with(|| {
                steps.push(key);
                TITLES.len() + steps.len() - 1
            });
        }
    }
    let has_several = steps.iter().any(|(exercise, _)| *exercise != steps[0].0);
    let title = |&(exercise, step): &(&str, &str)| match has_several {
        true => format!("{exercise}: {step}"),
        false => step.to_owned(),
    };
    let titles: Vec<_> =
        TITLES.map(String::from).into_iter().chain(steps.iter().map(title)).collect();
    let mut text = line(&titles);
    for row in rows {
        let mut cells =
            [&row.file, &row.student, &row.exercise, row.status.word()].map(String::from).to_vec();
        cells.extend([true, false].into_iter().flat_map(|is_task| score(row, is_task)));
        cells.push(row.remarks.join(" "));
        cells.resize(titles.len(), String::new());
        for Answer { step, text, .. } in &row.answers {
            cells[columns[&(&*row.exercise, &**step)]].clone_from(text);
        }
        text += &line(&cells);
    }
    text
}

/// How many of the tasks, or of the choices, are right, and how many there are.
fn score(row: &Row, is_task: bool) -> [String; 2] {
    let marks = row.answers.iter().filter(|it| it.is_task == is_task).filter_map(|it| it.is_right);
    let counts = [marks.clone().filter(|is_right| *is_right).count(), marks.count()];
    counts.map(|count| if row.status == Status::Marked { count.to_string() } else { String::new() })
}

fn line(cells: &[String]) -> String {
    let cell = |text: &String| match text.floor_char_boundary(MAX_CELL_BYTES) {
        end if end < text.len() => text_cell(&format!("{} [cut short]", &text[..end])).into_owned(),
        _ => text_cell(text).into_owned(),
    };
    cells.iter().map(cell).collect::<Vec<_>>().join(",") + "\n"
}
