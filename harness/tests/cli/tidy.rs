//! Checks the source against the architecture page and the glossary.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use syn::{Item, UseTree};
use walkdir::WalkDir;

use crate::root;

/// Each may use only those before it.
const MODULES: [&str; 26] = [
    "text",
    "bytes",
    "model",
    "stack",
    "program",
    "reduce",
    "container",
    "format",
    "stop",
    "observe",
    "judge",
    "compare",
    "round_trip",
    "retrace",
    "api",
    "fuzz",
    "language",
    "llvm",
    "x86",
    "input",
    "suite",
    "tools",
    "tracer",
    "campaign",
    "report",
    "cli",
];
const FIRST_WITH_IO: &str = "input";
const MAX_FUNCTION_LINES: usize = 60;

type ModulePath = Vec<String>;

/// One file of the product, without its tests.
struct File {
    text: String,
    /// The names of its own items.
    items: BTreeSet<String>,
    types: Vec<String>,
    /// The full path of each name that it imports from this crate.
    imports: BTreeMap<String, ModulePath>,
}

fn files() -> BTreeMap<ModulePath, File> {
    let src = root().join("harness/src");
    let paths = WalkDir::new(&src).into_iter().map(|entry| entry.unwrap().into_path());
    let texts: BTreeMap<ModulePath, String> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .filter_map(|path| {
            let name = path.strip_prefix(&src).unwrap().with_extension("");
            let module: ModulePath =
                name.iter().map(|part| part.to_str().unwrap().into()).filter(|part| part != "mod").collect();
            let is_product = !["lib", "main", "testing"].contains(&&*module[0]) && !module.concat().contains("tests");
            let text = fs::read_to_string(&path).unwrap();
            is_product.then(|| (module, text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned()))
        })
        .collect();
    texts.iter().map(|(module, text)| (module.clone(), parse(module, text, &texts))).collect()
}

fn parse(module: &ModulePath, text: &str, all: &BTreeMap<ModulePath, String>) -> File {
    let mut file = File { text: text.into(), items: BTreeSet::new(), types: Vec::new(), imports: BTreeMap::new() };
    for item in syn::parse_file(text).unwrap().items {
        match item {
            Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::Trait(syn::ItemTrait { ident, .. })
            | Item::Type(syn::ItemType { ident, .. }) => file.types.push(ident.to_string()),
            Item::Const(syn::ItemConst { ident, .. })
            | Item::Static(syn::ItemStatic { ident, .. })
            | Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. }) => {
                _ = file.items.insert(ident.to_string())
            }
            Item::Use(item) => {
                let absolute = leaves(&item.tree).into_iter().filter_map(|path| absolute(module, path, all));
                file.imports.extend(absolute.map(|path| (path.last().unwrap().clone(), path)));
            }
            _ => {}
        }
    }
    file.items.extend(file.types.clone());
    file
}

fn leaves(tree: &UseTree) -> Vec<ModulePath> {
    match tree {
        UseTree::Path(step) => {
            leaves(&step.tree).into_iter().map(|rest| [vec![step.ident.to_string()], rest].concat()).collect()
        }
        UseTree::Group(group) => group.items.iter().flat_map(leaves).collect(),
        UseTree::Name(name) if name.ident != "self" => vec![vec![name.ident.to_string()]],
        UseTree::Rename(name) => vec![vec![name.ident.to_string()]],
        UseTree::Name(_) | UseTree::Glob(_) => vec![Vec::new()],
    }
}

/// `None` for a path into another crate.
fn absolute(module: &ModulePath, path: ModulePath, all: &BTreeMap<ModulePath, String>) -> Option<ModulePath> {
    let ups = path.iter().take_while(|part| *part == "super").count();
    match &*path[0] {
        "crate" => Some(path[1..].into()),
        "self" => Some([module, &path[1..]].concat()),
        "super" => Some([&module[..module.len() - ups], &path[ups..]].concat()),
        _ => all.contains_key(&[module, &path[..1]].concat()).then(|| [module.clone(), path].concat()),
    }
}

/// The file that a path leads to, through any re-exports.
fn defining_file<'f>(files: &'f BTreeMap<ModulePath, File>, path: &[String]) -> Option<&'f ModulePath> {
    let (module, file) = (1..=path.len()).rev().find_map(|length| files.get_key_value(&path[..length]))?;
    match path.get(module.len()).filter(|&name| !file.items.contains(name)).and_then(|name| file.imports.get(name)) {
        Some(further) => defining_file(files, further),
        None => Some(module),
    }
}

fn rank(module: &str) -> usize {
    MODULES.iter().position(|known| *known == module).expect(module)
}

fn code(file: &File) -> String {
    file.text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

#[test]
fn modules_use_only_earlier_ones() {
    for (module, file) in files() {
        let code = code(&file);
        for later in &MODULES[rank(&module[0]) + 1..] {
            assert!(!code.contains(&format!("crate::{later}")), "{module:?} uses {later}");
        }
        assert!(!code.contains("crate::{"), "{module:?} hides what it uses in braces");
    }
}

/// A file may use what a `mod.rs` above it defines, as that uses the file. Any other way back is a circle.
#[test]
fn no_files_import_each_other_in_a_circle() {
    let files = files();
    let imported = |(module, file): (&ModulePath, &File)| -> Vec<&ModulePath> {
        let targets = file.imports.values().filter_map(|path| defining_file(&files, path));
        targets.filter(|target| !module.starts_with(target)).collect()
    };
    let mut left: BTreeMap<_, _> = files.keys().zip(files.iter().map(imported)).collect();
    assert!(left.values().flatten().count() > files.len(), "the imports were not understood");
    // What imports nothing that is left, or is imported by nothing that is left, lies on no circle.
    loop {
        let (present, used): (BTreeSet<_>, BTreeSet<_>) =
            (left.keys().copied().collect(), left.values().flatten().copied().collect());
        left.retain(|module, targets| used.contains(module) && targets.iter().any(|target| present.contains(target)));
        if left.len() == present.len() {
            break;
        }
    }
    assert_eq!(left.keys().map(|module| module.join("/")).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_core_does_no_io() {
    for (module, file) in files().into_iter().filter(|(module, _)| rank(&module[0]) < rank(FIRST_WITH_IO)) {
        let is_printed_source = module[0] == "language" && ["syntax", "recorder"].contains(&&**module.last().unwrap());
        for forbidden in ["std::fs", "std::process::Command", "std::env", "std::net", "eprintln!(", "stdout()"] {
            assert!(is_printed_source || !code(&file).contains(forbidden), "{module:?} uses {forbidden}");
        }
    }
}

#[test]
fn every_format_folder_has_the_same_shape() {
    let folders = fs::read_dir(root().join("harness/src/format")).unwrap().map(|entry| entry.unwrap().path());
    for folder in folders.filter(|path| path.is_dir()) {
        let has = |part: &str| folder.join(part).is_dir() || folder.join(part).with_extension("rs").is_file();
        let is_only_read = fs::read_to_string(folder.join("mod.rs")).unwrap().contains("encoders: &[],");
        assert!(
            ["read", "rules", "tests"].into_iter().all(has) && has("write") != is_only_read,
            "{}",
            folder.display()
        );
    }
}

#[test]
fn each_file_says_its_job_and_its_functions_are_short() {
    for (module, file) in files() {
        assert!(file.text.starts_with("//! "), "{module:?} does not say its job");
        // Printed source has functions of its own.
        let text: String =
            file.text.split("r#\"").map(|piece| piece.split_once("\"#").map_or(piece, |(_, rest)| rest)).collect();
        let lines: Vec<&str> = text.lines().collect();
        for (start, head) in lines
            .iter()
            .enumerate()
            .filter(|(_, line)| line.split(' ').take_while(|word| !word.starts_with("//")).any(|word| word == "fn"))
        {
            let end = format!("{}}}", &head[..head.len() - head.trim_start().len()]);
            let length = lines[start..].iter().position(|line| *line == end);
            let is_whole = head.ends_with([';', '}']) || head.contains('"');
            assert!(is_whole || length.is_none_or(|length| length < MAX_FUNCTION_LINES), "{module:?}: {head}");
        }
    }
}

/// The glossary names the type of a term in backticks, before the colon.
#[test]
fn a_term_of_the_glossary_names_one_type() {
    let (files, glossary) = (files(), fs::read_to_string(root().join("docs/glossary.md")).unwrap());
    let cells = glossary.lines().filter_map(|line| Some(line.strip_prefix("- ")?.split_once(": ")?.0));
    let names: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert!(names.len() > 30, "the glossary was not understood");
    for name in names {
        let holders = files.iter().filter(|(_, file)| file.types.iter().any(|declared| declared == name));
        let holders: Vec<String> = holders.map(|(module, _)| module.join("/")).collect();
        assert_eq!(holders.len(), 1, "{name} is a type of {holders:?}");
    }
}
