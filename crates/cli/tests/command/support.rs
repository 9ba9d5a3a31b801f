//! What the tests of every command share.

use std::{fs, path::PathBuf, time::Duration};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_lundberg");

/// A scratch folder in which the command runs.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn with_file(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Saves a built-in sample under its own name.
    pub(crate) fn with_sample(self, name: &str) -> Self {
        let contents = self.run(&format!("example {name}")).text();
        self.with_file(name, contents)
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn file_count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// Runs `lundberg` with the words of `line` as its arguments.
    pub(crate) fn run(&self, line: &str) -> Outcome {
        self.pipe("", line)
    }

    /// The same, with `input` on standard input.
    pub(crate) fn pipe(&self, input: &str, line: &str) -> Outcome {
        self.launch(&mut assert_cmd::Command::new(PROGRAM), input, line)
    }

    /// Runs it on one thread, with a cap on its memory.
    #[cfg(target_os = "linux")]
    pub(crate) fn run_within(&self, bytes: u64, line: &str) -> Outcome {
        let script = format!("ulimit -v {} && exec \"$0\" \"$@\" --threads 1", bytes >> 10);
        self.launch(assert_cmd::Command::new("sh").args(["-c", &script, PROGRAM]), "", line)
    }

    fn launch(&self, command: &mut assert_cmd::Command, input: &str, line: &str) -> Outcome {
        let output = (command.args(line.split_whitespace()))
            .current_dir(self.0.path())
            .write_stdin(input)
            .timeout(Duration::from_secs(120))
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        Outcome { line: line.to_owned(), status: output.status.code(), stdout, stderr }
    }

    /// The JSON of a run that must succeed.
    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json")).text()).unwrap()
    }

    /// The report of a run that must succeed.
    #[track_caller]
    pub(crate) fn report(&self, line: &str) -> String {
        self.run(&format!("{line} --report report.html")).text();
        self.read("report.html")
    }
}

/// How a run ended.
pub(crate) struct Outcome {
    line: String,
    status: Option<i32>,
    stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub(crate) fn text(&self) -> String {
        assert_eq!(self.status, Some(0), "lundberg {}\n{}", self.line, self.stderr);
        self.stdout.clone()
    }

    /// Asserts status 2, no result, and a message that holds all of `words`.
    #[track_caller]
    pub(crate) fn assert_refused(&self, words: &[&str]) {
        assert_eq!((self.status, &*self.stdout), (Some(2), ""), "lundberg {}\n{}", self.line, self.stderr);
        assert_holds(&self.stderr, words);
    }

    /// The same, with status 1.
    #[track_caller]
    pub(crate) fn assert_unsolved(&self, words: &[&str]) {
        assert_eq!((self.status, &*self.stdout), (Some(1), ""), "lundberg {}\n{}", self.line, self.stderr);
        assert_holds(&self.stderr, words);
    }
}

#[track_caller]
pub(crate) fn assert_holds(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "`{word}` is not in:\n{text}");
    }
}

/// The number at a path of keys and list positions, such as `segments.0.total.se`.
#[track_caller]
pub(crate) fn number(json: &Value, path: &str) -> f64 {
    let value = json.pointer(&format!("/{}", path.replace('.', "/")));
    value.and_then(Value::as_f64).unwrap_or_else(|| panic!("{path} is {value:?}, not a number"))
}
