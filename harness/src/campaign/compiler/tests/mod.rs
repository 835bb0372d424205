mod judging;
#[cfg(unix)]
mod real;
