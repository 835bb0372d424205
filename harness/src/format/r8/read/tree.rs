//! Builds a method's scope tree from the stacks at its positions.
//!
//! A mapping repeats the whole stack for each range, and does not say which frames of two stacks are the same call. Those
//! with the same callee, caller and call line are taken to be.

use rustc_hash::FxHashMap;

use super::class::MappedClass;
use super::file::MappingFile;
use super::stack::{MappedStack, Member};
use crate::format::r8::names::descriptor;
use crate::model::{Declaration, Function, LineRow, Name, PcRange, Position, RangeSet, Scope, ScopeId, ScopeKind};

pub struct TreeBuilder<'b, 't> {
    file: &'b MappingFile<'t>,
    function: Function,
    /// Each call gets a declaration that names its class.
    names_classes: bool,
    calls: FxHashMap<(ScopeId, Name, Position), ScopeId>,
    /// By scope.
    ranges: Vec<Vec<PcRange>>,
}

impl<'b, 't> TreeBuilder<'b, 't> {
    pub fn new(
        file: &'b MappingFile<'t>,
        class: &MappedClass,
        residual_name: &str,
        member: &Member,
        names_classes: bool,
    ) -> Self {
        let function = Function {
            container: Some(member.class.clone()),
            symbol: Some(descriptor(&member.parameters, &member.result, |_| None).into()),
            alias: Some([&class.residual, ".", residual_name].concat().into()),
            ..Function::new(member.name.clone(), RangeSet::default())
        };
        Self { file, function, names_classes, calls: FxHashMap::default(), ranges: vec![Vec::new()] }
    }

    /// Says that `pcs` belong to the method itself, with no line.
    pub fn cover(&mut self, pcs: PcRange) {
        self.ranges[0].push(pcs);
    }

    /// Says that `pcs` have what `stack` has at `position`. No pcs may be given twice.
    pub fn add(&mut self, pcs: PcRange, stack: &MappedStack, position: u32) {
        let (mut scope, mut caller) = (ScopeId::ROOT, None);
        for frame in stack.frames.iter().rev() {
            if let Some(call) = caller {
                let (parent, name) = (scope, &frame.member.name);
                scope = *self.calls.entry((parent, name.clone(), call)).or_insert_with_key(
                    |(.., call): &(_, _, Position)| {
                        self.ranges.push(Vec::new());
                        let inlined = Scope::new(parent, ScopeKind::Inline, name.clone(), RangeSet::default());
                        let declaration =
                            Declaration::in_container(self.names_classes.then(|| frame.member.class.clone()));
                        self.function.push(Scope { call: call.clone(), declaration, ..inlined })
                    },
                );
            }
            self.ranges[scope.index()].push(pcs);
            let file = Some(self.file.source_file(&frame.member.class));
            caller = Some(Position { file, line: stack.line(frame, position), column: None });
        }
        self.function.lines.extend(caller.map(|position| LineRow { range: pcs, position }));
    }

    pub fn finish(mut self) -> Function {
        for (scope, ranges) in self.function.scopes.iter_mut().zip(&mut self.ranges) {
            scope.ranges = RangeSet::drain(ranges);
        }
        self.function.lines.sort_by_key(|row| row.range);
        self.function
    }
}
