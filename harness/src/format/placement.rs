//! Turns an address from a running or crashed process into the pc that the file has for it.

use object::{Architecture, Object};

use crate::container::{Source, object_file, universal};
use crate::model::Pc;

/// What has to be known of a file, and of where it was loaded.
#[derive(Clone, Copy, Default)]
pub struct Placement {
    /// How far the loader has moved it.
    shift: u64,
    /// Its return addresses may have their lowest bit set, to say that the code is Thumb.
    is_arm: bool,
}

impl Placement {
    /// `load_address` is that of the file's first byte. A symbol file or a PDB counts its pcs from there.
    pub fn new(source: Option<Source<'_>>, load_address: Option<Pc>) -> Self {
        let bytes = source.and_then(|source| universal::choose(source.bytes, source.options.architecture).ok());
        let object = bytes.and_then(|bytes| object_file::parse(bytes).ok());
        let start = object.as_ref().map_or(0, object_file::image_start);
        let is_arm = match &object {
            Some(object) => object.architecture() == Architecture::Arm,
            // The third word of a Breakpad file.
            None => {
                bytes.is_some_and(|bytes| matches!(bytes.split(|&byte| byte == b' ').nth(2), Some(b"arm" | b"armv7")))
            }
        };
        Self { shift: load_address.map_or(0, |address| address.0.wrapping_sub(start)), is_arm }
    }

    pub fn pc(self, address: Pc) -> Pc {
        Pc(address.0.wrapping_sub(self.shift))
    }

    /// A pc in the call that returns to `address`. The instruction behind the call may be of another line or function.
    pub fn pc_of_call(self, address: Pc) -> Pc {
        let behind = if self.is_arm { self.pc(address).0 & !1 } else { self.pc(address).0 };
        Pc(behind.wrapping_sub(1))
    }
}
