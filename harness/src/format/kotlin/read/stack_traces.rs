//! Says which stacks a line in a JVM stack trace stands for.
//!
//! A trace gives a method and a number from its line table, but no pc. One number may cover several frames: in
//! `each { check(it) }` the call of `each` and the lambda share a line, and a lambda that is invoked twice is there twice.
//! What the frame was doing narrows that down. An outer frame stands at a call of the method in the frame before it, and
//! the top frame at an instruction that can throw the exception. Stacks that still differ are all given.

use super::lines::{CLASS_SEPARATOR, Sources};
use super::{class, decode_methods, dex, shrunk};
use crate::bytes::ReadError;
use crate::format::kotlin::code::Throwing;
use crate::format::kotlin::tables::{Callee, Class};
use crate::format::{TraceFrame, Want};
use crate::model::{Frame, FrameKind, Function, FunctionIndex, Name, Pc, PcRange};

/// What is known of the instruction at which a frame stands.
#[derive(Clone, Copy)]
pub enum Activity<'a> {
    /// It calls a method of this name.
    Calls(&'a str),
    /// It is the top frame of an exception of this class.
    Throws(&'a str),
    Unknown,
}

/// One class, decoded.
pub struct TracedClass {
    pub name: Name,
    /// Then its lines mean nothing without a mapping.
    pub is_shrunk: bool,
    sources: Sources,
    methods: Vec<TracedMethod>,
}

struct TracedMethod {
    function: Function,
    lines: Vec<(PcRange, u32)>,
    throwing: Vec<(Pc, Throwing, Option<Callee>)>,
}

/// The names of the classes in a class or dex file, in order.
pub fn class_names(bytes: &[u8]) -> Result<Vec<Name>, ReadError> {
    if (dex::DECODER.recognises)(bytes) { dex::class_names(bytes) } else { Ok(vec![class::read(bytes)?.name]) }
}

impl TracedClass {
    /// `index` counts as [`class_names`] does.
    pub fn read(bytes: &[u8], index: usize) -> Result<Self, ReadError> {
        let class = if (dex::DECODER.recognises)(bytes) { dex::class(bytes, index)? } else { class::read(bytes)? };
        Ok(Self::new(&class))
    }

    fn new(class: &Class<'_>) -> Self {
        let mut sources = Sources::new(class, &mut Vec::new());
        sources.name_classes();
        let functions = decode_methods(class, &sources, Vec::new(), Want::FRAMES).functions;
        let methods = class.methods.iter().zip(functions).map(|(method, function)| {
            let with_callee =
                |(pc, why)| (pc, why, if let Throwing::Call(index) = why { (class.callee)(index) } else { None });
            let throwing = (method.code)().unwrap_or_default().throwing.into_iter().map(with_callee).collect();
            TracedMethod { function, lines: method.line_ranges(), throwing }
        });
        Self { name: class.name.clone(), is_shrunk: shrunk::is_shrunk(class), methods: methods.collect(), sources }
    }

    fn named<'s>(&'s self, method: &'s str) -> impl Iterator<Item = &'s TracedMethod> {
        self.methods.iter().filter(move |traced| traced.function.name().as_str() == method)
    }

    /// Whether the line shows that a trace is not of this class. An unknown method does not: tools add their own.
    pub fn lacks_line(&self, method: &str, line: u32) -> bool {
        let lacks =
            |traced: &TracedMethod| !traced.lines.is_empty() && traced.lines.iter().all(|&(_, listed)| listed != line);
        self.named(method).next().is_some() && self.named(method).all(lacks)
    }

    /// The line-table values of `method` that stand for `inner`'s line, inlined by a call on `call_line`.
    /// In the copy of an object no call has inlined it, and R8 gives the value itself for the caller's line.
    pub fn lines_inlined_from(&self, method: &str, inner: &TraceFrame, call_line: u32) -> Vec<u32> {
        let is_meant = |&line: &u32| {
            let origin = self.sources.origin(line).filter(|origin| Some(origin.line) == inner.line);
            origin.is_some_and(|origin| origin.path.replace('/', ".") == *inner.class)
                && self.sources.call_site(line).map_or(Some(line), |call| call.line) == Some(call_line)
        };
        self.named(method).flat_map(|method| &method.lines).map(|&(_, line)| line).filter(is_meant).collect()
    }

    /// The method that has `line` in its own source.
    pub fn method_at(&self, line: u32) -> Option<&Name> {
        let mut holders = self.methods.iter().filter(|method| method.lines.iter().any(|&(_, listed)| listed == line));
        holders.find(|method| !method.function.name().ends_with("$default")).map(|method| method.function.name())
    }

    /// Each stack that `method` can have on any of these `lines`, innermost frame first. Empty if it has no such line.
    pub fn stacks(&self, method: &str, lines: &[u32], activity: Activity<'_>) -> Vec<Vec<TraceFrame>> {
        let mut candidates = Vec::new();
        for traced in self.named(method) {
            for &(range, line) in traced.lines.iter().filter(|(_, line)| lines.contains(line)) {
                let throwing = traced.throwing.iter().filter(|(pc, ..)| range.contains(*pc));
                candidates.extend(
                    throwing.map(|(pc, why, callee)| (fit(*why, callee.as_ref(), activity), traced, *pc, line)),
                );
                candidates.push((0, traced, range.start, line));
            }
        }
        let best = candidates.iter().map(|&(fit, ..)| fit).max();
        let mut stacks = Vec::new();
        for (_, TracedMethod { function, .. }, pc, line) in
            candidates.into_iter().filter(|&(fit, ..)| Some(fit) == best)
        {
            let stack = self.trace_frames(FunctionIndex::new(function).frames(function, pc), line);
            if !stacks.contains(&stack) {
                stacks.push(stack);
            }
        }
        stacks
    }

    fn trace_frames(&self, mut frames: Vec<Frame>, line: u32) -> Vec<TraceFrame> {
        // A release build has no markers. Its SMAP still gives the outermost call, but not the name of the callee.
        if let ([only], Some(call)) = (&mut frames[..], self.sources.call_site(line)) {
            let position = std::mem::replace(&mut only.position, call);
            frames.insert(
                0,
                Frame { function: Name::default(), kind: FrameKind::Inline, position, variables: Vec::new() },
            );
        }
        let trace_frame = |Frame { function, kind, position, .. }| {
            let file = position.file.unwrap_or_default();
            let (written_in, file) = file.split_once(CLASS_SEPARATOR).unwrap_or((&self.name, &file));
            let (class, method) = match kind {
                FrameKind::Function => (self.name.clone(), function),
                FrameKind::Inline => (written_in.into(), function),
                // As if it had not been inlined.
                FrameKind::Lambda => {
                    let package = written_in.rfind('.').map_or("", |dot| &written_in[..=dot]);
                    ([package, &function].concat().into(), "invoke".into())
                }
            };
            TraceFrame { class, method, kind, file: (!file.is_empty()).then(|| file.into()), line: position.line }
        };
        frames.into_iter().map(trace_frame).collect()
    }
}

/// How well an instruction fits what the frame is known to do. The start of a line, which may do nothing, has 0.
fn fit(why: Throwing, callee: Option<&Callee>, activity: Activity<'_>) -> u8 {
    let is_exact = match (activity, callee) {
        (Activity::Calls(method), Some(callee)) => callee.name.as_str() == method,
        // An exception takes its trace when it is made, and leaves its own constructors out.
        (Activity::Throws(class), Some(callee)) => callee.name.as_str() == "<init>" && callee.class.as_str() == class,
        _ => false,
    };
    let is_likely = match (activity, why) {
        (Activity::Throws("java.lang.ArithmeticException"), _) => why == Throwing::Division,
        (Activity::Throws("java.lang.ClassCastException"), _) => why == Throwing::Cast,
        (Activity::Throws(class), _) if class.ends_with("IndexOutOfBoundsException") => why == Throwing::Access,
        (Activity::Throws(_), _) => !matches!(why, Throwing::Division | Throwing::Cast),
        (_, why) => matches!(why, Throwing::Call(_)),
    };
    if is_exact { 3 } else { 1 + u8::from(is_likely) }
}
