use crate::*;

#[inline(always)] pub fn oak(a1: f32) {
    black_box(probe(1));
    unsafe { MEMORY[0] = (a1 as i32) as u32 };
}
