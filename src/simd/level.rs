//! The instruction sets, and which of them this processor runs.

use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Level {
    Plain,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// An instruction set that this processor is known to run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Simd(pub(super) Level);

impl Simd {
    /// Every set that this processor runs, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut levels = vec![Level::Plain];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
        {
            levels.push(Level::Avx2);
            levels.extend(is_x86_feature_detected!("avx512f").then_some(Level::Avx512));
        }
        levels.into_iter().map(Self).collect()
    }

    /// The widest set, or the one that `PURLIN_SIMD` names if the processor runs it.
    pub fn best() -> Self {
        static BEST: LazyLock<Simd> = LazyLock::new(|| {
            let (available, asked) = (Simd::available(), std::env::var("PURLIN_SIMD"));
            let named = available.iter().find(|simd| asked.as_deref() == Ok(simd.name()));
            *named.unwrap_or(&available[available.len() - 1])
        });
        *BEST
    }

    /// `plain`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Plain => "plain",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    /// Runs `work` compiled for this instruction set, as far as it is inlined into the call.
    #[inline]
    pub fn widen<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Plain {
            #[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
            fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: every level above the plain one includes these.
            return unsafe { with_avx2(work) };
        }
        work()
    }
}
