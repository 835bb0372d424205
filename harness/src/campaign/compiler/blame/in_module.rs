//! Finds the pass of LLVM's after which a variable's records are false, by running the module as each pass leaves it.

use std::collections::BTreeMap;

use super::effect::PassEffect;
use super::reading::{ShownRecord, StageJudge, StageReading, Watch};
use crate::llvm::IrError;
use crate::tools::compiler::passes::{StageNumber, Stages, bisect};
use crate::tools::process::ProcessError;

/// Where the records of one variable turn false.
pub enum Turn {
    /// Between these neighbours.
    Between([StageNumber; 2]),
    /// They are false before any pass.
    AtStart,
    /// They are still true where the back end selects instructions.
    Never,
    Unknown(IrError),
}

pub struct ModuleSearch<'a> {
    pub stages: Stages<'a>,
    pub judge: StageJudge<'a>,
    pub watches: Vec<Watch<'a>>,
    /// By the index of the watch.
    pub readings: BTreeMap<(usize, StageNumber), Result<StageReading, IrError>>,
    pub origins: BTreeMap<usize, ShownRecord>,
}

impl ModuleSearch<'_> {
    /// One for each watch. They share their builds. If a turn is at the `likely` stage, one build is enough.
    pub fn turns(&mut self, likely: Option<StageNumber>) -> Result<Vec<Turn>, ProcessError> {
        let all = 0..self.watches.len();
        if !self.stages.sample(likely)? {
            return Ok(all.map(|_| Turn::Unknown(IrError::Misbehaves("was not printed after any pass"))).collect());
        }
        let mut turns: Vec<Turn> = all.clone().map(|watch| self.search(watch, None, StageNumber::OPTIMISED)).collect();
        let (mut starts, mut late) = (Vec::new(), Vec::new());
        for watch in all {
            match turns[watch] {
                Turn::Between([start, end]) if start.0 + 1 < end.0 => starts.push(start),
                Turn::Never if self.in_writer(watch).is_none() => {
                    late.extend(
                        self.reading(watch, StageNumber::OPTIMISED)
                            .map(|reading| reading.function.replace(['@', '"'], "")),
                    );
                }
                _ => {}
            }
        }
        self.stages.fill_behind(&starts)?;
        if !late.is_empty() {
            self.stages.add_late_passes(&late)?;
        }
        let last = self.last_stage();
        for (watch, turn) in turns.iter_mut().enumerate() {
            match *turn {
                Turn::Between([start, end]) => *turn = self.search(watch, Some(start), end),
                Turn::Never => *turn = self.search(watch, Some(StageNumber::OPTIMISED), last),
                Turn::AtStart | Turn::Unknown(_) => {}
            }
        }
        Ok(turns)
    }

    pub fn in_writer(&mut self, watch: usize) -> Option<PassEffect> {
        let (origin, watched) = (self.origin(watch), self.watches[watch]);
        PassEffect::in_writer(self.reading(watch, StageNumber::OPTIMISED).ok()?, watched, origin)
    }

    pub fn origin(&mut self, watch: usize) -> ShownRecord {
        let text = self.stages.known.get(&StageNumber::OPTIMISED).map_or("", |stage| &stage.text);
        *self.origins.entry(watch).or_insert_with(|| self.judge.origin(text, self.watches[watch]))
    }

    pub fn last_stage(&self) -> StageNumber {
        self.stages.known.keys().next_back().copied().unwrap_or(StageNumber::OPTIMISED)
    }

    pub fn reading(&mut self, watch: usize, stage: StageNumber) -> Result<&StageReading, IrError> {
        let text = self.stages.known.get(&stage).map_or("", |known| &known.text);
        let read = || self.judge.read(text, self.watches[watch]);
        self.readings.entry((watch, stage)).or_insert_with(read).as_ref().map_err(Clone::clone)
    }

    /// Among the stages that are known, up to `end`. At `start` the records are known not to be false.
    fn search(&mut self, watch: usize, start: Option<StageNumber>, end: StageNumber) -> Turn {
        let first = start.unwrap_or(StageNumber(0));
        let stages: Vec<StageNumber> = self.stages.known.range(first..=end).map(|(number, _)| *number).collect();
        let mut is_false =
            |index: usize| self.reading(watch, stages[index]).map(|reading| Some(reading.error.is_some()));
        let mut search = || {
            if is_false(stages.len() - 1)? == Some(false) {
                return Ok(Turn::Never);
            }
            // It counts from 1, so that the first stage can be the answer.
            Ok(match bisect(stages.len(), |count| is_false(count - 1))? {
                Some(count @ 2..) => Turn::Between([stages[count - 2], stages[count - 1]]),
                _ => Turn::AtStart,
            })
        };
        search().unwrap_or_else(Turn::Unknown)
    }
}
