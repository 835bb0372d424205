//! Runs what the manual shows.

use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::{Ran, SCOPESMITH, Sandbox, root};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = WalkDir::new(root().join("docs")).into_iter().map(|entry| entry.unwrap().into_path());
    let pages =
        docs.chain([root().join("README.md")]).filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// Each fenced block's info string and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// A line `...` stands for any lines, and `...` at the end of a line for the rest of it.
fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match (shown.split_first(), printed.split_first()) {
        (None, _) => printed.is_empty(),
        (Some((&"...", rest)), _) => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        (Some((line, rest)), Some((first, others))) => {
            line.strip_suffix("...").map_or(line.trim_end() == first.trim_end(), |start| first.starts_with(start))
                && matches(rest, others)
        }
        (Some(_), None) => false,
    }
}

/// Runs each page's `console` blocks in a folder of its own. A block marked `title=NAME` is saved
/// under that name first. Blocks marked `tools` need outside tools.
#[cfg(unix)]
fn run_examples(with_tools: bool) {
    let path = format!("{}:{}", Path::new(SCOPESMITH).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for (page, text) in pages() {
        let sandbox = Sandbox::new();
        for folder in ["corpus", "golden"] {
            std::os::unix::fs::symlink(root().join(folder), sandbox.path(folder)).unwrap();
        }
        for (info, block) in blocks(&text) {
            if let Some((_, name)) = info.split_once("title=") {
                sandbox.write(name, block);
            }
            if info != if with_tools { "console tools" } else { "console" } {
                continue;
            }
            for example in format!("\n{block}").split("\n$ ").skip(1) {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let printed =
                    Ran::of(sandbox.command("sh", "-c").arg(format!("exec 2>&1; {command}")).env("PATH", &path)).stdout;
                let [shown_lines, printed_lines] =
                    [shown, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
                assert!(matches(&shown_lines, &printed_lines), "{}: `{command}` prints\n{printed}", page.display());
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
}

#[cfg(unix)]
#[test]
fn examples_print_what_they_show() {
    run_examples(false);
}

#[cfg(unix)]
#[test]
#[ignore = "needs gcc and the readers"]
fn examples_with_outside_tools_print_what_they_show() {
    run_examples(true);
}

#[test]
fn every_command_line_shown_uses_flags_that_exist() {
    let sandbox = Sandbox::new();
    for (page, text) in pages() {
        for line in blocks(&text).flat_map(|(_, block)| block.lines()) {
            let Some((command, rest)) =
                line.trim_start_matches("$ ").strip_prefix("scopesmith ").and_then(|line| line.split_once(' '))
            else {
                continue;
            };
            if ["case", "golden", "linetable", "known"].contains(&command) {
                continue;
            }
            let help = sandbox.ok(&format!("{command} --help"));
            let unquoted = rest
                .split(['|', '#'])
                .next()
                .unwrap()
                .split(['\'', '"'])
                .step_by(2)
                .flat_map(|part| part.split([' ', '[', ']', '=']));
            for flag in unquoted.filter(|word| word.starts_with("--")) {
                assert!(help.contains(flag), "{}: {command} has no {flag}", page.display());
            }
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    for (page, text) in pages() {
        for link in text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let anchor_of = |heading: &str| {
                let kept = heading.chars().filter(|letter| letter.is_alphanumeric() || matches!(letter, ' ' | '-'));
                kept.collect::<String>().trim().to_lowercase().replace(' ', "-")
            };
            let has_anchor = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            let is_sound = link.contains("://") || (target.exists() && (anchor.is_empty() || has_anchor()));
            assert!(is_sound, "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_manual_stays_short() {
    let words: usize = pages().iter().map(|(_, text)| text.split_whitespace().count()).sum();
    assert!(words <= 28_750, "{words} words: let a command print what it can");
}
