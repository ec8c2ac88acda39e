//! `bindery run` on a BNGL file: its actions, and the ordinary run that a limit gives.

use crate::support::{Scratch, column, entries};

/// Each `A` turns into a `B` at the rate `k`.
const DECAY: &str = "begin parameters\nk 0.5\nend parameters\n\
                     begin seed species\nA() 100\nend seed species\n\
                     begin observables\nMolecules A A()\nMolecules B B()\nend observables\n\
                     begin reaction rules\nA() -> B() k\nend reaction rules\n";

/// Chains grow without a limit.
const CHAINS: &str = "begin seed species\nM(l,r) 50\nend seed species\n\
                      begin observables\nMolecules bonds M(r!+)\nSpecies long M>2\nend observables\n\
                      begin reaction rules\ngrow: M(r) + M(l) -> M(r!1).M(l!1) 1\nend reaction rules\n";

const ODE: &str = "simulate({method=>\"ode\",t_end=>2,n_steps=>2})\n";

fn with_actions(model: &str, actions: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.bngl", format!("{model}{actions}\n"));
    scratch
}

/// The rows of one of BioNetGen's tables.
fn table(scratch: &Scratch, name: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split_whitespace().map(|cell| cell.parse().unwrap()).collect();
    scratch.read(name).lines().skip(1).map(row).collect()
}

fn last_row(scratch: &Scratch, name: &str) -> Vec<f64> {
    table(scratch, name).pop().unwrap()
}

fn names(scratch: &Scratch, folder: &str) -> Vec<String> {
    let name = |path: std::path::PathBuf| path.file_name().unwrap().display().to_string();
    entries(&scratch.path(folder)).into_iter().map(name).collect()
}

#[track_caller]
fn assert_decayed(found: f64, start: f64, exponent: f64) {
    let expected = start * libm::exp(-exponent);
    assert!((found / expected - 1.0).abs() < 1e-6, "{found} is not {expected}");
}

#[test]
fn the_files_have_bionetgens_names_and_lie_in_the_output_folder() {
    let scan = "parameter_scan({method=>\"ode\",parameter=>\"k\",par_scan_vals=>[1,2],t_end=>1})";
    let actions = format!(
        "generate_network()\n{ODE}{ODE}writeSBML()\nwriteNetwork({{suffix=>\"end\"}})\n{scan}\n\
         simulate_nf({{prefix=>\"free\",t_end=>1,n_steps=>1}})"
    );
    let scratch = with_actions(DECAY, &actions);
    for _ in 0..2 {
        scratch.call("run m.bngl -d out").ends(0, "actions of the file");
    }
    let expected = "free.gdat free.species m.cdat m.gdat m.net m_end.net m_k m_k.scan m_sbml.xml";
    assert_eq!(names(&scratch, "out").join(" "), expected);
    let points = "m_k_00001.cdat m_k_00001.gdat m_k_00002.cdat m_k_00002.gdat";
    assert_eq!(names(&scratch, "out/m_k").join(" "), points);
    assert_eq!(table(&scratch, "out/m.gdat").len(), 3);
    assert_decayed(last_row(&scratch, "out/m.gdat")[1], 100.0, 2.0);
    let exported = scratch.output("run out/m_sbml.xml --method ode -l 2 -p 2 -o -");
    assert_decayed(column(&exported, "A")[1], 100.0, 3.0);
}

#[test]
fn an_action_cannot_write_outside_the_output_folder() {
    let scratch = with_actions(DECAY, "simulate_ode({prefix=>\"../escaped\",t_end=>1})");
    scratch.call("run m.bngl -d out").ends(2, "outside the output folder");
    assert_eq!(names(&scratch, ""), ["m.bngl", "out"]);
}

#[test]
fn a_limit_gives_one_run_from_the_seeds_by_the_method_of_the_actions() {
    let scratch = with_actions(DECAY, &format!("setConcentration(\"A()\",7)\n{ODE}"));
    let reply = scratch.call("run m.bngl -l 4 -p 4 -o -").ends(0, "the method is `ode`, because");
    assert_decayed(column(&reply.stdout, "A")[1], 100.0, 2.0);
    assert_eq!(names(&scratch, ""), ["m.bngl"]);
    scratch.call("run m.bngl -l auto -o -").ends(0, "time limit");
    let sweep = scratch.output("sweep m.bngl --vary k=1,2 --runs 1 -l 1 -p 1 -o -");
    assert_decayed(column(&sweep, "mean")[6], 100.0, 2.0);
    for (actions, method) in [
        ("", "stochastic"),
        ("generate_network()", "ode"),
        ("simulate_ssa({t_end=>1})", "network"),
        ("simulate_ssa({t_end=>1})\nsimulate_nf({t_end=>1})", "stochastic"),
    ] {
        let scratch = with_actions(DECAY, actions);
        scratch.call("run m.bngl -l 1 -o -").ends(0, &format!("the method is `{method}`"));
    }
}

#[test]
fn flags_apply_to_the_actions_or_are_refused() {
    let scratch = with_actions(DECAY, ODE);
    scratch.call("run m.bngl -var k 1").succeeds();
    assert_decayed(last_row(&scratch, "m.gdat")[1], 100.0, 2.0);
    scratch.call("run m.bngl --method network").ends(0, "as asked");
    assert_eq!(last_row(&scratch, "m.gdat")[1].fract(), 0.0);
    for flag in ["-o a.csv", "-p 1", "-trace t.json"] {
        scratch.call(&format!("run m.bngl {flag}")).ends(2, "does not apply to the actions");
    }
    scratch.call("run m.bngl --runs 3").ends(2, "no limit");
}

#[test]
fn a_seed_repeats_the_runs_which_differ_from_each_other() {
    let runs = |seed: &str| {
        let run = |name| format!("simulate_ssa({{t_end=>4,n_steps=>9,suffix=>\"{name}\"{seed}}})");
        format!("{}\nresetConcentrations()\n{}", run("a"), run("b"))
    };
    let files = |scratch: &Scratch, flags: &str| {
        scratch.call(&format!("run m.bngl {flags}")).succeeds();
        ["m_a.gdat", "m_b.gdat"].map(|name| scratch.read(name))
    };
    let scratch = with_actions(DECAY, &runs(""));
    let first = files(&scratch, "-seed 1");
    assert!(first[0] != first[1] && first == files(&scratch, "-seed 1"));
    let scratch = with_actions(DECAY, &runs(",seed=>5"));
    let own = files(&scratch, "");
    assert!(own[0] == own[1] && own == files(&scratch, "") && own != files(&scratch, "-seed 6"));
}

#[test]
fn each_method_starts_from_what_another_has_left() {
    let actions = "simulate_nf({t_end=>0.5,suffix=>\"a\"})\nsimulate_ode({t_end=>2,suffix=>\"b\"})\n\
                   simulate_nf({t_end=>1,suffix=>\"c\",get_final_state=>0})\n\
                   simulate_ssa({t_end=>1,suffix=>\"d\"})";
    let scratch = with_actions(DECAY, actions);
    scratch.call("run m.bngl -seed 1").succeeds();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|it| table(&scratch, &format!("m_{it}.gdat")));
    assert!(a[1][1] < 100.0 && a[1][1..] == b[0][1..]);
    assert_decayed(b[1][1], a[1][1], 1.0);
    assert_eq!([c[0][1], d[0][1]], [b[1][1].floor(), b[1][1].round()]);
}

#[test]
fn a_network_free_run_hands_on_its_complexes() {
    let actions = "simulate_nf({t_end=>0.1,suffix=>\"a\"})\naddConcentration(\"M(l,r!1).M(l!1,r)\",5)\n\
                   simulate_nf({t_end=>100,suffix=>\"b\"})";
    let scratch = with_actions(CHAINS, actions);
    scratch.call("run m.bngl -seed 1").succeeds();
    let (before, after) = (last_row(&scratch, "m_a.gdat"), table(&scratch, "m_b.gdat"));
    assert_eq!(after, [[0.0, before[1] + 5.0, before[2]], [100.0, 59.0, 1.0]]);
}

#[test]
fn a_stochastic_run_stops_at_the_very_event() {
    let actions = "simulate_ssa({t_end=>99,stop_if=>\"A<=B\"})\n\
                   simulate_ssa({t_end=>99,max_sim_steps=>10,output_step_interval=>4,suffix=>\"n\"})";
    let scratch = with_actions(DECAY, actions);
    scratch.call("run m.bngl").succeeds();
    let amounts = |name| table(&scratch, name).iter().map(|row| row[1]).collect::<Vec<_>>();
    assert_eq!(amounts("m.gdat"), [100.0, 50.0]);
    assert_eq!(amounts("m_n.gdat"), [50.0, 46.0, 42.0, 40.0]);
}

#[test]
fn an_amount_or_a_parameter_can_read_the_present_state() {
    let actions = "addConcentration(\"A()\",\"A/2\")\nsetParameter(\"k\",\"2*k\")\n";
    let scratch = with_actions(DECAY, &format!("{actions}{ODE}"));
    scratch.call("run m.bngl").succeeds();
    assert_decayed(last_row(&scratch, "m.gdat")[1], 150.0, 2.0);
}

#[test]
fn a_new_volume_scales_the_rates() {
    let model = "begin compartments\ncell 3 1\nend compartments\n\
                 begin seed species\nA()@cell 100\nE()@cell 1\nend seed species\n\
                 begin observables\nMolecules A A()\nend observables\n\
                 begin reaction rules\nA() + E() -> E() 1\nend reaction rules\n";
    let scratch = with_actions(model, &format!("{ODE}setVolume(\"cell\",4)\n{ODE}"));
    scratch.call("run m.bngl").succeeds();
    assert_decayed(last_row(&scratch, "m.gdat")[1], 100.0, 2.5);
    assert!(scratch.output("export m.bngl --to net").contains("begin reactions"));
}

#[test]
fn the_bounds_of_a_network_hold_in_an_ordinary_run_too() {
    let scratch = with_actions(CHAINS, ODE);
    scratch.call("run m.bngl").ends(2, "grow").ends(2, "`stochastic`");
    let scratch = with_actions(CHAINS, "generate_network({max_stoich=>{M=>2}})");
    let csv = scratch.output("run m.bngl --method network -l 99 -p 99 -o -");
    assert_eq!(column(&csv, "bonds"), [0.0, 25.0]);
    scratch.call("run m.bngl --method stochastic -l 1 -o -").ends(0, "only bound the network");
}

#[test]
fn an_exact_run_is_not_held_to_a_network_that_was_cut_short() {
    let scratch =
        with_actions(CHAINS, "generate_network({max_iter=>1})\nsimulate_ssa({t_end=>99})");
    scratch.call("run m.bngl").ends(0, "cut the network short");
    assert_eq!(last_row(&scratch, "m.gdat"), [99.0, 49.0, 1.0]);
}

#[test]
fn a_mistake_in_an_action_is_located_before_anything_runs() {
    for (action, status, message) in [
        ("simulate_ode({t_end=>1,atoll=>1e-9})", 0, "did you mean `atol`?"),
        ("writeMfile()", 0, "changes no result"),
        ("simulate_ode({t_edn=>1})", 2, "did you mean `t_end`?"),
        ("simulate({t_end=>1})", 2, "needs the option `method`"),
        ("simulate({method=>\"odes\",t_end=>1})", 2, "did you mean `ode`?"),
        ("simulate_ode({t_end=>1,n_steps=>0})", 2, "`n_steps` cannot be 0"),
        ("simulte({t_end=>1})", 2, "did you mean `simulate`?"),
        ("setParameter(\"K\",1)", 2, "did you mean `k`?"),
        ("setParameter(\"k\")", 2, "takes 2 arguments"),
        ("setConcentration(\"C()\",1)", 2, "`C`"),
        ("resetConcentrations(\"x\")", 2, "nothing has been saved as `x`"),
        ("bifurcate({parameter=>\"k\",par_min=>0,log_scale=>1})", 2, "`par_min` cannot be 0"),
        (
            "parameter_scan({parameter=>\"k\",par_scan_vals=>[1],method=>\"protocol\"})",
            2,
            "no protocol",
        ),
        ("readFile({file=>\"a.net\"})", 2, "`readFile` is not supported"),
    ] {
        with_actions(DECAY, action)
            .call("check m.bngl")
            .ends(status, message)
            .ends(status, "m.bngl:14:");
    }
}

#[test]
fn what_cannot_be_carried_out_is_refused_and_leaves_the_ordinary_run() {
    for (action, name) in [
        ("simulate({method=>\"psa\",t_end=>1})", "`psa`"),
        ("simulate_nf({t_end=>1,param=>\"-bscb -rnf x\"})", "`-rnf`"),
        ("LinearParameterSensitivity({t_end=>1})", "`LinearParameterSensitivity`"),
    ] {
        let scratch = with_actions(DECAY, &format!("{ODE}{action}"));
        scratch.call("run m.bngl").ends(2, name);
        assert!(!scratch.has("m.gdat"));
        scratch.call("run m.bngl -l 1").succeeds();
    }
}

#[test]
fn a_failure_keeps_the_rows_so_far() {
    for (action, message) in [
        ("simulate_ode({t_end=>3,t_start=>1,continue=>1})", "continues from time 2"),
        ("simulate_ode({t_end=>3,steady_state=>1,suffix=>\"s\"})", "no steady state"),
        ("setConcentration(\"A()\",\"1/(k-k)\")", "give a finite number"),
    ] {
        let scratch = with_actions(DECAY, &format!("{ODE}{action}"));
        scratch.call("run m.bngl").ends(2, message).ends(2, "m.bngl:15:");
        assert_eq!(table(&scratch, "m.gdat").len(), 3);
    }
}

#[test]
fn a_name_that_is_left_for_fitting_can_be_set_and_swept() {
    let scratch = with_actions(&DECAY.replace("k 0.5", "k k__FREE"), ODE);
    scratch.call("check m.bngl").ends(2, "`k__FREE` has no value");
    let run = scratch.output("run m.bngl -var k__FREE 2 -l 1 -p 1 -o -");
    assert_decayed(column(&run, "A")[1], 100.0, 2.0);
    let sweep = scratch.output("sweep m.bngl --vary k__FREE=1,2 --runs 1 -l 1 -p 1 -o -");
    assert_decayed(column(&sweep, "mean")[6], 100.0, 2.0);
}

#[test]
fn the_final_species_are_listed_once_whichever_equal_site_is_bound() {
    let model = "begin seed species\nL(r,r,r) 50\nR(l) 50\nend seed species\n\
                 begin reaction rules\nL(r,r,r) + R(l) -> L(r!1,r,r).R(l!1) 1\nend reaction rules\n";
    let scratch = with_actions(model, "simulate({method=>\"nf\",t_end=>100})");
    assert_eq!(scratch.call("run m.bngl -seed 1").status, Some(0));
    let listed = scratch.read("m.species");
    assert_eq!(listed.lines().skip(1).collect::<Vec<_>>(), ["L(r!1,r,r).R(l!1)  50"]);
}
