//! Drivers of outside compilers and readers.
