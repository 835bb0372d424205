//! Holds what a debugger displays, which is text in its own spelling, to what the file says.

mod frames;
mod namesakes;
mod part;
#[cfg(test)]
mod tests;
mod text;
mod values;

pub use self::frames::{DisplayedFrame, FileFrame, FrameDifference, FrameFault, FrameMatch, identifier, match_frames};
pub use self::namesakes::pair_namesakes;
pub use self::part::{Route, TypeWord};
pub use self::text::{lack, unsigned};
pub use self::values::{Comparison, Difference, DisplayedValue, ValueFault, compare, plain_name};
