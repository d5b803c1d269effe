//! The modules of the command form layers, which `main.rs` lists with a blank line between them.

use std::fs;
use std::path::Path;

/// The text of a module, which is a file or a folder of files.
fn text_of(module: &Path) -> String {
    if !module.is_dir() {
        return fs::read_to_string(module.with_extension("rs")).unwrap();
    }
    fs::read_dir(module).unwrap().map(|entry| text_of(&entry.unwrap().path())).collect()
}

/// The first name of each path that starts with `crate::`, also within braces.
fn imports(text: &str) -> Vec<&str> {
    let mut modules = Vec::new();
    for rest in text.split("crate::").skip(1) {
        let paths = match rest.strip_prefix('{') {
            Some(list) => list.split('}').next().unwrap().split(',').collect(),
            None => vec![rest],
        };
        for path in paths {
            modules
                .push(path.trim().split(|next: char| !next.is_alphanumeric() && next != '_').next().unwrap());
        }
    }
    modules
}

#[test]
fn each_module_of_the_command_imports_only_earlier_layers() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/bin/aspcount");
    let main = text_of(&folder.join("main"));
    let mut earlier = Vec::new();
    for paragraph in main.split("\n\n") {
        let layer: Vec<&str> =
            paragraph.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
        for module in &layer {
            for import in imports(&text_of(&folder.join(module))) {
                assert!(earlier.contains(&import), "`{module}` imports `{import}`");
            }
        }
        earlier.extend(layer);
    }
    assert!(earlier.contains(&"commands"));
}
