//! What a column's heading means.

/// What a column of a network holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Attribute {
    Name,
    Role,
    Good,
    Inputs,
    Ratio,
    Price,
    Cost,
    Value,
    Quantity,
    Capacity,
    Demand,
    Outputs,
    OutputAmount,
    ByProducts,
    ByProductAmount,
    FixedCost,
    Minimum,
    NetworkName,
    // These are known only where there are lanes, periods or tables with no roles.
    Required,
    Place,
    Period,
    Time,
    FixedInputs,
    Periods,
    Resources,
    Throughput,
    From,
    To,
    Initial,
    Final,
    NoSurplus,
}

/// The columns of the plainest table.
pub(super) const COLUMNS: [&str; 6] = ["name", "role", "good", "inputs", "price", "quantity"];

/// Each column's headings, as [`Heading::word`] has them. Those before the `/` are its own, and
/// win over the others.
const HEADINGS: [(Attribute, &str); 19] = [
    (
        Attribute::Name,
        "name / agent agentname company companyname firm participant actor entity node party \
         partner site facility stage supplier suppliername vendor vendorname",
    ),
    (Attribute::Role, "role / type kind agenttype nodetype partnertype category side"),
    (
        Attribute::Good,
        "good / goods item itemname itemcode itemno product products productname productcode sku part \
         partnumber partno article commodity material output makes produces",
    ),
    (
        Attribute::Inputs,
        "inputs input / component components ingredient ingredients materials rawmaterial \
         rawmaterials parts needs requires uses consumes recipe bom billofmaterials inputgood \
         inputitem inputname",
    ),
    (
        Attribute::Ratio,
        "ratio / ratios inputratio inputqty inputquantity inputamount componentqty \
         componentquantity componentamount ingredientqty ingredientquantity ingredientamount qtyper \
         quantityper qtyperunit quantityperunit amountperunit perunit usage",
    ),
    (
        Attribute::Price,
        "price / unitprice priceperunit priceeach costvalue costorvalue costprice pricecost",
    ),
    (
        Attribute::Cost,
        "cost / costs unitcost costperunit variablecost productioncost purchaseprice \
         purchasecost",
    ),
    (
        Attribute::Value,
        "value / unitvalue valueperunit sellingprice salesprice saleprice willingnesstopay wtp",
    ),
    (
        Attribute::Quantity,
        "quantity qty / capacitydemand capacityordemand units volume amount limit max maximum \
         maxqty maxquantity",
    ),
    (Attribute::Capacity, "capacity / cap maxcapacity supply maxsupply available availability"),
    (Attribute::Demand, "demand / maxdemand demandqty orderqty orderquantity forecast"),
    (Attribute::Outputs, "outputs /"),
    (
        Attribute::OutputAmount,
        "outputqty / outputquantity outputamount outputunits outputperbatch batchsize batchqty \
         batchquantity unitsperbatch qtyperbatch quantityperbatch",
    ),
    (Attribute::ByProducts, "byproduct byproducts / coproduct coproducts sideproduct sideproducts"),
    (
        Attribute::ByProductAmount,
        "byproductqty / byproductquantity byproductamount byproductratio coproductqty \
         coproductquantity coproductamount",
    ),
    (
        Attribute::FixedCost,
        "fixedcost / fixedcosts fixedcharge setupcost setupcosts setupfee startupcost \
         orderingcost ordercost openingcost",
    ),
    (
        Attribute::Minimum,
        "minimum / min moq minorder minimumorder minorderqty minorderquantity minimumorderqty \
         minimumorderquantity minqty minquantity minimumqty minimumquantity minlevel minlot \
         minimumlot minrun minimumrun",
    ),
    // Plain `network` is likely to be a user's own.
    (Attribute::NetworkName, "networkname /"),
    (Attribute::NoSurplus, "nosurplus /"),
];

/// Headings over remarks and row numbers, which need no warning.
const REMARKS: &str = "note notes comment comments remark remarks description descriptions desc \
                       memo info details id index no nr row line unnamed bomtype";

const LONGEST_HEADING: usize = 64;

/// A heading, in any case and spacing, without any unit in brackets.
pub(super) struct Heading {
    /// Its letters, in lower case.
    pub word: String,
    /// As in `input 2`.
    pub number: Option<u32>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let text = if text.len() > LONGEST_HEADING { "" } else { text };
        let words = text.split(['(', '[']).next().unwrap_or_default();
        let letters = words.chars().filter(|c| c.is_alphanumeric() && !c.is_ascii_digit());
        let digits: String = words.chars().filter(char::is_ascii_digit).collect();
        let number = (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX));
        Self { word: letters.flat_map(char::to_lowercase).collect(), number }
    }

    /// Its place in a list of words.
    pub fn position_in(&self, words: &str) -> Option<usize> {
        // Most cells are no heading, and a search of the text tells that quickly.
        let may_be_there = !self.word.is_empty() && words.contains(&self.word);
        may_be_there.then(|| words.split(' ').position(|word| word == self.word)).flatten()
    }

    /// The column, and whether this is one of its own headings.
    pub fn column(&self) -> Option<(Attribute, bool)> {
        let (column, is_own) = meaning_in(self, &HEADINGS)?;
        match column {
            _ if self.number.is_none() || column.may_repeat() => Some((column, is_own)),
            Attribute::Quantity => Some((Attribute::Ratio, false)),
            Attribute::Good if self.word == "material" => Some((Attribute::Inputs, false)),
            _ => None,
        }
    }

    pub fn is_over_remarks(&self) -> bool {
        let ends = ["note", "notes", "comment", "comments", "remark", "remarks", "description"];
        self.position_in(REMARKS).is_some() || ends.iter().any(|end| self.word.ends_with(end))
    }
}

/// The first of these columns that has the heading, and whether it is one of its own.
pub(super) fn meaning_in(
    heading: &Heading,
    lists: &[(Attribute, &str)],
) -> Option<(Attribute, bool)> {
    lists.iter().find_map(|&(column, words)| {
        let position = heading.position_in(words)?;
        Some((column, words.split(' ').take(position).all(|word| word != "/")))
    })
}

impl Attribute {
    /// Whether it can be numbered.
    pub fn may_repeat(self) -> bool {
        matches!(self, Self::Inputs | Self::Ratio | Self::ByProducts | Self::ByProductAmount)
    }

    /// Whether it is one of [`COLUMNS`].
    pub fn is_plain(self) -> bool {
        matches!(
            self,
            Self::Name | Self::Role | Self::Good | Self::Inputs | Self::Price | Self::Quantity
        )
    }
}

/// Whether these cells head a network: they name three of [`COLUMNS`] by their own headings, or
/// any four columns.
pub(super) fn head_a_network<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let (mut own, mut seen) = (0, 0_u32);
    for heading in texts.map(Heading::new).filter(|heading| heading.number.is_none()) {
        let Some((column, is_own)) = heading.column() else { continue };
        own += usize::from(is_own && column.is_plain());
        seen |= 1 << column as u32;
    }
    own >= 3 || seen.count_ones() >= 4
}

/// What stands in a heading's brackets.
pub(super) fn unit(text: &str) -> Option<&str> {
    Some(text.split_once(['(', '['])?.1.trim_end_matches([')', ']']).trim())
}

/// Whether a heading says that its numbers are for one unit of a good.
pub(super) fn is_per_unit(text: &str) -> bool {
    let letters = text.to_lowercase().replace(|c: char| !c.is_alphabetic() && c != '/', "");
    let ends = ["perunit", "/unit", "perpiece", "/piece", "/pc", "peritem", "each"];
    let says_so = letters.starts_with("unit") || ends.iter().any(|end| letters.contains(end));
    says_so && !letters.contains("batch")
}

/// The unit in a heading's brackets, if it says that numbers are scaled, as in `Price (per 100)`.
pub(super) fn scaling_unit(text: &str) -> Option<&str> {
    let unit = unit(text)?;
    let lower = unit.to_lowercase();
    let marks = [
        "per 10", "/10", "000", "thousand", "million", "%", "k€", "k$", "keur", "kusd", "cent",
        "pence",
    ];
    marks.iter().any(|mark| lower.contains(mark)).then_some(unit)
}
