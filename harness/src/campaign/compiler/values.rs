//! Checks the value that a debugger would show for a variable against the interpreter's.

use crate::format::dwarf::evaluate::{NoValue, Stack, TypedValue};
use crate::model::{Place, State, ValueType, Visible};
use crate::program::{Int, IntType, Pointee, Value};
use crate::tools::compiler::JvmFrame;

/// A program that stands at a probe.
pub enum StoppedProgram<'a> {
    Native(Stack<'a>),
    Jvm(&'a [JvmFrame<'a>]),
    /// Its state was not recorded.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reading {
    Right,
    /// `part` is the variable, one of its fields or its pointee, as a debugger's expression.
    Wrong {
        part: String,
        truth: Int,
        shown: i128,
    },
    /// It is not listed, or is optimized out.
    Lost,
    /// Its frame is not known for sure.
    Ambiguous,
    Unreadable,
}

impl From<NoValue> for Reading {
    fn from(why: NoValue) -> Self {
        match why {
            NoValue::OptimizedOut => Self::Lost,
            NoValue::Unreadable => Self::Unreadable,
        }
    }
}

/// Gives the physical frame and the entry of any true variable that debug information lists.
pub type FindVariable<'f, 'a> = dyn Fn(Pointee) -> Option<(usize, &'a Visible)> + 'f;

impl<'a> StoppedProgram<'a> {
    /// `itself` is the variable as the target of a pointer.
    pub fn read(
        &self,
        frame: usize,
        shown: &'a Visible,
        itself: Pointee,
        truth: &Value,
        find: &FindVariable<'_, 'a>,
    ) -> Reading {
        match (self, truth) {
            _ if shown.state == State::OptimizedOut => Reading::Lost,
            (Self::Native(stack), _) => {
                NativeValues { stack, find }.read(frame, shown, itself, truth).unwrap_or_else(Reading::from)
            }
            (Self::Jvm(frames), &Value::Int(truth)) => {
                let in_slot = frames[frame].slots.iter().find(|(slot, _)| shown.place == Some(Place::Register(*slot)));
                // The JVM has no unsigned types, and shows their bits as signed.
                let signed = IntType::signed(truth.ty.bits).wrap(truth.value());
                in_slot.map_or(Reading::Unreadable, |&(_, value)| compare(&shown.name, signed, value.into()))
            }
            _ => Reading::Unreadable,
        }
    }
}

fn compare(part: &str, truth: Int, shown: i128) -> Reading {
    if shown == truth.value() { Reading::Right } else { Reading::Wrong { part: part.into(), truth, shown } }
}

struct NativeValues<'n, 'a> {
    stack: &'n Stack<'a>,
    find: &'n FindVariable<'n, 'a>,
}

impl<'a> NativeValues<'_, 'a> {
    fn contents(&self, frame: usize, shown: &'a Visible) -> Result<TypedValue<'a>, NoValue> {
        self.stack.variable(frame, shown.value.as_deref().ok_or(NoValue::Unreadable)?)
    }

    fn read(&self, frame: usize, shown: &'a Visible, itself: Pointee, truth: &Value) -> Result<Reading, NoValue> {
        let (contents, name) = (self.contents(frame, shown)?, shown.name.as_str());
        match truth {
            // gcc lists what a lambda captures as references.
            &Value::Int(truth) if matches!(contents.ty, ValueType::Pointer(_)) => {
                self.through(&contents, name, itself, truth)
            }
            &Value::Int(truth) => Ok(compare(name, truth, self.stack.integer(&contents)?)),
            &Value::Pointer(target, truth) => self.through(&contents, &format!("*{name}"), target, truth),
            Value::Struct(fields) => {
                let field = |(index, &truth): (usize, &Int)| {
                    let shown = contents.field(&format!("f{index}")).and_then(|field| self.stack.integer(&field));
                    shown.map_or_else(Reading::from, |shown| compare(&format!("{name}.f{index}"), truth, shown))
                };
                let rank = |reading: &Reading| {
                    [
                        matches!(reading, Reading::Wrong { .. }),
                        *reading == Reading::Right,
                        *reading == Reading::Unreadable,
                    ]
                };
                Ok(fields.iter().enumerate().map(field).max_by_key(rank).unwrap_or(Reading::Lost))
            }
        }
    }

    /// An optimiser may put off or drop a store, so a pointer is not wrong just because its pointee is stale. It is
    /// wrong if it also leads elsewhere than to where its target is said to be.
    fn through(&self, pointer: &TypedValue<'a>, part: &str, target: Pointee, truth: Int) -> Result<Reading, NoValue> {
        let pointee = self.stack.pointee(pointer)?;
        let home = (self.find)(target).and_then(|(frame, shown)| {
            let whole = self.contents(frame, shown).ok()?;
            target.field.map_or(Ok(whole.clone()), |index| whole.field(&format!("f{index}"))).ok()?.address()
        });
        match (pointee.address(), home) {
            (Some(address), Some(home)) if address == home => Ok(Reading::Right),
            (Some(_), None) if self.stack.integer(&pointee) != Ok(truth.value()) => Ok(Reading::Unreadable),
            _ => Ok(compare(part, truth, self.stack.integer(&pointee)?)),
        }
    }
}
