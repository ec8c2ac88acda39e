//! Directives, parameters and variations in a run.

use bindery_base::language::{CompileOptions, Language};
use bindery_base::run::{Output, RunSettings, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_base::view::{Action, Block, Cell, ViewRequest};
use bindery_lbs::Lbs;

use crate::{files, load};

/// The names of the columns and the rows, under the program's own directives.
fn run(program: &str, settings: RunSettings) -> (Vec<String>, Vec<Vec<f64>>) {
    let model = load(program);
    let defaults = model.defaults();
    let settings =
        RunSettings { limit: defaults.limit, sampling: defaults.sampling.unwrap(), ..settings };
    let (mut run, mut output) = (model.start(&settings).unwrap(), Output::default());
    assert!(matches!(run.advance(Slice::of(10_000_000), &mut output), Status::Finished(_)));
    let names: Vec<_> = run.columns().into_iter().map(|column| column.name).collect();
    let rows = output.rows.chunks(names.len()).map(<[f64]>::to_vec).collect();
    (names, rows)
}

#[test]
fn a_plot_adds_up_choices_and_variables() {
    let program = "directive sample 1 1
                   directive plot A{p=x}; either;
                     A{p} / sum(A; B)
                   spec A = new{p:bool}, B = new{}, either = A or B;
                   init A 1 | init A{p} 2 | init B 7";
    let (names, rows) = run(program, RunSettings::default());
    assert_eq!(names, ["[T]", "A{p=x}", "either", "A{p} / sum(A; B)"]);
    assert_eq!(rows[1], [1.0, 3.0, 8.0, 0.25]);
}

#[test]
fn a_directive_ends_with_its_line() {
    let (names, rows) = run(
        "directive plot A;\n(init A 2)\ndirective sample 9 all\n2 A ->{50} B",
        RunSettings::default(),
    );
    assert_eq!((names.len(), rows.len(), rows[1][1]), (2, 2, 0.0));
}

#[test]
fn rows_can_start_late_and_parameters_reach_derived_rates() {
    let program = "directive sample 1, 3 2  directive simulation deterministic
                   rate half = 9; rate k = log(2) / half; constant E 1 | init A 8 | E + A ->{k}";
    let (_, rows) =
        run(program, RunSettings { parameters: vec![("half".into(), 1.0)], ..Default::default() });
    for (row, expected) in rows.iter().zip([[1.0, 1.0, 4.0], [2.0, 1.0, 2.0], [3.0, 1.0, 1.0]]) {
        assert!(row.iter().zip(expected).all(|(seen, it)| (seen - it).abs() < 1e-6), "{row:?}");
    }
    assert_eq!(rows.len(), 3);
}

#[test]
fn variations_can_be_overlaid() {
    let options = [("variation".to_owned(), "all".to_owned())].into();
    let (names, rows) = run(
        "directive sample 1 1\ninit A 1 || init A 2",
        RunSettings { options, ..Default::default() },
    );
    assert_eq!(names, ["[T]", "A (variation 1)", "A (variation 2)"]);
    assert_eq!(rows[1], [1.0, 1.0, 2.0]);
}

#[test]
fn variables_from_outside_set_or_declare_rates() {
    let options = CompileOptions {
        variables: vec![("k".into(), 5.0), ("n".into(), 7.0)],
        ..Default::default()
    };
    let model = Lbs.compile(&files("rate k = 1; init A n * k"), &options).model.unwrap();
    assert!(model.export("ode", &RunSettings::default()).unwrap().contains("[A](0) = 35\n"));
}

#[test]
fn a_reaction_in_the_panel_leads_to_its_line_in_its_file() {
    let files = [
        SourceFile::new("parts.lbs", "spec A = new{};\nmodule decay(spec s) {\n  s ->{2}\n}"),
        SourceFile::new("main.lbs", "decay(A)"),
    ];
    let model = Lbs.compile(&files, &CompileOptions::default()).model.unwrap();
    let view = model.view(&ViewRequest { id: "reactions".into(), ..Default::default() }).unwrap();
    let Block::Table(table) = &view.blocks[1] else { panic!("no table") };
    let Some(Action::GoTo(span)) = table.rows[0].action else { panic!("no link") };
    assert_eq!(
        (span.text(&files), &table.rows[0].cells[2]),
        ("s ->{2}", &Cell::Text("parts.lbs:3".into()))
    );
}
