//! `bindery run -trace`, `bindery query` and `bindery stories`.

use crate::support::Scratch;

/// Each of three agents is marked once, and then nothing can happen.
const MARKING: &str =
    "%agent: A(s{u p})\n'mark' A(s{u/p}) @ 1\n%init: 3 A()\n%obs: 'P' |A(s{p})|\n";
const GOOD: &str =
    "query 'marks.csv' {'n', 'rule'} match e:{ A(s{u/p}) } return sim_event_id[e], rule[e]\n";
const BAD: &str = "query 'bad.csv' match e:{ A(s{u}) } return 1\n";

fn recorded(trace: &str, queries: &str) -> Scratch {
    let scratch = Scratch::with_model(MARKING);
    scratch.write("q.katie", queries);
    scratch.output(&format!("run model.ka -l 1000 -p 0 -seed 1 -trace {trace}"));
    scratch
}

#[test]
fn each_format_of_trace_gives_katies_result_file() {
    for trace in ["t.json", "t.json.gz", "t.btrace"] {
        let scratch = recorded(trace, GOOD);
        scratch.output(&format!(
            "query -t {trace} -q q.katie --output-dir out --no-backtraces --no-color"
        ));
        let expected = "'n', 'rule'\n1, \"mark\"\n2, \"mark\"\n3, \"mark\"\n\n";
        assert_eq!(scratch.read("out/results/marks.csv"), expected);
    }
}

#[test]
fn an_invalid_query_stops_everything_unless_it_is_skipped() {
    let scratch = recorded("t.json", &format!("{GOOD}{BAD}"));
    scratch.call("query -t t.json -q q.katie").ends(1, "q.katie:2:27");
    assert!(!scratch.has("results"));
    scratch.call("query -t t.json -q q.katie --skip-invalid").ends(0, "not rooted");
    assert!(scratch.has("results/marks.csv") && !scratch.has("results/bad.csv"));
    assert!(scratch.read("errors.json").contains("\"bad.csv\": \"the pattern is not rooted"));
}

#[test]
fn a_cut_trace_and_a_file_that_is_none_are_errors() {
    let scratch = recorded("t.json", GOOD);
    let whole = scratch.read("t.json");
    scratch.write("cut.json", &whole[..whole.len() - 20]);
    scratch.call("query -t cut.json -q q.katie").ends(2, "the trace is cut short");
    scratch.call("stories -t model.ka").ends(2, "this is not a trace");
}

#[test]
fn a_native_snapshot_loads_as_an_initial_state() {
    let scratch =
        recorded("t.btrace", "query 's' match e when sim_event_id[e] = 2 return snapshot[e.]");
    scratch.output("query -t t.btrace -q q.katie --native-snapshots");
    assert_eq!(scratch.read("results/s").trim(), "\"./snapshots/snapshot.0.ka\"");
    let plot = scratch.output("run model.ka -mixture snapshots/snapshot.0.ka -u event -l 0 -o -");
    assert!(plot.trim().ends_with(",2"), "{plot}");
}

#[test]
fn stories_are_printed_and_written() {
    let scratch = recorded("t.json", "");
    scratch.call("stories -t t.json").ends(0, "ask with `--pattern` or `--rule`");
    let text = scratch.output("stories -t t.json --pattern A(s{p}) -d why");
    assert!(
        text.ends_with(
            "3 of 3 occurrences\n   0  Intro A\n   1  mark  (after 0)\n   2  A(s{p})  (after 1)\n"
        ),
        "{text}"
    );
    assert!(scratch.read("why/cflowWeakly_0.dot").contains("digraph"));
    assert!(scratch.output("stories -t t.json --rule mark --json").contains("\"count\":3"));
    scratch.call("stories -t t.json --rule mrak").ends(2, "did you mean `mark`?");
}

#[test]
fn a_query_measures_tokens_where_the_trace_has_them() {
    let scratch = Scratch::with_model(
        "%agent: A()\n%token: atp\nA()- | -2 atp @ 1\n%init: 3 A()\n%init: 10 atp\n",
    );
    scratch.write(
        "q.katie",
        "query 'q.csv' match e:{ -a:A() } return token[.e]{'atp'}, token[e.]{atp}",
    );
    scratch.output("run model.ka -l 99 -seed 1 -trace t.btrace");
    scratch.output("query -t t.btrace -q q.katie");
    assert_eq!(scratch.read("results/q.csv").trim(), "10.0, 8.0\n8.0, 6.0\n6.0, 4.0");
    scratch.output("run model.ka -l 99 -seed 1 -trace t.json");
    scratch.call("query -t t.json -q q.katie").ends(2, "does not record the amounts of tokens");
}
