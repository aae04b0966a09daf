//! The `chainsum` program, as its users run it.

mod archives;
mod axes;
mod curves;
mod explain;
mod faults;
mod figures;
mod folders;
mod intervals;
mod limits;
mod manual;
mod misreads;
mod optima;
mod outputs;
mod own;
mod paper;
mod places;
mod planned;
mod plans;
mod plants;
mod reuse;
mod solve;
mod tables;
mod variants;
mod warnings;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// A temporary folder in which commands run.
struct Desk(tempfile::TempDir);

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Desk {
    /// With a copy of `examples/`.
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        std::fs::create_dir(desk.path("examples")).unwrap();
        for example in std::fs::read_dir(repository().join("examples")).unwrap().flatten() {
            std::fs::copy(example.path(), desk.path("examples").join(example.file_name())).unwrap();
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_chainsum"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    fn exits(&self, status: i32, line: &str) -> Output {
        let output = self.command(line).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(status),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }

    /// The standard output of a command that succeeds.
    fn run(&self, line: &str) -> String {
        String::from_utf8(self.exits(0, line).stdout).unwrap()
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json"))).unwrap()
    }

    /// A desk with a copy of one of the repository's files.
    fn with_copy(folder: &str, file: &str) -> Self {
        let desk = Self::new();
        std::fs::copy(repository().join(folder).join(file), desk.path(file)).unwrap();
        desk
    }

    /// Checks a command's status, and that its standard error has all these parts.
    fn says(&self, status: i32, line: &str, parts: &[&str]) {
        let message = String::from_utf8(self.exits(status, line).stderr).unwrap();
        assert!(parts.iter().all(|part| message.contains(part)), "{line}: {message}");
    }

    fn rows(&self, archive: &str) -> Vec<Value> {
        let lines = self.run(&format!("export {archive} --format jsonl"));
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Two archives have the same rows, times apart, and the same curves or none.
    fn assert_same_results(&self, one: &str, other: &str) {
        let results = |archive: &str| {
            let mut rows = self.rows(archive);
            rows.iter_mut().for_each(|row| drop(row.as_object_mut().unwrap().remove("seconds")));
            let curves = self.command(&format!("summary {archive} --curves --format csv")).output();
            (rows, curves.unwrap().stdout)
        };
        assert!(results(one) == results(other), "{one} and {other}");
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
