#[cfg(unix)]
mod compilers;
#[cfg(unix)]
mod found;
#[cfg(unix)]
mod real;
mod traces;
#[cfg(unix)]
mod values;
