//! What a misspelt name may have been meant to be.

/// Longer names get no suggestion, as comparing them takes quadratic time.
const LONGEST_COMPARED: usize = 64;
/// Each of many errors in generated code could be compared with each of its many names.
const MOST_COMPARED: usize = 10_000;

/// Advice that offers the first of the candidates that are closest to a misspelt name, if any is close.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let tolerance = name.len().div_ceil(3).min(name.len().saturating_sub(1));
    let (distance, closest) = candidates
        .into_iter()
        .filter(|other| name.len() <= LONGEST_COMPARED && other.len().abs_diff(name.len()) <= tolerance)
        .filter(|&other| other != name)
        .take(MOST_COMPARED)
        .map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other))
        .min_by_key(|&(distance, _)| distance)?;
    (distance <= tolerance).then(|| format!("did you mean '{closest}'?"))
}
