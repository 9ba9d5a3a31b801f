//! The links and pictures of the pages.

use std::path::Path;

use crate::{
    assert_none,
    page::{Page, root},
    shell::Shell,
};

#[test]
fn every_relative_link_leads_to_a_file_and_a_heading() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for page in Page::all() {
        for link in links(&page).filter(|link| !link.contains("://")) {
            count += 1;
            faults.extend(follow(&page, link).err().map(|fault| format!("{}: {link} {fault}", page.name)));
        }
    }
    assert_none(&faults);
    assert!(count > 0);
}

#[test]
fn every_command_is_in_the_manual() {
    let overview = Page::read("docs/command-line.md").prose().collect::<String>();
    let mut missing = Shell::new().commands(&[]);
    missing.retain(|command| !overview.contains(&format!("`{command}")));
    assert_none(&missing);
}

#[test]
fn a_broken_link_is_caught() {
    let page = Page::parse("docs/page.md", "## What's `new`?\n\n[a](#whats-new) [b](#old) ![c](absent.png)");
    assert_eq!(
        links(&page).map(|link| follow(&page, link).is_ok()).collect::<Vec<_>>(),
        [true, false, false]
    );
}

/// The targets of `[text](target)` and of `src="target"`, outside backquotes.
fn links(page: &Page) -> impl Iterator<Item = &str> {
    page.prose().flat_map(|text| text.split('`').step_by(2)).flat_map(|text| {
        let after =
            |start, end| text.split(start).skip(1).filter_map(move |rest| rest.split([end, ' ']).next());
        after("](", ')').chain(after("src=\"", '"'))
    })
}

fn follow(page: &Page, link: &str) -> Result<(), &'static str> {
    let (file, heading) = link.split_once('#').unwrap_or((link, ""));
    let path = Path::new(&page.name).parent().unwrap().join(file);
    let has_heading = |page: &Page| anchors(page).any(|anchor| anchor == heading);
    match file {
        "" if has_heading(page) => Ok(()),
        "" => Err("names no heading"),
        _ if !root().join(&path).exists() => Err("does not exist"),
        _ if heading.is_empty() || has_heading(&Page::read(path.to_str().unwrap())) => Ok(()),
        _ => Err("names no heading"),
    }
}

/// The headings as a link names them: in lower case, with hyphens for spaces and no other punctuation.
fn anchors(page: &Page) -> impl Iterator<Item = String> {
    page.prose().flat_map(str::lines).filter(|line| line.starts_with('#')).map(|line| {
        let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&character| character.is_alphanumeric() || "-_".contains(character)).collect()
    })
}
