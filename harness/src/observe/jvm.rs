//! What a debugger shows of a program on the JVM. The JVM lists the methods and their slots; the class files say which
//! frames and variables those are.

use std::sync::Arc;

use super::functions::{CodeAddress, Functions};
use crate::model::{Encoding, Pc, Place, ValueType, Variable};
use crate::stop::{Limit, LocationError, NoValue, Role, Stop, StopVariable, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JvmFrame<'a> {
    /// As `Class.name`.
    pub method: &'a str,
    pub pc: Pc,
    /// Those that hold a value of the program's.
    pub slots: Vec<JvmSlot>,
    /// The variables that are listed here, though the JVM says that their slots hold no such value.
    pub without_value: Vec<&'a str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JvmSlot {
    pub number: u32,
    /// The letter of its type in a descriptor, such as `I`. An object or an array has none.
    pub descriptor: Option<char>,
    pub value: Value,
}

impl JvmSlot {
    fn ty(&self) -> Option<Arc<ValueType>> {
        let (encoding, bytes) = match self.descriptor? {
            'B' => (Encoding::Signed, 1),
            'S' => (Encoding::Signed, 2),
            'I' => (Encoding::Signed, 4),
            'J' => (Encoding::Signed, 8),
            'C' => (Encoding::UnsignedChar, 2),
            'Z' => (Encoding::Boolean, 1),
            'F' => (Encoding::Float, 4),
            'D' => (Encoding::Float, 8),
            _ => return Some(Arc::new(ValueType::Other)),
        };
        Some(Arc::new(ValueType::Base { encoding, bytes }))
    }
}

impl JvmFrame<'_> {
    pub fn address(&self, functions: &Functions) -> CodeAddress {
        functions.in_method(self.method, self.pc)
    }

    fn read(&self, variable: &Variable, shown: &mut StopVariable) {
        let place = variable.place_at(self.pc);
        match self.slots.iter().find(|slot| place == Some(Place::Register(slot.number))) {
            Some(slot) => (shown.ty, shown.value) = (slot.ty(), slot.value.clone()),
            // The table's name for it may have the marks of inlining behind.
            None if self.without_value.iter().any(|name| name.split(['$', '\\']).next() == Some(&variable.name)) => {
                shown.value = empty_slot();
            }
            None => shown.value = Value::Absent(NoValue::Unsupported(Limit::Type)),
        }
    }
}

fn empty_slot() -> Value {
    Value::Absent(NoValue::bad(LocationError::EmptySlot, "the JVM says that its slot holds no such value"))
}

impl Functions {
    /// `methods` are innermost first.
    pub fn stop_on_jvm(&self, methods: &[JvmFrame<'_>]) -> Stop {
        let mut stop = Stop::default();
        for method in methods {
            let mut frames = self.frames(method.address(self), &|variable, shown| method.read(variable, shown));
            // One such variable makes the JVM refuse all, even if no frame shows it.
            let is_shown = frames.iter().flat_map(|frame| &*frame.variables).any(|shown| shown.value == empty_slot());
            if !is_shown && let Some(&name) = method.without_value.first() {
                let refused = StopVariable {
                    is_hidden: true,
                    ..StopVariable::new(name.into(), Role::Variable, None, empty_slot())
                };
                frames[0].variables = frames[0].variables.iter().cloned().chain([refused]).collect();
            }
            stop.frames.extend(frames);
        }
        stop
    }
}
