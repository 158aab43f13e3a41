//! Imports go one way: a module names only its own layer and those of a lower rank.

use std::fs;
use std::path::Path;

const RANKS: [(&str, u32); 17] = [
    ("util", 0),
    ("model", 1),
    ("place", 2),
    ("bound", 3),
    ("construct", 3),
    ("input", 3),
    ("prove", 3),
    ("search::engine", 4),
    ("search::plain::graph", 5),
    ("search::plain::moves", 6),
    ("search::plain::methods", 7),
    ("search::plain::pool", 8),
    ("search::plain::sweeps", 8),
    ("search::plain::tests", 11),
    ("search::general", 8),
    ("search::improve", 10),
    ("search::tests", 12),
];

/// The layer that a path from the crate's root lies in, and its rank.
fn layer_of(path: &str) -> Option<(&'static str, u32)> {
    RANKS.into_iter().find(|(layer, _)| format!("{path}::").starts_with(&format!("{layer}::")))
}

/// Every `crate::` and `super::` path in a module's source, as a path from the crate's root.
fn paths_in(module: &str, source: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for line in source.lines() {
        let code = line.split("//").next().unwrap_or_default();
        for word in code.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':') {
            if !word.starts_with("crate::") && !word.starts_with("super::") {
                continue;
            }
            let mut path: Vec<&str> = module.split("::").collect();
            for segment in word.split("::") {
                match segment {
                    "crate" => path.clear(),
                    "super" => {
                        path.pop();
                    }
                    _ => path.push(segment),
                }
            }
            paths.push(path.join("::"));
        }
    }
    paths
}

/// The paths that a module may not use. One that names no layer could hide any, so it is among
/// them.
fn forbidden_paths(module: &str, source: &str) -> Vec<String> {
    // Tests that lie beside the code, to see its private parts, rank as tests.
    let ranked_as = if module.ends_with("::tests") { "search::tests" } else { module };
    let (own_layer, own_rank) =
        layer_of(ranked_as).unwrap_or_else(|| panic!("{module} has no layer"));
    let is_allowed = |path: &str| {
        layer_of(path).is_some_and(|(layer, rank)| layer == own_layer || rank < own_rank)
    };
    paths_in(module, source).into_iter().filter(|path| !is_allowed(path)).collect()
}

/// Checks the sources under `directory`, and counts them.
fn check_directory(directory: &Path, prefix: &str) -> usize {
    let mut count = 0;
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_stem().unwrap().to_str().unwrap());
        // These only gather the layers below them.
        let is_root = ["lib", "search::mod", "search::plain::mod"].contains(&name.as_str());
        if path.is_dir() {
            count += check_directory(&path, &format!("{name}::"));
        } else if path.extension().is_some_and(|extension| extension == "rs") && !is_root {
            let module = name.trim_end_matches("::mod");
            let forbidden = forbidden_paths(module, &fs::read_to_string(&path).unwrap());
            assert!(forbidden.is_empty(), "{module} may not use {forbidden:?}");
            count += 1;
        }
    }
    count
}

#[test]
fn imports_go_one_way() {
    assert!(check_directory(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "") > RANKS.len());
}

#[test]
fn an_import_the_wrong_way_is_noticed() {
    let wrong = [
        ("model::shop", "use crate::search::engine::budget::Budget;"),
        ("bound::makespan", "let solver = crate::construct::Solver::default();"),
        ("search::plain::graph::node", "use super::super::moves::blocks;"),
        ("search::plain::graph::node", "use crate::search::{moves, runner};"),
        ("util::bits", "use crate::Time;"),
    ];
    for (module, source) in wrong {
        assert_eq!(forbidden_paths(module, source).len(), 1, "{source}");
    }
}
