//! Quantiles, means and shares that give 0, and never NaN, where there is nothing to measure.

/// `f64::max` without its care for NaN, which makes it one instruction.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The same for `f64::min`.
#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The `share` quantile of ascending values, interpolated as NumPy and R do; 0 if there are none.
pub(crate) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return 0.0 };
    let at = share * last as f64;
    let (below, above) = (sorted[at.floor() as usize], sorted[at.ceil() as usize]);
    below + (above - below) * at.fract()
}

pub(crate) fn ascending(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    let count = values.len();
    if count == 0 {
        return 0.0;
    }
    let (lower, &mut middle, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    if count % 2 == 1 { middle } else { lower.iter().copied().fold(f64::MIN, f64::max).midpoint(middle) }
}

/// `part / whole`, or 0 where there is no whole.
pub(crate) fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole + 0.0 } else { 0.0 }
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    share(sum, count)
}

/// `None` if there are no values.
pub(crate) fn mean_if_any(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = values.into_iter().peekable();
    values.peek().is_some().then(|| mean(values))
}

/// The probability whose log-odds are `sum`.
#[inline]
pub(crate) fn logistic(sum: f64) -> f64 {
    1.0 / (1.0 + (-sum).exp())
}

/// `count` places spread evenly along consecutive lengths: which length, and how far through it.
pub(crate) fn spread(lengths: impl Iterator<Item = f64> + Clone, count: usize) -> Vec<(usize, f64)> {
    let gap = lengths.clone().sum::<f64>() / count as f64;
    let mut places = Vec::with_capacity(count);
    let mut ahead = gap / 2.0;
    for (index, length) in lengths.enumerate() {
        while ahead < length && places.len() < count {
            places.push((index, ahead / length));
            ahead += gap;
        }
        ahead -= length;
    }
    places
}

/// The size of the intersection of two sets of bits.
#[multiversion::multiversion(targets("x86_64+popcnt"))]
pub(crate) fn common_bits(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_worked_by_hand() {
        assert_eq!(
            (median([9.0, 1.0, 4.0, 2.0]), quantile(&[0.0, 10.0, 30.0], 0.75), mean([1.0, 2.0, 6.0])),
            (3.0, 20.0, 3.0)
        );
        assert_eq!((median([]), quantile(&[], 0.5), mean([]), share(1.0, 0.0)), (0.0, 0.0, 0.0, 0.0));
        assert_eq!(spread([2.0, 0.0, 6.0].into_iter(), 4), [(0, 0.5), (2, 1.0 / 6.0), (2, 0.5), (2, 5.0 / 6.0)]);
    }
}
