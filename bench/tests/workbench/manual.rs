//! The manual's commands run, and print what it shows.

use std::path::{Path, PathBuf};
use std::process::Command;

use chainsum::engine::Method;

use crate::{Desk, repository};

/// Commands that need more than cargo, each with the test that runs them.
const RUN_ELSEWHERE: [(&str, &str); 14] = [
    ("cargo install", ".ci/packages"),
    ("pip install", ".ci/packages"),
    ("cargo doc", "Makefile"),
    ("cargo build", "Makefile"),
    ("cargo test", "Makefile"),
    ("cluster/submit", "python/tests/test_slurm.py"),
    ("cluster/measure.py", "python/tests/test_scripts.py"),
    ("compare/growth.py", "python/tests/test_scripts.py"),
    ("compare/hard.py", "python/tests/test_scripts.py"),
    ("compare/planning.py", "python/tests/test_scripts.py"),
    ("compare/plants.py", "python/tests/test_scripts.py"),
    ("compare/scale.py", "python/tests/test_scripts.py"),
    ("examples/own_method.py", "python/tests/test_methods.py"),
    ("fuzz/run", "python/tests/test_scripts.py"),
];
const PROGRAMS: [&str; 7] =
    ["chainsum", "make", "cargo", "pip", "python", "fuzz/run", "cluster/submit"];
/// What the manual's placeholders stand for here.
const PLACEHOLDERS: [(&str, &str); 2] = [("NETWORK", "examples/bakery.toml"), ("FILE", "out.json")];

/// A command, and what the page shows it to print.
struct Example {
    line: String,
    shown: String,
}

/// The commands in a page's `console` and `sh` blocks and in its running text, in order.
fn examples(page: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    let mut add = |line: &str, shown: &str| {
        let line = line.split(" #").next().unwrap().trim().to_owned();
        examples.push(Example { line, shown: shown.to_owned() });
    };
    for (index, part) in page.split("```").enumerate() {
        let is_command =
            |code: &&str| code.split_once(' ').is_some_and(|(first, _)| PROGRAMS.contains(&first));
        match part.split_once('\n').filter(|_| index % 2 == 1) {
            Some(("console", block)) => {
                for example in block.split("$ ").skip(1) {
                    let (line, shown) = example.split_once('\n').unwrap();
                    add(line, shown);
                }
            }
            Some(("sh", block)) => block.lines().for_each(|line| add(line, "")),
            Some((_, block)) => assert!(!block.lines().any(|line| is_command(&line)), "{block}"),
            None => {
                part.split('`').skip(1).step_by(2).filter(is_command).for_each(|code| add(code, ""))
            }
        }
    }
    examples
}

/// A shell's words, with a few runs in place of many.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('"').enumerate();
    let mut words: Vec<_> = parts
        .flat_map(
            |(index, part)| {
                if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
            },
        )
        .collect();
    for index in 1..words.len() {
        let filled = PLACEHOLDERS.iter().find(|(name, _)| *name == words[index]).map(|pair| pair.1);
        words[index] =
            if words[index - 1] == "--runs" { "3" } else { filled.unwrap_or(words[index]) };
    }
    words
}

/// Whether the text is what is shown, in which a line of `...` stands for any lines.
fn matches(printed: &str, shown: &str) -> bool {
    let mut parts = shown.split("...\n").collect::<Vec<_>>().into_iter();
    let Some(mut rest) = printed.strip_prefix(parts.next().unwrap()) else { return false };
    let Some(last) = parts.next_back() else { return rest.is_empty() };
    parts.all(|part| rest.split_once(part).map(|(_, after)| rest = after).is_some())
        && rest.ends_with(last)
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// `cargo test` builds the examples, unless it is told to build one test alone.
fn example_program(name: &str) -> Command {
    let path = Path::new(env!("CARGO_BIN_EXE_chainsum")).with_file_name("examples").join(name);
    if !path.exists() {
        succeed(
            Command::new(env!("CARGO"))
                .args(["build", "--example", name])
                .current_dir(repository()),
        );
    }
    Command::new(path)
}

fn run(desk: &Desk, Example { line, shown }: &Example) {
    let printed = match words(line)[..] {
        // A command's name alone is a mention.
        ["chainsum", command] if shown.is_empty() => desk.run(&format!("{command} --help")),
        ["chainsum", ref arguments @ ..] => succeed(desk.command("").args(arguments)),
        ["cargo", "run", "--release", "--example", name] => {
            succeed(example_program(name).current_dir(desk.path("")))
        }
        ["cargo", "run", "--release", "--example", name, "--", ref arguments @ ..] => {
            succeed(example_program(name).args(arguments).current_dir(desk.path("")))
        }
        // These run the tests themselves, or take minutes.
        ["make", ref goal @ ..] => {
            succeed(Command::new("make").arg("--dry-run").args(goal).current_dir(repository()))
        }
        _ => {
            let known = RUN_ELSEWHERE.iter().find(|(command, _)| line.contains(command));
            let (command, test) = known.unwrap_or_else(|| panic!("no test runs {line}"));
            let test = std::fs::read_to_string(repository().join(test)).unwrap();
            return assert!(test.contains(command), "{line} is no longer run");
        }
    };
    assert!(shown.is_empty() || matches(&printed, shown), "{line} prints\n{printed}");
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let docs =
        std::fs::read_dir(repository().join("docs")).unwrap().map(|page| page.unwrap().path());
    let files = docs.chain([repository().join("README.md")]);
    files.filter(|page| page.extension().is_some_and(|extension| extension == "md"))
}

fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
    words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
}

#[test]
fn the_manuals_links_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = std::fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted)
            };
            assert!(target.exists() && (wanted.is_empty() || has_heading()), "{page:?}: {link}");
        }
    }
}

#[test]
fn the_manuals_commands_run_and_print_what_they_show() {
    let mut count = 0;
    for page in pages() {
        let desk = Desk::new();
        for example in examples(&std::fs::read_to_string(page).unwrap()) {
            run(&desk, &example);
            count += 1;
        }
    }
    assert!(count > 50, "{count}");
}

#[test]
fn the_manual_names_every_method_axis_and_format() {
    let desk = Desk::new();
    desk.write(
        "plan.toml",
        "runs = 1\nnetworks = ['simple']\nmethods = ['lbp']\n[grid]\nzzz = [1]",
    );
    let listed = |line: &str, after: &str| {
        let message = String::from_utf8(desk.exits(2, line).stderr).unwrap();
        let list = message.split_once(after).unwrap().1.trim();
        list.split(", ").map(str::to_owned).collect::<Vec<_>>()
    };
    for (page, names) in [
        ("methods", Method::ALL.iter().map(Method::to_string).collect()),
        ("plans", listed("sweep plan.toml --dry-run", "one of ")),
        ("network-files", listed("convert simple --out n.yaml", "one of ")),
    ] {
        let text = std::fs::read_to_string(repository().join(format!("docs/{page}.md"))).unwrap();
        for name in names {
            assert!(text.contains(&format!("`{name}`")), "{page}.md does not name {name}");
        }
    }
}

#[test]
fn the_manuals_pictures_are_current() {
    let desk = Desk::new();
    for (network, picture) in [
        ("greedy-bad --seed 1", "docs/greedy-bad.svg"),
        ("examples/joinery.xlsx", "docs/joinery.svg"),
    ] {
        desk.run(&format!("solve {network} --draw chain.svg"));
        let committed = std::fs::read_to_string(repository().join(picture)).unwrap();
        assert!(desk.read("chain.svg") == committed, "draw {picture} again");
    }
}

#[test]
fn the_joinerys_tables_are_as_the_manual_shows() {
    let (desk, page) =
        (Desk::new(), std::fs::read_to_string(repository().join("docs/planning.md")).unwrap());
    for table in ["examples/joinery.csv", "examples/joinery-bom.csv"] {
        assert!(page.contains(&desk.read(table)));
    }
    let from_csv = desk.run("solve examples/joinery.csv --bom examples/joinery-bom.csv");
    assert_eq!(desk.run("solve examples/joinery.xlsx"), from_csv);
}

#[test]
fn every_command_has_an_example_and_completions() {
    let desk = Desk::new();
    let (help, completions) = (desk.run("--help"), desk.run("completions bash"));
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(commands.len(), 15);
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = desk.run(&format!("{command} --help"));
        let (_, examples) = help.split_once("\nExample").unwrap();
        assert!(examples.contains(&format!("chainsum {command}")) && completions.contains(command));
    }
}
