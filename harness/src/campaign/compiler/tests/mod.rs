#[cfg(unix)]
mod compilers;
#[cfg(unix)]
mod found;
mod judging;
#[cfg(unix)]
mod real;
#[cfg(unix)]
mod values;
