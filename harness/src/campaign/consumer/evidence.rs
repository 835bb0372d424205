//! Turns a reader's answers into the stacks and trees that a finding shows.

use crate::model::{
    Frame, FrameKind, Function, LineRow, Location, Pc, PcRange, Place, RangeSet, Scope, ScopeId, ScopeKind, State,
    Variable, Visible,
};
use crate::stack::{ComparedFrame, ComparedVariable, JudgedAnswer};

/// The right stack and the found one, without what the tool never tells, so that only faults differ.
pub fn stacks(judged: &JudgedAnswer<'_>) -> (Vec<Frame>, Vec<Frame>) {
    let JudgedAnswer { right, found, .. } = judged;
    let tells_variables = found.iter().any(|frame| frame.variables.is_some());
    let tells_columns = found.iter().any(|frame| frame.position.column.is_some());
    let tells_scopes = found.iter().flat_map(|frame| &frame.variables).flatten().any(|seen| seen.storage.is_some());
    let due = right.iter().map(|seen| {
        let mut frame = frame(seen, FrameKind::Inline, &[]);
        if !tells_variables {
            frame.variables.clear();
        }
        if !tells_scopes {
            for variable in &mut frame.variables {
                variable.storage = None;
            }
        }
        if !tells_columns {
            frame.position.column = None;
        }
        frame
    });
    let told = found.iter().enumerate().map(|(index, seen)| {
        let twin = if right.len() == found.len() { right.get(index) } else { None };
        let guess = if index + 1 == found.len() { FrameKind::Function } else { FrameKind::Inline };
        let variables = twin.and_then(|twin| twin.variables.as_deref()).unwrap_or_default();
        frame(seen, twin.and_then(|twin| twin.kind).unwrap_or(guess), variables)
    });
    (due.collect(), told.collect())
}

/// Of several namesakes it keeps one, and if it can, one that is as in `due`.
fn frame(seen: &ComparedFrame, kind: FrameKind, due: &[ComparedVariable]) -> Frame {
    let mut listed: Vec<&ComparedVariable> = seen.variables.iter().flatten().collect();
    let is_due = |seen: &ComparedVariable| {
        due.iter().any(|due| (&due.name, due.state, &due.value) == (&seen.name, seen.state, &seen.value))
    };
    listed.sort_by_key(|variable| (&variable.name, !is_due(variable)));
    listed.dedup_by_key(|variable| &variable.name);
    let visible = |seen: &ComparedVariable| Visible {
        name: seen.name.clone(),
        state: seen.state,
        storage: seen.storage,
        place: None,
        inherited: false,
    };
    Frame {
        function: seen.function.clone().unwrap_or_default(),
        kind: seen.kind.unwrap_or(kind),
        position: seen.position.clone(),
        variables: listed.into_iter().map(visible).collect(),
    }
}

/// The function as the tool sees it, pieced together from its stack at each stretch of pcs.
pub fn tree(expected: &Function, stacks: impl Iterator<Item = (PcRange, Vec<Frame>)>) -> Function {
    let mut function = Function::new(expected.name().clone(), RangeSet::default());
    for (range, stack) in stacks.filter(|(_, stack)| !stack.is_empty()) {
        function.lines.push(LineRow { range, position: stack[0].position.clone() });
        let mut scope = ScopeId::ROOT;
        for (index, frame) in stack.iter().enumerate().rev() {
            if let Some(caller) = stack.get(index + 1) {
                let is_same = |&id: &ScopeId| {
                    let known = &function[id];
                    known.parent == Some(scope) && known.name == frame.function && known.call == caller.position
                };
                scope = function.scope_ids().find(is_same).unwrap_or_else(|| {
                    let new = Scope::new(scope, ScopeKind::Inline, frame.function.clone(), RangeSet::default());
                    function.push(Scope { call: caller.position.clone(), ..new })
                });
            }
            cover(&mut function[scope], range, &frame.variables);
        }
    }
    function.lines.sort_by_key(|row| row.range);
    function.canonicalize();
    function
}

fn cover(scope: &mut Scope, range: PcRange, listed: &[Visible]) {
    let ranges = RangeSet::from(range);
    scope.ranges = scope.ranges.union(&ranges);
    for visible in listed {
        let index = scope.variables.iter().take_while(|known| known.name != visible.name).count();
        if index == scope.variables.len() {
            scope.variables.push(Variable::new(visible.name.clone(), RangeSet::default()));
        }
        let variable = &mut scope.variables[index];
        variable.in_scope = variable.in_scope.union(&ranges);
        if visible.state == State::Available {
            variable.locations.push(Location { ranges: ranges.clone(), place: Place::Computed });
        }
    }
}

/// The pcs that an answer speaks for: up to the next one asked, or a debugger's one byte.
pub fn stretch(pc: Pc, next: Option<Pc>) -> PcRange {
    PcRange { start: pc, end: next.unwrap_or(Pc(pc.0 + 1)) }
}
