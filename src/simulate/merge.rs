//! Adding the parts of a run up to the whole.

use serde_json::Value;

use super::{Counts, Measurement, Part, Results, Settings, SimulationError};

/// How many missing parts a message names.
const MOST_NAMED: usize = 20;

/// The results of one run with the same settings. Each part comes with the name of its file.
pub fn merge(parts: &[(String, Results)]) -> Result<Results, SimulationError> {
    let (_, first) = parts.first().ok_or(SimulationError::MissingParts("all".into()))?;
    check_parts(parts)?;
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
    Ok(whole)
}

fn check_parts(parts: &[(String, Results)]) -> Result<(), SimulationError> {
    let (first_name, first) = &parts[0];
    let mut names = vec![None; first.part.count as usize];
    for (name, results) in parts {
        let differing = differing_setting(&first.settings, &results.settings);
        let count =
            || (results.part.count != first.part.count).then(|| "the number of parts".into());
        if let Some(setting) = differing.or_else(count) {
            return Err(SimulationError::SettingsDiffer {
                names: [first_name.clone(), name.clone()],
                setting,
            });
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
    if missing.is_empty() { Ok(()) } else { Err(SimulationError::MissingParts(missing.join(", "))) }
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
