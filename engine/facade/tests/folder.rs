//! Which files of a folder form a model with the one that is open in an editor.

use bindery::folder::{Entry, model_of};
use bindery::source::SourceFile;

const AGENTS: &str = "%agent: A(x)\n%agent: B(x)\n";
const BIND: &str = "'bind' A(x[./1]), B(x[./1]) @ 'k'\n";
const RATE: &str = "%var: 'k' 2\n";
const INIT: &str = "%init: 9 A(), B()\n";
const PLOT: &str = "%obs: 'free' |A(x[.])|\n";
const DECAY: &str = "%agent: C()\n%var: 'k' 1\nC()- @ 'k'\n%init: 9 C()\n";

/// The names in the model of each file, without `.ka`.
fn models(files: &[(&str, &str)]) -> Vec<String> {
    let entries: Vec<_> = files.iter().map(|it| Entry::new(SourceFile::new(it.0, it.1))).collect();
    let entries: Vec<_> = entries.iter().collect();
    let names = |index| {
        let names = model_of(&entries, index).into_iter().map(|it| files[it].0);
        names.map(|name| name.trim_end_matches(".ka")).collect::<Vec<_>>().join(" ")
    };
    (0..files.len()).map(names).collect()
}

#[test]
fn every_part_finds_all_the_others() {
    let files = [("a.ka", AGENTS), ("b.ka", BIND), ("i.ka", INIT), ("k.ka", RATE), ("p.ka", PLOT)];
    assert_eq!(models(&files), ["a b i k p"; 5]);
    assert_eq!(models(&files[1..]), ["b i k p"; 4], "with inferred signatures");
}

#[test]
fn a_part_stays_while_it_has_errors() {
    let typing = format!("{BIND}'next' A(x[./1]), Knase(x @ 'q\n");
    let files = [("a.ka", "%agent: A(x\n%agent: B(x)"), ("b.ka", &typing), ("k.ka", "%var: 'k'")];
    assert_eq!(models(&files), ["a b k"; 3]);
}

#[test]
fn a_variable_is_read_before_those_that_use_it() {
    let files = [("a.ka", "%var: 'j' 'k' * 2\n"), ("b.ka", RATE), ("c.ka", "%var: 'i' 'j'\n")];
    assert_eq!(models(&files), ["b a c"; 3]);
}

#[test]
fn an_unrelated_model_does_not_supply_a_forgotten_name() {
    for own in [[AGENTS, BIND, INIT].concat(), [AGENTS, BIND].concat(), [BIND, INIT].concat()] {
        for other in [DECAY, DECAY.split("%init").next().unwrap()] {
            assert_eq!(models(&[("own.ka", &own), ("other.ka", other)]), ["own", "other"]);
        }
    }
}

#[test]
fn models_of_the_same_agents_stay_apart() {
    let (declared, inferred) = ([AGENTS, RATE, BIND, INIT].concat(), [BIND, INIT].concat());
    let files = [("a.ka", &*declared), ("b.ka", &declared), ("c.ka", &inferred)];
    assert_eq!(models(&files), ["a", "b", "c"]);
}

#[test]
fn models_that_share_their_constants_stay_apart() {
    let (first, second) = ([AGENTS, BIND].concat(), "%agent: C()\nC()- @ 'k'\n");
    assert_eq!(
        models(&[("a.ka", &first), ("c.ka", second), ("k.ka", RATE)]),
        ["a k", "c k", "a k"]
    );
}

#[test]
fn one_of_two_alternatives_is_taken() {
    let rules = [AGENTS, BIND, INIT].concat();
    let files = [("fast.ka", RATE), ("rules.ka", &rules), ("slow.ka", RATE)];
    assert_eq!(models(&files), ["fast rules", "fast rules", "rules slow"]);
}

#[test]
fn observables_go_with_the_model_that_has_their_sites_or_their_name() {
    let model = [AGENTS, RATE, BIND, INIT].concat();
    let other = model.replace("(x", "(y");
    assert_eq!(models(&[("a.ka", &other), ("b.ka", &model), ("p.ka", PLOT)]), ["a", "b p", "b p"]);
    let files = [("a.ka", &*model), ("b.ka", &model), ("b-plot.ka", PLOT)];
    assert_eq!(models(&files), ["a", "b b-plot", "b b-plot"]);
}

#[test]
fn a_file_with_other_sites_belongs_elsewhere() {
    let model = [AGENTS, RATE, BIND, INIT].concat();
    let files = [("a.ka", &*model), ("i.ka", "%init: 1 A(p[.], q[.])"), ("p.ka", "%plot: |A(ty")];
    assert_eq!(models(&files), ["a p", "i", "a p"]);
}

#[test]
fn variants_share_what_they_lack() {
    let rules = [AGENTS, RATE, BIND].concat();
    assert_eq!(
        models(&[("a.ka", &rules), ("b.ka", &rules), ("i.ka", INIT)]),
        ["a i", "b i", "a i"]
    );
}

#[test]
fn the_output_of_a_run_joins_only_as_a_missing_initial_state() {
    let inputs = ["// Repeats a run of Bindery 0.1.0.\n", AGENTS, RATE, BIND, INIT].concat();
    let snapshot = ["// Snapshot [Event: 3]\n", INIT].concat();
    let files = [("a.ka", AGENTS), ("b.ka", BIND), ("inputs.ka", &inputs), ("s.ka", &snapshot)];
    assert_eq!(models(&files), ["a b s", "a b s", "inputs", "s"]);
    assert_eq!(models(&[&files[..], &[("z.ka", INIT)]].concat())[0], "a b z");
}

#[test]
fn queries_go_with_their_model_and_other_languages_are_alone() {
    let query = |agent: &str| format!("match e:{{ {agent}() }} return time[e]\n");
    let bngl = "begin molecule types\nL(r)\nend molecule types\n";
    let (model, [a, l, z]) = ([AGENTS, BIND].concat(), ["A", "L", "Z"].map(query));
    let files = [("k.ka", RATE), ("m.ka", &model), ("m.bngl", bngl), ("m.lbs", "A -> B")];
    let queries = [("a.katie", &*a), ("l.katie", &l), ("z.katie", &z)];
    let expected = ["k m", "k m", "m.bngl", "m.lbs", "k m a.katie", "m.bngl l.katie", "z.katie"];
    assert_eq!(models(&[&files[..], &queries].concat()), expected);
}
