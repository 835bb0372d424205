//! Source maps (JSR 45): which file and line each line-table value stands for.

use rustc_hash::FxHashMap;

use super::tables::Printable;
use crate::model::{Name, Position};

/// The class under which kotlinc lists the lines that it invents for stepping.
pub const FAKE_CLASS: &str = "kotlin/jvm/internal/FakeKt";
pub const FAKE_FILE: &str = "fake.kt";
/// The stratum that gives the outermost call of each inlined line.
pub const CALL_SITE_STRATUM: &str = "KotlinDebug";

#[derive(Default)]
pub struct Smap {
    /// The default stratum: where the code was written.
    pub origins: Stratum,
    pub call_sites: Stratum,
    /// The first output line whose call site is line -1, as kotlinc writes for code that it made up.
    pub negative_call_site: Option<u32>,
}

/// Sorted by output line.
#[derive(Default)]
pub struct Stratum(Vec<Mapping>);

struct Mapping {
    output: u64,
    output_end: u64,
    input: u32,
    step: u32,
    file: File,
}

#[derive(Clone)]
struct File {
    name: Name,
    is_fake: bool,
}

/// What an output line stands for.
pub struct Origin<'a> {
    pub file: &'a Name,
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
        let mapping = self.0[..self.0.partition_point(|mapping| mapping.output <= output)].last()?;
        if output >= mapping.output_end {
            return None;
        }
        let line =
            u32::try_from(u64::from(mapping.input) + (output - mapping.output) / u64::from(mapping.step)).ok()?;
        Some(Origin { file: &mapping.file.name, line, is_fake: mapping.file.is_fake })
    }

    /// The first output line that has two meanings.
    fn first_conflict(&self) -> Option<u64> {
        self.0.windows(2).find(|pair| pair[1].output < pair[0].output_end).map(|pair| pair[1].output)
    }
}

impl Smap {
    /// Reads what it can, and says what the first fault is.
    pub fn parse(text: &str) -> (Self, Option<String>) {
        let mut parser = Parser::default();
        let mut lines = text.lines().zip(1..);
        let [Some(("SMAP", _)), Some(_), Some((default_stratum, _))] = std::array::from_fn(|_| lines.next()) else {
            return (parser.smap, Some("the SMAP does not start with its three header lines".into()));
        };
        parser.default_stratum = default_stratum.trim();
        let mut fault = None;
        while let Some((line, number)) = lines.next() {
            if let Err(cause) = parser.line(line.trim(), || lines.next().map(|(path, _)| path)) {
                fault.get_or_insert_with(|| format!("line {number} of the SMAP, `{}`, {cause}", Printable(line)));
            }
        }
        let Parser { mut smap, section, has_default_stratum, .. } = parser;
        for stratum in [&mut smap.origins, &mut smap.call_sites] {
            stratum.0.sort_by_key(|mapping| mapping.output);
        }
        let fault = fault
            .or_else(|| (section != Section::End).then(|| "the SMAP does not end with *E".into()))
            .or_else(|| {
                (!has_default_stratum).then(|| format!("the SMAP has no stratum {}", Name::from(default_stratum)))
            })
            .or_else(|| {
                // Maps of other languages, such as JSP, do give one output line several inputs.
                let line = smap.origins.first_conflict().filter(|_| default_stratum == "Kotlin")?;
                Some(format!("the SMAP maps output line {line} twice"))
            });
        (smap, fault)
    }
}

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
    smap: Smap,
    default_stratum: &'a str,
    has_default_stratum: bool,
    stratum: &'a str,
    section: Section,
    files: FxHashMap<u32, File>,
    /// An entry without a file id has that of the entry before it.
    file_id: u32,
}

impl<'a> Parser<'a> {
    fn line(&mut self, line: &'a str, next_line: impl FnOnce() -> Option<&'a str>) -> Result<(), &'static str> {
        if let Some(header) = line.strip_prefix('*') {
            self.start_section(header);
            return Ok(());
        }
        match self.section {
            _ if line.is_empty() => Ok(()),
            Section::Files => self.file(line, next_line),
            Section::Lines => self.mapping(line),
            Section::Other => Ok(()),
            Section::None | Section::End => Err("is in no section"),
        }
    }

    fn start_section(&mut self, header: &'a str) {
        self.section = match header.split_at_checked(1) {
            Some(("S", name)) => {
                self.stratum = name.trim();
                self.has_default_stratum |= self.stratum == self.default_stratum;
                self.files.clear();
                self.file_id = 0;
                Section::None
            }
            Some(("F", _)) => Section::Files,
            Some(("L", _)) => Section::Lines,
            Some(("E", _)) => Section::End,
            _ => Section::Other,
        };
    }

    fn file(&mut self, line: &str, next_line: impl FnOnce() -> Option<&'a str>) -> Result<(), &'static str> {
        let (line, path) = line.strip_prefix('+').map_or((line, None), |rest| (rest.trim_start(), next_line()));
        let (id, name) =
            line.split_once(' ').and_then(|(id, name)| Some((id.parse().ok()?, name))).ok_or("is no file")?;
        let file = File { name: name.trim_start().into(), is_fake: path == Some(FAKE_CLASS) };
        self.files.insert(id, file).map_or(Ok(()), |_| Err("declares a file id again"))
    }

    fn mapping(&mut self, line: &str) -> Result<(), &'static str> {
        let unknown_call =
            line.strip_prefix("-1#").filter(|_| self.stratum == CALL_SITE_STRATUM).map(|rest| format!("0#{rest}"));
        let [input, file_id, count, output, step] =
            parse_mapping(unknown_call.as_deref().unwrap_or(line), self.file_id).ok_or("is no line mapping")?;
        self.file_id = file_id;
        self.smap.negative_call_site = self.smap.negative_call_site.or(unknown_call.map(|_| output));
        let file = self.files.get(&file_id).ok_or("names a file that its stratum does not declare")?.clone();
        let stratum = match self.stratum {
            name if name == self.default_stratum => &mut self.smap.origins,
            CALL_SITE_STRATUM => &mut self.smap.call_sites,
            _ => return Ok(()),
        };
        let (output, length) = (u64::from(output), u64::from(count) * u64::from(step));
        if length > 0 {
            stratum.0.push(Mapping { output, output_end: output.saturating_add(length), input, step, file });
        }
        Ok(())
    }
}

/// `input[#file][,count]:output[,step]`
fn parse_mapping(line: &str, last_file: u32) -> Option<[u32; 5]> {
    fn optional(text: &str, separator: char, default: u32) -> Option<(&str, u32)> {
        text.split_once(separator).map_or(Some((text, default)), |(rest, number)| Some((rest, number.parse().ok()?)))
    }
    let (input, output) = line.split_once(':')?;
    let (input, count) = optional(input, ',', 1)?;
    let (input, file) = optional(input, '#', last_file)?;
    let (output, step) = optional(output, ',', 1)?;
    Some([input.parse().ok()?, file, count, output.parse().ok()?, step])
}
