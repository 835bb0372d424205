use crate::*;

pub static mut MEMORY: [u32; 16] = [0; 16];
#[inline(never)] #[unsafe(no_mangle)] pub extern "C" fn probe(site: i32) { black_box((site, &raw mut MEMORY)); }
