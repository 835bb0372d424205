//! Cases as a proptest strategy. They shrink by the reducer's edits, which proptest tries one at a time.

use proptest::arbitrary::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::generator::CaseGenerator;
use crate::program::{Case, Dialect};
use crate::reduce::{self, Edit};

/// A failing case shrinks to a small one, which proptest prints as case text. The choices that were
/// [set](CaseGenerator::with_choice) stay.
///
#[cfg_attr(feature = "proptest", doc = "```")]
#[cfg_attr(not(feature = "proptest"), doc = "```ignore")]
/// use proptest::prelude::*;
/// use scopesmith::{CaseGenerator, Format};
///
/// let dwarf: Format = "dwarf".parse()?;
/// proptest!(ProptestConfig::with_cases(10), |(case in CaseGenerator::default())| {
///     // Your reader goes here.
///     dwarf.encode(&case)?.check_reader(|function, pc| function.view(pc))?;
/// });
/// # Ok::<(), String>(())
/// ```
impl Strategy for CaseGenerator {
    type Tree = CaseTree;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let failing = self.case(any::<u64>().new_tree(runner)?.current());
        Ok(CaseTree { failing, candidate: None, fixed: self.fixed.clone(), edits: None, next: 0, tried: 0 })
    }
}

/// How a [`CaseGenerator`]'s case shrinks. Only proptest needs it.
#[derive(Clone, Debug)]
pub struct CaseTree {
    /// The smallest case that is known to fail.
    failing: Case,
    /// The one that is being tested.
    candidate: Option<Case>,
    fixed: Dialect,
    /// Those of `failing`, once they are needed.
    edits: Option<Vec<Edit>>,
    /// It goes round the list, and does not start again when the case shrinks: an edit that has just failed to work will
    /// mostly fail again.
    next: usize,
    /// How many edits have been tried on `failing`.
    tried: usize,
}

impl CaseTree {
    fn next_candidate(&mut self) -> Option<Case> {
        let edits = self.edits.get_or_insert_with(|| {
            let mut edits = reduce::edits(&self.failing);
            edits.retain(|edit| !matches!(edit, Edit::RemoveChoice(key) if self.fixed.contains_key(key)));
            edits.sort_by_key(|edit| !edit.is_coarse());
            edits
        });
        while self.tried < edits.len() {
            let index = self.next % edits.len();
            (self.next, self.tried) = (index + 1, self.tried + 1);
            if let Some(smaller) = reduce::smaller_case(&self.failing, &edits[index..=index]) {
                return Some(smaller);
            }
        }
        None
    }
}

impl ValueTree for CaseTree {
    type Value = Case;

    fn current(&self) -> Case {
        self.candidate.as_ref().unwrap_or(&self.failing).clone()
    }

    /// proptest calls this when the current case fails.
    fn simplify(&mut self) -> bool {
        if let Some(smaller) = self.candidate.take() {
            // Another edit now stands where the one that worked stood.
            (self.failing, self.edits, self.next, self.tried) = (smaller, None, self.next - 1, 0);
        }
        self.candidate = self.next_candidate();
        self.candidate.is_some()
    }

    /// proptest calls this when the current case passes. After the last candidate comes the failing case again.
    fn complicate(&mut self) -> bool {
        if self.candidate.is_none() {
            return false;
        }
        self.candidate = self.next_candidate();
        true
    }
}
