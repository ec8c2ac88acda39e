//! Summaries of states, against sums over the table of all individuals and exact solutions.

use bindery_base::run::{Ending, Status};

use crate::{run, run_with};

#[test]
fn each_birth_reads_the_summaries_of_those_alive_before_it() {
    let text = "state x[2] of A, B = normal(0, 1) next x + normal(0, 1)
        A -> 1 {A,A,Probe(seen = mean(x[2] of A), total = sum(x[2] of A),
                          least = min(x[2] of A), most = max(x[2] of A))}_0.6 | {B}_0.2 | {0}_ow
        state seen of Probe = 0  state total of Probe = 0
        state least of Probe = 0  state most of Probe = 0
        convert A to B when x[1] > 2  init A 30  until 4";
    let finished = run(text, &[("states", "true")]);
    let lines = finished.file("m.states.csv").lines().skip(1);
    let rows: Vec<Vec<_>> = lines.map(|line| line.split(',').collect()).collect();
    let number = |cell: &str| cell.parse().unwrap_or(f64::INFINITY);
    let probes: Vec<_> = rows.iter().filter(|row| row[2] == "Probe").collect();
    assert!(probes.len() > 50);
    for probe in probes {
        let now = number(probe[3]);
        let living =
            rows.iter().filter(|it| it[2] == "A" && number(it[3]) < now && now <= number(it[4]));
        let mut values: Vec<f64> = living.map(|row| number(row[6])).collect();
        values.sort_by(f64::total_cmp);
        let sum: f64 = values.iter().sum();
        let expected = [sum / values.len() as f64, sum, values[0], values[values.len() - 1]];
        let is_near = |(cell, it): (&&str, f64)| (number(cell) - it).abs() < 1e-10;
        assert!(probe[7..].iter().zip(expected).all(is_near), "{probe:?}, not {expected:?}");
    }
}

#[test]
fn a_rate_follows_the_summary_of_another_species() {
    // While the generation of `Clock` is 0, 1 and 2, `A` survives with 1, 1/2 and 1/3.
    let text = "state Gen of Clock = 0 next Gen + 1  Clock -> 1 {Clock}  init Clock 1
        A -> (mean(Gen of Clock)) {0}  init A 1  stop when max(Gen of Clock) == 3";
    let survivors: f64 = (0..6000).map(|stream| run_with(text, &[], stream, 100).last()[1]).sum();
    // The standard deviation is 29.
    assert!((survivors - 1000.0).abs() < 130.0, "{survivors}");
}

#[test]
fn a_sum_forgets_a_huge_value_exactly() {
    let text = "state x of A = 0.1 next 1e30  S -> 1 {A(x = 1e30)}  A -> 1 {0}  init S 50
        init A 50  stop when |A| + |S| == 0 and sum(x of A) == 0";
    assert_eq!(run(text, &[]).status, Status::Finished(Ending::Stopped));
}

#[test]
fn a_species_without_members_has_no_mean() {
    let status = run("state x of B = 1  A -> (mean(x of B)) {B}  init A 1", &[]).status;
    assert!(matches!(status, Status::Failed(it) if it.with_hint().contains("no members")));
}
