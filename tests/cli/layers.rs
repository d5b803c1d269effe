//! The folders of the library form layers. So do the modules of the command, which `mod.rs` lists with a blank line
//! between the layers.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The folders of the engines and those of the questions. Each may import from those before it.
const ENGINES: &str = "base program read theory solver simplify graph decompose circuit tables search states diagram estimate solve";
const QUESTIONS: &str = "probabilistic ask inspect problems subject program";

/// The Rust code of a module, which is a file or a folder of files, without its tests and comment lines.
fn text_of(module: &Path) -> String {
    if module.file_stem().unwrap() == "tests" || module.extension().is_some_and(|ending| ending == "py") {
        return String::new();
    }
    if module.is_dir() {
        return fs::read_dir(module).unwrap().map(|entry| text_of(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(module.with_extension("rs")).unwrap().replace('\r', "");
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect()
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn first_name(path: &str) -> &str {
    path.trim_start().split(|letter| !is_in_name(letter)).next().unwrap()
}

/// The first name of each path that starts with `crate::`, also within braces.
fn imports(text: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for rest in text.split("crate::").skip(1) {
        if !rest.starts_with('{') {
            names.push(first_name(rest));
            continue;
        }
        let mut depth = 0;
        for (at, letter) in rest.char_indices() {
            match letter {
                '{' => depth += 1,
                '}' if depth == 1 => break,
                '}' => depth -= 1,
                _ => {}
            }
            if depth == 1 && matches!(letter, '{' | ',') {
                names.push(first_name(&rest[at + 1..]));
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// For each name that `lib.rs` exports, the folder or crate that it comes from.
fn exports(lib: &str) -> BTreeMap<&str, &str> {
    let mut origins = BTreeMap::new();
    for rest in lib.split("pub use ").skip(1) {
        let statement = rest.split(';').next().unwrap();
        let (_, names) = statement.rsplit_once("::").unwrap();
        for name in names.split(|letter| !is_in_name(letter)) {
            origins.insert(name, first_name(statement));
        }
    }
    origins
}

#[test]
fn imports_are_found_within_nested_braces() {
    assert_eq!(imports("use crate::{a::{b, c}, D,\n}; crate::e::f(g, h)"), ["a", "D", "e"]);
}

#[test]
fn each_folder_of_the_library_imports_only_earlier_ones() {
    for (source, folders) in [("engines/src", ENGINES), ("src", QUESTIONS)] {
        let (source, folders) =
            (Path::new(env!("CARGO_MANIFEST_DIR")).join(source), Vec::from_iter(folders.split(' ')));
        let lib = text_of(&source.join("lib"));
        let modules = lib
            .lines()
            .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'));
        for module in modules.filter(|module| !["tests", "command"].contains(module)) {
            assert!(folders.contains(&module), "`{module}` has no layer");
        }
        let exports = exports(&lib);
        for (layer, folder) in folders.iter().enumerate() {
            for import in imports(&text_of(&source.join(folder))) {
                let origin = exports.get(import).unwrap_or(&import);
                assert!(
                    !folders[layer + 1..].contains(origin),
                    "`{folder}` imports `{import}` from `{origin}`"
                );
            }
        }
    }
}

#[test]
fn each_module_of_the_command_imports_only_earlier_layers() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/command");
    let main = text_of(&folder.join("mod"));
    let lib = text_of(&folder.with_file_name("lib"));
    // Of the library, it may use what any other crate could.
    let mut earlier = Vec::from_iter(exports(&lib).into_keys());
    for paragraph in main.split("\n\n") {
        let layer: Vec<&str> =
            paragraph.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
        for module in &layer {
            for import in imports(&text_of(&folder.join(module)).replace("crate::command::", "crate::")) {
                assert!(earlier.contains(&import), "`{module}` imports `{import}`");
            }
        }
        earlier.extend(layer);
    }
    assert!(earlier.contains(&"commands"));
}
