//! What a debugger shows of a native program, once its stack is unwound.

use super::executable::Executable;
use super::functions::Functions;
use super::locations::{FrameReader, StackReader};
use super::target::Target;
use super::unwind::MachineStack;
use crate::model::Variable;
use crate::stop::{Coverage, Stop, StopVariable};

impl Executable {
    pub fn stop(&self, target: &dyn Target, stack: &MachineStack, functions: &Functions) -> Stop {
        let addresses: Vec<_> = stack.frames.iter().map(|frame| functions.at(frame.pc)).collect();
        let described: Vec<_> =
            addresses.iter().map(|address| address.function.map(|index| functions.get(index))).collect();
        let reader = StackReader::new(self, target, &stack.frames, &described);
        let mut stop = Stop { frames: Vec::new(), unwinding: stack.unwinding };
        for (index, &address) in addresses.iter().enumerate() {
            let read = |variable: &Variable, shown: &mut StopVariable| {
                if let Some(description) = &variable.value {
                    (shown.address, shown.value) = FrameReader::new(&reader, index).variable(description);
                }
            };
            let mut frames = functions.frames(address, &read);
            if let (None, [frame], Some(symbol)) = (address.function, &mut frames[..], self.symbol_at(address.pc)) {
                frame.function = Some(symbol.name.clone());
                if functions.describe_any_of(symbol.range) {
                    frame.coverage = Coverage::LeftOut;
                }
            }
            stop.frames.extend(frames);
        }
        stop
    }
}
