//! Tables and figures for a paper.

use chainsum::engine::{Money, Outcome, SolveError};
use chainsum::results::archive::ChunkBuilder;
use chainsum::results::{Reading, Record, SHORTFALL, Shard, TOTAL_COST};

use crate::{Desk, number};

const NAME: &str = r"[a]_b|c & 5% $x^2$ <i>*y* \z{#}~--α";

fn desk_with_odd_names() -> Desk {
    let desk = Desk::new();
    let methods = format!("[{{ name = '{NAME}', method = 'lbp-d' }}, 'lbp', 'mediated']");
    let rest =
        "timing = true\ncurves = true\nruns = 8\nnetworks = 'layered'\ngrid.agents = [10, 14]";
    desk.write("p.toml", format!("methods = {methods}\n{rest}"));
    desk.run("sweep p.toml --out runs");
    desk
}

#[test]
fn names_stay_text_in_markdown_and_latex() {
    let desk = desk_with_odd_names();
    let markdown = desk.run("summary runs --format markdown --by method --show optimal,efficiency");
    let lines: Vec<_> = markdown.lines().collect();
    assert_eq!(lines[..2], ["| method | optimal | efficiency [95%] |", "| --- | --: | --: |"]);
    let name = r"| \[a\]\_b\|c &amp; 5% \$x\^2\$ &lt;i&gt;\*y\* \\z{#}\~--α |";
    assert!(lines[2].starts_with(name) && lines.len() == 5, "{markdown}");
    let latex = desk.run("summary runs --format latex --by method");
    let name = r"{}[a]\_b\textbar{}c \& 5\% \$x\textasciicircum{}2\$ \textless{}i\textgreater{}*y* \textbackslash{}z\{\#\}\textasciitilde{}-{}-$\alpha$ & 16 &";
    assert!(latex.contains(name) && latex.contains(r"seconds [95\%]"), "{latex}");
    assert!(desk.run("summary runs --format latex --paired").contains("wins & ties & losses & p"));
    desk.says(2, "summary runs --format latex --show second", &["did you mean \"seconds\""]);
}

#[test]
fn each_figure_stands_alone_with_its_key_and_lines_that_differ_without_colour() {
    let desk = desk_with_odd_names();
    desk.run("report runs --figures figures");
    for name in ["efficiency-by-agents", "seconds-by-agents", "anytime-layered-agents-14"] {
        let svg = desk.read(&format!("figures/{name}.svg"));
        assert!(svg.contains("xmlns=") && svg.contains("width=\"3.35in\""), "{name}");
        assert!(svg.contains("&lt;i&gt;") && !svg.contains("<i>") && svg.contains("mediated"));
        let dashes = svg.split("stroke-dasharray=").skip(1).map(|rest| rest.split('"').nth(1));
        assert_eq!(dashes.collect::<std::collections::HashSet<_>>().len(), 3, "{name}");
    }
}

#[test]
fn costs_are_exact_and_a_failure_gains_nothing_where_the_optimum_is_a_loss() {
    let desk = Desk::new();
    desk.write("p.toml", "runs = 3\nnetworks = ['simple']\nmethods = ['mediated']\n");
    let plan = chainsum::Plan::load(&desk.path("p.toml")).unwrap();
    let (plan, writer) = plan.open(&desk.path("runs"), Shard::WHOLE).unwrap();
    let mut chunk = ChunkBuilder::new(plan.manifest(), writer.missing().next().unwrap());
    let money = |text: &str| text.parse::<Money>().unwrap();
    for run in [None, Some(("-10", "123456789012345.000001", 0)), Some(("-15", "-5", 4))] {
        chunk.push_optimum(Some(money("-10")));
        let Some((value, cost, shortfall)) = run else {
            chunk.push(0, &Record::new(Err(&SolveError::Failed(String::new()))));
            continue;
        };
        let mut outcome = Outcome::default();
        outcome.value = money(value);
        chunk.measure_next(0, TOTAL_COST, Reading::Money(money(cost)));
        chunk.measure_next(0, SHORTFALL, Reading::Whole(shortfall));
        chunk.push(0, &Record::new(Ok(&outcome)));
    }
    writer.store(&chunk.finish()).unwrap();
    drop(writer);
    let export = desk.run("export runs");
    let ends = [",total_cost,shortfall", ",,", ",123456789012345.000001,0", ",-5,4"];
    assert!(export.lines().zip(ends).all(|(line, end)| line.ends_with(end)), "{export}");
    let group = &desk.json("summary runs")["groups"][0];
    assert!(group["shortfall"] == 2.0 && number(&group["shortfall_high"]) > 4.0);
    assert!((number(&group["total_cost"]) - 61_728_394_506_170.0).abs() < 0.1);
    assert!(
        group["efficiency"] == 0.5 && group["efficiency_median"] == 0.5 && group["negative"] == 0.0
    );
}
