//! What the network targets check, beyond the absence of panics.

use chainsum_dataset::{Bom, Format, parse, parse_with_bom, to_bytes};

/// If the bytes are a network, each text format must give it back unchanged, or refuse to write it.
pub fn check_network(bytes: &[u8], label: &str) {
    // A table that is a bill of materials goes with the manual's plant.
    let plant = include_bytes!("../../examples/joinery.csv");
    let as_bom = |_| parse_with_bom(plant, "plant.csv", Some(&Bom::parse(bytes, label)?));
    let Ok(template) = parse(bytes, label).or_else(as_bom) else { return };
    let _ = (template.warnings(), template.complete());
    for format in [Format::Toml, Format::Json, Format::Csv, Format::Tsv] {
        match to_bytes(&template, format) {
            Ok(written) => {
                let copy = parse(&written, &format!("copy.{}", format.extension())).unwrap();
                assert_eq!(copy.to_json(), template.to_json());
            }
            Err(error) => assert!(matches!(format, Format::Csv | Format::Tsv), "{error}"),
        }
    }
}
