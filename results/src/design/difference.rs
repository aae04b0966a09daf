//! What tells two sweeps apart, in words.

use super::cells::{CELL_COLUMNS, Design};

impl Design {
    /// How `other` differs from this design, `runs` apart.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let differ = |what: &str, here: String, there: String| {
            (here != there).then(|| format!("{what} is {here} there and {there} here"))
        };
        if self.axes != other.axes {
            let [here, there] =
                [self, other].map(|d| format!("{:?}", &d.columns()[CELL_COLUMNS.len()..]));
            return differ("the list of further axes", here, there)
                .or(Some("the axes differ".to_owned()));
        }
        let columns = self.columns().into_iter().enumerate().map(|(column, name)| {
            differ(
                name,
                format!("{:?}", self.values(column)),
                format!("{:?}", other.values(column)),
            )
        });
        let networks = self.networks.iter().zip(&other.networks).map(|(here, there)| {
            (here != there).then(|| format!("the network {:?} has changed", here.label))
        });
        let rest = (self.networks != other.networks
            || self.groups != other.groups
            || self.chunk_runs != other.chunk_runs)
            .then(|| "the cells differ".to_owned());
        let settings = [
            differ("seed", self.seed.to_string(), other.seed.to_string()),
            differ("optimum", self.optimum.to_string(), other.optimum.to_string()),
            differ("timing", self.timing.to_string(), other.timing.to_string()),
            differ("curves", self.curves.to_string(), other.curves.to_string()),
        ];
        let [here, there] = [self, other].map(|design| {
            design.cells().filter_map(|cell| design.solver(cell).effort).max().unwrap_or(0)
        });
        let effort = differ("mediated's effort", here.to_string(), there.to_string());
        settings.into_iter().chain(columns).chain(networks).chain([effort, rest]).flatten().next()
    }
}
