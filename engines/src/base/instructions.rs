//! Runs a hot loop with the widest instructions that the processor has.
//!
//! A kernel is written once, in safe code without branches, and the compiler makes a version of it for each set of
//! instructions. The property tests run every version that their machine can.

/// Invariant: a value other than the portable one exists only if the processor has those instructions.
#[derive(Clone, Copy, Debug)]
pub struct Instructions(Set);

#[derive(Clone, Copy, Debug)]
enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// The portable set, and then ever wider ones.
    pub fn available() -> Vec<Self> {
        #[cfg(not(target_arch = "x86_64"))]
        let sets = [(Set::Portable, true)];
        #[cfg(target_arch = "x86_64")]
        let sets = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt");
            let avx512 = avx2 && has!("avx512f") && has!("avx512bw") && has!("avx512vl");
            [(Set::Portable, true), (Set::Avx2, avx2), (Set::Avx512, avx512)]
        };
        sets.into_iter().filter(|&(_, is_there)| is_there).map(|(set, _)| Instructions(set)).collect()
    }

    pub(crate) fn widest() -> Self {
        Self::available().pop().unwrap_or(Instructions(Set::Portable))
    }

    /// Only what is inlined into `kernel`, which must be marked `#[inline(always)]`, gets the instructions.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }

        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512vl")]
        fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }

        match self.0 {
            Set::Portable => kernel(),
            // SAFETY: `available` has seen that the processor has these features.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { avx2(kernel) },
            // SAFETY: likewise.
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => unsafe { avx512(kernel) },
        }
    }
}
