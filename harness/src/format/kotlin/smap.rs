//! Source maps (JSR 45): which file and line each line-table value stands for.
//!
//! Every spelling that the JDK's debugger accepts is read: any line ends, blanks around numbers, sections in any order.

use rustc_hash::FxHashMap;

use super::tables::Printable;
use crate::model::{Name, Position};

/// The class under which kotlinc lists the lines that it invents for stepping.
pub const FAKE_CLASS: &str = "kotlin/jvm/internal/FakeKt";
pub const FAKE_FILE: &str = "fake.kt";
/// The stratum that gives the outermost call of each inlined line.
pub const CALL_SITE_STRATUM: &str = "KotlinDebug";
const KOTLIN_STRATUM: &str = "Kotlin";
/// A debugger makes this stratum itself, from the line table as it is.
const JAVA_STRATUM: &str = "Java";

#[derive(Default)]
pub struct Smap {
    /// Where the code was written: the stratum `Kotlin`, or else the default one.
    pub origins: Stratum,
    pub call_sites: Stratum,
    /// The first output line whose call site is line -1, as kotlinc writes for code that it made up.
    pub negative_call_site: Option<u32>,
}

/// Sorted by output line.
#[derive(Default)]
pub struct Stratum(Vec<SmapEntry>);

struct SmapEntry {
    output: u64,
    output_end: u64,
    input: u32,
    step: u32,
    file: File,
}

#[derive(Clone)]
struct File {
    name: Name,
    /// For kotlinc, the class whose code it is, with slashes.
    path: Name,
}

/// What an output line stands for.
pub struct Origin<'a> {
    pub file: &'a Name,
    /// The class whose code it is, with slashes.
    pub path: &'a Name,
    pub line: u32,
    pub is_fake: bool,
}

impl Origin<'_> {
    pub fn position(&self) -> Position {
        Position { file: Some(self.file.clone()), line: Some(self.line).filter(|&line| line > 0), column: None }
    }
}

impl Stratum {
    pub fn get(&self, output: u32) -> Option<Origin<'_>> {
        let output = u64::from(output);
        let entry = self.0[..self.0.partition_point(|entry| entry.output <= output)].last()?;
        if output >= entry.output_end {
            return None;
        }
        let line = u32::try_from(u64::from(entry.input) + (output - entry.output) / u64::from(entry.step)).ok()?;
        let File { name: file, path } = &entry.file;
        Some(Origin { file, path, line, is_fake: path.as_str() == FAKE_CLASS })
    }

    /// The first output line that has two meanings.
    fn first_conflict(&self) -> Option<u64> {
        self.0.windows(2).find(|pair| pair[1].output < pair[0].output_end).map(|pair| pair[1].output)
    }
}

impl Smap {
    /// Reads what it can, and says what the first fault is. `None` if the lines stand for themselves.
    pub fn parse(text: &str) -> (Option<Self>, Option<String>) {
        let lines = text.split_terminator('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
        let mut lines = lines.map(|line| line.trim_matches([' ', '\t'])).zip(1..);
        let [Some((first, _)), Some(_), Some((default, _))] = std::array::from_fn(|_| lines.next()) else {
            return (Some(Self::default()), Some(NO_HEADER.into()));
        };
        if !first.starts_with("SMAP") {
            return (Some(Self::default()), Some(NO_HEADER.into()));
        }
        let (mut parser, mut fault) = (Parser::default(), None);
        while let Some((line, number)) = lines.next() {
            if let Err(cause) = parser.line(line, number, || lines.next().map(|(path, _)| path)) {
                fault.get_or_insert_with(|| format!("line {number} of the SMAP, `{}`, {cause}", Printable(line)));
            }
        }
        let mut take = |name: &str| {
            let (stratum, undeclared) = parser.strata.iter().find(|stratum| stratum.name == name)?.resolve();
            let cause = |number| format!("line {number} of the SMAP names a file that its stratum does not declare");
            fault = fault.take().or(undeclared.map(cause));
            Some(stratum)
        };
        let (kotlin, call_sites) = (take(KOTLIN_STRATUM), take(CALL_SITE_STRATUM).unwrap_or_default());
        // Maps of other languages, such as JSP, do give one output line several inputs.
        let conflict = kotlin.as_ref().and_then(Stratum::first_conflict);
        let origins = kotlin.or_else(|| take(default));
        let is_missing = origins.is_none() && default != JAVA_STRATUM;
        let fault = fault.or_else(|| {
            if parser.section != Section::End {
                Some("the SMAP does not end with *E".into())
            } else if is_missing {
                Some(format!("the SMAP has no stratum {}", Name::from(default)))
            } else {
                conflict.map(|line| format!("the SMAP maps output line {line} twice"))
            }
        });
        let smap = |origins| Self { origins, call_sites, negative_call_site: parser.negative_call_site };
        let origins = if is_missing { Some(Stratum::default()) } else { origins };
        (origins.map(smap), fault)
    }

    /// Gives each file the name that `new_name` makes of its old one and its path.
    pub fn rename_files(&mut self, new_name: impl Fn(&Name, &Name) -> Name) {
        for SmapEntry { file, .. } in self.origins.0.iter_mut().chain(&mut self.call_sites.0) {
            file.name = new_name(&file.name, &file.path);
        }
    }

    /// Where files of two packages have one name, puts its package's folders in front of each.
    pub fn tell_namesakes_apart(&mut self) {
        let package = |path: &Name| Name::from(path.rfind('/').map_or("", |last| &path[..=last]));
        let mut packages: FxHashMap<Name, Option<Name>> = FxHashMap::default();
        for SmapEntry { file: File { name, path }, .. } in
            self.origins.0.iter().filter(|entry| !entry.file.path.is_empty())
        {
            let folder = package(path);
            packages.entry(name.clone()).or_insert_with(|| Some(folder.clone())).take_if(|first| *first != folder);
        }
        if packages.values().any(Option::is_none) {
            self.rename_files(|name, path| match packages.get(name) {
                Some(None) => [&package(path), name.as_str()].concat().into(),
                _ => name.clone(),
            });
        }
    }
}

const NO_HEADER: &str = "the SMAP does not start with its three header lines";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Section {
    #[default]
    None,
    Files,
    Lines,
    Other,
    End,
}

#[derive(Default)]
struct Parser<'a> {
    strata: Vec<ParsedStratum<'a>>,
    section: Section,
    negative_call_site: Option<u32>,
}

#[derive(Default)]
struct ParsedStratum<'a> {
    name: &'a str,
    files: FxHashMap<u32, File>,
    /// As [`parse_entry`] gives them, each with its line in the SMAP.
    entries: Vec<([u32; 5], usize)>,
}

impl ParsedStratum<'_> {
    /// Also gives the first line that names an unknown file.
    fn resolve(&self) -> (Stratum, Option<usize>) {
        let entry = |&([input, file, count, output, step], _): &([u32; 5], usize)| {
            let (output, length) = (u64::from(output), u64::from(count) * u64::from(step));
            if length == 0 {
                return None;
            }
            let file = self.files.get(&file)?.clone();
            Some(SmapEntry { output, output_end: output.saturating_add(length), input, step, file })
        };
        let mut entries: Vec<SmapEntry> = self.entries.iter().filter_map(entry).collect();
        entries.sort_by_key(|entry| entry.output);
        let undeclared = self.entries.iter().find(|([_, file, ..], _)| !self.files.contains_key(file));
        (Stratum(entries), undeclared.map(|&(_, number)| number))
    }
}

impl<'a> Parser<'a> {
    fn line(
        &mut self,
        line: &'a str,
        number: usize,
        next_line: impl FnOnce() -> Option<&'a str>,
    ) -> Result<(), &'static str> {
        if let Some(header) = line.strip_prefix('*') {
            self.start_section(header);
            return Ok(());
        }
        match (self.section, self.strata.last_mut()) {
            _ if line.is_empty() => Ok(()),
            (Section::Other | Section::End, _) => Ok(()),
            (Section::Files, Some(stratum)) => {
                let (mut rest, path) = line.strip_prefix('+').map_or((line, None), |rest| (rest, next_line()));
                let id = match take_number(&mut rest) {
                    Some(id) if !rest.is_empty() => id,
                    _ => return Err("is no file"),
                };
                let file = File { name: rest.into(), path: path.unwrap_or_default().into() };
                stratum.files.insert(id, file).map_or(Ok(()), |_| Err("declares a file id again"))
            }
            (Section::Lines, Some(stratum)) => {
                let unknown_call = if stratum.name == CALL_SITE_STRATUM { line.strip_prefix("-1#") } else { None };
                let unknown_call = unknown_call.map(|rest| format!("0#{rest}"));
                // An entry without a file id has that of the entry before it.
                let last_file = stratum.entries.last().map_or(0, |([_, file, ..], _)| *file);
                let entry =
                    parse_entry(unknown_call.as_deref().unwrap_or(line), last_file).ok_or("is no line mapping")?;
                self.negative_call_site = self.negative_call_site.or(unknown_call.map(|_| entry[3]));
                stratum.entries.push((entry, number));
                Ok(())
            }
            _ => Err("is in no section"),
        }
    }

    /// Older versions of kotlinc go on after the first `*E`, with the stratum of call sites.
    fn start_section(&mut self, header: &'a str) {
        self.section = match header.split_at_checked(1) {
            Some(("S", name)) => {
                self.strata.push(ParsedStratum { name: name.trim_start(), ..ParsedStratum::default() });
                Section::None
            }
            _ if self.section == Section::End => Section::End,
            Some(("F", _)) => Section::Files,
            Some(("L", _)) => Section::Lines,
            Some(("E", _)) => Section::End,
            _ => Section::Other,
        };
    }
}

/// Takes a number and the blanks around it off the front of `text`.
fn take_number(text: &mut &str) -> Option<u32> {
    let start = text.trim_start_matches([' ', '\t']);
    let (digits, rest) = start.split_at(start.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(start.len()));
    *text = rest.trim_start_matches([' ', '\t']);
    digits.parse().ok()
}

/// `input[#file][,count]:output[,step]`, as those five numbers. Whatever follows is passed over.
fn parse_entry(mut line: &str, last_file: u32) -> Option<[u32; 5]> {
    let input = take_number(&mut line)?;
    let mut after = |separator: char, default: Option<u32>| match line.strip_prefix(separator) {
        Some(rest) => {
            line = rest;
            take_number(&mut line)
        }
        None => default,
    };
    Some([input, after('#', Some(last_file))?, after(',', Some(1))?, after(':', None)?, after(',', Some(1))?])
}
