//! A bill that is listed by level: each row is a component of the nearest row above it that has
//! a lower level.

use chainsum_engine::Amount;

use super::bom_lines::BomLine;
use super::cells::Cells;
use crate::draft::name_fits;
use crate::source::Place;

/// Names each line's parent. A line at the top then has no component.
pub(super) fn name_parents(lines: &mut Vec<BomLine>, cells: &mut Cells) {
    lines.retain(|line| line.component.is_some());
    let is_outline = lines.iter().any(|line| steps(&line.level).count() > 1);
    let depths: Vec<_> = lines.iter().map(|line| depth(&line.level, is_outline)).collect();
    let mut above = Vec::<(u32, (String, Place))>::new();
    for (index, line) in lines.iter_mut().enumerate() {
        let Some((name, place)) = line.component.clone() else { continue };
        let Some(depth) = depths[index].filter(|_| name_fits(&name, place, &mut cells.problems))
        else {
            let cause = format!("the level {:?} is not like 2, ..2 or 1.3.1", line.level);
            cells.problems.add(line.place, cause);
            line.component = None;
            continue;
        };
        above.truncate(above.partition_point(|(level, _)| *level < depth));
        match above.last() {
            Some((level, parent)) if level + 1 == depth => line.parent = Some(parent.clone()),
            Some((level, _)) => {
                let cause = format!("{name} is at level {depth}, straight below level {level}");
                cells.problems.add(line.place, cause);
                line.component = None;
            }
            None => {
                let has_components = depths.get(index + 1).is_some_and(|&next| next > Some(depth));
                read_top(line, depth, has_components, cells);
            }
        }
        above.push((depth, (name, place)));
    }
}

fn read_top(line: &mut BomLine, depth: u32, has_components: bool, cells: &mut Cells) {
    line.parent = line.component.take();
    let Some((name, _)) = &line.parent else { return };
    let amount = line.amount.filter(|amount| ![Amount::ZERO, Amount::ONE].contains(amount));
    if depth > 0 && (amount.is_some() || !has_components) {
        let cause = format!("{name} has no parent; add a row of level 0 above it for the product");
        cells.problems.add(line.place, cause);
    } else if let Some(base) = amount.filter(|_| has_components) {
        line.base = Some(base);
        cells.notes.add_for_row(line.amount_at, || {
            format!(
                "the quantities one level below {name:?} were taken to be for {base} of it; if \
                 they are for one, write 1 here"
            )
        });
    }
}

/// The numbers in `2`, `..2` or `1.3.1`. Spreadsheets turn `.1` into `0.1`, and `1` into `1.0`.
fn steps(level: &str) -> impl Iterator<Item = &str> {
    let level = level.trim_start_matches(['.', '…', '-', '*', '+', '_', ' ', 'L']);
    level.split(['.', ',']).filter(|step| !step.bytes().all(|byte| byte == b'0'))
}

fn depth(level: &str, is_outline: bool) -> Option<u32> {
    let numbers = steps(level).map(|step| step.parse().ok()).collect::<Option<Vec<u16>>>()?;
    let depth =
        if is_outline { numbers.len() as u32 } else { numbers.first().map_or(0, |&n| n.into()) };
    level.contains(|c: char| c.is_ascii_digit()).then_some(depth)
}
