//! Adding the parts of a run up to the whole, and joining runs into one curve.

use serde_json::Value;

use super::{Counts, Measurement, Part, Results, Settings, SimulationError};

/// How many missing parts a message names.
const MOST_NAMED: usize = 20;

/// Stored results, and the name of their file.
type Named = (String, Results);

/// The results of one run, from all of its parts.
pub fn merge(parts: &[Named]) -> Result<Results, SimulationError> {
    let parts: Vec<&Named> = parts.iter().collect();
    let (whole, missing) = add_up(&parts)?;
    missing.map_or(Ok(whole), |missing| Err(SimulationError::MissingParts(missing)))
}

/// One curve from whatever there is of several runs. They may differ in their points, their limits
/// and their number of parts. Also returns a message for each run that lacks parts.
pub fn merge_partial(parts: &[Named]) -> Result<(Results, Vec<String>), SimulationError> {
    let first = parts.first().ok_or(SimulationError::MissingParts("all".into()))?;
    let mut joined = Results::new(without_extent(&first.1.settings), Part::WHOLE);
    for part in parts {
        let differing = differing_setting(&without_extent(&part.1.settings), &joined.settings);
        differing.map_or(Ok(()), |setting| Err(settings_differ(part, first, setting)))?;
    }

    let (mut points, mut messages) = (Vec::new(), Vec::new());
    for run in group_into_runs(parts) {
        let (results, missing) = add_up(&run)?;
        joined.interrupted |= results.interrupted || missing.is_some();
        messages.extend(missing.map(|list| format!("the run of {} lacks {list}", run[0].0)));
        widen_limits(&mut joined.settings, &results.settings);
        points.extend(results.points().map(<[Measurement]>::to_vec));
    }
    // Two runs have the same frames at the same value. Adding them would count those twice, so only
    // the one with more frames is kept.
    let frames = |point: &[Measurement]| point[0].counts.frames;
    points.sort_by(|a, b| a[0].at.total_cmp(&b[0].at).then(frames(b).cmp(&frames(a))));
    points.dedup_by_key(|point| point[0].at);
    joined.settings.at = points.iter().map(|point| point[0].at).collect();
    joined.results = points.concat();
    Ok((joined, messages))
}

/// The settings without those that only say how much was measured.
fn without_extent(settings: &Settings) -> Settings {
    Settings { at: Vec::new(), frames: None, failures: None, seconds: None, ..settings.clone() }
}

/// Gives `joined` the greater of each two limits.
fn widen_limits(joined: &mut Settings, run: &Settings) {
    joined.frames = joined.frames.max(run.frames);
    joined.failures = joined.failures.max(run.failures);
    joined.seconds = joined.seconds.into_iter().chain(run.seconds).reduce(f64::max);
}

fn group_into_runs(parts: &[Named]) -> Vec<Vec<&Named>> {
    let mut runs: Vec<Vec<&Named>> = Vec::new();
    for part in parts {
        let (_, new) = part;
        let is_same_run =
            |known: &Results| known.settings == new.settings && known.part.count == new.part.count;
        match runs.iter_mut().find(|run| is_same_run(&run[0].1)) {
            Some(run) => run.push(part),
            None => runs.push(vec![part]),
        }
    }
    runs
}

/// The sum of some parts of one run, and the list of those that are missing, if any are.
fn add_up(parts: &[&Named]) -> Result<(Results, Option<String>), SimulationError> {
    let (_, first) = parts.first().ok_or(SimulationError::MissingParts("all".into()))?;
    let missing = missing_parts(parts)?;
    let mut whole = Results::new(first.settings.clone(), Part::WHOLE);
    whole.interrupted = parts.iter().any(|(_, part)| part.interrupted);
    for index in 0.. {
        // After an interrupt, a part has fewer points than the others.
        let point: Vec<&[Measurement]> =
            parts.iter().filter_map(|(_, part)| part.points().nth(index)).collect();
        if point.is_empty() {
            break;
        }
        whole.results.extend(merge_point(&first.settings, &point));
    }
    Ok((whole, missing))
}

/// Fails unless these are different parts of one run.
fn missing_parts(parts: &[&Named]) -> Result<Option<String>, SimulationError> {
    let first = &parts[0].1;
    let mut names = vec![None; first.part.count as usize];
    for part @ (name, results) in parts.iter().copied() {
        let differing = differing_setting(&first.settings, &results.settings);
        let count =
            || (results.part.count != first.part.count).then(|| "the number of parts".into());
        if let Some(setting) = differing.or_else(count) {
            return Err(settings_differ(parts[0], part, setting));
        }
        if let Some(other) = names[results.part.index as usize].replace(name) {
            return Err(SimulationError::RepeatedPart {
                names: [other.clone(), name.clone()],
                part: results.part,
            });
        }
    }
    let absent = (0..first.part.count).filter(|&index| names[index as usize].is_none());
    let mut missing: Vec<_> = absent
        .clone()
        .take(MOST_NAMED)
        .map(|index| Part { index, ..first.part }.to_string())
        .collect();
    missing.extend(
        absent.count().checked_sub(MOST_NAMED + 1).map(|more| format!("and {} more", more + 1)),
    );
    Ok((!missing.is_empty()).then(|| missing.join(", ")))
}

fn settings_differ(one: &Named, other: &Named, setting: String) -> SimulationError {
    SimulationError::SettingsDiffer { names: [one.0.clone(), other.0.clone()], setting }
}

fn differing_setting(a: &Settings, b: &Settings) -> Option<String> {
    let [Value::Object(a), b] = [a, b].map(|settings| serde_json::json!(settings)) else {
        return None;
    };
    let (key, value) = a.iter().find(|(key, value)| b[key] != **value)?;
    Some(format!("{key}: {value} and {}", b[key]))
}

/// `parts` has, for each part, a measurement for each decoder.
fn merge_point(settings: &Settings, parts: &[&[Measurement]]) -> Vec<Measurement> {
    let decoders = 0..settings.decoders.len();
    let sum = |pick: &dyn Fn(&Measurement) -> Option<Counts>| -> Option<Vec<Counts>> {
        let total = |decoder| {
            parts
                .iter()
                .try_fold(Counts::default(), |sum, part| Some(sum.plus(pick(&part[decoder])?)))
        };
        decoders.clone().map(total).collect()
    };
    let mut checkpoints =
        (0..).map_while(|index| sum(&|part| part.checkpoints.get(index).copied()));
    let at_the_end = checkpoints.find(|counts| settings.has_enough_failures(counts));
    let counts = at_the_end.or_else(|| sum(&|part| Some(part.counts))).unwrap_or_default();

    let measurement = |(decoder, counts): (usize, Counts)| {
        let measured = parts
            .iter()
            .map(|part: &&[Measurement]| &part[decoder])
            .filter(|part| part.throughput > 0.0);
        let frames: f64 = measured.clone().map(|part| part.counts.frames as f64).sum();
        let time: f64 = measured.map(|part| part.counts.frames as f64 / part.throughput).sum();
        let first = &parts[0][decoder];
        Measurement {
            theory: first.theory,
            throughput: if time > 0.0 { frames / time } else { 0.0 },
            ..Measurement::new(settings, first.at, &first.decoder, counts)
        }
    };
    counts.into_iter().enumerate().map(measurement).collect()
}
