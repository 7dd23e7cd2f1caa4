//! Choosing the vector instructions when the program runs. No result depends on the choice.

#[cfg(target_arch = "x86_64")]
use super::x86;
use super::{Bits, VectorTask};
use std::sync::LazyLock;

/// Names another set to use, for a benchmark or a test.
const VARIABLE: &str = "ENSEMBLE_INSTRUCTIONS";

static CHOSEN: LazyLock<Instructions> = LazyLock::new(|| {
    let named = std::env::var(VARIABLE).unwrap_or_default();
    let chosen = Instructions::available().find(|set| set.name().eq_ignore_ascii_case(&named));
    chosen.unwrap_or_else(Instructions::usual)
});

/// A set of instructions that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instructions(Set);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Default for Instructions {
    fn default() -> Self {
        *CHOSEN
    }
}

impl Instructions {
    /// AVX2 if the CPU has it. AVX-512 gains a few per cent on some CPUs, and loses a third on others.
    fn usual() -> Self {
        Self::available().take(2).last().unwrap_or(Self(Set::Portable))
    }

    /// From the oldest to the newest.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            Some(Set::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Set::Avx2),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl"))
                .then_some(Set::Avx512),
        ];
        sets.into_iter().flatten().map(Self)
    }

    /// A sentence on the environment variable, if it names no set that this CPU has.
    pub fn ignored_request() -> Option<String> {
        let named = std::env::var_os(VARIABLE).filter(|named| !named.is_empty())?;
        let chosen = Self::default().name();
        (!named.eq_ignore_ascii_case(chosen)).then(|| {
            let names: Vec<&str> = Self::available().map(Self::name).collect();
            format!(
                "{VARIABLE} is {named:?}, which is no set of instructions that this CPU has, so {chosen} is used. Set it to one of: {}.",
                names.join(", ")
            )
        })
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Set::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => "AVX-512",
        }
    }

    pub fn run<T: VectorTask>(self, task: T) -> T::Output {
        match self.0 {
            Set::Portable => task.run::<Bits>(),
            // SAFETY: only `available` makes this value, where the CPU has the features.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { x86::with_avx2(task) },
            // SAFETY: the same.
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => unsafe { x86::with_avx512(task) },
        }
    }
}
