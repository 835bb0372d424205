//! Reports its own true stacks, as the C programs do with `inc/trace.h`.

use std::hint::black_box;
use std::sync::Mutex;

static STACK: Mutex<Vec<(&str, u32)>> = Mutex::new(Vec::new());

#[inline(never)]
fn push(function: &'static str, line: u32) {
    STACK.lock().unwrap().push((function, line));
}

#[inline(never)]
fn pop() {
    STACK.lock().unwrap().pop();
}

#[inline(never)]
fn print(pc: usize) {
    let frames: String = STACK.lock().unwrap().iter().rev().map(|(name, line)| format!(" {name}@stacks.rs:{line}")).collect();
    println!("{pc}{frames}");
}

#[collapse_debuginfo(yes)]
macro_rules! call {
    ($function:literal, $call:expr) => {{
        push($function, line!());
        $call;
        pop();
    }};
}

#[collapse_debuginfo(yes)]
macro_rules! probe {
    ($function:literal) => {{
        let pc: usize;
        #[cfg(target_arch = "x86_64")]
        unsafe { std::arch::asm!("2: lea {}, [rip + 2b]", out(reg) pc) };
        #[cfg(target_arch = "aarch64")]
        unsafe { std::arch::asm!("2: adr {}, 2b", out(reg) pc) };
        call!($function, print(pc));
    }};
}

mod geometry {
    use super::*;

    pub struct Square(pub usize);

    #[inline(always)]
    fn leaf<T>(value: T) {
        let value = black_box(value);
        probe!("leaf");
        black_box(value);
    }

    impl Square {
        #[inline(always)]
        pub fn grow(&mut self, by: usize) {
            for step in 0..by {
                self.0 += step;
                call!("grow", leaf(self.0));
            }
            probe!("grow");
        }

        #[inline(never)]
        pub fn outer_draw(&mut self) {
            call!("outer_draw", self.grow(black_box(2)));
            call!("outer_draw", leaf("side"));
        }
    }
}

fn main() {
    let mut square = geometry::Square(std::env::args().count());
    call!("main", square.grow(1));
    call!("main", square.outer_draw());
}
