//! Named streams of random numbers from one seed.

/// SplitMix64's finaliser.
pub(crate) fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// The key of a named stream of random numbers.
pub(crate) fn stream(seed: u64, name: &str) -> u64 {
    name.bytes().fold(mix(seed.wrapping_add(0x9e37_79b9_7f4a_7c15)), |key, byte| mix(key ^ u64::from(byte)))
}
