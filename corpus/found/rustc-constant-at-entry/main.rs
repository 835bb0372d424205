#![allow(warnings)]
use std::hint::black_box;
#[inline(never)] pub fn entry() {
    if 0u32 != 0u32 {
        let m1: i32 = 1i32;
        let p1: i32 = 1i32;
    }
    black_box(probe(1));
}
#[inline(never)] #[unsafe(no_mangle)] pub extern "C" fn probe(site: i32) { black_box(site); }
fn main() { entry(); }
