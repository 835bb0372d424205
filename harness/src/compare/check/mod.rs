//! All that `check` decides: whether a build matches its golden, and what blessing writes.

mod build;
mod selection;
mod verdict;

pub use self::build::Build;
pub use self::verdict::{CheckVerdict, Conclusion, Remark, UnfitGolden};
use super::Differences;
use super::block_lines::{leaking_functions, outline_with_block_lines};
use super::converted::spell_alike;
use super::frames_only::keep_only_frames;
use super::missing::wrong_and_lost;
use super::outline::{differing_outlines, plain_outline};
use super::packed::{PackedGolden, PackedTree};
use super::pairs::differing_functions;
use crate::format::Selector;
use crate::model::Addresses;

/// How strictly a build is held to its golden.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CheckMode {
    /// Call paths, with each call's file and line, and each frame's variables.
    Outline,
    /// The outline, and the source lines on which each variable is in scope.
    BlockLines,
    /// The outline, of which the optimiser may have dropped some: at most `max_lost` percent, or else not all.
    AllowMissing { max_lost: Option<f64> },
    /// Everything, with addresses.
    Exact,
}

impl CheckMode {
    fn addresses(self) -> Addresses {
        if self == Self::Exact { Addresses::Given } else { Addresses::Omitted }
    }
}

/// What one run of `check` is asked.
pub struct GoldenCheck {
    pub mode: CheckMode,
    /// The functions to look at. None means all.
    pub selectors: Vec<Selector>,
    /// How many differences come with their functions. The rest are only counted.
    pub max_explained: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Blessing {
    /// Part of the build could not be read.
    Refused,
    /// The old golden matches, and is kept as it is spelled.
    UpToDate,
    Write(PackedGolden),
}

impl GoldenCheck {
    pub fn verdict(&self, mut build: Build, mut golden: Option<PackedGolden>) -> Result<CheckVerdict, UnfitGolden> {
        if !build.is_whole {
            return Ok(Conclusion::Unreadable.into());
        }
        let mut others = self.narrow(&mut build.tree, golden.as_mut());
        let Some(mut golden) = golden else { return Ok(Conclusion::NoGolden.into()) };
        let mut remarks = Vec::new();
        if !build.has_variables && keep_only_frames(&mut golden, &build.tree) {
            remarks.push(Remark::OnlyFrames);
        }
        if self.selectors.is_empty()
            && let Some(code) = build.code_of_second_format
            && let count @ 1.. = selection::drop_code_that_golden_lacks(&golden, &mut build.tree, code)
        {
            remarks.push(Remark::SecondFormat { functions: count });
        }
        let mut verdict = self.compare(&build.tree, &golden, &others)?;
        // A converter's file that differs from the golden may only spell its names in another way.
        if !verdict.passes()
            && let Some(bare_names) = &build.bare_converted_names
        {
            let bare_functions = spell_alike(&mut golden, &mut others, &mut build.tree, bare_names);
            verdict = self.compare(&build.tree, &golden, &others)?;
            verdict.remarks.push(Remark::ConvertedNames);
            if bare_functions > 0 {
                verdict.remarks.push(Remark::OnlyNamed { functions: bare_functions });
            }
        }
        verdict.remarks.append(&mut remarks);
        Ok(verdict)
    }

    /// Keeps the functions of the `old` golden that the selectors leave out.
    pub fn blessing(&self, build: Build, mut old: Option<PackedGolden>) -> Result<Blessing, UnfitGolden> {
        let Build { mut tree, is_whole, .. } = build;
        if !is_whole {
            return Ok(Blessing::Refused);
        }
        let others = self.narrow(&mut tree, old.as_mut());
        let addresses = self.mode.addresses();
        match old {
            Some(old) if old.addresses == addresses => {
                if !self.lacks_block_lines(&old, &tree) && self.differences(&old, &tree, 0).count == 0 {
                    return Ok(Blessing::UpToDate);
                }
            }
            _ if others.functions.is_empty() => {}
            _ => return Err(UnfitGolden::OtherMode),
        }
        let blessed = match self.mode {
            CheckMode::Exact => tree,
            CheckMode::BlockLines => outline_with_block_lines(&tree),
            CheckMode::Outline | CheckMode::AllowMissing { .. } => plain_outline(&tree),
        };
        Ok(Blessing::Write(PackedGolden { tree: PackedTree::join([blessed, others]), addresses }))
    }

    /// Whether blessing needs nothing of the old golden, so that one which does not parse may be replaced.
    pub fn blesses_whole_golden(&self) -> bool {
        self.selectors.is_empty()
    }

    /// Leaves in both only the functions that are compared. Gives those of the golden that the selectors leave out.
    fn narrow(&self, tree: &mut PackedTree, golden: Option<&mut PackedGolden>) -> PackedTree {
        if !self.selectors.is_empty() {
            let unselected = golden.map(|golden| selection::take_unselected(golden, &self.selectors, tree));
            return unselected.unwrap_or_default();
        }
        if self.mode != CheckMode::Exact {
            selection::drop_instrumentation(tree);
            if let Some(golden) = golden {
                selection::drop_instrumentation(&mut golden.tree);
            }
        }
        PackedTree::default()
    }

    fn compare(
        &self,
        tree: &PackedTree,
        golden: &PackedGolden,
        others: &PackedTree,
    ) -> Result<CheckVerdict, UnfitGolden> {
        if self.mode == CheckMode::Exact && golden.addresses == Addresses::Omitted {
            return Err(UnfitGolden::NoAddresses);
        }
        if self.lacks_block_lines(golden, tree) {
            return Err(UnfitGolden::NoBlockLines);
        }
        let (differences, losses, gap) = match self.mode {
            CheckMode::AllowMissing { max_lost } => {
                let (differences, losses) = wrong_and_lost(golden, others, tree, self.max_explained);
                (differences, Some(losses), losses.gap(max_lost))
            }
            _ => (self.differences(golden, tree, self.max_explained), None, None),
        };
        let conclusion = if differences.count > 0 {
            Conclusion::Differs(differences)
        } else if let Some(gap) = gap {
            Conclusion::TooMuchLost(gap)
        } else {
            Conclusion::Matches { functions: tree.functions.len() }
        };
        Ok(CheckVerdict { conclusion, losses, remarks: Vec::new() })
    }

    /// With nothing allowed to be missing.
    fn differences(&self, golden: &PackedGolden, tree: &PackedTree, max_explained: usize) -> Differences {
        if self.mode == CheckMode::Exact {
            return differing_functions(&golden.tree, tree, Addresses::Given, max_explained);
        }
        let differences = differing_outlines(golden, tree, max_explained);
        if self.mode == CheckMode::BlockLines && differences.count == 0 {
            return leaking_functions(golden, tree, max_explained);
        }
        differences
    }

    /// Whether the build has blocks, and the golden nothing to hold them to.
    fn lacks_block_lines(&self, golden: &PackedGolden, tree: &PackedTree) -> bool {
        self.mode == CheckMode::BlockLines
            && golden.addresses == Addresses::Omitted
            && !golden.tree.has_block_lines()
            && outline_with_block_lines(tree).has_block_lines()
    }
}
