use super::*;

/// The view by its definition: walk down from the root, and let each variable hide those before it.
fn naive_view(function: &Function, pc: Pc) -> Vec<Frame> {
    let holds = |ranges: &RangeSet| ranges.iter().any(|range| range.contains(pc));
    let mut frames: Vec<(ScopeId, Frame)> = Vec::new();
    let mut next = Some(ScopeId::ROOT).filter(|&root| holds(&function[root].ranges));
    while let Some(id) = next {
        let scope = &function[id];
        if scope.is_frame() {
            if let Some((_, caller)) = frames.last_mut() {
                caller.position = scope.call.clone();
            }
            let mut frame = Frame::new(FrameKind::of(scope.kind), &scope.name, None, None, None);
            if let ScopeKind::Lambda { lexical_parent: Some(parent) } = scope.kind {
                frame.variables = frames.iter().find(|(id, _)| *id == parent).unwrap().1.variables.clone();
                for variable in &mut frame.variables {
                    variable.inherited = true;
                }
            }
            frames.push((id, frame));
        }
        let shown = &mut frames.last_mut().unwrap().1.variables;
        for variable in scope.variables.iter().filter(|variable| holds(&variable.in_scope)) {
            let place =
                variable.locations.iter().find(|location| holds(&location.ranges)).map(|location| location.place);
            shown.retain(|hidden| hidden.name != variable.name);
            shown.push(Visible {
                place,
                ..Visible::new(&variable.name, if place.is_some() { State::Available } else { State::OptimizedOut })
            });
        }
        shown.sort_by(|a, b| a.name.cmp(&b.name));
        next = function.scope_ids().find(|&child| function[child].parent == Some(id) && holds(&function[child].ranges));
    }
    if let Some((_, innermost)) = frames.last_mut() {
        innermost.position = function.lines.iter().find(|row| row.range.contains(pc)).unwrap().position.clone();
    }
    frames.into_iter().rev().map(|(_, frame)| frame).collect()
}

fn all_pcs(function: &Function) -> impl Iterator<Item = Pc> + use<> {
    (0..function.ranges().span().unwrap().end.0 + 2).map(Pc)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_indexed_view_is_the_naive_one_and_changes_only_at_boundaries(tree in any_tree()) {
        for function in &tree.functions {
            let (index, boundaries) = (FunctionIndex::new(function), function.boundaries());
            let mut before = index.view(function, Pc(0));
            for pc in all_pcs(function) {
                let view = index.view(function, pc);
                prop_assert_eq!(&view, &naive_view(function, pc));
                prop_assert!(view == before || (boundaries.contains(&pc) && boundaries.contains(&Pc(pc.0 - 1))));
                let bare: Vec<Frame> = view.iter().map(|frame| Frame { variables: Vec::new(), ..frame.clone() }).collect();
                prop_assert_eq!(index.frames(function, pc), bare);
                before = view;
            }
        }
    }

    #[test]
    fn canonical_order_and_erasing_blocks_and_identity_keep_every_view(tree in any_tree()) {
        for function in &tree.functions {
            let mut changed = function.clone();
            changed.canonicalize();
            changed.erase_blocks();
            changed.erase_variable_identity();
            prop_assert!(changed.scopes.iter().all(Scope::is_frame));
            let (before, after) = (FunctionIndex::new(function), FunctionIndex::new(&changed));
            for pc in all_pcs(function) {
                prop_assert_eq!(after.view(&changed, pc), before.view(function, pc));
            }
        }
    }
}

#[test]
fn boundaries_ascend_and_come_once() {
    let function = function("function f pcs 0..20\n var x scope 8..20 at reg 1 pcs 8..9\n line 0..4 a:1");
    assert_eq!(function.boundaries(), [0, 3, 4, 7, 8, 9, 19, 20].map(Pc));
}

#[test]
fn a_block_that_sticks_out_of_its_call_does_not_extend_the_call() {
    let function = function("function f pcs 0..4\n inline g from a:1 pcs 0..2\n  block pcs 0..4");
    assert_eq!(stack(&function, 3), "function f at ?:?");
}

#[test]
fn the_deeper_then_the_later_namesake_shadows() {
    let function = function(
        "function f pcs 0..8
           block pcs 4..6
             var x at reg 3
           var x at reg 1
           var x scope 2..6",
    );
    let place = |pc| function.view(Pc(pc))[0].variables.iter().map(|variable| variable.place).collect::<Vec<_>>();
    assert_eq!(
        [1, 2, 4, 6].map(place),
        [[Some(Place::Register(1))], [None], [Some(Place::Register(3))], [Some(Place::Register(1))]]
    );
}

#[test]
fn of_overlapping_calls_the_deeper_then_the_later_answers() {
    let function = function(
        "function f pcs 0..8
           inline a from s:1 pcs 0..6
             inline deep from s:2 pcs 4..5
           block pcs 2..6
             block pcs 2..6
               inline b from s:3 pcs 2..6",
    );
    assert_eq!([1, 2, 4].map(|pc| function.view(Pc(pc))[0].function.to_string()), ["a", "b", "deep"]);
}

#[test]
fn a_lambda_that_claims_to_be_written_in_itself_sees_nothing() {
    let mut function = function("function f pcs 0..1\n var x at reg 1\n lambda l from a:1 sees 1 pcs 0..1");
    let lambda = ScopeId::new(1);
    function[lambda].kind = ScopeKind::Lambda { lexical_parent: Some(lambda) };
    assert_eq!(stack(&function, 0), "lambda l at ?:? < function f at a:1 vars x");
}
