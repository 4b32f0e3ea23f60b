//! Adding the parts of a run up to the whole, joining runs into one curve, and setting codes side by
//! side.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde_json::Value;

use super::{Comparison, Counts, Measurement, Part, Results, Settings, SimulationError};

/// How many missing parts a message names.
const MOST_NAMED: usize = 20;

/// Stored results, and the name of their file.
pub type Named = (String, Results);

/// One part of a run, or the sum of several.
#[derive(Clone, Copy)]
struct Share<'a> {
    name: &'a str,
    results: &'a Results,
    /// Whether an earlier merge has stored it. It may then hold parts that are given again.
    is_stored_sum: bool,
}

/// The results of one run, from all of its parts. Also returns what the user should know.
pub fn merge(files: &[Named]) -> Result<(Results, Vec<String>), SimulationError> {
    let (mut messages, files) = (Vec::new(), Vec::from_iter(files));
    let sum = add_up(&shares(&files, &mut messages), &mut messages)?;
    match missing_parts(&sum) {
        Some(missing) => Err(SimulationError::MissingParts(missing)),
        None => {
            let mut whole = as_whole(&sum);
            // A single file is only shown anew.
            if let [(_, only)] = files[..] {
                whole.sources.clone_from(&only.sources);
            }
            Ok((whole, messages))
        }
    }
}

/// One curve from whatever there is of several runs. They may differ in their points, their limits
/// and their number of parts.
pub fn merge_partial(files: &[Named]) -> Result<(Results, Vec<String>), SimulationError> {
    join(&Vec::from_iter(files))
}

/// A curve for each code, or for each other setting in which the results differ.
pub fn compare(files: &[Named]) -> Result<(Comparison, Vec<String>), SimulationError> {
    let (name, first) = files.first().ok_or(SimulationError::MissingParts("all".into()))?;
    let channel = first.settings.channel;
    if let Some((other, results)) =
        files.iter().find(|(_, results)| results.settings.channel != channel)
    {
        let (names, channels) =
            ([name.clone(), other.clone()], [channel, results.settings.channel]);
        return Err(SimulationError::ChannelsDiffer { names, channels });
    }
    let curves = grouped(files, |(_, results)| without_extent(&results.settings));
    let joined: Vec<_> = curves.iter().map(|files| join(files)).collect::<Result<_, _>>()?;
    let (simulations, messages): (_, Vec<_>) = joined.into_iter().unzip();
    Ok((Comparison::new(simulations), messages.concat()))
}

fn join(files: &[&Named]) -> Result<(Results, Vec<String>), SimulationError> {
    let mut messages = Vec::new();
    let shares = shares(files, &mut messages);
    let first = shares.first().ok_or(SimulationError::MissingParts("all".into()))?;
    let mut joined = Results::new(without_extent(&first.results.settings), Part::WHOLE);
    for share in &shares {
        let differing =
            differing_setting(&without_extent(&share.results.settings), &joined.settings);
        differing.map_or(Ok(()), |setting| Err(settings_differ(share, first, setting)))?;
    }

    let (mut points, mut lacks_parts) = (Vec::new(), false);
    for run in grouped(shares, |share| (&share.results.settings, share.results.part.count)) {
        let sum = add_up(&run, &mut messages)?;
        let (whole, missing) = (as_whole(&sum), missing_parts(&sum));
        lacks_parts |= missing.is_some();
        joined.interrupted |= sum.interrupted || missing.is_some();
        messages.extend(missing.map(|list| format!("the run of {} lacks {list}", run[0].name)));
        widen_limits(&mut joined.settings, &sum.settings);
        points.extend(whole.points().map(<[Measurement]>::to_vec));
        joined.sources.push(sum);
    }
    joined.sources.retain(|_| lacks_parts);
    // Two runs have the same frames at the same value. Adding them would count those twice, so only
    // the one with more frames is kept.
    let frames = |point: &[Measurement]| point[0].counts.frames;
    points.sort_by(|a, b| a[0].at.total_cmp(&b[0].at).then(frames(b).cmp(&frames(a))));
    points.dedup_by_key(|point| point[0].at);
    joined.settings.at = points.iter().map(|point| point[0].at).collect();
    joined.results = points.concat();
    Ok((joined, messages))
}

/// What the files hold. Beside others, an early merge stands for the sums that it has stored.
fn shares<'a>(files: &[&'a Named], messages: &mut Vec<String>) -> Vec<Share<'a>> {
    let mut shares = Vec::new();
    for (name, file) in files {
        let is_stored_sum = files.len() > 1 && !file.sources.is_empty();
        let held = if is_stored_sum { &file.sources[..] } else { std::slice::from_ref(file) };
        shares.extend(held.iter().map(|results| Share { name, results, is_stored_sum }));
        if held.iter().any(|results| results.interrupted) {
            messages.push(format!(
                "{name} was interrupted or lacks parts, so the results have fewer frames than were asked for"
            ));
        }
    }
    shares
}

/// The items with equal keys, in the order in which each key first appears.
fn grouped<T, K: PartialEq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        match groups.iter_mut().find(|group| key(&group[0]) == key(&item)) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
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

/// The sum of some parts of one run. It keeps their checkpoints, so more parts can be added to it.
fn add_up(shares: &[Share<'_>], messages: &mut Vec<String>) -> Result<Results, SimulationError> {
    let parts = distinct_parts(shares, messages)?;
    let mut sum = Results::new(parts[0].settings.clone(), parts[0].part);
    sum.further_parts = parts.iter().flat_map(|part| part.part_indices()).skip(1).collect();
    sum.interrupted = parts.iter().any(|part| part.interrupted);
    // After an interrupt, a part has fewer points than the others.
    for index in 0..parts.iter().map(|part| part.results.len()).max().unwrap_or(0) {
        let terms = Vec::from_iter(parts.iter().filter_map(|part| part.results.get(index)));
        sum.results.push(add_measurements(&sum.settings, &terms));
    }
    Ok(sum)
}

/// Fails unless these are parts of one run, and no part is given twice by itself.
fn distinct_parts<'a>(
    shares: &[Share<'a>],
    messages: &mut Vec<String>,
) -> Result<Vec<&'a Results>, SimulationError> {
    let first = shares.first().ok_or(SimulationError::MissingParts("all".into()))?;
    let mut shares = shares.to_vec();
    // A part that was run again replaces a stored sum of nothing else, since that may be cut short.
    shares.sort_by_key(|share| {
        (share.results.interrupted, Reverse(share.results.further_parts.len()))
    });
    let (mut owners, mut parts) = (BTreeMap::<u64, Share<'_>>::new(), Vec::new());
    for share in shares {
        let Results { settings, part, .. } = share.results;
        let count =
            || (part.count != first.results.part.count).then(|| "the number of parts".into());
        if let Some(setting) = differing_setting(&first.results.settings, settings).or_else(count) {
            return Err(settings_differ(first, &share, setting));
        }
        let mut indices = share.results.part_indices();
        match indices.clone().find_map(|index| owners.get(&index)) {
            None => {
                owners.extend(indices.map(|index| (index, share)));
                parts.push(share.results);
            }
            Some(other) if !other.is_stored_sum && !share.is_stored_sum => {
                let names = [other.name.into(), share.name.into()];
                return Err(SimulationError::RepeatedPart { names, part: *part });
            }
            Some(other) if indices.any(|index| !owners.contains_key(&index)) => {
                messages.push(format!(
                    "{} is left out, since it shares parts with {}; merge the original parts",
                    share.name, other.name
                ))
            }
            Some(_) => (),
        }
    }
    Ok(parts)
}

/// The parts that a sum lacks, as a list, if there are any.
fn missing_parts(sum: &Results) -> Option<String> {
    let mut is_present = vec![false; sum.part.count as usize];
    sum.part_indices().for_each(|index| is_present[index as usize] = true);
    let absent = (0..sum.part.count).filter(|&index| !is_present[index as usize]);
    let named = absent.clone().take(MOST_NAMED).map(|index| Part { index, ..sum.part }.to_string());
    let more =
        absent.count().checked_sub(MOST_NAMED + 1).map(|more| format!("and {} more", more + 1));
    Some(Vec::from_iter(named.chain(more)).join(", ")).filter(|list| !list.is_empty())
}

fn settings_differ(one: &Share<'_>, other: &Share<'_>, setting: String) -> SimulationError {
    SimulationError::SettingsDiffer { names: [one.name.into(), other.name.into()], setting }
}

fn differing_setting(a: &Settings, b: &Settings) -> Option<String> {
    let [Value::Object(own), Value::Object(other)] =
        [a, b].map(|settings| serde_json::json!(settings))
    else {
        return None;
    };
    let key = own.keys().chain(other.keys()).find(|&key| own.get(key) != other.get(key))?;
    let [own, other] = [&own, &other].map(|settings| settings.get(key).unwrap_or(&Value::Null));
    Some(format!("{key}: {own} and {other}"))
}

/// The terms are one decoder's at one point, in different parts.
fn add_measurements(settings: &Settings, terms: &[&Measurement]) -> Measurement {
    let sum = |pick: &dyn Fn(&Measurement) -> Option<Counts>| {
        terms.iter().try_fold(Counts::default(), |sum, term| Some(sum.plus(pick(term)?)))
    };
    let timed = terms.iter().filter(|term| term.throughput > 0.0);
    let frames: f64 = timed.clone().map(|term| term.counts.frames as f64).sum();
    let time: f64 = timed.map(|term| term.counts.frames as f64 / term.throughput).sum();
    Measurement {
        throughput: if time > 0.0 { frames / time } else { 0.0 },
        checkpoints: (0..)
            .map_while(|index| sum(&|term| term.checkpoints.get(index).copied()))
            .collect(),
        ..terms[0].with_counts(settings, sum(&|term| Some(term.counts)).unwrap_or_default())
    }
}

/// Ends each point of a sum at the checkpoint where one run would have had enough failures.
fn as_whole(sum: &Results) -> Results {
    let mut whole = Results::new(sum.settings.clone(), Part::WHOLE);
    whole.interrupted = sum.interrupted;
    for point in sum.points() {
        let at_checkpoint = |index: usize| -> Option<Vec<Counts>> {
            point.iter().map(|decoder| decoder.checkpoints.get(index).copied()).collect()
        };
        let end =
            (0..).map_while(at_checkpoint).find(|counts| sum.settings.has_enough_failures(counts));
        for (index, decoder) in point.iter().enumerate() {
            let counts = end.as_ref().map_or(decoder.counts, |counts| counts[index]);
            whole.results.push(decoder.with_counts(&sum.settings, counts));
        }
    }
    whole
}
