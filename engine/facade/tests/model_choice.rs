//! Which files of a zip, or of a drop, are taken for the model.

use bindery::protocol::{Answer, Call};
use bindery::session::Session;
use bindery::source::SourceFile;

const DECAY: &str = "%agent: A()\n%init: 9 A()\nA() -> . @ 1\n";
const GROWTH: &str = "%agent: B()\n. -> B() @ 1\n";
const RULES: &str = "%agent: A()\n%init: 9 A()\nA() -> . @ 'k'\n";
const RATE: &str = "%var: 'k' 2\n";
const PLOT: &str = "%obs: 'A' |A()|\n";
const PROSE: &str = "These are the models of our paper, as of May.\n";
const SBML: &str = include_str!("../../../tests/reference/sbml/bursts.xml");

fn chosen(files: &[(&'static str, &str)], is_archive: bool) -> Vec<&'static str> {
    let sources = files.iter().map(|&(name, text)| SourceFile::new(name, text)).collect();
    let answer = Session::new(|| 0.0).call(Call::ChooseModel(sources, is_archive));
    let Answer::Chosen(flags) = answer else { panic!("{answer:?}") };
    files.iter().zip(flags).filter(|(_, is_chosen)| *is_chosen).map(|(file, _)| file.0).collect()
}

#[test]
fn the_parts_of_one_model_stay_together() {
    for is_archive in [false, true] {
        for files in [
            &[("a.ka", RATE), ("b.ka", RULES), ("c.ka", PLOT), ("d.katie", "")][..],
            &[("decay.ka", DECAY), ("growth.ka", GROWTH)],
            &[("rates/k.ka", RATE), ("rules/a.ka", RULES)],
            &[("a/a.ka", DECAY), ("b/b.ka", GROWTH), ("c/c.ka", "A(), B() -> ., B() @ 1")],
            &[("rates.txt", RATE), ("rules.ka", RULES)],
            &[("rates.txt", RATE), ("rules.txt", RULES)],
            &[("a.ka", DECAY), ("mistake.ka", "%obs: 'Z' |Z()|")],
        ] {
            let names: Vec<_> = files.iter().map(|file| file.0).collect();
            assert_eq!(chosen(files, is_archive), names);
        }
    }
}

#[test]
fn other_texts_are_not_taken_for_the_model() {
    for is_archive in [false, true] {
        for model in [("m.ka", DECAY), ("m.txt", DECAY), ("m.xml", SBML), ("m.ka", "%init: 1 (")] {
            let files = [("about.txt", PROSE), ("job.xml", "<sedML></sedML>"), model];
            assert_eq!(chosen(&files, is_archive), [model.0]);
        }
    }
}

#[test]
fn one_of_several_alternatives_is_taken() {
    let zip = |files: &[(&'static str, &str)]| chosen(files, true);
    assert_eq!(zip(&[("a.ka", DECAY), ("b.ka", DECAY), ("plot.ka", PLOT)]), ["a.ka", "plot.ka"]);
    assert_eq!(
        zip(&[("a/k.ka", RATE), ("a/m.ka", RULES), ("b/m.ka", GROWTH)]),
        ["a/k.ka", "a/m.ka"]
    );
    assert_eq!(zip(&[("backup/m.ka", DECAY), ("m.ka", DECAY)]), ["m.ka"]);
    assert_eq!(
        zip(&[("k1.ka", RATE), ("k2.ka", RATE), ("k3.ka", RATE), ("m.ka", RULES)]),
        ["k1.ka", "m.ka"]
    );
    for (names, texts) in [
        (["a.xml", "b.xml"], [SBML, SBML]),
        (["a.lbs", "b.lbs"], ["spec A = new{};\n->{1} A\n", "spec B = new{};\n->{1} B\n"]),
        (["a.lbs", "b.lbs"], ["spec A = new{};\nA ->{1}\n", "spec B = new{};\nB ->{1}\n"]),
        (["a.spi", "b.spi"], ["let A() = delay@1.0; A()\nrun A()", "let B() = delay@1.0\nrun B()"]),
        (["a.estg", "b.estg"], ["A -> 1 {A,A}\ninit A 3\n", "B -> 1 {B,B}\ninit B 3\n"]),
    ] {
        assert_eq!(zip(&[(names[0], texts[0]), (names[1], texts[1])]), [names[0]]);
    }
}

#[test]
fn of_several_languages_the_first_that_compiles_is_taken() {
    let files = |kappa| [("a.ka", kappa), ("b.xml", SBML), ("c.katie", "")];
    assert_eq!(chosen(&files(DECAY), true), ["a.ka", "c.katie"]);
    assert_eq!(chosen(&files(RULES), true), ["b.xml"]);
}

#[test]
fn a_bngl_model_keeps_its_table_and_its_queries() {
    let model = "begin functions\nf() = TFUN(time(),'light.dat')\nend functions\n";
    let files = [("about.txt", PROSE), ("m.bngl", model), ("light.dat", "0 1\n"), ("q.katie", "")];
    assert_eq!(chosen(&files, true), ["m.bngl", "light.dat", "q.katie"]);
}
