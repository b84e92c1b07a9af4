//! Frames: a payload and its CRC-32, COBS-encoded, between zero bytes.

use crc::{CRC_32_ISO_HDLC, Crc};

pub(super) static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Anything longer is noise, and is not kept.
const MOST_BYTES: usize = 1 << 14;

/// The first zero ends whatever noise came before.
pub(super) fn encode(payload: &[u8]) -> Vec<u8> {
    let checked = [payload, &CRC.checksum(payload).to_le_bytes()].concat();
    [&[0][..], &cobs::encode_vec(&checked), &[0]].concat()
}

/// Picks the undamaged frames out of a stream of bytes.
#[derive(Debug, Default)]
pub(super) struct Decoder {
    encoded: Vec<u8>,
}

impl Decoder {
    /// The payload of the frame that this byte ends, which is never empty.
    pub fn push(&mut self, byte: u8) -> Option<Vec<u8>> {
        if byte != 0 {
            if self.encoded.len() < MOST_BYTES {
                self.encoded.push(byte);
            }
            return None;
        }
        let decoded = cobs::decode_vec(&self.encoded);
        self.encoded.clear();
        let (payload, &crc) = decoded.as_ref().ok()?.split_last_chunk()?;
        let intact = !payload.is_empty() && CRC.checksum(payload) == u32::from_le_bytes(crc);
        intact.then(|| payload.to_vec())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::RngSeed;

    use super::super::message::{Hello, parse_step, parse_sweep};
    use super::*;

    fn decode(stream: &[u8]) -> Vec<Vec<u8>> {
        let mut decoder = Decoder::default();
        stream.iter().filter_map(|&byte| decoder.push(byte)).collect()
    }

    /// With many zeros, or with none and so with full COBS blocks.
    fn bytes() -> impl Strategy<Value = Vec<u8>> {
        prop_oneof![vec(0..3u8, 1..40), vec(any::<u8>(), 1..600), vec(1..=255u8, 245..520)]
    }

    #[test]
    fn the_example_in_the_manual_is_what_is_sent() {
        let hex: Vec<_> = encode(&[1, 7, 0, 0, 0]).iter().map(|b| format!("{b:02X}")).collect();
        assert_eq!(hex.join(" "), "00 03 01 07 01 01 05 14 E6 95 66 00");
    }

    #[test]
    fn endless_noise_takes_bounded_memory() {
        let mut decoder = Decoder::default();
        assert!((0..3 * MOST_BYTES).all(|_| decoder.push(0x55).is_none()));
        assert_eq!(decoder.encoded.len(), MOST_BYTES);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_frame_is_found_after_any_noise(noise in bytes(), payload in bytes()) {
            prop_assert_eq!(decode(&[noise, encode(&payload)].concat()), [payload]);
        }

        #[test]
        fn damage_never_yields_another_payload(
            payload in bytes(),
            edits in vec(any::<(Index, u8, u8)>(), 1..4),
        ) {
            let mut stream = encode(&payload);
            for (place, kind, byte) in edits {
                let at = place.index(stream.len());
                match kind % 3 {
                    0 => stream[at] = byte,
                    1 => stream.insert(at, byte),
                    _ => drop(stream.remove(at)),
                }
            }
            prop_assert!(decode(&stream).iter().all(|found| *found == payload));
        }

        #[test]
        fn any_reply_is_refused_or_consistent(body in bytes(), asked in 1..600usize) {
            if let Ok(hello) = Hello::parse(&body) {
                prop_assert!(hello.most_states > 0);
            }
            if let Ok((answers, batch)) = parse_step(&body, asked) {
                prop_assert_eq!(answers.len(), batch.done);
                prop_assert!(batch.done + usize::from(batch.stop.is_some()) <= asked);
            }
            if let Ok((_, batch)) = parse_sweep(&body, asked) {
                prop_assert!(batch.done <= asked);
            }
        }
    }
}
