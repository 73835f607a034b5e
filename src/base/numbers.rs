//! Numbers as reports and messages show them.

/// A smaller share shows as 0 in three decimals.
pub(crate) const PRINTS_AS_ZERO: f64 = 0.0005;

/// Rounded to ten significant digits, which hides the noise of arithmetic and nothing else.
pub(crate) fn rounded(value: f64) -> f64 {
    rounded_to(value, 10)
}

/// Rounded to `digits` significant digits, or one more.
pub(crate) fn rounded_to(value: f64, digits: i32) -> f64 {
    const POWERS: [f64; 23] = {
        let (mut powers, mut exponent) = ([1.0; 23], 1);
        while exponent < powers.len() {
            powers[exponent] = powers[exponent - 1] * 10.0;
            exponent += 1;
        }
        powers
    };
    let binary_exponent = (value.to_bits() >> 52 & 0x7ff) as i32 - 1023;
    // 1233 / 4096 is the logarithm of 2 to base 10.
    match POWERS.get((digits - 1 - ((binary_exponent * 1233) >> 12)) as usize) {
        Some(power) => ((value * power + 0.5f64.copysign(value)) as i64) as f64 / power,
        None => value + 0.0,
    }
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `value`, which is above 0.
pub fn round_below(value: f64) -> f64 {
    let value = value * (1.0 + 1e-9);
    let power = 10f64.powf(value.log10().floor());
    rounded(power * [5.0, 2.0].into_iter().find(|digit| digit * power <= value).unwrap_or(1.0))
}

/// Such as "1 neuron" and "2 neurons".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number in three significant digits or so, for people.
pub fn brief(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        ..1e-3 | 1e7.. => format!("{value:.2e}"),
        size => format!("{value:.*}", (2 - size.log10().floor() as i32).max(0) as usize),
    }
}

/// The whole number that `value` is, if `Whole` can hold it. MATLAB and pandas write ids as `3.0`.
pub(crate) fn whole<Whole: TryFrom<i64>>(value: f64) -> Option<Whole> {
    // Past this, neighbouring whole numbers share a float.
    const EXACT: f64 = 9e15;
    Whole::try_from(value as i64).ok().filter(|_| value.fract() == 0.0 && value.abs() < EXACT)
}
