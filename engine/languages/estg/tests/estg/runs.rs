//! Slices, limits, inheritance, and the tree as files.

use bindery_base::run::{Ending, Status};

use crate::{EXAMPLES, XML, run, run_with};

const STATES: [(&str, &str); 1] = [("states", "true")];

fn table(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

/// The species and states of each individual that has lived.
fn individuals(text: &str) -> Vec<String> {
    let finished = run(text, &STATES);
    table(finished.file("m.states.csv"))
        .iter()
        .map(|row| format!("{} {}", row[2], row[5..].join(",")))
        .collect()
}

#[test]
fn rules_that_share_a_rate_run_as_if_each_had_its_own() {
    let rates = [
        ["1 + sin(3 * time)", "1 + sin(3 * time)"],
        ["0.1 * time", "exp(-time) * |S4| / 7"],
        ["if time < 0.3 then 0 else 3", "sqrt(time^2 - time + 0.25)"],
        ["0.3 - 0.3 * time", "0.7 - time"],
    ];
    for rates in rates {
        // A parameter with the value 1 makes the formulas differ, and changes none of their bits.
        let [shared, apart] = [1, 150].map(|parameters| {
            let rule = |it: usize| {
                let (rate, one, next) = (rates[it % 2], it % parameters, (it + 1) % 150);
                format!("S{it} -> (one{one} * ({rate})) {{S{next}}} init S{it} {}\n", it % 5)
            };
            let ones = (0..parameters).map(|it| format!("param one{it} = 1\n"));
            let text = ones.chain((0..150).map(rule)).collect::<String>() + "until 1";
            let finished = run(&text, &STATES);
            let failure = match &finished.status {
                Status::Failed(error) => Some(error.message.clone()),
                _ => None,
            };
            (finished.file("m.states.csv").to_owned(), failure)
        });
        assert!(shared.0.lines().count() > 320);
        assert_eq!(shared, apart);
    }
}

#[test]
fn neither_slices_nor_the_tree_change_the_trajectory() {
    for example in EXAMPLES {
        let sliced = run_with(example, &[("no-tree", "true")], 0, 1);
        assert_eq!(run(example, &[]).output, sliced.output);
    }
}

#[test]
fn living_leaves_equal_the_population_at_every_time() {
    for example in EXAMPLES.into_iter().chain([XML]) {
        let finished = run(example, &STATES);
        let (columns, nodes) = (finished.run.columns(), table(finished.file("m.states.csv")));
        let life =
            |node: &Vec<&str>| node[3].parse().unwrap()..node[4].parse().unwrap_or(f64::INFINITY);
        for row in finished.output.rows.chunks(columns.len()) {
            for (column, &count) in columns.iter().zip(row).skip(1) {
                let living =
                    nodes.iter().filter(|it| it[2] == column.name && life(it).contains(&row[0]));
                assert_eq!(living.count() as f64, count, "{} at {}", column.name, row[0]);
            }
        }
    }
}

#[test]
fn an_assignment_wins_over_next_which_wins_over_the_first_value() {
    let text = "state x of A, B = 1 next x + 10  state y[2] of B = 5 next y + 1
        A -> 1 {B, B(x = 3 * x, y = 0)}  init A 1";
    assert_eq!(individuals(text), ["A 1,,", "B 11,5,5", "B 3,0,0"]);
}

#[test]
fn the_first_conversion_wins_once_and_copies_states() {
    let text = "state x of A, B, C = 0 next x + 1  A -> 1 {A}  init A 1
        convert A to B when x >= 2  convert A to C when x >= 2  convert B to {0} when x > 0";
    assert_eq!(individuals(text), ["A 0", "A 1", "A 2", "B 2"]);
}

#[test]
fn newick_joins_founders_and_marks_deaths() {
    let shape = |option| {
        let finished = run("A -> 1 {B,C}  B -> 1 {0}  init A 1  init C 1", &[(option, "true")]);
        let pieces = finished.file("m.newick").split(':');
        let is_length = |it: char| it.is_ascii_digit() || ".e-".contains(it);
        pieces
            .map(|piece| piece.trim_start_matches(is_length))
            .collect::<String>()
            .replace("Run1_", "")
    };
    assert_eq!(shape("newick"), "(((Dead_5)B_3,C_4)A_1,C_2)Root;\n");
    assert_eq!(shape("separate-trees"), "((Dead_5)B_3,C_4)A_1;\nC_2;\n");
}

#[test]
fn an_explosion_stops_at_the_limit_with_its_results() {
    let finished =
        run("A -> 1 {A,A} init A 1 until 1000", &[("max-population", "5000"), ("newick", "true")]);
    let Status::Failed(error) = &finished.status else { panic!("{:?}", finished.status) };
    assert!(error.message.contains("limit of 5000"), "{error}");
    assert_eq!(finished.last(), [5000.0]);
    assert_eq!(finished.file("m.newick").matches("_A_").count(), 9999);
}

#[test]
fn a_condition_on_the_time_holds_without_any_event() {
    let finished = run(
        "A -> 0 {0}  init A 1  latch late when time >= 2  stop when late and time^2 >= 6.25",
        &[],
    );
    assert_eq!(finished.status, Status::Finished(Ending::Stopped));
    assert!((finished.run.progress().time - 2.5).abs() < 1e-12);
}

#[test]
fn the_rule_of_an_absent_species_is_not_evaluated() {
    let finished = run("A -> (1 / |A|) {0}  init A 3  until 100", &[]);
    assert_eq!(
        (&finished.status, finished.last()),
        (&Status::Finished(Ending::Deadlock), &[0.0][..])
    );
}

#[test]
fn the_odes_follow_latches_and_stop_conditions() {
    let text = "latch big when |A| >= 20  A -> 1 {A,A}_(if big then 0 else 1) | {0}_ow
        init A 10  stop when |A| <= 5  until 10";
    let finished = run(text, &[("method", "ode")]);
    assert_eq!(finished.status, Status::Finished(Ending::Stopped));
    assert!((finished.run.progress().time - 3.0 * std::f64::consts::LN_2).abs() < 1e-3);
    assert!((finished.last()[0] - 5.0).abs() < 1e-3);
}
