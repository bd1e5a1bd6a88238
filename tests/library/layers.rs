//! The source keeps to the diagram in `docs/architecture.md`, which these tests read.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Graph = BTreeMap<String, BTreeSet<String>>;

/// They serve tests and fuzz targets alone, or only list the modules.
const OUTSIDE: [&str; 4] = ["fuzzing", "lib", "main", "testing"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Each indented line with arrows is chains such as `a, b → c → d, e`.
fn diagram() -> Graph {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let lines = page
        .lines()
        .filter(|line| line.starts_with("    ") && line.contains('→'));
    let mut graph = Graph::new();
    for chain in lines.flat_map(|line| line.split("   ")) {
        let names = |link: &str| Vec::from_iter(link.split(',').map(|name| name.trim().to_owned()));
        let links: Vec<_> = chain.split('→').map(names).collect();
        for pair in links.windows(2) {
            for from in &pair[0] {
                graph
                    .entry(from.clone())
                    .or_default()
                    .extend(pair[1].clone());
            }
        }
    }
    graph
}

fn reach(graph: &Graph, start: &str) -> BTreeSet<String> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start.to_owned()]);
    while let Some(module) = pending.pop() {
        if reached.insert(module.clone()) {
            pending.extend(graph.get(&module).into_iter().flatten().cloned());
        }
    }
    reached
}

/// The files of the product at or under `path`, each with its code: no test, and no comment.
fn code(path: &Path) -> Vec<(PathBuf, String)> {
    let stem = path.file_stem().unwrap().to_str().unwrap();
    if ["tests", "schoolbook"].contains(&stem) || OUTSIDE.contains(&stem) {
        return Vec::new();
    }
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries
            .flat_map(|entry| code(&entry.unwrap().path()))
            .collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let lines = lines.filter(|line| !line.trim_start().starts_with("//"));
    vec![(path.into(), Vec::from_iter(lines).join("\n"))]
}

/// The first name of each path that starts at the crate's root.
fn named_modules(code: &str) -> BTreeSet<String> {
    let name = |text: &str| {
        text.trim()
            .chars()
            .take_while(|&c| c.is_alphanumeric() || c == '_')
            .collect()
    };
    let paths = code.split("crate::").skip(1);
    let names = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list[..list.find(';').unwrap()]
            .split(',')
            .map(name)
            .collect(),
        None => vec![name(path)],
    });
    names.filter(|name: &String| !name.is_empty()).collect()
}

fn imports() -> Graph {
    let (src, mut graph) = (root().join("src"), Graph::new());
    for (path, code) in code(&src) {
        let parts = path.strip_prefix(&src).unwrap().with_extension("");
        let module = parts.iter().next().unwrap().to_str().unwrap().to_owned();
        let depth = parts.iter().filter(|part| *part != "mod").count();
        let leaves_by_super = code.contains(&"super::".repeat(depth));
        assert!(
            !leaves_by_super,
            "{} names the root by `super`",
            path.display()
        );
        graph
            .entry(module)
            .or_default()
            .extend(named_modules(&code));
    }
    graph
}

#[test]
fn every_import_points_down_the_diagram() {
    let (diagram, imports) = (diagram(), imports());
    assert!(imports["prove"].contains("elimination") && imports["kernel"].contains("field"));
    for (module, named) in &imports {
        // The command reaches the library as `certify`, like any other program.
        let below = if module == "cli" {
            BTreeSet::from([module.clone()])
        } else {
            reach(&diagram, module)
        };
        let upward: Vec<_> = named.difference(&below).collect();
        assert!(upward.is_empty(), "{module} imports {upward:?}");
    }
}

#[test]
fn the_verifier_and_the_readers_reach_neither_the_prover_nor_elimination() {
    let imports = imports();
    assert!(reach(&imports, "verify").contains("kernel"));
    for module in ["verify", "formats"] {
        let reached = reach(&imports, module);
        assert!(
            !reached.contains("prove") && !reached.contains("elimination"),
            "{reached:?}"
        );
    }
}

#[test]
fn threads_start_in_one_file_of_the_library() {
    let starts_threads = |code: &str| {
        ["rayon", "thread::spawn", "thread::scope", "thread::Builder"]
            .iter()
            .any(|word| code.contains(word))
    };
    let files = code(&root().join("src"))
        .into_iter()
        .filter(|(_, code)| starts_threads(code));
    let in_library = files
        .map(|(path, _)| path)
        .filter(|path| !path.starts_with(root().join("src/cli")));
    assert_eq!(
        Vec::from_iter(in_library),
        [root().join("src/context/threads.rs")]
    );
}

#[test]
fn unsafe_code_is_allowed_in_kernels_and_system_calls_alone() {
    let src = root().join("src");
    let places = [
        "kernel",
        "cli/memory.rs",
        "cli/signals.rs",
        "cli/output/descriptor.rs",
    ]
    .map(|path| src.join(path));
    let mut allowing = code(&src);
    allowing.retain(|(_, code)| code.contains("unsafe_code"));
    assert!(!allowing.is_empty());
    for (path, _) in allowing {
        let is_in_place = places.iter().any(|place| path.starts_with(place));
        assert!(is_in_place, "{} allows unsafe code", path.display());
    }
}
