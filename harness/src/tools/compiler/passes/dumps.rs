//! Finds a compiler's dumps, in its messages or in a folder, and the words in their lines.

use std::path::Path;

/// What LLVM prints around a pass, under a heading such as `*** IR Dump After 9-SROAPass on main ***`.
pub struct IrDump<'a> {
    pub is_before: bool,
    /// `9-SROAPass on main`
    pub title: &'a str,
    pub text: &'a str,
}

pub fn ir_dumps(output: &str) -> impl Iterator<Item = IrDump<'_>> {
    output.split("*** IR Dump ").skip(1).filter_map(|dump| {
        let (heading, text) = dump.split_once('\n')?;
        let (side, title) = heading.split(" ***").next()?.split_once(' ')?;
        Some(IrDump { is_before: side == "Before", title, text })
    })
}

/// Its runs of letters, digits and underscores.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

pub fn has_word(line: &str, word: &str) -> bool {
    words(line).any(|other| other == word)
}

/// The names and texts of a folder's files, by name. A compiler that has failed may leave none.
pub fn dump_files(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if is_wanted(&name)
            && let Ok(bytes) = std::fs::read(entry.path())
        {
            files.push((name, String::from_utf8_lossy(&bytes).into_owned()));
        }
    }
    files.sort();
    files
}
