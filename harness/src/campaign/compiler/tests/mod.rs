#[cfg(unix)]
mod compilers;
#[cfg(unix)]
mod found;
mod judging;
#[cfg(unix)]
mod real;
mod traces;
#[cfg(unix)]
mod values;
