#[cfg(unix)]
mod compilers;
mod judging;
#[cfg(unix)]
mod real;
#[cfg(unix)]
mod values;
