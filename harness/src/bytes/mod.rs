//! What every binary input shares: one bounds-checked cursor, and the error that names an offset.

mod cursor;
mod error;

pub use cursor::{Cursor, WorkLimit, modified_utf8};
pub use error::ReadError;

pub type Result<T> = std::result::Result<T, ReadError>;
