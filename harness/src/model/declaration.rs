//! Where a function is written. A decoder fills this in only if it is asked for declarations.

use rustc_hash::FxHashMap;

use super::Name;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Declaration {
    /// The class, namespace or module around it.
    pub container: Option<Name>,
    /// With its build folder in front.
    pub file: Option<Name>,
    pub line: Option<u64>,
    /// The compiler made the function up.
    pub is_artificial: bool,
    pub is_virtual: bool,
}

impl Declaration {
    /// One that gives only the container, if there is one.
    pub fn in_container(container: Option<Name>) -> Option<Box<Self>> {
        container.map(|container| Box::new(Self { container: Some(container), ..Self::default() }))
    }
}

/// The full path of each file that is named relative to its build folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FullPaths(FxHashMap<Name, Option<Name>>);

impl FullPaths {
    pub fn add(&mut self, file: Name, path: Name) {
        self.0.entry(file).or_insert_with(|| Some(path.clone())).take_if(|known| *known != path);
    }

    /// `None` if two paths have that name.
    pub fn of<'p>(&'p self, file: &'p Name) -> Option<&'p Name> {
        self.0.get(file).map_or(Some(file), Option::as_ref)
    }
}

/// Whether a source file belongs to the system, the toolchain or a package manager, and not to the program.
pub fn is_library_file(path: &str) -> bool {
    const ROOTS: [&str; 2] = ["/rustc/", "/rust/deps/"];
    const FOLDERS: [&str; 12] = [
        "/usr/include/",
        "/usr/local/include/",
        "/usr/lib/",
        "/include/c++/",
        "/lib/gcc/",
        "/lib/clang/",
        "/lib/rustlib/",
        "/pkg/mod/",
        "/adainclude/",
        "/VC/Tools/MSVC/",
        "/Windows Kits/",
        "/vctools/crt/",
    ];
    /// As Rust's prebuilt units name their own files.
    const RUST_CRATES: [&str; 3] = ["library/core/", "library/alloc/", "library/std/"];
    const CARGO_FOLDERS: [&str; 2] = ["/registry/src/", "/git/checkouts/"];
    let path = &path.replace('\\', "/");
    ROOTS.iter().any(|root| path.starts_with(root))
        || FOLDERS.iter().any(|folder| path.contains(folder))
        || (path.ends_with(".rs") && CARGO_FOLDERS.iter().any(|folder| path.contains(folder)))
        || (path.ends_with(".rs") && RUST_CRATES.iter().any(|folder| path.starts_with(folder)))
}
