//! A scratch folder in which to call the program, and readers for what it writes.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_bindery");

/// Each of `n` agents decays at the rate `k`.
pub const DECAY: &str = "%agent: A()\n%var: 'k' 0.5\n%var: 'n' 100\n'decay' A() -> . @ 'k'\n\
                         %init: 'n' A()\n%obs: 'A' |A()|\n";

/// Never comes to rest.
pub const FLIP: &str = "%agent: A(s{u p})\n'flip' A(s{u}) <-> A(s{p}) @ 1, 1\n%init: 100 A()\n\
                        %obs: 'P' |A(s{p})|\n";

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The entries of a folder, in order of name.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// An empty folder named after the test. It is left behind, to be looked at after a failure.
pub struct Scratch(PathBuf);

/// Asserts that a number of a JSON reply is right to this share.
#[track_caller]
pub fn assert_near(found: &serde_json::Value, exact: f64, share: f64) {
    let is_near = found.as_f64().is_some_and(|found| (found - exact).abs() <= share * exact.abs());
    assert!(is_near, "found {found}, but the exact value is {exact}");
}

impl Scratch {
    pub fn new() -> Self {
        let test = std::thread::current().name().unwrap().replace("::", "-");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli").join(test);
        fs::remove_dir_all(&path).ok();
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    /// A folder that holds `model.ka`.
    pub fn with_model(text: &str) -> Self {
        let scratch = Self::new();
        scratch.write("model.ka", text);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// A call of `program` in this folder. The arguments are split at spaces.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn call(&self, arguments: &str) -> Reply {
        self.call_with_input(arguments, "")
    }

    pub fn call_with_input(&self, arguments: &str, input: &str) -> Reply {
        let mut child = self.command(PROGRAM, arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The standard output of a call that must succeed.
    #[track_caller]
    pub fn output(&self, arguments: &str) -> String {
        self.call(arguments).succeeds().stdout
    }

    /// What a call that must succeed prints with `--json`.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.output(&format!("{arguments} --json"))).unwrap()
    }
}

#[derive(Debug)]
pub struct Reply {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Reply {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Reply {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.ends(0, "")
    }

    /// Asserts the exit status, and something that standard error says.
    #[track_caller]
    pub fn ends(self, status: i32, message: &str) -> Self {
        let is_right = self.status == Some(status) && self.stderr.contains(message);
        assert!(
            is_right,
            "wanted {status} and `{message}`, got {:?}:\n{}",
            self.status, self.stderr
        );
        self
    }
}

/// The lines of a CSV file after its header.
pub fn rows(csv: &str) -> Vec<&str> {
    csv.lines().filter(|line| !line.starts_with('#')).skip(1).collect()
}

/// The numbers under a title, in a CSV file whose names hold no comma.
#[track_caller]
pub fn column(csv: &str, title: &str) -> Vec<f64> {
    let header = csv.lines().find(|line| !line.starts_with('#')).expect("there is a header");
    let position = header.split(',').position(|cell| cell.trim_matches('"') == title);
    let position = position.unwrap_or_else(|| panic!("no `{title}` in {header}"));
    rows(csv).iter().map(|row| row.split(',').nth(position).unwrap().parse().unwrap()).collect()
}

/// Calls the program, and presses Ctrl-C once it has computed for a while.
#[cfg(target_os = "linux")]
pub fn interrupted(scratch: &Scratch, arguments: &str) -> Reply {
    /// In hundredths of a second.
    const CPU_TICKS: u64 = 20;
    let mut child = scratch.command(PROGRAM, arguments).spawn().unwrap();
    let id = child.id().to_string();
    let ticks = || {
        let status = fs::read_to_string(format!("/proc/{id}/stat")).unwrap();
        status.split(' ').nth(13).unwrap().parse::<u64>().unwrap()
    };
    while child.try_wait().unwrap().is_none() && ticks() < CPU_TICKS {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    Command::new("sh").args(["-c", "kill -INT $0", &id]).status().unwrap();
    child.wait_with_output().unwrap().into()
}
