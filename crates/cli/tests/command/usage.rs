//! What every command does alike: common flags, completions, threads and pipes.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use crate::support::{Folder, PROGRAM, assert_holds};

#[test]
fn bad_usage_is_refused_by_name() {
    let folder = Folder::new();
    for (line, word) in [
        ("", "Usage"),
        ("reserv", "reserve"),
        ("reserve", "<FILE>"),
        ("reserve a.csv --simulation 100", "--simulations"),
        ("example --format xml", "json"),
        ("example --threads 0", "--threads"),
        ("example --seed -1", "--seed"),
    ] {
        folder.run(line).assert_refused(&[word]);
    }
}

#[test]
fn the_seed_changes_the_bytes_and_the_threads_do_not() {
    let folder = Folder::new().with_sample("raa");
    let run = |flags| folder.run(&format!("reserve raa --simulations 30000 --format json {flags}")).text();
    let reference = run("");
    assert_eq!(run("--threads 1 --seed 0"), reference);
    assert_eq!(run("--threads 5"), reference);
    assert_ne!(run("--seed 1"), reference);
}

#[test]
fn a_closed_pipe_ends_the_command_with_its_warnings_and_no_error() {
    for format in ["table", "json", "csv"] {
        let mut child = (Command::new(PROGRAM).args(["reserve", "-", "--format", format]))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // Closed while the command still waits for its input, so before it can have written.
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(b"origin,1,2\n2022,10,15\n2023,12,\n").unwrap();
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), said.lines().count()), (Some(0), 1), "{said}");
        assert!(said.starts_with("warning: no sigma"), "{said}");
    }
}

#[test]
fn each_shell_gets_a_script_that_knows_the_commands_and_their_flags() {
    let folder = Folder::new();
    for (shell, hook) in [
        ("bash", "complete -F _lundberg"),
        ("zsh", "#compdef lundberg"),
        ("fish", "complete -c lundberg"),
        ("elvish", "arg-completer[lundberg]"),
        ("PowerShell", "Register-ArgumentCompleter"),
    ] {
        let script = folder.run(&format!("completions {shell}")).text();
        assert_holds(&script, &[hook, "reserve", "predict", "cost-of-capital", "threads"]);
    }
    folder.run("completions tcsh").assert_refused(&["tcsh", "bash"]);
    folder.run("completions bash --report page.html").assert_refused(&["--report"]);
    assert_eq!(folder.file_count(), 0);
}

#[test]
fn the_flags_for_tables_say_which_file_they_bear_on() {
    assert_holds(&Folder::new().run("reserve --help").text(), &["Reading the file:\n      --sheet"]);
    assert_holds(&Folder::new().run("ruin --help").text(), &["that the model names:\n      --sheet"]);
}
