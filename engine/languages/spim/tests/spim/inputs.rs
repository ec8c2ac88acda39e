//! Inputs that could be taken for something else.

use bindery_base::language::{CompileOptions, Compiled, Language};
use bindery_base::run::{Ending, Output, Status};
use bindery_spim::Spim;

use crate::{compile, files, finish, model, run, run_with, settings};

fn compile_with(text: &str, name: &str, value: f64) -> Compiled {
    let options = CompileOptions { variables: vec![(name.into(), value)], ..Default::default() };
    Spim.compile(&files(text), &options)
}

#[test]
fn each_definition_of_a_name_is_set_by_itself() {
    let text = "val k = 1 val a = k val k = 2 val b = k val k = 10 * k run print(show (a, b, k))";
    for (name, expected) in [("k", "(5,2,20)"), ("k#2", "(1,5,50)")] {
        let (_, output) = run_with(text, |it| it.parameters = vec![(name.into(), 5.0)]);
        assert_eq!(output.printed, expected);
        let Compiled { model, diagnostics } = compile_with(text, name, 5.0);
        assert_eq!(diagnostics.iter().any(|it| it.message.contains("later")), name == "k");
        let (model, mut output) = (model.unwrap(), Output::default());
        finish(&mut *model.clone().start(&settings(&*model)).unwrap(), 100, &mut output);
        assert_eq!(output.printed, expected);
    }
}

#[test]
fn an_integer_takes_no_fraction() {
    let text = "val n = 2 run print(show n)";
    let given = |value| run_with(text, |it| it.parameters = vec![("n".into(), value)]);
    for value in [2.5, 1e30, f64::INFINITY] {
        assert!(matches!(given(value).0, Status::Failed(it) if it.message.contains("an integer")));
        assert!(compile_with(text, "n", value).diagnostics[0].message.contains("an integer"));
    }
    assert_eq!(given(3.0_f64.next_down()).1.printed, "3");
}

#[test]
fn columns_have_distinct_titles() {
    let text = r#"directive plot A() as "Time"; A() as "x"; B() as "x"
        let A() = delay@0.0 let B() = delay@0.0"#;
    assert_eq!(compile(text).diagnostics.len(), 2);
    let model = model(text);
    let columns = model.clone().start(&settings(&*model)).unwrap().columns();
    assert_eq!(
        columns.iter().map(|it| &it.name).collect::<Vec<_>>(),
        ["Time", "Time#2", "x", "x#2"]
    );
}

#[test]
fn only_a_rate_that_rounding_makes_negative_counts_as_zero() {
    for text in [
        "let A(n:int) = delay@(0.7 - 0.1 * (float_of_int n)); A(n + 1) run A(0)",
        "let A(r:float) = delay@(1000.0 * r); A(r - 0.1) run A(0.3)",
        "val r = 0.7 - 0.1 * 7.0 new c@r:chan run (!c | ?c*r)",
    ] {
        assert_eq!(run(text).0, Status::Finished(Ending::Deadlock), "{text}");
    }
    for rate in ["0.7 - 0.100000001 * 7.0", "0.0 - 1.0e-30", "1.0e+15 - (1.0e+15 + 1.0)"] {
        let (status, _) = run(&format!("run delay@({rate})"));
        assert!(matches!(status, Status::Failed(it) if it.message.contains("negative")), "{rate}");
    }
}

#[test]
fn a_break_says_once_where_it_is() {
    let text = "let A() = delay@1.0; break() run 3 of A()";
    let (model, mut output) = (model(text), Output::default());
    let mut run = model.clone().start(&settings(&*model)).unwrap();
    let statuses = std::iter::repeat_with(|| finish(&mut *run, 100, &mut output));
    assert_eq!(statuses.take_while(|status| *status == Status::Paused).count(), 3);
    let [note] = &output.warnings[..] else { panic!("{:?}", output.warnings) };
    assert_eq!(&text[note.span.unwrap().range()], "break()");
}

#[test]
fn the_planned_files_are_those_that_are_written() {
    let model = model("directive graph run delay@1.0");
    let (mut settings, mut output) = (settings(&*model), Output::default());
    settings.options.insert("spim-csv".into(), "true".into());
    let mut run = model.start(&settings).unwrap();
    let planned = run.planned_files();
    finish(&mut *run, 100, &mut output);
    assert_eq!(planned, ["m.spi.dot", "m.spi.csv"]);
    assert_eq!(planned, output.files.into_iter().map(|file| file.name).collect::<Vec<_>>());
}

#[test]
fn a_text_that_is_too_long_names_its_limit() {
    let diagnostics = compile(&"()".repeat(1_500_001)).diagnostics;
    assert!(diagnostics[0].message.contains("limit of 3000000"), "{diagnostics:?}");
}
