//! Seeded property tests: whatever the input, the answer is a problem or a well-formed error.

use quantloop_model::scenario::{decode, parse};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{BASE, SHIPPED, with_equation};

const WORDS: &str = "x y u on q z w T pi true sin( max( der( ( ) , ' + - * / ^ = <= < != -> not \
                     and or 0 1 2.5 .5 1e308 1e-300 9^9 0,5 − π ≤ é \u{200B} # \" \"\"\" ''' \\ \
                     \\n \\u2212 [ ] { } . nan 0x_ 1979-05-27 “ \r \n \r\n \0";

fn word(rng: &mut ChaCha8Rng) -> &'static str {
    WORDS.split(' ').collect::<Vec<_>>().choose(rng).unwrap()
}

/// Whether `text` is accepted; a refusal must point into it.
fn accepts(text: &str) -> bool {
    let Err(error) = parse(text, &[]) else { return true };
    let line = error.span.map(|span| {
        assert!(text.get(span.clone()).is_some(), "{span:?} is no part of {text:?}");
        text[..span.start].matches('\n').count() + 1
    });
    assert_eq!(error.line, line, "{text:?}");
    false
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let start = rng.random_range(0..bytes.len());
    let piece = start..bytes.len().min(start + rng.random_range(0..12));
    let replacement = match rng.random_range(0..4) {
        0 => vec![rng.random()],
        1 => bytes[piece.clone()].repeat(2),
        2 => Vec::new(),
        _ => word(rng).into(),
    };
    bytes.splice(piece, replacement);
}

#[test]
fn mutated_scenarios_never_panic() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut accepted = 0;
    for original in SHIPPED.into_iter().chain([BASE]).cycle().take(4000) {
        let mut bytes = original.as_bytes().to_vec();
        for _ in 0..rng.random_range(1..4) {
            mutate(&mut bytes, &mut rng);
        }
        accepted += usize::from(decode(&bytes).is_ok_and(|text| accepts(&text)));
    }
    assert!((100..3000).contains(&accepted), "{accepted} mutants were accepted");
}

#[test]
fn token_soup_never_panics() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut accepted = 0;
    for _ in 0..10_000 {
        let words: Vec<_> = (0..rng.random_range(1..8)).map(|_| word(&mut rng)).collect();
        let soup = words.join(if rng.random() { " " } else { "" });
        assert!(!accepts(&soup));
        accepted += usize::from(accepts(&with_equation(&format!("z = {soup}"))));
    }
    assert!((100..5000).contains(&accepted), "{accepted} soups were accepted");
}
