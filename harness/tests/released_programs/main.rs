//! Programs that were written against a release must build and pass with every later one. Never change them.

mod api_0c09d50;
mod api_88b6a89;
/// The example of both releases.
mod test_your_reader;
