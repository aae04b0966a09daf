//! Tables in Markdown and LaTeX, in which whatever a user has named stays text.

use crate::text::printable;

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda \
    μmu µmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta \
    ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";

/// A header row and its rows, whose first `labels` cells are names, and then notes.
pub(super) fn markdown(rows: &[Vec<String>], labels: usize, notes: &[&str]) -> String {
    let Some(header) = rows.first() else { return String::new() };
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let alignment = |column| if column < labels { "---" } else { "--:" }.to_owned();
    let mut table = line(header.iter().map(|name| markdown_text(name)).collect());
    table += &line((0..header.len()).map(alignment).collect());
    for row in &rows[1..] {
        let (names, figures) = row.split_at(labels);
        table +=
            &line(names.iter().map(|name| markdown_text(name)).chain(figures.to_vec()).collect());
    }
    table.extend(notes.iter().map(|note| format!("\n{}\n", markdown_text(note))));
    table
}

fn markdown_text(text: &str) -> String {
    let spell = |letter: char| match letter {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '^' | '@' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    // Our own headings make no link, and read better without backslashes.
    printable(text).chars().map(spell).collect::<String>().replace("\\[95%\\]", "[95%]")
}

/// As [`markdown`], as a `tabular` that needs no package.
pub(super) fn latex(rows: &[Vec<String>], labels: usize, notes: &[&str]) -> String {
    let Some(header) = rows.first() else { return String::new() };
    let alignment = "l".repeat(labels) + &"r".repeat(header.len() - labels);
    let mut table = format!("\\begin{{tabular}}{{{alignment}}}\n\\hline\n");
    for (index, row) in rows.iter().enumerate() {
        let cell = |(column, cell): (usize, &String)| match index == 0 || column < labels {
            true => latex_text(cell),
            false => latex_figure(cell),
        };
        let line = row.iter().enumerate().map(cell).collect::<Vec<_>>().join(" & ");
        // Either would be read as part of the line break before it.
        let guard = if line.trim_start().starts_with(['[', '*']) { "{}" } else { "" };
        table += &format!("{guard}{line} \\\\\n{}", if index == 0 { "\\hline\n" } else { "" });
    }
    table += "\\hline\n\\end{tabular}\n";
    let note =
        |note: &&str| format!("\\par\\smallskip{{\\footnotesize {}\\par}}\n", latex_text(note));
    table + &notes.iter().map(note).collect::<String>()
}

fn latex_text(text: &str) -> String {
    let (mut spelt, mut before) = (String::new(), ' ');
    for letter in printable(text).chars() {
        // These pairs would be set as dashes and quotation marks.
        if letter == before && matches!(letter, '-' | '\'' | ',') {
            spelt += "{}";
        }
        before = letter;
        match letter {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => spelt.extend(['\\', letter]),
            '\\' => spelt += "\\textbackslash{}",
            '~' => spelt += "\\textasciitilde{}",
            '^' => spelt += "\\textasciicircum{}",
            '<' => spelt += "\\textless{}",
            '>' => spelt += "\\textgreater{}",
            '|' => spelt += "\\textbar{}",
            '`' => spelt += "\\textasciigrave{}",
            '"' => spelt += "\\texttt{\\char34}",
            _ => match GREEK.split(' ').find_map(|entry| entry.strip_prefix(letter)) {
                Some(name) => spelt += &format!("$\\{name}$"),
                None => spelt.push(letter),
            },
        }
    }
    spelt
}

/// One of our own cells, with true minus signs and powers of ten.
fn latex_figure(cell: &str) -> String {
    let word = |word: &str| {
        let number = word.trim_matches(['[', ']', ',']);
        let typeset = match number.split_once('e') {
            Some((digits, power)) => format!("${digits}\\times10^{{{power}}}$"),
            None if number == "-" => "--".to_owned(),
            None => number.replace('-', "$-$").replace('%', "\\%").replace('<', "$<$"),
        };
        word.replace(number, &typeset)
    };
    cell.split(' ').map(word).collect::<Vec<_>>().join(" ")
}
