//! The Snapshot panel.

use bindery_base::language::Run;
use bindery_base::source::{Edit, SourceFile, apply_edits};
use bindery_base::view::{Action, Control, View};

use crate::{compile, model_of, pictures, request, run_until, text_of};

fn view(run: &mut dyn Run, controls: &[(&str, &str)]) -> View {
    let answers = std::iter::repeat_with(|| run.view(&request("snapshot", controls)).unwrap());
    answers.take(100).find(|view| view.progress.is_none()).unwrap()
}

fn rows(run: &mut dyn Run, controls: &[(&str, &str)]) -> Vec<String> {
    text_of(&view(run, &[controls, &[("layout", "table")]].concat())).split_off(1)
}

/// Does to the files what the page does.
fn act(action: &Action, files: &mut Vec<SourceFile>) {
    match action {
        Action::All(actions) => actions.iter().for_each(|action| act(action, files)),
        Action::AddFile(file) => files.push(file.clone()),
        Action::Edit(edits) => {
            for (file, index) in files.iter_mut().zip(0..) {
                let own: Vec<Edit> =
                    edits.iter().filter(|edit| edit.span.file == index).cloned().collect();
                file.text = apply_edits(&file.text, &own);
            }
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_present_mixture_and_each_snapshot_can_be_chosen() {
    let text =
        "%agent: A(x) A(x[./1]), A(x[./1]) @ 1 %init: 7 A() %mod: [E] = 1 do $SNAPSHOT \"one\";";
    let mut run = run_until(model_of(text), 2);
    assert_eq!(rows(&mut *run, &[]), ["2 | 2 | A(x[1]), A(x[1])", "3 | 1 | A(x[.])"]);
    assert_eq!(rows(&mut *run, &[("order", "copies")])[0], "3 | 1 | A(x[.])");
    let Control::Choice { choices, .. } = view(&mut *run, &[]).controls.remove(0) else { panic!() };
    assert_eq!(
        rows(&mut *run, &[("moment", &choices[1].0)]),
        ["5 | 1 | A(x[.])", "1 | 2 | A(x[1]), A(x[1])"]
    );
    run.intervene("$DEL 3 A(x[.]);", &mut Default::default()).unwrap();
    assert_eq!(rows(&mut *run, &[]), ["2 | 2 | A(x[1]), A(x[1])"]);
}

#[test]
fn one_click_makes_it_the_initial_state_also_twice_and_in_kappa_3() {
    let kappa4 = "%agent: A(x) %token: t\nA(x[./1]), A(x[./1]) | 1 t @ 1 %init: 7 A() %init: 1 t";
    let kappa3 = "%agent: A(x)\nA(x), A(x) -> A(x!1), A(x!1) @ 1\n%init: 7 A() # all free";
    for text in [kappa4, kappa3] {
        let mut files = vec![SourceFile::new("model.ka", text)];
        for _ in 0..2 {
            let mut run = run_until(compile(&files), 1);
            let button =
                view(&mut *run, &[]).controls.into_iter().find_map(|control| match control {
                    Control::Button { label, action } if label == "Use as initial state" => {
                        Some(action)
                    }
                    _ => None,
                });
            act(&button.unwrap(), &mut files);
            assert_eq!(rows(&mut *run_until(compile(&files), 0), &[]), rows(&mut *run, &[]));
        }
        assert_eq!(files.len(), 2);
    }
}

#[test]
fn a_complex_of_50_000_agents_is_summarised() {
    let text = "%agent: A(l r) A(r[./1]), A(l[1])+ @ 1 %init: 1 A()";
    let mut run = run_until(model_of(text), 49_999);
    for layout in ["treemap", "complexes"] {
        let view = view(&mut *run, &[("layout", layout)]);
        assert_eq!(
            text_of(&view)[1..3],
            ["1 copy of 50000 A", "50000 agents, 49999 bonds and 0 independent rings."]
        );
        assert!(pictures(&view).iter().all(|picture| picture.svg.len() < 50_000));
    }
    assert!(pictures(&view(&mut *run, &[("layout", "sizes")]))[0].svg.contains("32769–65536: 1"));
}
