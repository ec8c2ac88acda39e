//! A run of the actions as a host sees it: its slices, its tables and its panels.

use bindery_base::language::{CompileOptions, Language, Run};
use bindery_base::run::{ActionTable, Output, RunSettings, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_base::view::ViewRequest;
use bindery_bngl::Bngl;

const MODEL: &str = r#"begin parameters
k 1
end parameters
begin seed species
A(x) 300
end seed species
begin observables
Molecules Free A(x)
end observables
begin reaction rules
A(x) + A(x) <-> A(x!1).A(x!1) 0.01, k
end reaction rules
simulate_nf({t_end=>1,n_steps=>3})
simulate_ssa({t_end=>2,n_steps=>2,continue=>1,stop_if=>"Free<0"})
simulate_pla({t_end=>1,suffix=>"leaps"})
bifurcate({method=>"ode",parameter=>"k",par_scan_vals=>[1,2],t_end=>50})
"#;

fn start() -> Box<dyn Run> {
    let compiled = Bngl.compile(&[SourceFile::new("m.bngl", MODEL)], &CompileOptions::default());
    let mut settings = RunSettings { seed: 3, ..RunSettings::default() };
    settings.set_follows_actions();
    compiled.model.unwrap().start(&settings).unwrap()
}

/// The number of slices, and the tables with their parts joined.
fn tables(work: u64) -> (usize, Vec<ActionTable>) {
    let (mut run, mut tables) = (start(), Vec::<ActionTable>::new());
    let mut slices = 0;
    loop {
        let status = run.advance(Slice::of(work), &mut Output::default());
        slices += 1;
        for mut part in run.take_tables() {
            if let Some(earlier) = tables.pop_if(|last| last.number == part.number) {
                part.rows.splice(..0, earlier.rows);
            }
            tables.push(part);
        }
        match status {
            Status::Finished(_) => return (slices, tables),
            status => assert!(matches!(status, Status::Loading(_) | Status::Running), "{status:?}"),
        }
    }
}

#[test]
fn slices_are_bounded_and_change_nothing() {
    let ((_, whole), (slices, sliced)) = (tables(u64::MAX), tables(1));
    assert!(slices > 500);
    assert_eq!(sliced, whole);
}

#[test]
fn each_run_and_scan_has_a_table_that_says_what_it_is() {
    let (_, tables) = tables(1000);
    let titles: Vec<&str> = tables.iter().map(|table| &*table.title).collect();
    let expected = [
        "Continued runs, 0 to 2 (m.gdat, line 14)",
        "Run from 0 to 1, leaps (m_leaps.gdat, line 15)",
        "Bifurcation in k, ODEs (m_bifurcation_*.scan, line 16)",
    ];
    assert_eq!(titles, expected);
    assert!(tables[1].is_approximate && tables[2].is_scan);
    // At rest, 0.01 F² / 2 = k (300 - F) / 2.
    for row in tables[2].rows.chunks(3) {
        let free = 50.0 * ((row[0] * row[0] + 12.0 * row[0]).sqrt() - row[0]);
        assert!(row[1..].iter().all(|found| (found - free).abs() < 1e-4), "{row:?}");
    }
}

#[test]
fn a_panel_about_one_run_says_how_to_get_one() {
    let panel = |id: &str| start().panel(&ViewRequest { id: id.into(), ..ViewRequest::default() });
    assert!(format!("{:?}", panel("snapshot")).contains("time limit"));
    assert!(panel("contact-map").is_none());
}
