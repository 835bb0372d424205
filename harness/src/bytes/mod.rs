//! What every binary format shares: one bounds-checked cursor, the error that names an offset, and one writer.

mod cursor;
mod error;
mod writer;

pub use cursor::{Cursor, WorkLimit, modified_utf8};
pub use error::ReadError;
pub use writer::{ByteWriter, Field};

pub type Result<T> = std::result::Result<T, ReadError>;
