//! `cargo install`, which compiles the whole program twice and so runs only on request:
//! `cargo test -p bindery-cli install -- --ignored`.

use crate::support::{DECAY, Reply, Scratch, repository, rows};

fn assert_installs(source: &[&str]) {
    let scratch = Scratch::with_model(DECAY);
    let mut install = scratch.command(env!("CARGO"), "install --locked --root . --target-dir");
    install.arg(repository().join("target")).args(source);
    Reply::from(install.output().unwrap()).succeeds();
    let run = scratch.command(scratch.path("bin/bindery"), "run model.ka -l 0 -o -").output();
    assert_eq!(rows(&Reply::from(run.unwrap()).succeeds().stdout), ["0.,100"]);
}

#[test]
#[ignore = "compiles the program with optimisation"]
fn the_program_installs_from_a_path() {
    assert_installs(&["--path", env!("CARGO_MANIFEST_DIR")]);
}

#[test]
#[ignore = "compiles the program with optimisation"]
fn the_program_installs_from_a_git_url() {
    assert_installs(&["--git", &format!("file://{}", repository().display()), "bindery-cli"]);
}
