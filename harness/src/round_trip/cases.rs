//! Cases with their dialects: from a seed, from a fuzzer's bytes, or from text.

use std::str::FromStr;

use arbitrary::{Arbitrary, Unstructured};

use crate::format::{self, Choice, ChoiceError, Format};
use crate::program::{self, Case, CaseFile, CaseInput, DEFAULT_SIZE, GenerateOptions};
use crate::text::ParseError;

/// The largest size that a case may be given.
pub const MAX_SIZE: usize = 100_000;

impl Case {
    /// The case of a seed, the same on every machine.
    pub fn from_seed(seed: u64) -> Self {
        Self::generate(seed, GenerateOptions::everything(DEFAULT_SIZE))
    }

    /// The same program, spelled in each format's plainest way.
    #[must_use]
    pub fn with_default_dialect(mut self) -> Self {
        self.dialect.clear();
        self
    }

    pub(crate) fn generate(seed: u64, options: GenerateOptions) -> Self {
        Self::from_bytes(&mut Unstructured::new(&program::seed_bytes(seed, options.size)), options)
    }

    fn from_bytes(bytes: &mut Unstructured<'_>, options: GenerateOptions) -> Self {
        let dialect_seed: u32 = bytes.arbitrary().unwrap_or_default();
        let mut case = program::generate(bytes, options);
        let is_drawn =
            |choice: &&Choice| dialect_seed != 0 && !choice.is_defect && (options.rare_dialects || !choice.is_rare);
        for choice in Format::all().flat_map(Format::choices).filter(is_drawn) {
            let value = draw(choice, dialect_seed);
            if value != choice.values[0] && !case.dialect.contains_key(choice.key) {
                case.dialect.insert(choice.key.into(), value.into());
            }
        }
        case
    }
}

/// Each choice hashes its own key, so adding one leaves the others as each seed had them.
fn draw(choice: &Choice, seed: u32) -> &'static str {
    let fnv = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let hash = seed.to_le_bytes().into_iter().chain(choice.key.bytes()).fold(0xcbf2_9ce4_8422_2325, fnv);
    let mixed = (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
    choice.values[mixed as usize % choice.values.len()]
}

impl<'a> Arbitrary<'a> for Case {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        Ok(Self::from_bytes(
            bytes,
            GenerateOptions { rare_dialects: true, ..GenerateOptions::everything(DEFAULT_SIZE) },
        ))
    }
}

/// Reads the program, layout and dialect of a case file, and passes over its assertions.
impl FromStr for Case {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_program(text.as_bytes())
    }
}

pub fn parse_program(bytes: &[u8]) -> Result<Case, ParseError> {
    match parse_case_file(bytes)?.subject {
        CaseInput::Program(case) => Ok(case),
        CaseInput::Input(_) => Err(ParseError::new(1, 1, "this case names a compiled file, and a program is needed")),
    }
}

/// Parses a case file, and checks the names that only the formats know.
pub(crate) fn parse_case_file(bytes: &[u8]) -> Result<CaseFile, ParseError> {
    let file = CaseFile::parse(bytes)?;
    for name in file.formats.iter().chain(file.assertions.iter().flat_map(|assertion| &assertion.formats)) {
        name.value.parse::<Format>().map_err(|why| name.error(why))?;
        if !file.formats.is_empty() && file.formats.iter().all(|listed| listed.value != name.value) {
            return Err(
                name.error(format!("{} is not among this case's formats, so this would never be checked", name.value))
            );
        }
    }
    match &file.subject {
        CaseInput::Program(case) => {
            for key in &file.dialect_keys {
                format::check_choice(&key.value, &case.dialect[&key.value])
                    .map_err(|why| key.error(why.to_string()))?;
            }
        }
        CaseInput::Input(_) if file.formats.len() == 1 => {}
        CaseInput::Input(_) => {
            return Err(ParseError::new(1, 1, "a case with an input needs a `formats` line with one format"));
        }
    }
    Ok(file)
}

/// Reads `KEY=VALUE` for `format`, where the key may leave out its `family.` prefix.
pub fn check_dialect(format: Format, setting: &str) -> Result<(&'static str, &str), ChoiceError> {
    let (key, value) = setting.split_once('=').ok_or_else(|| ChoiceError::NotAPair(setting.into()))?;
    let is_meant =
        |choice: &&Choice| choice.key == key || choice.key.split_once('.').is_some_and(|(_, short)| short == key);
    let Some(choice) = format.choices().find(is_meant) else {
        let known = format.choices().map(|choice| choice.key).collect();
        return Err(ChoiceError::NotOfFormat { format, key: key.into(), known });
    };
    format::check_choice(choice.key, value).map(|()| (choice.key, value))
}
