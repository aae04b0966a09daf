//! Several tables, as a folder or a dict has them. Each begins with a line of `==` and its name.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let tables = text.split("==").filter_map(|table| table.split_once('\n'));
    let tables: Vec<_> = tables.map(|(name, rows)| (name.trim().into(), rows.into())).collect();
    if let Ok(template) = chainsum_dataset::parse_tables(&tables, "network", None) {
        chainsum_fuzz::check_template(&template);
    }
});
