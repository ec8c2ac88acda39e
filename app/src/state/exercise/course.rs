//! The lessons of the course, each of which is a project with a fixed id, and Start again.

use bindery::exercise::{LESSONS, Lesson};
use bindery_app_model::project::Project;
use leptos::prelude::*;

use crate::state::App;

/// What Start again puts back.
#[derive(Clone, Copy, PartialEq)]
pub enum Restart {
    Project,
    Course,
}

fn id_of(lesson: &Lesson) -> String {
    format!("lesson-{}", lesson.name)
}

fn new_project(lesson: &Lesson) -> Project {
    Project::from_exercise(lesson.name, lesson.text)
}

impl App {
    /// The index of the lesson that the open project holds.
    pub fn lesson(&self) -> Option<usize> {
        LESSONS.iter().position(|lesson| self.exercises.is_file(lesson.name))
    }

    /// A lesson with the student's work, if there is any.
    pub async fn lesson_project(&self, index: usize) -> Project {
        if untrack(|| self.lesson()) == Some(index) {
            return self.workspace.current();
        }
        let stored = self.library.read(&id_of(&LESSONS[index])).await;
        stored.map_or_else(|| new_project(&LESSONS[index]), |(project, _)| project)
    }

    /// Opens a lesson where the student left it.
    pub fn open_lesson(&'static self, index: usize) {
        if untrack(|| self.lesson()) != Some(index) {
            self.spawn_opening(self.switch_to_lesson(&LESSONS[index]));
        }
    }

    /// Opens the lesson that an address ending in `#lesson=3` names.
    pub(in crate::state) async fn open_linked_lesson(&'static self) -> bool {
        let Some(number) = crate::glue::take_lesson() else { return false };
        let lesson = (number as usize).checked_sub(1).and_then(|index| LESSONS.get(index));
        match lesson {
            Some(lesson) => self.switch_to_lesson(lesson).await,
            None => self.notices.warn(&format!("The course has lessons 1 to {}.", LESSONS.len())),
        }
        lesson.is_some()
    }

    /// Whether the open project has something to go back to.
    pub fn can_start_again(&self) -> bool {
        self.exercises.open.read().is_some() || self.workspace.project.read().start.is_some()
    }

    /// Puts the work in the bin, and opens what the student started from.
    pub fn start_again(&'static self, restart: Restart) {
        self.exercises.student.set(String::new());
        self.spawn_opening(async move {
            let (mut id, project) = (self.library.id.get_untracked(), self.workspace.current());
            let lesson = LESSONS.iter().find(|lesson| id_of(lesson) == id);
            let mut fresh = lesson.map_or_else(|| project.started_again(), new_project);
            if restart == Restart::Project || untrack(|| self.lesson()).is_some() {
                self.library.move_to_bin().await;
            }
            if restart == Restart::Course {
                for lesson in LESSONS {
                    self.library.move_other_to_bin(&id_of(lesson)).await;
                }
                (id, fresh) = (id_of(&LESSONS[0]), new_project(&LESSONS[0]));
            }
            // Save must not write the blank exercise over the student's files.
            self.disk.forget(&id);
            self.library.switch(id, fresh, false);
            self.notices.inform("The earlier work is in the Bin of the project menu.");
        });
    }

    async fn switch_to_lesson(&'static self, lesson: &Lesson) {
        if !self.library.open(&id_of(lesson)).await {
            self.library.switch(id_of(lesson), new_project(lesson), false);
        }
    }
}
