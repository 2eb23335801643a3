//! Numbers against the standard library.

mod checks;

use checks::cells::{check, scan_double, whole};
use fastrand::Rng;
use rcsv_core::cell::{double, integer, to_text};

fn significant_digits(text: &str) -> usize {
    let digits = text.split('e').next().unwrap().replace(['-', '.'], "");
    digits.trim_matches('0').len()
}

#[test]
fn doubles_print_in_the_fewest_digits_and_read_back_to_the_bit() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100_000 {
        let scale = 10f64.powi(rng.i32(0..17));
        let recorded = (rng.i64(..) >> rng.u32(..64)) as f64 / scale;
        let beside = f64::from_bits(recorded.to_bits() + 1);
        for x in [f64::from_bits(rng.u64(..)), rng.f64() * scale, recorded, beside] {
            if x.is_finite() {
                let text = to_text(|out| double::print(x, out));
                assert_eq!(text.parse::<f64>().unwrap().to_bits(), x.to_bits(), "{text}");
                assert_eq!(significant_digits(&text), significant_digits(&format!("{x:e}")));
                // The scanner leaves whole numbers near 2^53 to the parser.
                let parsed = || double::parse(text.as_bytes()).filter(|_| x.abs() >= 9e15);
                let found = scan_double(text.as_bytes()).or_else(parsed);
                assert_eq!(found.map(f64::to_bits), Some(x.to_bits()), "{text}");
            }
        }
    }
}

#[test]
fn decimals_of_any_length_are_rounded_correctly() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..100_000 {
        let mut digits =
            |least| (0..rng.usize(least..19)).map(|_| rng.digit(10)).collect::<String>();
        let any = format!("{}.{}", digits(1), digits(0));
        // Halfway between two doubles, and just beside that.
        let halfway = format!("{}.{}", rng.u64(1 << 52..1 << 53), rng.u32(499..502));
        for text in [any, halfway] {
            let is_declined = text.len() > 35 || (text.starts_with('0') && !text.starts_with("0."));
            assert_eq!(scan_double(text.as_bytes()).is_none(), is_declined, "{text}");
            check(text.as_bytes());
        }
    }
}

#[test]
fn integers_print_as_their_digits_and_read_back() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100_000 {
        let n = rng.i64(-i64::MAX..) >> rng.u32(..64);
        let text = to_text(|out| integer::print(n, out));
        assert_eq!((whole(text.as_bytes(), integer::scan), text), (Some(n), n.to_string()));
    }
    for text in ["9223372036854775808", "18446744073709551617", "-", "1.5", "1e-1"] {
        let text = text.as_bytes();
        assert_eq!((whole(text, integer::scan), integer::parse(text)), (None, None));
    }
}

#[test]
fn scanners_and_parsers_agree_on_damaged_cells() {
    let mut rng = Rng::with_seed(4);
    let cells = ["-12.5e3", "2024-02-29", "1969-12-31T23:59:59.25-04:00", "13:45:00.5", "[\"a\"]"];
    for _ in 0..100_000 {
        let mut text = rng.choice(cells).unwrap().as_bytes().to_vec();
        let at = rng.usize(..text.len());
        text[at] = if rng.bool() { rng.u8(b'+'..=b';') } else { rng.u8(..) };
        check(&text);
    }
}
