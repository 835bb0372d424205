//! Takes build folders out of file names, without confusing two files of one name.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::model::{Name, ScopeTree};

/// What follows the last `..`, whichever way the slashes lean.
fn components(path: &str) -> Vec<&str> {
    let mut components: Vec<&str> =
        path.rsplit(['/', '\\']).take_while(|&part| part != "..").filter(|part| !matches!(*part, "" | ".")).collect();
    components.reverse();
    components
}

/// The files that calls stand in, by their last component.
fn call_files(tree: &ScopeTree) -> BTreeMap<&str, BTreeMap<&Name, Vec<&str>>> {
    let mut files: BTreeMap<&str, BTreeMap<&Name, Vec<&str>>> = BTreeMap::new();
    let scopes = tree.functions.iter().flat_map(|function| &function.scopes);
    for file in scopes.filter_map(|scope| scope.call.file.as_ref()).collect::<FxHashSet<&Name>>() {
        let path = components(file);
        files.entry(path.last().copied().unwrap_or_default()).or_default().insert(file, path);
    }
    files
}

/// rustc names a file of its library `library/…` in the prebuilt units, and `/rustc/COMMIT/library/…` in a program's own.
pub(super) fn drop_rustc_commit(tree: &mut ScopeTree) {
    const COMMIT_DIGITS: usize = 40;
    let scopes = tree.functions.iter_mut().flat_map(|function| &mut function.scopes);
    for file in scopes.filter_map(|scope| scope.call.file.as_mut()) {
        let Some((before, after)) = file.split_once("/library/") else { continue };
        let commit = before.rsplit('/').next().unwrap_or_default();
        if commit.len() == COMMIT_DIGITS && commit.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            *file = format!("library/{after}").into();
        }
    }
}

/// When a file takes the model's spelling of an ending that it has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PathMatch {
    /// Only where that can mean no other file of the tree.
    Certain,
    /// Always. An optimised build has calls in files that the golden never met, and so cannot tell from its own.
    Nearest,
}

/// Spells each call's file as `model` does, or else by the shortest ending that tells it from its namesakes.
pub(super) fn respell(tree: &mut ScopeTree, model: &ScopeTree, spelling: PathMatch) {
    let is_lenient = spelling == PathMatch::Nearest;
    let known = call_files(model);
    let mut spellings: BTreeMap<Name, Name> = BTreeMap::new();
    for (last, namesakes) in call_files(tree) {
        for (&file, path) in &namesakes {
            let is_only = |ending: &[&str]| namesakes.values().all(|other| other == path || !other.ends_with(ending));
            let fits = |other: &[&str]| {
                other == path
                    || (path.ends_with(other) && (is_lenient || is_only(other)))
                    || (other.ends_with(path) && (is_lenient || namesakes.len() == 1))
            };
            let candidates = known.get(last).into_iter().flatten().filter(|(_, other)| fits(other));
            let spelling = match candidates.max_by_key(|(_, other)| (*other == path, other.len())) {
                Some((&spelling, _)) => spelling.clone(),
                None => (0..path.len())
                    .rev()
                    .map(|start| &path[start..])
                    .find(|ending| is_only(ending))
                    .unwrap_or(path)
                    .join("/")
                    .into(),
            };
            spellings.insert(file.clone(), spelling);
        }
    }
    let scopes = tree.functions.iter_mut().flat_map(|function| &mut function.scopes);
    for file in scopes.filter_map(|scope| scope.call.file.as_mut()) {
        *file = spellings[file].clone();
    }
}
