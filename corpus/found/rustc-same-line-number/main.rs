#![allow(warnings)]
use std::hint::black_box;
mod probe;
use probe::*;
mod util;
use util::*;
mod program;
use program::*;
fn main() { entry(); }
