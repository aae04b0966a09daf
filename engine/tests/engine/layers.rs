//! Each folder of the engine imports only from those before it.

use std::path::Path;

const LAYERS: [&str; 7] = ["numbers", "model", "run", "check", "program", "methods", "explain"];

fn check_imports(folder: &Path, allowed: &[&str]) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            check_imports(&path, allowed);
            continue;
        }
        for line in std::fs::read_to_string(&path).unwrap().lines() {
            let imported = line.trim_start().strip_prefix("use crate::");
            let layer = imported.and_then(|rest| rest.split([':', ';']).next());
            assert!(layer.is_none_or(|layer| allowed.contains(&layer)), "{path:?}: {line}");
        }
    }
}

#[test]
fn imports_go_one_way() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert_eq!(source.read_dir().unwrap().count(), LAYERS.len() + 1, "the layers and lib.rs");
    for (index, layer) in LAYERS.iter().enumerate() {
        check_imports(&source.join(layer), &LAYERS[..=index]);
    }
}
