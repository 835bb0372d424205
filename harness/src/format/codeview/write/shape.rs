//! Reshapes a function into scopes that CodeView has records for.
//!
//! A variable is in scope in all of its scope, and a block has one range. So the source's blocks are dropped, and each range
//! of each variable gets a block. With `a` in scope at 0..9, and `b`, which is declared after it, at 3..5 and 7..9:
//!
//! ```text
//! frame 0..9: a
//!   block 3..5: b
//!   block 7..9: b
//! ```
//!
//! Variables are taken in the order in which they hide one another, and each goes below the blocks that are there already.
//! So the one that hides is always the deeper, and no scope has two of one name.

use super::dialect::{COLUMNS, SITES, VARIABLES, VariableScopes};
use crate::format::Inexpressible;
use crate::model::{
    Function, Location, MAX_DEPTH, Name, PcRange, Place, RangeSet, Scope, ScopeId, ScopeKind, Variable,
};
use crate::program::Dialect;

/// Where a register of the lowered code lies in the frame.
pub fn slot(register: u32) -> Place {
    Place::Frame(-4 * (i64::from(register) + 1))
}

struct Reshaper {
    shaped: Function,
    /// By scope, the blocks directly in it.
    blocks: Vec<Vec<ScopeId>>,
}

pub fn reshape(truth: &Function, dialect: &Dialect) -> Result<Function, Inexpressible> {
    let root = Function { lines: truth.lines.clone(), ..Function::new(truth.name().clone(), truth.ranges().clone()) };
    let mut reshaper = Reshaper { shaped: root, blocks: vec![Vec::new()] };
    let (depths, mut declaring) = (truth.depths(), vec![Vec::new(); truth.scopes.len()]);
    for id in truth.scope_ids() {
        declaring[truth.frame_of(id).index()].push(id);
    }
    let variable_scopes: VariableScopes = VARIABLES.parsed(dialect);
    let mut frames: Vec<Option<ScopeId>> = vec![None; truth.scopes.len()];
    // A site without rows would have no line for its call.
    for id in
        truth.scope_ids().filter(|&id| truth[id].is_frame() && (id == ScopeId::ROOT || !truth[id].ranges.is_empty()))
    {
        let frame = match truth[id].parent.map(|parent| frames[truth.frame_of(parent).index()]) {
            None => ScopeId::ROOT,
            Some(None) => continue,
            Some(Some(caller)) => reshaper.add_site(caller, &truth[id], SITES.is(dialect, "in-blocks")),
        };
        frames[id.index()] = Some(frame);
        declaring[id.index()].sort_by_key(|scope| depths[scope.index()]);
        for scope in declaring[id.index()].iter().map(|&scope| &truth[scope]) {
            for variable in &scope.variables {
                match variable_scopes {
                    VariableScopes::ScopeStarts => reshaper.add_variable(frame, variable, &variable.in_scope),
                    VariableScopes::Blocks => reshaper.add_variable(frame, variable, &scope.ranges),
                    VariableScopes::None => {}
                }
            }
        }
    }
    let mut shaped = reshaper.shaped;
    if COLUMNS.is(dialect, "no") {
        shaped.erase_columns();
    }
    let is_too_deep = shaped.depths().into_iter().any(|depth| depth + 1 >= MAX_DEPTH);
    if is_too_deep {
        Err(Inexpressible("its variables need more nested blocks than a reader takes"))
    } else {
        Ok(shaped)
    }
}

impl Reshaper {
    fn push(&mut self, scope: Scope) -> ScopeId {
        self.blocks.push(Vec::new());
        self.shaped.push(scope)
    }

    fn add_site(&mut self, caller: ScopeId, site: &Scope, is_in_blocks: bool) -> ScopeId {
        let holder = |outer: &ScopeId| {
            self.blocks[outer.index()]
                .iter()
                .copied()
                .find(|&block| is_in_blocks && site.ranges.is_subset(&self.shaped[block].ranges))
        };
        let parent = std::iter::successors(Some(caller), holder).last().unwrap_or(caller);
        self.push(Scope {
            call: site.call.clone(),
            ..Scope::new(parent, ScopeKind::Inline, site.name.clone(), site.ranges.clone())
        })
    }

    fn add_variable(&mut self, frame: ScopeId, variable: &Variable, in_scope: &RangeSet) {
        let mut pending = vec![(frame, in_scope.clone())];
        while let Some((scope, mut rest)) = pending.pop() {
            // Where no namesake is in the way, the scope itself will do.
            let inside = std::iter::successors(Some(vec![scope]), |level| {
                Some(level.iter().flat_map(|id| self.blocks[id.index()].clone()).collect::<Vec<_>>())
                    .filter(|next| !next.is_empty())
            });
            if rest == self.shaped[scope].ranges
                && inside.flatten().all(|id| self.shaped[id].variables.iter().all(|other| other.name != variable.name))
            {
                self.list(scope, variable);
                continue;
            }
            for &block in &self.blocks[scope.index()] {
                let shared = rest.intersection(&self.shaped[block].ranges);
                rest = rest.difference(&shared);
                if !shared.is_empty() {
                    pending.push((block, shared));
                }
            }
            for range in rest.iter() {
                self.add_block(scope, range, variable);
            }
        }
    }

    fn add_block(&mut self, parent: ScopeId, range: PcRange, variable: &Variable) {
        let block = self.push(Scope::new(parent, ScopeKind::Block, Name::default(), range.into()));
        self.blocks[parent.index()].push(block);
        self.list(block, variable);
    }

    fn list(&mut self, scope: ScopeId, variable: &Variable) {
        let Scope { ranges, variables, .. } = &mut self.shaped[scope];
        let location = |location: &Location| Location {
            ranges: location.ranges.intersection(ranges),
            place: if let Place::Register(register) = location.place { slot(register) } else { location.place },
        };
        let locations =
            variable.locations.iter().map(location).filter(|location| !location.ranges.is_empty()).collect();
        variables.push(Variable { in_scope: ranges.clone(), locations, ..variable.clone() });
    }
}
