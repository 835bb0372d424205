//! Source paths, which may come from any system. They are resolved as text: no file is looked at.

use crate::text::path::SEPARATORS;

fn is_windows(path: &str) -> bool {
    matches!(path.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z', b':', b'/' | b'\\', ..] | [b'\\', b'\\', ..])
}

pub fn is_absolute(path: &str) -> bool {
    path.starts_with(SEPARATORS) || is_windows(path)
}

/// `path` as seen from `folder`.
pub fn join(folder: &str, path: &str) -> String {
    if is_absolute(path) || folder.is_empty() {
        return path.to_owned();
    }
    [folder, if folder.ends_with(SEPARATORS) { "" } else { "/" }, path].concat()
}

/// The name under which a file is shown: relative to `comp_dir` if it lies under it, else in full.
pub fn display(comp_dir: &str, path: &str) -> String {
    let on_windows = is_windows(comp_dir) || is_windows(path) || comp_dir.starts_with(".\\") || path.starts_with(".\\");
    let full = join(comp_dir, path);
    let (root, steps) = split(&full, on_windows);
    let (base_root, base) = split(comp_dir, on_windows);
    let same = |(a, b): (&&str, &&str)| if on_windows { a.eq_ignore_ascii_case(b) } else { a == b };
    let is_under = root == base_root && steps.len() > base.len() && steps.iter().zip(&base).all(same);
    if is_under { steps[base.len()..].join("/") } else { [root, &steps.join("/")].concat() }
}

/// The path with `comp_dir` in front, spelled as [`display`] spells those outside it.
pub fn full(comp_dir: &str, path: &str) -> String {
    display("", &join(comp_dir, path))
}

/// The leading slashes, and the steps without `.` and with `..` taken back where possible.
fn split(path: &str, on_windows: bool) -> (&'static str, Vec<&str>) {
    // Elsewhere a backslash is part of a name.
    let separators = if on_windows { SEPARATORS } else { ['/'; 2] };
    let root = match path {
        _ if path.starts_with("\\\\") => "//",
        _ if path.starts_with(separators) => "/",
        _ => "",
    };
    let mut steps = Vec::with_capacity(16);
    for step in path.split(separators) {
        match (step, steps.last()) {
            ("" | ".", _) => {}
            ("..", Some(&last)) if last != ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    (root, steps)
}

#[cfg(test)]
mod tests {
    use super::display;

    #[test]
    fn files_are_shown_relative_to_the_build_folder_or_in_full() {
        for (comp_dir, path, shown) in [
            ("/build", "a.c", "a.c"),
            ("/build/", "./inc/b.h", "inc/b.h"),
            ("/build", "/build/inc/b.h", "inc/b.h"),
            ("/build", "/builder/a.c", "/builder/a.c"),
            ("/p/build", "../src/a.c", "/p/src/a.c"),
            ("/build", "/usr/bin/../include/stdio.h", "/usr/include/stdio.h"),
            (".", "./a.c", "a.c"),
            ("./elf", "../sysdeps/x.h", "sysdeps/x.h"),
            ("", "../a.c", "../a.c"),
            ("", "/src/a.c", "/src/a.c"),
            ("/build", "odd\\name.c", "odd\\name.c"),
            ("C:\\Build", "c:\\build\\inc\\b.h", "inc/b.h"),
            ("C:\\Build", "inc\\b.h", "inc/b.h"),
            ("C:\\Build", "D:\\sdk/x.h", "D:/sdk/x.h"),
            ("C:\\Build", "\\\\server\\share\\x.h", "//server/share/x.h"),
        ] {
            assert_eq!(display(comp_dir, path), shown, "{path} in {comp_dir}");
        }
    }
}
