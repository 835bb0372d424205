//! The `scopesmith` command.

// Decoding makes many small allocations on all cores, which the system allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    scopesmith::main()
}
