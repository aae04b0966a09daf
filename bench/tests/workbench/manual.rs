use crate::{Desk, repository};

/// Runs each `$ chainsum ...` line in a page's console blocks, and compares what follows it.
fn run_examples(page: &str) -> usize {
    let (desk, text) = (Desk::new(), std::fs::read_to_string(repository().join(page)).unwrap());
    let blocks = text.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("$ chainsum ").skip(1)).collect();
    for example in &examples {
        let (line, shown) = example.split_once('\n').unwrap();
        let printed = desk.run(line.split('#').next().unwrap());
        assert!(shown.is_empty() || printed == shown, "{page}: {line} prints\n{printed}");
    }
    examples.len()
}

#[test]
fn the_manuals_examples_run_and_print_what_they_show() {
    for page in ["README.md", "docs/methods.md", "docs/sweeps.md", "docs/planning.md"] {
        assert!(run_examples(page) >= 2, "{page}");
    }
}

#[test]
fn the_readmes_picture_is_current() {
    let desk = Desk::new();
    desk.run("solve greedy-bad --seed 1 --draw chain.svg");
    let committed = std::fs::read_to_string(repository().join("docs/greedy-bad.svg")).unwrap();
    assert!(desk.read("chain.svg") == committed, "draw docs/greedy-bad.svg again");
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
