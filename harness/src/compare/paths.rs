//! Takes build folders out of file names, without confusing two files of one name.
//!
//! An *ending* is the last few components of a path. Say a build has calls in `/b/x/u.h` and `/b/y/u.h`, and the model only
//! in `x/u.h`. The first has the model's path as an ending, and takes that spelling. The second is new. Both files end in
//! `u.h`, so it is spelled `y/u.h`, the shortest ending that is its alone.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Name, ScopeTree};
use crate::text::path::{components_from_last, file_name};

/// What follows the last `..`, whichever way the slashes lean. Never empty.
fn components(path: &str) -> Vec<&str> {
    let mut components: Vec<&str> = components_from_last(path).take_while(|&part| part != "..").collect();
    components.reverse();
    if components.is_empty() { vec![""] } else { components }
}

fn call_files(tree: &ScopeTree) -> FxHashSet<&Name> {
    tree.functions.iter().flat_map(|function| &function.scopes).filter_map(|scope| scope.call.file.as_ref()).collect()
}

/// rustc names a file of its library `library/…` in the prebuilt units, and `/rustc/COMMIT/library/…` in a program's own.
pub(super) fn drop_rustc_commit(tree: &mut ScopeTree) {
    const COMMIT_DIGITS: usize = 40;
    let scopes = tree.functions.iter_mut().flat_map(|function| &mut function.scopes);
    for file in scopes.filter_map(|scope| scope.call.file.as_mut()) {
        let Some((before, after)) = file.split_once("/library/") else { continue };
        let commit = file_name(before);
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

/// The files of both trees that have one ending.
#[derive(Default)]
struct Ending<'t> {
    /// How many of the tree's file names have it, and how many different paths those are.
    names: usize,
    paths: usize,
    is_whole_path: bool,
    /// The model's file that is just this ending, and its file with the most components that ends so.
    spelling: Option<&'t Name>,
    longest: Option<(usize, &'t Name)>,
}

/// A trie, from the last component to the first.
#[derive(Default)]
struct Endings<'t> {
    all: Vec<Ending<'t>>,
    longer: FxHashMap<(Option<usize>, &'t str), usize>,
}

impl<'t> Endings<'t> {
    fn new(files: &FxHashSet<&'t Name>, model_files: FxHashSet<&'t Name>) -> Self {
        let mut endings = Self::default();
        for file in files {
            let (indexes, whole) = endings.of(file);
            let is_new = !std::mem::replace(&mut endings.all[whole].is_whole_path, true);
            for index in indexes {
                endings.all[index].names += 1;
                endings.all[index].paths += usize::from(is_new);
            }
        }
        for file in model_files {
            let (indexes, whole) = endings.of(file);
            endings.all[whole].spelling = endings.all[whole].spelling.max(Some(file));
            for &index in &indexes {
                endings.all[index].longest = endings.all[index].longest.max(Some((indexes.len(), file)));
            }
        }
        endings
    }

    /// The index of each ending, shortest first, and that of the whole path.
    fn of(&mut self, file: &'t str) -> (Vec<usize>, usize) {
        let mut indexes = Vec::new();
        for component in components(file).into_iter().rev() {
            indexes.push(*self.longer.entry((indexes.last().copied(), component)).or_insert(self.all.len()));
            self.all.resize_with(self.longer.len(), Ending::default);
        }
        let whole = indexes[indexes.len() - 1];
        (indexes, whole)
    }

    fn spell(&mut self, file: &'t Name, is_lenient: bool) -> Name {
        let (indexes, whole) = self.of(file);
        let (mut endings, whole) = (indexes.iter().map(|&index| &self.all[index]), &self.all[whole]);
        if let Some(same) = whole.spelling {
            return same.clone();
        }
        let has_no_namesake = self.all[indexes[0]].names == 1;
        if let Some((_, longer)) = whole.longest
            && (is_lenient || has_no_namesake)
        {
            return longer.clone();
        }
        let mut usable = endings.clone().rev().filter(|ending| is_lenient || ending.paths == 1);
        if let Some(shorter) = usable.find_map(|ending| ending.spelling) {
            return shorter.clone();
        }
        let path = components(file);
        let start = endings.position(|ending| ending.paths == 1).map_or(0, |shared| path.len() - 1 - shared);
        path[start..].join("/").into()
    }
}

/// Spells each call's file as `model` does, or else by the shortest ending that tells it from its namesakes.
pub(super) fn respell(tree: &mut ScopeTree, model: &ScopeTree, spelling: PathMatch) {
    let files = call_files(tree);
    let mut endings = Endings::new(&files, call_files(model));
    let spellings: FxHashMap<Name, Name> =
        files.iter().map(|&file| (file.clone(), endings.spell(file, spelling == PathMatch::Nearest))).collect();
    let scopes = tree.functions.iter_mut().flat_map(|function| &mut function.scopes);
    for file in scopes.filter_map(|scope| scope.call.file.as_mut()) {
        *file = spellings[file].clone();
    }
}
