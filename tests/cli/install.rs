//! `cargo install` and `pip install`, which compile the whole program several times and so run only
//! on request: `cargo test -p bindery-cli install -- --ignored`.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{DECAY, Reply, Scratch, entries, repository, rows};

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

/// Uses the module with each package that it depends on.
const SCRIPT: &str = r#"
import importlib.resources, sys, bindery
package = importlib.resources.files("bindery")
assert str(package).startswith(sys.prefix)
assert (package / "py.typed").is_file() and (package / "_native.pyi").is_file()
model = bindery.load("model.ka")
table = model.run(until=0, parameters={"n": 7})
print(table.to_pandas()["A"][0], len(table.plot().lines), len(model.start().snapshot().to_networkx()))
"#;

/// A new Python environment in a scratch folder.
struct Environment(Scratch);

impl Environment {
    fn new() -> Self {
        let scratch = Scratch::with_model(DECAY);
        finish(&mut scratch.command("python3", "-m venv env"));
        Self(scratch)
    }

    fn program(&self, name: &str) -> PathBuf {
        self.0.path("env/bin").join(name)
    }

    fn pip(&self, arguments: &str, source: impl AsRef<OsStr>) {
        let mut pip = self.0.command(self.program("pip"), arguments);
        finish(pip.arg(source).env("CARGO_TARGET_DIR", repository().join("target")));
    }

    /// Installs the package, and tries the module, the command, and the links to it that PySB needs.
    fn assert_installs(&self, source: impl AsRef<OsStr>) {
        self.pip("install --no-compile", source);
        let mut python = self.0.command(self.program("python"), "-I -c");
        assert_eq!(finish(python.arg(SCRIPT).env("MPLBACKEND", "agg")), "7.0 1 100\n");
        for name in ["KaSim", "KaSa"] {
            finish(self.0.command("ln", "-s").arg(self.program("bindery")).arg(name));
        }
        finish(&mut self.0.command(self.0.path("KaSa"), "model.ka"));
        assert!(self.0.has("output/contact.dot"));
        for (program, verb) in [(self.program("bindery"), "run"), (self.0.path("KaSim"), "")] {
            let csv = finish(&mut self.0.command(program, &format!("{verb} model.ka -l 0 -o -")));
            assert_eq!(rows(&csv), ["0.,100"]);
        }
    }
}

/// The standard output of a call that must succeed.
#[track_caller]
fn finish(command: &mut Command) -> String {
    Reply::from(command.env_remove("PYTHONPATH").output().unwrap()).succeeds().stdout
}

#[test]
#[ignore = "compiles the package with optimisation, and downloads what it needs"]
fn the_python_package_installs_from_a_path() {
    Environment::new().assert_installs(repository().join("python"));
}

#[test]
#[ignore = "compiles the package with optimisation, and downloads what it needs"]
fn the_python_package_installs_from_a_wheel() {
    let environment = Environment::new();
    environment.pip("wheel --no-deps --wheel-dir wheels", repository().join("python"));
    let [wheel] = &entries(&environment.0.path("wheels"))[..] else { panic!("not one wheel") };
    assert!(wheel.to_string_lossy().contains("-cp310-abi3-"), "{wheel:?}");
    environment.assert_installs(wheel);
}

#[test]
#[ignore = "compiles the package with optimisation, and downloads what it needs"]
fn the_python_package_installs_from_a_git_url() {
    let url = format!("git+file://{}#subdirectory=python", repository().display());
    Environment::new().assert_installs(url);
}
