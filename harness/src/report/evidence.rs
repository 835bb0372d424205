//! What a report shows of one wrong function: the expected and the found stack and tree, side by side.

use serde::Serialize;

use crate::compare::Difference;
use crate::model::{Addresses, Frame, Function, Name, PcRange, Position};

#[derive(Debug, Default, Serialize)]
pub(super) struct Evidence {
    pub function: Option<Name>,
    /// The first stretch of pcs that differs.
    pub pcs: Option<PcRange>,
    /// The first frame that differs there; 0 is the innermost.
    pub frame: Option<usize>,
    pub expected: EvidenceSide,
    pub found: EvidenceSide,
    pub diff: Option<String>,
    /// The trees have no addresses.
    #[serde(skip)]
    pub is_outline: bool,
    /// What is expected and not found was dropped by an optimiser, and is no fault.
    #[serde(skip)]
    pub allows_losses: bool,
}

#[derive(Debug, Default, Serialize)]
pub(super) struct EvidenceSide {
    /// What differs, in a line.
    pub summary: Option<String>,
    /// At the first of the pcs, innermost frame first.
    pub stack: Option<Vec<Frame>>,
    #[serde(skip)]
    pub tree: Option<Function>,
}

/// A variable that is shown falsely, in a stack that is right.
#[derive(Debug, Serialize)]
pub(super) struct ValueEvidence {
    pub expression: String,
    /// `None` for a bad location, where it does not matter.
    pub truth: Option<String>,
    /// `None` if a debugger gives an error.
    pub shown: Option<String>,
    /// The frame that has it.
    pub frame: Option<Frame>,
    pub place: Option<String>,
    pub pass: Option<String>,
    /// `>` marks the entry that holds at the pc.
    pub locations: Vec<String>,
    /// The pc, as the locations count it.
    pub offset: Option<String>,
}

impl Evidence {
    /// A function to look at, with nothing to hold it to.
    pub(super) fn of_function(function: Function) -> Self {
        let name = Some(function.qualified_name());
        Self {
            function: name,
            found: EvidenceSide { tree: Some(function), ..EvidenceSide::default() },
            ..Self::default()
        }
    }

    pub(super) fn sides(&self) -> [&EvidenceSide; 2] {
        [&self.expected, &self.found]
    }

    pub(super) fn trees(&self) -> [Option<&Function>; 2] {
        self.sides().map(|side| side.tree.as_ref())
    }

    pub(super) fn stacks(&self) -> Option<[&[Frame]; 2]> {
        Some([self.expected.stack.as_deref()?, self.found.stack.as_deref()?])
    }

    pub(super) fn is_comparison(&self) -> bool {
        self.expected.summary.is_some() || self.expected.stack.is_some() || self.expected.tree.is_some()
    }

    /// `in main, pcs 0x10..0x14, frame 0`, as far as these are known.
    pub(super) fn place(&self) -> String {
        let pcs = |pcs: PcRange| if pcs.len() > 1 { format!("pcs {pcs}") } else { format!("pc {}", pcs.start) };
        let parts = [
            self.function.as_ref().map(|function| format!("in {function}")),
            self.pcs.map(pcs),
            self.frame.map(|frame| format!("frame {frame}")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The places in the source worth showing: the stacks', or else the trees'.
    pub(super) fn positions(&self) -> Vec<&Position> {
        let frames = self.stacks().into_iter().flatten().flatten();
        let mut positions: Vec<&Position> = frames.map(|frame| &frame.position).collect();
        if positions.is_empty() {
            for tree in self.trees().into_iter().flatten() {
                positions.extend(tree.scopes.iter().map(|scope| &scope.call));
                positions.extend(tree.lines.iter().map(|row| &row.position));
            }
        }
        positions
    }
}

impl From<&Difference> for Evidence {
    fn from(difference: &Difference) -> Self {
        let side = |summary: &str, tree: &Option<Function>| EvidenceSide {
            summary: Some(summary.into()),
            stack: tree.as_ref().zip(difference.pcs).map(|(tree, pcs)| tree.view(pcs.start)),
            tree: tree.clone(),
        };
        let mut expected = side(&difference.expected, &difference.expected_function);
        let mut found = side(&difference.found, &difference.found_function);
        if expected.stack == found.stack {
            // The tree is right and a lookup was wrong, so the tree cannot say what was found.
            (expected.stack, found.stack) = (None, None);
        }
        Self {
            function: Some(difference.function.clone()),
            pcs: difference.pcs,
            frame: difference.frame,
            expected,
            found,
            diff: Some(difference.diff()).filter(|diff| !diff.is_empty()),
            is_outline: difference.addresses == Addresses::Omitted,
            allows_losses: false,
        }
    }
}
