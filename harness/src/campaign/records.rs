//! What each program of a compiler's campaign showed, kept so that a later campaign can take it as its baseline.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use strum::{EnumIter, IntoEnumIterator};

use super::{CampaignError, Signature, ToolFailure, Verdict, store};
use crate::judge::{Check, CheckOutcome};
use crate::model::Name;

const FORMAT: &str = "scopesmith-programs";
pub const FILE: &str = "programs.jsonl";

/// One line of the file. The first line has the format and its version.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    pub seed: u64,
    /// The first seed of its batch. What else a compiler is given can change a program's code.
    pub batch: u64,
    /// The CRC-32 of its case text.
    pub program: u32,
    /// Without their passes, which may change while the fault stays.
    pub faults: Vec<Signature>,
    /// By probe and then by variable: how often it was right, and how often wrong. Two zeros are left out.
    pub shown: BTreeMap<u32, BTreeMap<Name, [u32; 2]>>,
    /// By kind of check, and then by what was checked: a letter for each outcome, in the order of the run. Each kind
    /// that was made has a key. The first release with baselines wrote only `shown`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outcomes: Option<BTreeMap<String, BTreeMap<Name, String>>>,
}

/// What a record keeps of a [`CheckOutcome`], as one letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter)]
pub enum RecordedOutcome {
    Right,
    Wrong,
    Lost,
    Ambiguous,
    Unsupported,
}

impl RecordedOutcome {
    pub fn of(outcome: CheckOutcome) -> Self {
        match outcome {
            CheckOutcome::Right => Self::Right,
            CheckOutcome::Wrong(_) => Self::Wrong,
            CheckOutcome::Lost => Self::Lost,
            CheckOutcome::Ambiguous => Self::Ambiguous,
            CheckOutcome::Unsupported(_) => Self::Unsupported,
        }
    }

    fn letter(self) -> char {
        match self {
            Self::Right => 'r',
            Self::Wrong => 'w',
            Self::Lost => 'l',
            Self::Ambiguous => 'a',
            Self::Unsupported => 'u',
        }
    }

    pub fn of_letter(letter: char) -> Option<Self> {
        Self::iter().find(|outcome| outcome.letter() == letter)
    }
}

impl Record {
    pub fn new(seed: u64, batch: u64, case_text: &str, verdict: &Verdict) -> Self {
        let shown = verdict.readings.iter().map(|(&probe, tallies)| {
            let counts = tallies.iter().map(|(name, tally)| (name.clone(), [tally.right, tally.wrong]));
            (probe, counts.filter(|(_, counts)| *counts != [0, 0]).collect())
        });
        let faults = verdict.failures.iter().map(ToolFailure::signature_without_pass).collect();
        let mut outcomes: BTreeMap<_, BTreeMap<_, _>> = Check::iter()
            .filter(|check| !verdict.unchecked.contains_key(check))
            .map(|check| (check.to_string(), BTreeMap::new()))
            .collect();
        for (item, all) in verdict.outcomes.iter().filter(|(item, _)| !verdict.unchecked.contains_key(&item.check)) {
            let letters = all.iter().map(|&(_, outcome)| RecordedOutcome::of(outcome).letter()).collect();
            outcomes.entry(item.kind()).or_default().insert(item.subject.clone(), letters);
        }
        let program = crc32fast::hash(case_text.as_bytes());
        Self { seed, batch, program, faults, shown: shown.collect(), outcomes: Some(outcomes) }
    }
}

/// The records of a campaign that is under way. A night's would not fit in memory.
pub struct Records(BufWriter<File>);

impl Records {
    pub fn new() -> Result<Self, CampaignError> {
        let mut lines = BufWriter::new(tempfile::tempfile()?);
        writeln!(lines, "{}", store::header_line(FORMAT))?;
        Ok(Self(lines))
    }

    pub fn add(&mut self, record: &Record) -> Result<(), CampaignError> {
        Ok(writeln!(self.0, "{}", serde_json::to_string(record).expect("its keys are numbers and strings"))?)
    }

    pub fn save(self, folder: &Path) -> Result<(), CampaignError> {
        Self::is_in(folder)?;
        let save = || {
            let mut lines = self.0.into_inner()?;
            std::fs::create_dir_all(folder)?;
            let mut whole = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
            lines.rewind()?;
            std::io::copy(&mut lines, &mut whole)?;
            Ok::<_, std::io::Error>(whole.persist(folder.join(FILE))?)
        };
        save().map(drop).map_err(CampaignError::at(&folder.join(FILE)))
    }

    /// Whether the folder has records. Somebody else's file of that name is an error.
    pub fn is_in(folder: &Path) -> Result<bool, CampaignError> {
        let path = folder.join(FILE);
        if path.exists() && Self::read(folder).is_err() {
            return Err(CampaignError::at(&path)(
                "the campaign would overwrite this file; give --out a folder of its own",
            ));
        }
        Ok(path.exists())
    }

    /// Visits each record, of which the folder's summary says that there are `cases`.
    pub fn for_each(
        folder: &Path,
        cases: u64,
        mut visit: impl FnMut(Record) -> Result<(), CampaignError>,
    ) -> Result<(), CampaignError> {
        let mut count = 0;
        for record in Self::read(folder)? {
            let record = record?;
            let mut letters = record
                .outcomes
                .iter()
                .flat_map(BTreeMap::values)
                .flat_map(BTreeMap::values)
                .flat_map(|all| all.chars());
            if let Some(letter) = letters.find(|&letter| RecordedOutcome::of_letter(letter).is_none()) {
                return Err(CampaignError::at(&folder.join(FILE))(format!(
                    "seed {}: {letter:?} is no outcome",
                    record.seed
                )));
            }
            visit(record)?;
            count += 1;
        }
        if count == cases {
            return Ok(());
        }
        let verdict = if count < cases { "it is cut short" } else { "it is another campaign's" };
        Err(CampaignError::at(&folder.join(FILE))(format!(
            "{verdict}: it has {count} programs, and the summary counts {cases}"
        )))
    }

    fn read(folder: &Path) -> Result<impl Iterator<Item = Result<Record, CampaignError>>, CampaignError> {
        let path = folder.join(FILE);
        let mut lines = BufReader::new(File::open(&path).map_err(CampaignError::at(&path))?).lines();
        let header = lines.next().transpose().map_err(CampaignError::at(&path))?.unwrap_or_default();
        store::parse::<serde::de::IgnoredAny>(FORMAT, header.as_bytes()).map_err(CampaignError::at(&path))?;
        let filled = (2..).zip(lines).filter(|(_, line)| !line.as_ref().is_ok_and(|line| line.trim().is_empty()));
        Ok(filled.map(move |(number, line): (usize, _)| {
            let record = line
                .map_err(|error| error.to_string())
                .and_then(|line| serde_json::from_str(&line).map_err(|error| error.to_string()));
            record.map_err(|cause| CampaignError::at(&path)(format!("line {number}: {cause}")))
        }))
    }
}
