//! Which column of a bill of materials holds what.

use super::headings::{Attribute, Heading};

/// Each column's headings, the likeliest first.
const PARENTS: &str = "parent parentitem parentpart parentsku parentid parentcode parentname \
                       parentproduct parentpartnumber parentno assembly assemblyitem finishedgood \
                       finishedproduct enditem";
/// These head the parent too, and also columns of many other tables.
const PRODUCTS: &str = "agent producer product output good name producttmplid";
const COMPONENTS: &str = "component components componentitem componentpart componentsku \
                          componentid componentcode componentname componentpartnumber componentno \
                          child childitem childpart childsku childid childcode childname \
                          childpartnumber input inputs ingredient ingredients rawmaterial \
                          bomlinescomponent bomlinescomponentname bomlinesproduct bomlineidsproductid \
                          componentscomponent componentnumber";
/// These are the parent or the component, whichever has no heading of its own.
const EITHER: &str = "material part partnumber partno item itemcode itemno sku itemnumber";
/// For one of the parent, whatever its base quantity is.
const PER_UNIT: &str = "qtyper quantityper qtyperunit quantityperunit qtyperparent \
                        quantityperparent qtyperassembly quantityperassembly";
const COMPONENT_QUANTITIES: &str = "componentqty componentquantity inputqty bomlinesquantity \
                                    bomlineidsproductqty componentsquantity childqty childquantity \
                                    ingredientqty ingredientquantity inputquantity";
/// The component's or the parent's, by where they stand.
const QUANTITIES: &str = "quantity qty";
const OTHER_QUANTITIES: &str = "ratio usage qtyrequired quantityrequired requiredqty \
                                requiredquantity amount units count";
const BASES: &str = "basequantity baseqty parentquantity parentqty productquantity productqty \
                     outputquantity outputqty batchsize batchqty batchquantity";
const LEVELS: &str = "bomlevel explosionlevel level lvl";
const RECIPES: &str = "alternativebom alternatebom altbom bomalternative alternative alternate alt \
                       alternativerecipe recipe recipeno productionversion";

#[derive(Clone, Copy)]
pub(super) struct BomColumns {
    /// `None` if the levels tell the parents.
    pub parent: Option<usize>,
    pub component: usize,
    pub quantity: Option<usize>,
    /// How much of the parent the quantities are for.
    pub base: Option<usize>,
    /// Whether only its place tells that, and its heading does not.
    pub is_base_guessed: bool,
    pub level: Option<usize>,
    /// Which of the parent's recipes a row belongs to.
    pub recipe: Option<usize>,
    /// Whether a list of stock or of orders could have the same headings.
    pub is_doubtful: bool,
    /// Whether a heading says "parent" or the like.
    pub is_certain: bool,
    /// Odoo names the parent once for each of its recipes.
    pub is_from_odoo: bool,
}

struct Headings(Vec<(usize, Heading)>);

impl BomColumns {
    /// `None` unless these cells head a bill of materials.
    pub fn find<'a>(cells: impl Iterator<Item = (usize, &'a str)>) -> Option<Self> {
        // pandas calls the second of two like headings `Quantity.1`.
        let heading = |text: &str| {
            Heading::new(text.strip_suffix("y.1").map_or(text, |_| &text[..text.len() - 2]))
        };
        let headings = cells.map(|(position, text)| (position, heading(text)));
        let headings = Headings(headings.filter(|(_, it)| it.number.is_none()).collect());
        let [certain, product, component, either, level] =
            [PARENTS, PRODUCTS, COMPONENTS, EITHER, LEVELS].map(|words| headings.best(words));
        let makes_of_parts = headings.best("product output good").is_some()
            && headings.best("material part partnumber partno").is_some();
        let is_doubtful = certain.is_none() && component.is_none() && !makes_of_parts;
        let (parent, component) = match (certain.or(product), component) {
            (Some(parent), Some(component)) => (Some(parent), component),
            // Beside a level, a name is that of the row's own part.
            (Some(parent), None) if level.is_none() || Some(parent) != headings.best("name") => {
                (Some(parent), either?)
            }
            (None, Some(component)) if either.is_some() => (either, component),
            _ => (None, level.and(component.or(either).or(product))?),
        };
        let (quantity, base) = headings.quantities(parent, component);
        let is_odoos =
            |(at, it): &(usize, Heading)| *at == component && it.word.starts_with("bomline");
        let is_from_odoo = headings.0.iter().any(is_odoos);
        let is_bill = !headings.are_a_networks(parent) && parent.or(quantity).is_some();
        is_bill.then(|| Self {
            parent,
            component,
            quantity,
            base,
            is_base_guessed: !is_from_odoo && base != headings.best(BASES),
            level,
            recipe: headings.best(RECIPES).filter(|_| parent.is_some()),
            is_doubtful: is_doubtful || parent.is_none(),
            is_certain: certain.is_some(),
            is_from_odoo,
        })
    }

    pub fn all(self) -> impl Iterator<Item = usize> {
        let Self { parent, component, quantity, base, level, recipe, .. } = self;
        [parent, Some(component), quantity, base, level, recipe].into_iter().flatten()
    }
}

impl Headings {
    fn best(&self, words: &str) -> Option<usize> {
        self.best_where(words, |_| true)
    }

    fn best_where(&self, words: &str, is_fit: impl Fn(usize) -> bool) -> Option<usize> {
        let fit = self.0.iter().filter(|(at, _)| is_fit(*at));
        fit.filter_map(|(at, it)| Some((it.position_in(words)?, *at))).min().map(|(_, at)| at)
    }

    /// The component's quantity, and the parent's.
    fn quantities(
        &self,
        parent: Option<usize>,
        component: usize,
    ) -> (Option<usize>, Option<usize>) {
        if let Some(per_unit) = self.best(PER_UNIT) {
            return (Some(per_unit), None);
        }
        let is_the_parents = |at: usize| {
            parent
                .is_some_and(|parent| if parent < component { at < component } else { at > parent })
        };
        let own = self.best(COMPONENT_QUANTITIES);
        let own = own.or_else(|| self.best_where(QUANTITIES, |at| !is_the_parents(at)));
        let is_the_parents = |at: usize| {
            Some(at) != own && (is_the_parents(at) || parent.is_some_and(|it| it.abs_diff(at) == 1))
        };
        let base = self.best(BASES).filter(|_| parent.is_some());
        match own {
            Some(_) => (own, base.or_else(|| self.best_where(QUANTITIES, is_the_parents))),
            None => (self.best(QUANTITIES).or_else(|| self.best(OTHER_QUANTITIES)), base),
        }
    }

    /// A network may have all of a bill's headings too, and also roles or prices.
    fn are_a_networks(&self, parent: Option<usize>) -> bool {
        let words = || self.0.iter().map(|(_, heading)| heading);
        let has = |column| words().any(|it| it.column().is_some_and(|(found, _)| found == column));
        let has_prices = [Attribute::Price, Attribute::Cost, Attribute::Value].into_iter().any(has);
        let is_like =
            has(Attribute::Name) && (has(Attribute::Role) || has_prices && parent.is_some());
        is_like && words().all(|it| !it.word.starts_with("parent"))
            || words().any(|it| it.word == "role")
    }
}
