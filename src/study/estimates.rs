//! Means and medians over neurons with their 95% intervals.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

use crate::base::statistics::{ascending, mean_if_any, quantile};

/// The share that an interval leaves out, and the chance that any lead holds which is none.
pub(super) const ERROR_RATE: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    /// `None` where there are too few neurons.
    pub interval: Option<[f64; 2]>,
}

impl Estimate {
    /// With Student's interval, which takes two values; `None` if there is none.
    pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values = Vec::from_iter(values);
        let count = values.len() as f64;
        let value = mean_if_any(values.iter().copied())?;
        let interval = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|student| {
            let variance = values.iter().map(|other| (other - value).powi(2)).sum::<f64>() / (count - 1.0);
            let margin = (variance / count).sqrt() * student.inverse_cdf(1.0 - ERROR_RATE / 2.0);
            [value - margin, value + margin]
        });
        Some(Self { value, interval })
    }

    /// With the interval of the sign test, which assumes nothing of the distribution and takes six values.
    pub fn median(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values = ascending(values);
        let (last, below) = (values.len().checked_sub(1)?, Binomial::new(0.5, values.len() as u64).ok()?);
        let outside = (0..values.len()).take_while(|&count| below.cdf(count as u64) <= ERROR_RATE / 2.0).last();
        Some(Self {
            value: quantile(&values, 0.5),
            interval: outside.map(|place| [values[place], values[last - place]]),
        })
    }

    /// With its interval kept from 0 to `most`, as the figure itself is.
    pub fn bounded(self, most: f64) -> Self {
        Self { interval: self.interval.map(|ends| ends.map(|end| end.clamp(0.0, most))), ..self }
    }

    pub fn negated(self) -> Self {
        Self { value: 0.0 - self.value, interval: self.interval.map(|[low, high]| [-high, -low]) }
    }

    pub fn ends(&self) -> [Option<f64>; 2] {
        self.interval.map_or([None; 2], |ends| ends.map(Some))
    }
}

/// Spearman's correlation, with ties at their mean rank; `None` if one side has no order.
pub(super) fn spearman(pairs: &[[f64; 2]]) -> Option<f64> {
    let [a, b] = [0, 1].map(|side| {
        let lead = |own: &[f64; 2]| pairs.iter().map(|other| f64::from(own[side].total_cmp(&other[side]) as i8)).sum();
        pairs.iter().map(lead).collect::<Vec<f64>>()
    });
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    Some(product(&a, &b) / (product(&a, &a) * product(&b, &b)).sqrt()).filter(|correlation| correlation.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_are_those_of_the_printed_tables() {
        // With two degrees of freedom t is 4.303, and the median of 20 lies from the 6th to the 15th.
        let [_, high] = Estimate::mean([0.10, 0.11, 0.12]).unwrap().interval.unwrap();
        assert!((high - (0.11 + 4.303 * 0.01 / 3f64.sqrt())).abs() < 1e-5);
        let median = |count: u8| Estimate::median((1..=count).map(f64::from)).unwrap().interval;
        assert_eq!([median(5), median(6), median(20)], [None, Some([1.0, 6.0]), Some([6.0, 15.0])]);
        assert_eq!((Estimate::mean([0.4]).unwrap().interval, Estimate::mean([])), (None, None));
    }

    #[test]
    fn the_correlation_worked_by_hand() {
        // The ranks differ by 0, 1, 1 and 0, which gives 1 − 6 × 2 / 60.
        assert_eq!(spearman(&[[1.0, 5.0], [2.0, 70.0], [3.0, 60.0], [4.0, 80.0]]), Some(0.8));
        assert_eq!(spearman(&[[1.0, 5.0], [2.0, 5.0]]), None);
    }
}
