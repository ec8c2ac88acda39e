//! A seed gives the same run in every release, because links and papers rely on it.
//!
//! Each table in `trajectories/` was written by the first version that had its language and method.
//! Only the correction of a wrong result may change one.

use std::fs::read_to_string;

use crate::support::{Scratch, repository, rows};

/// An ODE solver may take other steps, so its values are pinned only to this relative distance.
const ODE_TOLERANCE: f64 = 1e-4;

fn header(csv: &str) -> Option<&str> {
    csv.lines().find(|line| !line.starts_with('#'))
}

fn assert_pinned(name: &str, model: &str, flags: &str) {
    let folder = repository().join("tests/cli/trajectories");
    let pinned = read_to_string(folder.join(format!("{name}.csv"))).unwrap();
    let scratch = Scratch::new();
    scratch.write(model, read_to_string(folder.join(model)).unwrap());
    let seen = scratch.output(&format!("run {model} -l 10 -p 1 -seed 7 -o - {flags}"));
    assert_eq!(header(&seen), header(&pinned));
    if !name.ends_with("_ode") {
        return assert_eq!(rows(&seen), rows(&pinned));
    }
    let values = |csv| -> Vec<f64> {
        rows(csv).iter().flat_map(|row| row.split(',')).map(|cell| cell.parse().unwrap()).collect()
    };
    let (seen, pinned) = (values(&seen), values(&pinned));
    assert_eq!(seen.len(), pinned.len());
    for (seen, pinned) in seen.into_iter().zip(pinned) {
        assert!((seen - pinned).abs() <= ODE_TOLERANCE * pinned.abs(), "{seen} is not {pinned}");
    }
}

macro_rules! pin {
    ($($name:ident: $model:literal $flags:literal,)+) => {$(
        #[test]
        fn $name() {
            assert_pinned(stringify!($name), $model, $flags);
        }
    )+};
}

pin! {
    kappa: "signalling.ka" "",
    kappa_ensemble: "signalling.ka" "--runs 3",
    kappa_unary_rates: "rings.ka" "",
    kappa_long_chains: "long.ka" "",
    kappa_chain_lengths: "lengths.ka" "",
    kappa_held_time: "daylight.ka" "",
    kappa_exact_time: "daylight.ka" "--exact-time",
    kappa_3: "old.ka" "",
    kappa_ode: "signalling.ka" "--method ode",
    kappa_network: "signalling.ka" "--method network",
    kappa_leap: "crowd.ka" "--method leap",
    lbs_leap: "crowd.lbs" "--method leap",
    lbs_few_reactions: "gene.lbs" "",
    lbs_many_reactions: "sites.lbs" "",
    lbs_ode: "sites.lbs" "--method ode",
    lbs_beside_ode: "gene.lbs" "--method both",
    sbml: "dosing.xml" "--method stochastic",
    sbml_ode: "dosing.xml" "--method ode",
    spim: "chains.spi" "",
    estg: "clones.estg" "",
    estg_time_in_rates: "seasons.estg" "",
    estg_ode: "seasons.estg" "--method ode",
    bngl: "dimers.bngl" "",
    bngl_network: "dimers.bngl" "--method network",
    bngl_leap: "dimers.bngl" "--method leap -var volume 1e4",
    bngl_ode: "dimers.bngl" "--method ode",
}

#[test]
fn bngl_actions() {
    let (folder, scratch) = (repository().join("tests/cli/trajectories"), Scratch::new());
    let read = |name: &str| read_to_string(folder.join(name)).unwrap();
    scratch.write("dimers.bngl", read("dimers.bngl"));
    scratch.call("run dimers.bngl -seed 7").succeeds();
    assert_eq!(scratch.read("dimers.gdat"), read("bngl_actions.gdat"));
}
