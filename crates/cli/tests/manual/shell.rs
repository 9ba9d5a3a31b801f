//! As much of a shell as the examples need, on any system: quotes, comments, `|` and `>`.

use std::{
    fs,
    path::{Component, Path},
    time::Duration,
};

use tempfile::TempDir;

use crate::page::root;

/// How the README runs the command before it is installed.
const FROM_SOURCE: &str = "cargo run --release -- ";

/// An empty folder in which lines are run, one after another.
pub(crate) struct Shell(TempDir);

impl Shell {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Runs the lines that call the command, and returns what each prints. Other lines are passed over.
    pub(crate) fn script(&self, script: &str) -> Result<Vec<String>, String> {
        let script = script.replace("\\\n", " ");
        let call = |line: &str| match line.strip_prefix(FROM_SOURCE) {
            Some(arguments) => {
                self.copy_from_workspace(arguments);
                Some(format!("lundberg {arguments}"))
            }
            None => line.starts_with("lundberg ").then(|| line.to_owned()),
        };
        let run = |line: String| self.line(&line).map_err(|fault| format!("`{line}`: {fault}"));
        script.lines().map(str::trim).filter_map(call).map(run).collect()
    }

    /// What `lundberg ARGUMENTS` prints or, if it fails, what it says.
    pub(crate) fn lundberg(&self, arguments: &[impl AsRef<str>], input: &str) -> Result<String, String> {
        let output = assert_cmd::Command::new(env!("CARGO_BIN_EXE_lundberg"))
            .args(arguments.iter().map(AsRef::as_ref))
            .current_dir(&self.0)
            .write_stdin(input)
            .timeout(Duration::from_secs(300))
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
    }

    /// The commands that `lundberg PARENT --help` lists.
    pub(crate) fn commands(&self, parent: &[String]) -> Vec<String> {
        let help = self.help(parent);
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = listed.map_while(|line| line.split_whitespace().next());
        names.filter(|name| *name != "help").map(str::to_owned).collect()
    }

    pub(crate) fn help(&self, command: &[String]) -> String {
        self.lundberg(&[command, &["--help".to_owned()]].concat(), "").unwrap()
    }

    /// A pipeline, as far as the first program that is not ours.
    fn line(&self, line: &str) -> Result<String, String> {
        let (words, mut passed) = (words(line), String::new());
        for stage in words.split(|word| word == "|") {
            passed = match stage {
                [program, ..] if program != "lundberg" => break,
                [_, arguments @ .., arrow, file] if arrow == ">" => {
                    if !is_inside(file) {
                        return Err("an example must write in the folder where it runs".to_owned());
                    }
                    let contents = self.lundberg(arguments, &passed)?;
                    fs::write(self.0.path().join(file), contents).map_err(|error| error.to_string())?;
                    String::new()
                }
                [_, arguments @ ..] => self.lundberg(arguments, &passed)?,
                [] => return Err("a pipe leads nowhere".to_owned()),
            };
        }
        Ok(passed)
    }

    /// Copies the workspace's files that the arguments name, so that nothing is written beside them.
    fn copy_from_workspace(&self, arguments: &str) {
        for file in words(arguments).iter().filter(|word| is_inside(word) && root().join(word).is_file()) {
            let copy = self.0.path().join(file);
            fs::create_dir_all(copy.parent().unwrap()).unwrap();
            fs::copy(root().join(file), copy).unwrap();
        }
    }
}

fn is_inside(path: &str) -> bool {
    !path.starts_with('~') && Path::new(path).components().all(|part| matches!(part, Component::Normal(_)))
}

fn words(line: &str) -> Vec<String> {
    let (mut words, mut characters) = (Vec::new(), line.chars().peekable());
    loop {
        while characters.next_if(char::is_ascii_whitespace).is_some() {}
        if matches!(characters.peek(), None | Some('#')) {
            return words;
        }
        let mut word = String::new();
        while let Some(character) = characters.next_if(|character| !character.is_ascii_whitespace()) {
            match character {
                '\'' | '"' => word.extend(characters.by_ref().take_while(|&inner| inner != character)),
                _ => word.push(character),
            }
        }
        words.push(word);
    }
}
