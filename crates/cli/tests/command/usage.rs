//! What every command does alike: help, common flags, threads and pipes.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use crate::support::{Folder, PROGRAM};

#[test]
fn every_help_page_ends_in_an_example() {
    let folder = Folder::new();
    let overview = folder.run("--help").text();
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> =
        listed.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.contains(&"reserve"));
    for command in commands.into_iter().chain([""]) {
        let help = folder.run(&format!("{command} --help")).text();
        let (_, example) = help.rsplit_once("\nExample:\n").unwrap();
        assert!(example.lines().all(|line| line.starts_with("  lundberg ")), "{help}");
        assert!(example.contains(&format!("lundberg {command}")));
    }
}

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
fn a_closed_pipe_ends_the_command_quietly() {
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
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
    }
}
