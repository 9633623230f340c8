pub use super::avx2::*;
