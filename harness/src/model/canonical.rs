//! The one order in which trees are printed and compared.

use std::cmp::Ordering;

use super::{Function, Location, Position, RangeSet, Scope, ScopeId, ScopeKind, ScopeTree, Variable};

impl ScopeTree {
    /// Puts every function in canonical form, and sorts them by name.
    pub(crate) fn canonicalize(&mut self) {
        for function in &mut self.functions {
            function.canonicalize();
        }
        self.functions.sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
    }

    pub(crate) fn canonical(mut self) -> Self {
        self.canonicalize();
        self
    }
}

impl Function {
    fn sort_key(&self) -> impl Ord + '_ {
        (&self.container, self.name(), self.ranges(), &self.symbol)
    }

    /// Sorts and merges what has no meaningful order, so that equal meanings are equal values.
    ///
    /// Scopes end up in pre-order. Namesakes keep their order, which decides shadowing.
    pub(crate) fn canonicalize(&mut self) {
        self.alias = None;
        for scope in &mut self.scopes {
            scope.variables.sort_by(|a, b| a.name.cmp(&b.name));
            for variable in &mut scope.variables {
                variable.merge_locations();
            }
        }
        self.merge_lines();
        if self.scopes.len() > 1 {
            let order = self.sorted_preorder();
            if !order.is_sorted() {
                self.keep_scopes(&order);
            }
        }
    }

    fn merge_lines(&mut self) {
        self.lines.retain(|row| !row.range.is_empty() && row.position != Position::default());
        self.lines.dedup_by(|next, kept| {
            let continues = kept.range.end == next.range.start && kept.position == next.position;
            if continues {
                kept.range.end = next.range.end;
            }
            continues
        });
    }

    fn sorted_preorder(&self) -> Vec<ScopeId> {
        let mut children = self.children();
        // Children come after their parent, so their own lists are sorted when a tie needs them.
        for id in self.scope_ids().rev() {
            let mut siblings = std::mem::take(&mut children[id.index()]);
            siblings.sort_by(|&a, &b| self.compare_subtrees(a, b, &children));
            children[id.index()] = siblings;
        }
        preorder(ScopeId::ROOT, &children).collect()
    }

    fn compare_subtrees(&self, a: ScopeId, b: ScopeId, children: &[Vec<ScopeId>]) -> Ordering {
        let key = |id: ScopeId| {
            let Scope { ranges, call, name, kind, variables, lines, .. } = &self[id];
            let kind = match kind {
                ScopeKind::Lambda { .. } => ScopeKind::Lambda { lexical_parent: None },
                other => *other,
            };
            (ranges, call, lines, name, kind, self.lexical_distance(id), variables, children[id.index()].len())
        };
        key(a).cmp(&key(b)).then_with(|| preorder(a, children).map(key).cmp(preorder(b, children).map(key)))
    }

    /// Keeps the scopes of `order`, in that order. The parent of each must come before it.
    pub(super) fn keep_scopes(&mut self, order: &[ScopeId]) {
        let mut new_ids = vec![None; self.scopes.len()];
        for (index, old) in order.iter().enumerate() {
            new_ids[old.index()] = Some(ScopeId::new(index));
        }
        let mut old: Vec<Option<Scope>> = self.scopes.drain(..).map(Some).collect();
        self.scopes.extend(order.iter().filter_map(|id| old[id.index()].take()));
        for scope in &mut self.scopes {
            scope.parent = scope.parent.and_then(|id| new_ids[id.index()]);
            if let ScopeKind::Lambda { lexical_parent } = &mut scope.kind {
                *lexical_parent = lexical_parent.and_then(|id| new_ids[id.index()]);
            }
        }
    }
}

pub(super) fn preorder(root: ScopeId, children: &[Vec<ScopeId>]) -> impl Iterator<Item = ScopeId> + '_ {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let id = pending.pop()?;
        pending.extend(children[id.index()].iter().rev());
        Some(id)
    })
}

impl Variable {
    /// Leaves one location per place, in order of first pc.
    pub(crate) fn merge_locations(&mut self) {
        self.locations.retain(|location| !location.ranges.is_empty());
        if self.locations.len() < 2 {
            return;
        }
        self.locations.sort_by_key(|location| location.place);
        self.locations = self
            .locations
            .chunk_by(|a, b| a.place == b.place)
            .map(|same| match same {
                [only] => only.clone(),
                _ => Location {
                    place: same[0].place,
                    ranges: same.iter().flat_map(|location| location.ranges.iter()).collect::<RangeSet>(),
                },
            })
            .collect();
        self.locations.sort();
    }
}
