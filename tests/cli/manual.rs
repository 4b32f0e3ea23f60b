//! The commands in the README, the docs and the help run, and print what is shown.

use std::fs;

use crate::harness::{Scratch, pipe, project};

/// The commands of a page's `console` blocks, each with the lines under it.
fn transcripts(page: &str) -> Vec<(String, String)> {
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let mut commands: Vec<(String, String)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => commands.push((command.into(), String::new())),
            None => commands.last_mut().unwrap().1 += &format!("{line}\n"),
        }
    }
    commands
}

#[test]
fn the_pages_show_real_output() {
    let docs = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in docs
        .chain([project("README.md")])
        .filter(|path| path.extension().is_some_and(|kind| kind == "md"))
    {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(project("testvectors"), scratch.path("testvectors")).unwrap();
        for (command, expected) in transcripts(&fs::read_to_string(&page).unwrap()) {
            let command = command.replace("cargo run -q --release --", "irs");
            let run = scratch.shell(&format!("exec 2>&1; {command}"));
            assert_eq!(run.text(), expected, "{}: {command}", page.display());
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn every_help_ends_with_an_example_that_runs() {
    let help = |command: &str| pipe(&format!("{command} --help"), b"").exits(0).text();
    let overview = help("");
    let listed =
        overview.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter(|line| !line.starts_with("   "))
        .map(|line| line.split_whitespace().next().unwrap())
        .collect();
    assert!(commands.len() > 10);
    for command in commands.into_iter().filter(|&command| command != "help").chain([
        "",
        "shards verify",
        "shards repair",
        "shards encode",
        "file protect",
        "file verify",
        "file repair",
    ]) {
        let text = help(command);
        let (_, example) = text.split_once("Example:\n").unwrap();
        assert!(example.contains(&format!("irs {command}")), "{example}");
        Scratch::new().shell(example).exits(0);
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "ZSH", "fish", "powershell", "elvish"] {
        assert!(pipe(&format!("completions {shell}"), b"").exits(0).text().contains("root-step"));
    }
    Scratch::new().shell("irs completions bash | bash -n").exits(0);
}
