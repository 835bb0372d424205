//! Finds the source lines that a picture speaks of.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use walkdir::WalkDir;

use crate::input::{is_source_file, read_source};
use crate::model::{Name, Position};
use crate::text::file_name;
use crate::text::path::SEPARATORS;

/// How many folders above a binary its build may have run.
const MAX_FOLDERS_UP: usize = 4;
/// A text of ours this short is shown whole.
const SHORT_TEXT_LINES: usize = 30;
const CONTEXT_LINES: usize = 3;

/// Where a finding's source is.
#[derive(Clone, Debug, Default)]
pub enum Sources {
    #[default]
    None,
    /// The text of a case, whose lines carry their own numbers.
    Case(String),
    /// By path.
    Texts(Vec<(String, String)>),
    Disk(Arc<Folders>),
}

#[derive(Debug)]
pub struct Folders {
    /// Where a relative path may start.
    roots: Vec<PathBuf>,
    /// Searched to any depth, for builds that have moved.
    named: Vec<PathBuf>,
    named_files: OnceLock<Vec<PathBuf>>,
}

/// Part of one text.
#[derive(Debug, Default)]
pub(super) struct SourceExcerpt {
    pub title: String,
    pub lines: Vec<Line>,
}

#[derive(Debug, Default)]
pub(super) struct Line {
    /// The names under which the trees know its file.
    pub files: Vec<Name>,
    pub number: Option<u32>,
    pub text: String,
    /// Lines are left out before it.
    pub follows_gap: bool,
}

type WantedLines<'a> = BTreeMap<&'a Name, BTreeSet<u32>>;

impl Sources {
    /// Under the `named` folders, the working folder, or around `input`.
    pub fn near(input: &Path, named: &[PathBuf]) -> Self {
        let around = input.ancestors().skip(usize::from(!input.is_dir())).take(MAX_FOLDERS_UP).map(Path::to_owned);
        let roots = named.iter().cloned().chain(around).chain([PathBuf::new()]).collect();
        Self::Disk(Arc::new(Folders { roots, named: named.into(), named_files: OnceLock::new() }))
    }

    /// The lines around `positions`, for each file that can be found.
    pub(super) fn listings(&self, positions: &[&Position]) -> Vec<SourceExcerpt> {
        let mut wanted = WantedLines::new();
        for (file, line) in positions.iter().filter_map(|position| position.file.as_ref().zip(position.line)) {
            wanted.entry(file).or_default().insert(line);
        }
        let mut listings = match self {
            Self::None => Vec::new(),
            Self::Case(text) => vec![excerpt("case", case_lines(text, &wanted), &wanted, SHORT_TEXT_LINES)],
            Self::Texts(texts) => {
                let listing = |(path, text): &(String, String)| {
                    let files = names_of(&wanted, |name| file_name(name) == file_name(path));
                    let whole = if files.is_empty() && !wanted.is_empty() { 0 } else { SHORT_TEXT_LINES };
                    excerpt(path, numbered(text, &files), &wanted, whole)
                };
                texts.iter().map(listing).collect()
            }
            Self::Disk(folders) => {
                let listing = |&file: &&Name| {
                    let path = folders.find(file)?;
                    let text = read_source(&path)?;
                    Some(excerpt(&path.to_string_lossy(), numbered(&text, std::slice::from_ref(file)), &wanted, 0))
                };
                // The last position that a function has is most often in its own file.
                let main_file = positions.last().and_then(|position| position.file.as_ref());
                let mut files: Vec<&Name> = wanted.keys().copied().collect();
                files.sort_by_key(|&file| Some(file) != main_file);
                files.iter().filter_map(listing).collect()
            }
        };
        listings.retain(|listing| !listing.lines.is_empty());
        listings
    }
}

impl Folders {
    fn find(&self, file: &str) -> Option<PathBuf> {
        let file = PathBuf::from(file.replace(SEPARATORS, "/"));
        let as_named = self.roots.iter().map(|root| root.join(&file)).find(|path| is_source_file(path));
        as_named.or_else(|| {
            let walk =
                || self.named.iter().flat_map(WalkDir::new).flatten().map(walkdir::DirEntry::into_path).collect();
            let namesakes =
                self.named_files.get_or_init(walk).iter().filter(|path| path.file_name() == file.file_name());
            let shared = |path: &Path| path.iter().rev().zip(file.iter().rev()).take_while(|(a, b)| a == b).count();
            let best = namesakes.clone().map(|path| shared(path)).max()?;
            let mut best = namesakes.filter(|path| shared(path) == best && is_source_file(path));
            // The wrong file would mislead more than none.
            let (Some(only), None) = (best.next(), best.next()) else { return None };
            Some(only.clone())
        })
    }
}

fn stem(path: &str) -> &str {
    file_name(path).split('.').next().unwrap_or_default()
}

fn names_of(wanted: &WantedLines<'_>, is_meant: impl Fn(&str) -> bool) -> Vec<Name> {
    wanted.keys().filter(|name| is_meant(name)).map(|&name| name.clone()).collect()
}

fn numbered(text: &str, files: &[Name]) -> Vec<Line> {
    let line = |(text, number): (&str, u32)| Line {
        files: files.into(),
        number: Some(number),
        text: text.into(),
        follows_gap: false,
    };
    text.trim_start_matches('\u{feff}').lines().zip(1..).map(line).collect()
}

/// Each format gives a case's files its own extension.
fn case_lines(text: &str, wanted: &WantedLines<'_>) -> Vec<Line> {
    let mut files = Vec::new();
    let line = |text: &str| {
        if let Some(file) = text.strip_prefix("file ") {
            files = names_of(wanted, |name| stem(name) == stem(file.trim_matches('"')));
        }
        let spot = text.trim_start().split(' ').next().unwrap_or_default();
        let number = spot.split(':').next().and_then(|line| line.parse().ok());
        // The printer gives the line and column nine characters.
        let text = if number.is_some() { text.get(9..).unwrap_or(text) } else { text };
        Line { files: files.clone(), number, text: text.into(), follows_gap: false }
    };
    text.lines().skip(1).skip_while(|text| text.is_empty()).map(line).collect()
}

/// Keeps the wanted lines, those near them, and those without a number; or all, if they are at most `whole`.
fn excerpt(title: &str, lines: Vec<Line>, wanted: &WantedLines<'_>, whole: usize) -> SourceExcerpt {
    let mut kept: Vec<bool> = lines.iter().map(|line| line.number.is_none() && !line.text.is_empty()).collect();
    let mut previous = None;
    for (index, line) in lines.iter().enumerate() {
        if line.files.iter().any(|file| line.number.is_some_and(|number| wanted[file].contains(&number))) {
            let near = previous.replace(index).filter(|previous| index - previous <= 4 * CONTEXT_LINES);
            let start = near.unwrap_or(index.saturating_sub(CONTEXT_LINES));
            kept[start..lines.len().min(index + CONTEXT_LINES + 1)].fill(true);
        }
    }
    if lines.len() <= whole || (whole > 0 && wanted.is_empty()) {
        kept.fill(true);
    }
    let keep =
        |(index, line): (usize, Line)| kept[index].then(|| Line { follows_gap: index > 0 && !kept[index - 1], ..line });
    SourceExcerpt { title: title.into(), lines: lines.into_iter().enumerate().filter_map(keep).collect() }
}
