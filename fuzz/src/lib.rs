//! What the network targets check, beyond the absence of panics.

use chainsum_dataset::{Bom, Format, Template, parse, parse_with_bom, to_bytes};

/// Reads the bytes as a network or as a bill of materials, and checks what they give.
pub fn check_network(bytes: &[u8], label: &str) {
    // A table that is a bill of materials goes with the manual's plant.
    let plant = include_bytes!("../../examples/joinery.csv");
    let as_bom = |_| parse_with_bom(plant, "plant.csv", Some(&Bom::parse(bytes, label)?));
    if let Ok(template) = parse(bytes, label).or_else(as_bom) {
        check_template(&template);
    }
}

/// Each text format must give the network back unchanged, or refuse to write it.
pub fn check_template(template: &Template) {
    let _ = (template.warnings(), template.complete());
    for format in [Format::Toml, Format::Json, Format::Csv, Format::Tsv] {
        match to_bytes(template, format) {
            Ok(written) => {
                let copy = parse(&written, &format!("copy.{}", format.extension())).unwrap();
                assert_eq!(copy.to_json(), template.to_json());
            }
            Err(error) => assert!(matches!(format, Format::Csv | Format::Tsv), "{error}"),
        }
    }
}
