#[cfg(unix)]
mod blame;
mod compilers;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod damage;
#[cfg(unix)]
mod flags;
#[cfg(unix)]
mod found;
#[cfg(unix)]
mod real;
mod rich_types;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod traced;
mod traces;
#[cfg(unix)]
mod values;
