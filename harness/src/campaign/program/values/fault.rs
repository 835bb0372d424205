//! A variable that is shown wrongly, with all that its report needs.

use std::rc::Rc;

use super::build::Build;
use super::calls::SourceCalls;
use super::compare::{Alarm, ValuePair};
use super::recorded::CallStop;
use super::scalars::{Reading, ScalarKind};
use crate::model::{Name, Pc, Position};
use crate::observe::{Machine, describe};
use crate::stop::NoValue;
use crate::tracer::{Image, ThreadNumber};

pub struct ValueFault {
    pub image: Rc<Image>,
    /// Of the call instruction, and its last byte.
    pub call_pc: Pc,
    pub pc: Pc,
    pub callee: Name,
    pub thread: ThreadNumber,
    /// How often the thread has run the instruction, with this time.
    pub hit: u64,
    /// How many inlined frames lie inside the variable's.
    pub depth: usize,
    pub function: Name,
    pub position: Position,
    pub variable: Name,
    /// The variable, or a field of it.
    pub expression: String,
    pub is_signed: bool,
    pub truth: String,
    pub shown_text: String,
    pub shown: ShownValue,
    pub locations: Vec<String>,
    /// How many of the variable's values are wrong.
    pub values: usize,
}

/// What a debugger must print to confirm the fault.
#[derive(Clone)]
pub enum ShownValue {
    Bits {
        bits: u128,
        width: u32,
    },
    /// Any but these, for a value that holds a part of an address.
    OtherBits {
        bits: u128,
        width: u32,
    },
    Float(f64),
    IsNull(bool),
    HeapOffset(u64),
    /// With why.
    Error(Name),
}

impl ValueFault {
    pub(super) fn new(
        tested: &Build<'_>,
        calls: &SourceCalls,
        stop: &CallStop,
        pair: &ValuePair<'_>,
        alarm: &Alarm<'_>,
    ) -> Option<Self> {
        let (plan, ValuePair { scalar, variable, frame, .. }) = (&stop.stack.physical.first()?.plan, *pair);
        let described = &tested.images[plan.image];
        let shown = match (pair.shown, pair.truth) {
            (Reading::Unreadable(cause), _) if let NoValue::BadLocation(_, why) = &**cause => {
                ShownValue::Error(why.clone())
            }
            (Reading::InHeap(offset), Reading::InHeap(_)) => ShownValue::HeapOffset(*offset),
            (shown, _) if scalar.kind == ScalarKind::Pointer => ShownValue::IsNull(*shown == Reading::Null),
            (shown, _) if let Some(float) = scalar.float(shown) => ShownValue::Float(float),
            (_, truth) if alarm.has_changed => ShownValue::OtherBits { bits: truth.number()?, width: scalar.bits },
            (shown, _) => ShownValue::Bits { bits: shown.number()?, width: scalar.bits },
        };
        Some(Self {
            image: described.image.clone(),
            call_pc: described.sites.all.get(&Pc(plan.pc.0 + 1))?.pc,
            pc: plan.pc,
            callee: calls.callee(stop.moment.call).clone(),
            thread: stop.moment.thread,
            hit: stop.site_hit,
            depth: pair.depth,
            function: frame.function.clone(),
            position: frame.position.clone(),
            variable: variable.name.clone(),
            expression: [variable.name.as_str(), &scalar.path].concat(),
            is_signed: scalar.kind == ScalarKind::Signed,
            truth: scalar.text(pair.truth),
            shown_text: scalar.text(pair.shown),
            shown,
            locations: describe(&variable.description, plan.pc, &Machine::X86_64, &|pc| described.image.place(pc)),
            values: alarm.values,
        })
    }
}
