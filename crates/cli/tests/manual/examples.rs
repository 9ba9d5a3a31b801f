//! The examples of the pages and of `--help`.
//!
//! The `sh` blocks of a page run in order, in one folder. A `text` block straight after one is an excerpt of what it
//! prints, and so is a later one that starts with a printed line. In the paragraph after an example, a number of five
//! figures or more is one that was printed.

use rayon::prelude::*;

use crate::{assert_none, page::Page, shell::Shell};

#[test]
fn the_examples_of_the_pages_run_and_print_what_is_quoted() {
    let faults: Vec<_> = Page::all().par_iter().filter_map(|page| check(page).err()).collect();
    assert_none(&faults);
}

#[test]
fn every_help_ends_in_an_example_that_runs() {
    let (shell, mut commands, mut next) = (Shell::new(), vec![Vec::new()], 0);
    while let Some(parent) = commands.get(next).cloned() {
        commands.extend(shell.commands(&parent).into_iter().map(|name| [&parent[..], &[name]].concat()));
        next += 1;
    }
    assert!(commands.iter().any(|command| command == &["tree", "fit"]));

    let check = |command: &Vec<String>| {
        let (help, call) = (shell.help(command), format!("lundberg {}", command.join(" ")));
        let example = help.rsplit_once("\nExample:\n").map_or("", |(_, example)| example);
        if !example.contains(&call) || !example.lines().all(|line| line.starts_with("  lundberg ")) {
            return Some(format!("`{call} --help` does not end in an example of it"));
        }
        Shell::new().script(example).err().map(|fault| format!("`{call} --help`: {fault}"))
    };
    assert_none(&commands.par_iter().filter_map(check).collect::<Vec<_>>());
}

#[test]
fn a_page_that_is_wrong_is_caught() {
    let example =
        "```sh\nlundberg example raa > 'a b.csv' # saved\nlundberg reserve \\\n 'a b.csv' | head\n```\n";
    let verdict = |rest: &str| check(&Page::parse("page", &format!("{example}\n{rest}")));
    assert_eq!(verdict("```text\nChain ladder on a b.csv\n...\n```\n\nIt is 52,135, or 123 more."), Ok(()));
    assert!(verdict("```text\nChain ladder on raa.csv\n```").unwrap_err().contains("raa.csv"));
    assert!(verdict("![A chart](1234567.png)\n\nIt is 52,136.").unwrap_err().contains("52,136"));
    assert!(verdict("```sh\nlundberg reserve absent.csv\n```").unwrap_err().contains("absent.csv"));
}

fn check(page: &Page) -> Result<(), String> {
    let (shell, mut printed) = (Shell::new(), String::new());
    // Whether an example has run, with nothing since but its excerpt and pictures.
    let (mut is_beside, mut has_run) = (false, false);
    let mut check_blocks = || {
        for block in &page.blocks {
            if block.is("sh") {
                let outputs = shell.script(&block.text)?;
                (is_beside, has_run) = (!outputs.is_empty(), has_run || !outputs.is_empty());
                printed.extend(outputs);
            } else if block.is("text") {
                let starts_alike = printed.lines().any(|line| Some(line) == block.text.lines().next());
                if is_beside || starts_alike {
                    check_excerpt(&block.text, &printed)?;
                }
            } else if !block.text.starts_with("![")
                && std::mem::take(&mut is_beside)
                && block.language.is_none()
            {
                check_figures(&block.text, &printed)?;
            }
        }
        let needs_one = page.name == "README.md" || page.prose().any(|text| text.starts_with("# lundberg "));
        if needs_one && !has_run { Err("there is no example".to_owned()) } else { Ok(()) }
    };
    check_blocks().map_err(|fault| format!("{}: {fault}", page.name))
}

/// Each line must have been printed, in this order. A line of dots stands for any others.
fn check_excerpt(excerpt: &str, printed: &str) -> Result<(), String> {
    let mut lines = printed.lines();
    let mut quoted = excerpt.lines().filter(|line| !matches!(line.trim(), "" | "..." | "…"));
    match quoted.find(|quoted| !lines.any(|line| line.split_whitespace().eq(quoted.split_whitespace()))) {
        Some(line) => Err(format!("the example does not print\n{line}\nbut\n{printed}")),
        None => Ok(()),
    }
}

/// Each figure must be a printed one, rounded. What stands between backquotes is not a result.
fn check_figures(paragraph: &str, printed: &str) -> Result<(), String> {
    let is_precise = |text: &str| text.replace([',', '.'], "").trim_matches('0').len() >= 5;
    let mut quoted = paragraph.split('`').step_by(2).flat_map(numbers).filter(|(text, _)| is_precise(text));
    let was_printed = |text: &str, value: f64| {
        let decimals = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        numbers(printed).any(|(_, found)| (found - value).abs() <= 0.500_001 * 0.1_f64.powi(decimals as i32))
    };
    match quoted.find(|&(text, value)| !was_printed(text, value)) {
        Some((text, _)) => Err(format!("the example does not print {text}, but\n{printed}")),
        None => Ok(()),
    }
}

/// The numbers in `text`, as they are written and by their size.
fn numbers(text: &str) -> impl Iterator<Item = (&str, f64)> {
    let runs = text.split(|character: char| !character.is_ascii_digit() && !",.".contains(character));
    runs.map(|run| run.trim_matches([',', '.']))
        .filter_map(|run| Some((run, run.replace(',', "").parse().ok()?)))
}
