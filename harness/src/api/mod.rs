//! The library's entry points, for tests of other people's readers and writers.

mod decode;
mod failure;
mod generator;
mod sample;
#[cfg(any(test, feature = "proptest"))]
mod strategy;
#[cfg(test)]
mod tests;

pub use self::decode::{Decoded, decode};
pub use self::generator::{CaseGenerator, SettingError};
pub use self::sample::Sample;
#[cfg(feature = "proptest")]
pub use self::strategy::CaseTree;
