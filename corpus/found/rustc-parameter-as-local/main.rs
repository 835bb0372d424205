#![allow(warnings)]
use std::hint::black_box;
#[inline(always)] pub fn maple(b1: u32) { black_box(probe(1)); }
#[inline(never)] pub fn entry() { maple(1u32); }
#[inline(never)] #[unsafe(no_mangle)] pub extern "C" fn probe(site: i32) { black_box(site); }
fn main() { entry(); }
