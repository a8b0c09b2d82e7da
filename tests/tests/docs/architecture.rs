//! The code has the shape that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use lp_tests::{files_under, repository};

type ModulePath = Vec<String>;

/// Each source file of a crate, by the module that it is, with the paths that it imports.
type Imports = BTreeMap<ModulePath, Vec<ModulePath>>;

#[test]
fn no_two_modules_import_each_other() {
    let files = ["runtime", "vm", "compiler"].map(|folder| files_under(folder, "rs")).concat();
    let libraries = files.iter().filter_map(|file| file.strip_suffix("/lib.rs"));
    for root in libraries.chain(["compiler/src/bin/lpc"]) {
        assert_eq!(mutual_imports(&imports_under(root)), [""; 0], "in {root}");
    }
}

#[test]
fn the_table_of_crates_has_each_one_after_those_that_it_uses() {
    let read = |path: String| fs::read_to_string(repository().join(path)).unwrap();
    let mut above = Vec::new();
    for row in read("docs/architecture.md".into()).lines().filter(|line| line.contains("/` | `lp"))
    {
        let [_, folder, _, package, ..] = row.split('`').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let manifest = read(format!("{folder}Cargo.toml"));
        assert!(manifest.contains(&format!("name = \"{package}\"")), "{row}");
        let keys = manifest.lines().filter_map(|line| line.split(['.', ' ']).next());
        for used in keys.filter(|key| key.starts_with("lp")) {
            assert!(above.contains(&used.to_owned()), "{package} uses {used}");
        }
        above.push(package.to_owned());
    }
    let manifests = ["runtime", "vm", "compiler"].map(|folder| files_under(folder, "toml"));
    assert_eq!(above.len(), manifests.concat().len());
}

#[test]
fn a_cycle_through_a_parent_is_noticed() {
    let file = |module: &str, text| (path(module), imports(&path(module), text));
    let files = Imports::from([
        file("a", "pub use self::b::B;"),
        file("a::b", "use crate::c::{C, d::D};"),
        file("c", "use super::a::B;"),
    ]);
    assert_eq!(mutual_imports(&files), ["a and c"]);
}

/// The pairs of sibling modules that import each other, directly or through their submodules.
fn mutual_imports(files: &Imports) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for (module, paths) in files {
        for target in paths.iter().filter_map(|path| home(path, files)) {
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if shared < module.len().min(target.len()) {
                edges.insert((module[..=shared].join("::"), target[..=shared].join("::")));
            }
        }
    }
    let reaches = |from: &str, to: &str| {
        let mut pending = vec![from];
        let mut seen = BTreeSet::new();
        while let Some(at) = pending.pop() {
            let next = edges.iter().filter(|(a, _)| a == at).map(|(_, b)| b.as_str());
            pending.extend(next.filter(|&b| seen.insert(b)));
        }
        seen.contains(to)
    };
    let in_cycle = edges.iter().filter(|(a, b)| a < b && reaches(b, a));
    in_cycle.map(|(a, b)| format!("{a} and {b}")).collect()
}

/// The module that defines an item of this crate, through any module that only passes it on.
fn home(path: &[String], files: &Imports) -> Option<ModulePath> {
    let path = path.strip_prefix(&["crate".to_owned()])?;
    let length = (0..=path.len()).rev().find(|&length| files.contains_key(&path[..length]))?;
    let (module, item) = path.split_at(length);
    let passed_on =
        files[module].iter().find(|import| !item.is_empty() && import.last() == item.first());
    passed_on.map_or(Some(module.to_vec()), |origin| home(origin, files))
}

fn imports_under(root: &str) -> Imports {
    let files = files_under(root, "rs").into_iter().filter_map(|file| {
        let name = file[root.len() + 1..].trim_end_matches(".rs").replace('/', "::");
        let mut module = path(&name);
        module.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));
        let text = fs::read_to_string(repository().join(&file)).unwrap();
        let is_other_crate = name.starts_with("bin::") || name == "main" && !root.contains("bin");
        (!is_other_crate).then(|| (module.clone(), imports(&module, &text)))
    });
    files.collect()
}

/// The paths in the `use` items at the top level of a file. Those of its own crate start `crate`.
fn imports(module: &[String], text: &str) -> Vec<ModulePath> {
    let mut paths = Vec::new();
    let code: Vec<&str> = text.lines().take_while(|line| *line != "#[cfg(test)]").collect();
    for (number, line) in code.iter().enumerate() {
        let Some((before, _)) = line.split_once("use ") else { continue };
        if before.is_empty() || before.starts_with("pub") {
            let rest = code[number..].concat();
            let tree = rest[before.len() + "use ".len()..].split(';').next().unwrap();
            paths.extend(leaves(tree).iter().map(|leaf| absolute(module, &path(leaf))));
        }
    }
    paths
}

/// `a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`.
fn leaves(tree: &str) -> Vec<String> {
    let mut prefixes = Vec::new();
    let mut leaves = Vec::new();
    for piece in tree.split_inclusive(['{', '}', ',']) {
        let word = piece.trim_end_matches(['{', '}', ',']).split_whitespace().next().unwrap_or("");
        if piece.ends_with('{') {
            prefixes.push(word);
        } else if !word.is_empty() {
            leaves.push(prefixes.concat() + word);
        }
        prefixes.pop_if(|_| piece.ends_with('}'));
    }
    leaves
}

fn absolute(module: &[String], path: &[String]) -> ModulePath {
    let ups = path.iter().take_while(|part| *part == "super").count();
    let rest = match path[0].as_str() {
        "self" => &path[1..],
        "super" => &path[ups..],
        _ => return path.to_vec(),
    };
    [&["crate".to_owned()], &module[..module.len() - ups], rest].concat()
}

fn path(text: &str) -> ModulePath {
    text.split("::").map(String::from).collect()
}
