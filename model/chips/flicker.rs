//! From what a light meter prints to a flicker figure.

use std::f64::consts::{SQRT_2, TAU};

use serde::Serialize;

use crate::text::{decimal, one_line};

/// JEITA's weights for the eye's response, by frequency in hertz.
const WEIGHTS: [(f64, f64); 5] =
    [(20.0, 1.0), (30.0, 0.708), (40.0, 0.501), (50.0, 0.251), (60.0, 0.01)];
const BAND_HZ: (f64, f64) = (10.0, 65.0);
const FEWEST_SAMPLES: usize = 16;
/// Three periods at 30 Hz. A longer record than the second figure adds only work.
const RECORD_SECONDS: (f64, f64) = (0.1, 2.0);

/// Why a meter's output is no reading.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("it printed no number: `{0}`")]
    NoNumber(String),
    #[error("its rows must all be one number, or all two: seconds and light")]
    UnevenRows,
    #[error("`{0}` is not a measurement")]
    NotFinite(String),
    #[error("{0} dB is not a flicker figure")]
    TooLoud(f64),
    #[error("it printed {0} numbers; print one figure, or at least {FEWEST_SAMPLES} samples")]
    TooFew(usize),
    #[error("the samples show no light; is the sensor on the lit screen?")]
    Dark,
    #[error(
        "{count} samples at {rate:.1} Hz cannot show flicker; take at least {} a second for {} s, \
         with times in seconds", 2.0 * BAND_HZ.1, RECORD_SECONDS.0
    )]
    TooCoarse { count: usize, rate: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Reading {
    /// Proportional to the modulation of the light, which makes it a V against the code.
    pub amplitude: f64,
    /// Peak to peak over mean.
    pub contrast_percent: Option<f64>,
    pub jeita_db: Option<f64>,
}

/// Takes one figure (in decibels if it says so or is negative), or light samples: a column or a
/// row of them taken `rate` times a second, or rows of seconds and light.
pub fn parse(text: &str, rate: Option<f64>) -> Result<Reading, Error> {
    let rows = rows(text)?;
    match rows.as_slice() {
        [] => Err(Error::NoNumber(excerpt(text))),
        [only] if only.len() == 1 => figure(only[0], says_decibels(text)),
        [only] => samples(only, rate),
        _ if rows.iter().all(|row| row.len() == 1) => samples(&rows.concat(), rate),
        [first, .., last] if rows.iter().all(|row| row.len() == 2) => {
            let light: Vec<f64> = rows.iter().map(|row| row[1]).collect();
            samples(&light, rate.or(Some((rows.len() - 1) as f64 / (last[0] - first[0]))))
        }
        _ => Err(Error::UnevenRows),
    }
}

/// Without comments.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.starts_with('#'))
}

fn says_decibels(text: &str) -> bool {
    let mut words = lines(text).flat_map(|line| line.split(|c: char| !c.is_alphabetic()));
    words.any(|word| word.eq_ignore_ascii_case("db"))
}

/// Rows such as `0,512` and `1,498`, which decimal commas would turn into a ramp of light.
fn is_numbered(text: &str) -> bool {
    let index = |line: &str| line.split_once(',')?.0.parse::<u64>().ok();
    let indices: Vec<u64> = lines(text).filter_map(index).collect();
    indices.len() >= FEWEST_SAMPLES && indices.is_sorted_by(|a, b| a < b)
}

fn excerpt(text: &str) -> String {
    one_line(&text.trim().chars().take(60).collect::<String>())
}

/// The numbers of each line that has any. Words around them are labels and units.
fn rows(text: &str) -> Result<Vec<Vec<f64>>, Error> {
    let lines = || lines(text);
    let decimal_commas = !lines().any(|line| line.contains(", ") || line.matches(',').count() > 2)
        && !lines().any(|line| line.contains('.'))
        && !is_numbered(text);
    let word = |word: &str| {
        let digits = word.trim_end_matches(|c: char| c.is_alphabetic() || c == '%');
        // What is left to `parse` is `inf` and `nan`.
        let wild = digits.parse::<f64>().or_else(|_| word.parse());
        let refuse = |_| Err(Error::NotFinite(excerpt(word)));
        decimal::plain(digits).map(Ok).or_else(|| wild.ok().map(refuse))
    };
    let apart = |c: char| c.is_whitespace() || ";:=\"".contains(c) || c == ',' && !decimal_commas;
    let rows = lines().map(|line| line.split(apart).filter_map(word).collect());
    rows.filter(|row: &Result<Vec<f64>, _>| !row.as_ref().is_ok_and(Vec::is_empty)).collect()
}

fn figure(value: f64, says_decibels: bool) -> Result<Reading, Error> {
    if !says_decibels && value >= 0.0 {
        return Ok(Reading { amplitude: value, contrast_percent: None, jeita_db: None });
    }
    if value > 100.0 {
        return Err(Error::TooLoud(value));
    }
    Ok(Reading {
        amplitude: 10_f64.powf(value / 20.0),
        contrast_percent: None,
        jeita_db: Some(value),
    })
}

fn samples(light: &[f64], rate: Option<f64>) -> Result<Reading, Error> {
    if light.len() < FEWEST_SAMPLES {
        return Err(Error::TooFew(light.len()));
    }
    let mean = mean(light);
    if !(mean > 0.0 && mean.is_finite()) {
        return Err(Error::Dark);
    }
    let (low, high) = light.iter().fold((mean, mean), |(low, high), &v| (v.min(low), v.max(high)));
    let contrast = (high - low) / mean;
    // One frequency's strength is far less noisy than two extreme samples.
    let weighted = rate.map(|rate| strongest_component(light, rate)).transpose()?;
    Ok(Reading {
        amplitude: weighted.unwrap_or(contrast),
        contrast_percent: Some(100.0 * contrast),
        jeita_db: weighted.map(|ratio| 20.0 * ratio.max(1e-9).log10()),
    })
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The largest weight × RMS / mean of any frequency that the eye can see.
fn strongest_component(light: &[f64], rate: f64) -> Result<f64, Error> {
    let seconds = light.len() as f64 / rate;
    if !(rate >= 2.0 * BAND_HZ.1 && seconds >= RECORD_SECONDS.0) {
        return Err(Error::TooCoarse { count: light.len(), rate });
    }
    let light = &light[..light.len().min((RECORD_SECONDS.1 * rate) as usize)];
    let (count, mean) = (light.len() as f64, mean(light));
    // A Hann window, since the record holds no whole number of periods. Its gain is one half.
    let hann = |(index, value): (usize, &f64)| {
        (value / mean - 1.0) * (1.0 - (TAU * index as f64 / count).cos()) / count
    };
    let signal: Vec<f64> = light.iter().enumerate().map(hann).collect();
    let step = (rate / count / 4.0).min(0.5);
    let band = (0..).map(|n| BAND_HZ.0 + f64::from(n) * step).take_while(|&hz| hz <= BAND_HZ.1);
    let spectrum: Vec<_> = band.map(|hz| (hz, SQRT_2 * goertzel(&signal, hz / rate))).collect();
    // Only peaks count: the weights would otherwise favour a peak's lower skirt.
    let peaks = spectrum.windows(3).filter(|near| near[1].1 >= near[0].1.max(near[2].1));
    Ok(peaks.map(|near| weight(near[1].0) * near[1].1).fold(0.0, f64::max))
}

/// The magnitude of the Fourier sum at this many cycles a sample.
fn goertzel(signal: &[f64], cycles: f64) -> f64 {
    let turn = 2.0 * (TAU * cycles).cos();
    let (a, b) = signal.iter().fold((0.0, 0.0), |(a, b), value| (value + turn * a - b, a));
    (a * a + b * b - turn * a * b).max(0.0).sqrt()
}

/// Straight lines, in decibels, between the standard's points.
fn weight(hz: f64) -> f64 {
    let hz = hz.clamp(WEIGHTS[0].0, WEIGHTS[4].0);
    let upper = WEIGHTS.iter().position(|point| point.0 >= hz).unwrap_or(4).max(1);
    let ((from_hz, from), (to_hz, to)) = (WEIGHTS[upper - 1], WEIGHTS[upper]);
    from * (to / from).powf((hz - from_hz) / (to_hz - from_hz))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 5 % either side of the mean, for 0.43 s at 1 kHz.
    fn wave(hz: f64, line: impl Fn(f64, f64) -> String) -> String {
        let light = |t: f64| 200.0 + 10.0 * (TAU * hz * t).sin();
        (0..430).map(|n| f64::from(n) / 1000.0).map(|t| line(t, light(t)) + "\n").collect()
    }

    #[test]
    fn a_sine_gives_the_figures_of_the_definitions() {
        for (hz, weight) in [(15.0, 1.0), (30.0, 0.708), (50.0, 0.251)] {
            let reading = parse(&wave(hz, |_, light| light.to_string()), Some(1000.0)).unwrap();
            let expected = 20.0 * (weight * 0.05 / SQRT_2).log10();
            assert!((reading.jeita_db.unwrap() - expected).abs() < 0.1, "{hz} {reading:?}");
            assert!((reading.contrast_percent.unwrap() - 10.0).abs() < 0.1, "{hz} {reading:?}");
        }
    }

    #[test]
    fn a_time_column_gives_the_rate_however_it_is_separated() {
        for text in [
            format!("time,light\n{}", wave(30.0, |t, light| format!("{t:.3},{light:.4}"))),
            wave(30.0, |t, light| format!("{t:e}\t{light:.4}")),
            wave(30.0, |t, light| format!("{t:.3};{light:.4}").replace('.', ",")),
        ] {
            assert!((parse(&text, None).unwrap().jeita_db.unwrap() + 32.03).abs() < 0.1);
        }
    }

    #[test]
    fn whole_numbers_after_an_index_are_not_decimals() {
        let text = wave(30.0, |t, light| format!("{:.0},{:.0}", t * 1e3, light * 10.0));
        assert!((parse(&text, Some(1000.0)).unwrap().jeita_db.unwrap() + 32.03).abs() < 0.1);
    }

    #[test]
    fn one_figure_is_linear_unless_it_is_in_decibels() {
        for (text, amplitude) in
            [("standby off\n2.5\n", 2.5), ("FMA: 2,5%", 2.5), ("-40", 0.01), ("JEITA = 20dB", 10.0)]
        {
            assert!((parse(text, None).unwrap().amplitude - amplitude).abs() < 1e-9, "{text}");
        }
    }

    #[test]
    fn output_that_is_no_measurement_is_refused() {
        for (text, rate, says) in [
            ("no probe", None, "no number: `no probe`"),
            ("NaN", None, "not a measurement"),
            ("1 2 3", None, "3 numbers"),
            ("1 2\n3", None, "rows must"),
            (&"0\n".repeat(20), None, "no light"),
            (&"5\n".repeat(20), Some(60.0), "cannot show flicker"),
            (&"1 5\n".repeat(20), None, "cannot show flicker"),
        ] {
            assert!(parse(text, rate).unwrap_err().to_string().contains(says), "{text}");
        }
    }
}
