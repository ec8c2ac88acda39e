//! Setting and sweeping the rates and amounts that have no name. The oracle is the edited text.

use crate::support::{PROGRAM, Reply, Scratch, column, repository, rows};

/// Checks that setting each number gives the rows of the text in which it is replaced.
#[track_caller]
fn equal_to_editing(file: &str, text: &str, numbers: &[(&str, &str, &str)]) {
    let scratch = Scratch::new();
    let call = |arguments: &str, more: &[&str]| {
        let mut command = scratch.command(PROGRAM, &format!("{arguments} -l 3 -p 1 -seed 1 -o -"));
        Reply::from(command.args(more).output().unwrap()).succeeds().stdout
    };
    scratch.write(file, text);
    let unchanged = call(&format!("run {file}"), &[]);
    for &(name, old, new) in numbers {
        assert_eq!(text.matches(old).count(), 1, "{old}");
        scratch.write(&format!("edited-{file}"), text.replace(old, new));
        let edited = call(&format!("run edited-{file}"), &[]);
        assert_ne!(rows(&edited), rows(&unchanged), "{name}");
        assert_eq!(
            rows(&call(&format!("run {file}"), &["-var", name, new])),
            rows(&edited),
            "{name}"
        );
        let swept = call(&format!("sweep {file} --runs 2"), &["--vary", &format!("{name}={new}")]);
        let ensemble = call(&format!("run edited-{file} --runs 2"), &[]);
        assert_eq!(column(&swept, "mean"), column(&ensemble, "mean"), "{name}");
    }
}

const KAPPA: &str = "%agent: A(x)\n%agent: B(x)\n%token: T\n%var: 'v' 1\n%var: 'off' 0.31 / 'v'\n\
                     'bind' A(x[.]), B(x[.]) <-> A(x[1]), B(x[1]) @ 0.011, 'off'\n\
                     B(x[.]) -> . @ 1/7\n'make' . -> A() @ |T| * 0.51\n\
                     %init: 101 A()\n%init: 202 B()\n%init: 9.5 T\n%obs: 'free' |A(x[.])|\n";

#[test]
fn in_kappa() {
    let numbers = [
        ("rate(bind)", "0.011", "0.002"),
        ("factor(off)", "0.31", "4"),
        ("rate(B(x[.]) -> .)", "1/7", "3"),
        ("factor(make)", "0.51", "5"),
        ("init(A)", "101", "300"),
        ("init(T)", "9.5", "40.5"),
    ];
    equal_to_editing("m.ka", KAPPA, &numbers);
}

#[test]
fn check_lists_the_named_numbers_and_then_the_others() {
    let listed = Scratch::with_model(KAPPA).output("check model.ka --parameters");
    assert!(listed.starts_with("v\t1\nfactor(off)\t0.31\nrate(bind)\t0.011\n"), "{listed}");
}

#[test]
fn in_lbs() {
    let text = "module decay(spec x; rate k) { x ->{k} };\nspec A = new{}, B = new{};\n\
                A <->{0.51}{0.21} B | decay(B, 0.31) | init A 101";
    let numbers = [
        ("rate(A -> B)", "0.51", "2"),
        ("rate(B -> A)", "0.21", "3"),
        ("argument(decay)", "0.31", "4"),
        ("init(A)", "101", "50"),
    ];
    equal_to_editing("m.lbs", text, &numbers);
}

#[test]
fn an_lbs_program_without_amounts_can_be_given_some() {
    let scratch = Scratch::new();
    scratch.write("m.lbs", "A -> B");
    let csv = scratch.output("run m.lbs -l 100 -p 100 -var init(A) 7 -o -");
    assert_eq!(column(&csv, "B"), [0.0, 7.0]);
}

#[test]
fn in_spim() {
    let text =
        "directive plot A()\nlet A() = do delay@0.51 or delay@0.21; (A() | A())\nrun 101 of A()";
    let numbers = [
        ("rate(delay in A)", "0.51", "2.0"),
        ("rate(delay in A)#2", "0.21", "0.6"),
        ("init(A)", "101", "50"),
    ];
    equal_to_editing("m.spi", text, &numbers);
}

#[test]
fn in_estg() {
    let text = "A -> 0.51 {A,A}_0.21 | {0}_ow\ninit A 100";
    let numbers = [("rate(A)", "0.51", "2"), ("probability(A -> {A,A})", "0.21", "0.6")];
    equal_to_editing("m.estg", text, &numbers);
}

#[test]
fn in_sbml() {
    let text =
        std::fs::read_to_string(repository().join("static/templates/sbml/model.xml")).unwrap();
    let text = text.replace("<ci>uptake</ci>", "<cn>0.51</cn>").replace("\"10\"", "\"10.5\"");
    equal_to_editing(
        "m.xml",
        &text,
        &[("factor(absorb)", "0.51", "2"), ("init(gut)", "10.5", "7")],
    );
}

#[test]
fn the_model_that_repeats_a_run_has_the_numbers_written_in() {
    let scratch = Scratch::with_model(KAPPA);
    let run = scratch.output("run model.ka -l 3 -var rate(bind) 0.5 -var init(A) 70 -o -");
    assert_eq!(rows(&scratch.output("run inputs.ka --no-log -o -")), rows(&run));
}

#[test]
fn a_constant_keeps_a_name_that_an_unnamed_number_would_get() {
    let scratch =
        Scratch::with_model("%var: 'init(A)' 5\n%init: 3 A()\n%obs: 'o' 'init(A)' + |A()|\n");
    let csv = scratch.output("run model.ka -l 0 -var init(A) 100 -o -");
    assert_eq!(column(&csv, "o"), [103.0]);
}
