//! From the lines of a bill of materials to each parent's recipes.

use std::collections::{HashMap, HashSet};

use chainsum_engine::Amount;

use super::agent_list::repeated;
use super::bom_columns::BomColumns;
use super::bom_levels::name_parents;
use super::cells::Cells;
use crate::bom::{Parent, Recipe};
use crate::draft::Item;
use crate::source::Place;

/// What a row says. Which recipe it belongs to can depend on all the others.
pub(super) struct BomLine {
    pub place: Place,
    /// `None` repeats the one above.
    pub parent: Option<(String, Place)>,
    pub component: Option<(String, Place)>,
    pub amount: Option<Amount>,
    pub amount_at: Place,
    pub base: Option<Amount>,
    pub level: String,
    pub recipe: Option<String>,
}

/// A parent's lines, each with the number of its listing: a bill that goes level by level lists an
/// assembly again wherever that is used.
struct Listed {
    name: String,
    place: Place,
    lines: Vec<(usize, BomLine)>,
}

pub(super) fn parents(
    mut lines: Vec<BomLine>,
    columns: BomColumns,
    cells: &mut Cells,
) -> Vec<Parent> {
    if columns.parent.is_none() {
        name_parents(&mut lines, cells);
    } else if columns.is_from_odoo && columns.recipe.is_none() {
        number_recipes(&mut lines);
    }
    let parents = by_parent(lines, columns, cells).into_iter().map(|mut listed| {
        listed.drop_repeated_listings(columns, cells);
        listed.into_parent(cells)
    });
    let has_components = |recipe: &Recipe| !recipe.components.is_empty();
    parents.filter(|parent| parent.recipes.iter().any(has_components)).collect()
}

/// Where further rows leave the parent empty, each row that names it begins a recipe.
fn number_recipes(lines: &mut [BomLine]) {
    if lines.iter().all(|line| line.parent.is_some()) {
        return;
    }
    let mut counts = HashMap::<String, usize>::new();
    for line in lines {
        let Some((name, _)) = &line.parent else { continue };
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        line.recipe = Some(count.to_string());
    }
}

fn by_parent(lines: Vec<BomLine>, columns: BomColumns, cells: &mut Cells) -> Vec<Listed> {
    let (mut parents, mut positions) = (Vec::<Listed>::new(), HashMap::new());
    let (mut current, mut recipe) = (None, None);
    let mut mentions = HashMap::<String, usize>::new();
    for mut line in lines {
        let (above, names_parent) = (current, line.parent.is_some());
        if let Some((name, place)) = line.parent.take() {
            current = Some(*positions.entry(name).or_insert_with_key(|name| {
                parents.push(Listed { name: name.clone(), place, lines: Vec::new() });
                parents.len() - 1
            }));
        }
        let Some(parent) = current.map(|position| &mut parents[position]) else {
            if line.component.is_some() && cells.problems.is_empty() {
                cells.problems.add(line.place, "the row has no parent");
            }
            continue;
        };
        if !names_parent && above == current && line.recipe.is_none() {
            line.recipe.clone_from(&recipe);
        }
        recipe.clone_from(&line.recipe);
        if columns.level.is_some() {
            let mentioned = line.component.as_ref().map_or(&parent.name, |(good, _)| good);
            *mentions.entry(mentioned.clone()).or_default() += 1;
        }
        parent.lines.push((mentions.get(&parent.name).copied().unwrap_or(0), line));
    }
    parents
}

impl Listed {
    fn drop_repeated_listings(&mut self, columns: BomColumns, cells: &mut Cells) {
        fn contents(listing: &[(usize, BomLine)]) -> Vec<(&str, Option<Amount>)> {
            let lines = listing.iter().map(|(_, line)| line);
            let mut contents: Vec<_> = lines
                .filter_map(|line| Some((&*line.component.as_ref()?.0, line.amount)))
                .collect();
            contents.sort();
            contents
        }
        let listings = self.lines.chunk_by(|one, other| one.0 == other.0);
        let mut listings = listings.map(|lines| (&lines[0], contents(lines)));
        let Some((_, first)) = listings.find(|(_, contents)| !contents.is_empty()) else { return };
        let mut repeats = HashSet::new();
        for ((number, line), contents) in listings {
            if contents == first && line.recipe.is_none() {
                repeats.insert(*number);
            } else if columns.parent.is_none() && !contents.is_empty() {
                let cause = format!(
                    "{:?} is listed above with other components or quantities; each quantity must \
                     be for one of its parent",
                    self.name
                );
                cells.problems.add(line.place, cause);
            }
        }
        self.lines.retain(|(number, _)| !repeats.contains(number));
    }

    /// A column of substitutes, or of yes and no, may have the heading of one that tells recipes.
    fn has_recipes(&self, cells: &mut Cells) -> bool {
        let is_flag = |label: &str| {
            ["y", "n", "yes", "no", "x", "true", "false"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(label))
        };
        let lines = || self.lines.iter().map(|(_, line)| line).filter(|it| it.component.is_some());
        let Some(labelled) = lines().find(|line| line.recipe.is_some()) else { return false };
        let is_told = lines().all(|line| line.recipe.as_deref().is_some_and(|it| !is_flag(it)));
        if !is_told {
            cells.notes.add_for_row(labelled.place, || {
                format!(
                    "all the rows of {:?} were taken for one recipe; if it has several, give each \
                     row the number of its own",
                    self.name
                )
            });
        }
        is_told
    }

    fn into_parent(self, cells: &mut Cells) -> Parent {
        let (has_recipes, name) = (self.has_recipes(cells), self.name);
        let (mut recipes, mut positions) = (Vec::<Recipe>::new(), HashMap::new());
        let (mut seen, mut stated_base) = (HashSet::new(), None);
        for (_, line) in self.lines {
            stated_base = line.base.or(stated_base);
            let Some((good, place)) = line.component else { continue };
            let label = line.recipe.filter(|_| has_recipes).unwrap_or_default();
            let position = *positions.entry(label).or_insert_with_key(|label| {
                recipes.push(Recipe {
                    label: label.clone(),
                    base: stated_base,
                    components: Vec::new(),
                });
                recipes.len() - 1
            });
            let recipe = &mut recipes[position];
            if let Some(base) = line.base.filter(|&base| *recipe.base.get_or_insert(base) != base) {
                let cause = format!(
                    "{name} has another base quantity above than {base}; if these are two recipes, \
                     number them in a column \"alternative\""
                );
                cells.problems.add(line.place, cause);
            }
            let what = format_args!("{name}'s quantity of {good:?}");
            match line.amount {
                None => cells.problems.add(line.amount_at, format_args!("{what} is missing")),
                Some(Amount::ZERO) => {
                    cells
                        .notes
                        .add_for_row(line.place, || format!("{what} is 0, so it needs none"));
                }
                amount => {
                    if !seen.insert((position, good.clone())) {
                        cells.notes.add_for_row(place, || repeated(&name, &good));
                    }
                    recipe.components.push(Item::new(good, amount, place.in_bom()));
                }
            }
        }
        Parent { name, place: self.place.in_bom(), recipes }
    }
}
