//! The `toml` blocks of the pages.

use rayon::prelude::*;

use crate::{assert_none, page::Page, shell::Shell};

/// A block is run by its page's command or, on another page, by any that takes a model. One that shows only some
/// keys may be refused for lacking the others, but for nothing else.
#[test]
fn every_model_runs_and_every_part_of_one_has_real_keys() {
    let shell = Shell::new();
    let mut commands = shell.commands(&[]);
    commands.retain(|command| shell.help(std::slice::from_ref(command)).contains("<MODEL>"));

    let pages = Page::all();
    let blocks = pages.iter().flat_map(|page| page.blocks.iter().map(move |block| (page, block)));
    // A manifest is TOML too.
    let models: Vec<_> =
        blocks.filter(|(_, block)| block.is("toml") && !block.text.contains("[dependencies]")).collect();
    let verdicts: Vec<_> = (models.par_iter())
        .map(|(page, block)| {
            let own = commands.iter().find(|command| page.name == format!("docs/{command}.md"));
            let verdict = judge(&shell, own.map_or(&commands[..], std::slice::from_ref), &block.text);
            verdict.map_err(|refusals| format!("{}:\n{}\n{refusals}", page.name, block.text))
        })
        .collect();
    assert_none(&verdicts.iter().filter_map(|verdict| verdict.clone().err()).collect::<Vec<_>>());
    assert!(verdicts.contains(&Ok(Model::Whole)));
}

#[test]
fn a_misspelt_key_is_not_taken_for_a_missing_one() {
    let judge = |text| judge(&Shell::new(), &["aggregate".to_owned()], text);
    assert_eq!(judge("levels = [0.9]"), Ok(Model::Part));
    assert!(judge("level = [0.9]").is_err());
    assert!(judge("count = { family = 'poisson' }").is_err());
}

#[derive(Debug, Clone, PartialEq)]
enum Model {
    Whole,
    Part,
}

fn judge(shell: &Shell, commands: &[String], model: &str) -> Result<Model, String> {
    let mut refusals = Vec::new();
    for command in commands {
        match shell.lundberg(&[command, "-"], model) {
            Ok(_) => return Ok(Model::Whole),
            Err(refusal) => refusals.push(refusal),
        }
    }
    // A refusal of the model as a whole points at no line.
    let lacks_a_key = |refusal: &String| refusal.contains(" needs ") && !refusal.contains(", line ");
    if refusals.iter().any(lacks_a_key) { Ok(Model::Part) } else { Err(refusals.concat()) }
}
