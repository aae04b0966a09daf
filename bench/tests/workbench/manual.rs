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
fn the_joinerys_decision_is_as_the_manual_says() {
    let (desk, page) =
        (Desk::new(), std::fs::read_to_string(repository().join("docs/planning.md")).unwrap());
    let edits = ["--set", "Paint shop.capacity=24", "--set", "Paint shop.cost=18"];
    let output = desk.command("explain examples/joinery.xlsx").args(edits).output().unwrap();
    assert!(page.contains(String::from_utf8(output.stdout).unwrap().lines().nth(1).unwrap()));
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
