//! Takes from an open file all that a check needs of it, so that the file can be closed before the golden is read.

use rayon::prelude::*;

use super::CheckMode;
use crate::compare::outline::erase_locations;
use crate::compare::packed::{NamePool, PackedTree};
use crate::format::{DebugInfo, Part, PartId, SelectionError, Selector, Want};
use crate::model::{Finding, Name, PcRange, ScopeTree};

/// The file that is held to a golden.
pub struct Build {
    pub(super) tree: PackedTree,
    /// Nothing was lost in reading it.
    pub(super) is_whole: bool,
    pub(super) has_variables: bool,
    pub(super) code_of_second_format: Option<PcRange>,
    /// Only where a converter has spelled the names, and the mode lets them be respelled.
    pub(super) bare_converted_names: Option<Vec<Name>>,
}

impl Build {
    /// Reads what the selectors choose, or all if there are none. Each part is packed as soon as it is decoded.
    pub fn read(
        info: &dyn DebugInfo,
        mode: CheckMode,
        selectors: &[Selector],
        names: &NamePool,
    ) -> Result<(Self, Vec<Finding>), SelectionError> {
        let want = Want { declarations: matches!(mode, CheckMode::AllowMissing { .. }), ..Want::TREE };
        let pack = |part: Part| (names.pack(&reduced(ScopeTree { functions: part.functions }, mode)), part.findings);
        let parts = if selectors.is_empty() {
            let read = |index: usize| info.read(PartId(index), want).map(pack);
            (0..info.part_count()).into_par_iter().map(read).collect()
        } else {
            vec![Ok(pack(Selector::select(selectors, info, want)?))]
        };
        let (trees, findings): (Vec<PackedTree>, Vec<Vec<Finding>>) = parts.into_iter().collect::<Result<_, _>>()?;
        let findings: Vec<Finding> = findings.into_iter().flatten().collect();
        let build = Self {
            tree: PackedTree::join(trees),
            is_whole: !findings.iter().any(|finding| finding.rule.loses_data),
            has_variables: info.has_variables(),
            code_of_second_format: info.code_of_second_format(),
            bare_converted_names: if mode == CheckMode::Exact { None } else { info.bare_converted_names() },
        };
        Ok((build, findings))
    }

    pub fn is_empty(&self) -> bool {
        self.tree.functions.is_empty()
    }
}

/// In canonical form, and without what the mode never looks at.
fn reduced(mut tree: ScopeTree, mode: CheckMode) -> ScopeTree {
    for function in &mut tree.functions {
        function.canonicalize();
        if mode == CheckMode::Outline {
            function.lines.clear();
        }
        if matches!(mode, CheckMode::Outline | CheckMode::BlockLines) {
            erase_locations(function);
        }
    }
    tree
}
