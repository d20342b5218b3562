//! `--profile` and `--profile-out`: the samples as tables, and as folded stacks.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::fmt::Write as _;
use std::process::ExitCode;
use std::time::Duration;

use conure_pbc::visible;
use conure_runtime::{Profile, SubRef, Vm};

use super::source_lines::SourceLines;
use super::{Failure, Options, output, surroundings, tell};

const SUBS_SHOWN: usize = 25;
const LINES_SHOWN: usize = 15;

/// Runs the program and reports on it, however it ends.
pub fn profile(
    vm: &mut Vm,
    run: impl FnOnce(&mut Vm) -> Result<ExitCode, Failure>,
    options: &Options,
) -> Result<ExitCode, Failure> {
    vm.start_profile().map_err(|fault| Failure::about("--profile", fault))?;
    let ending = surroundings::restored_after(|| run(vm));
    let profile = vm.take_profile();
    if options.profile {
        tell(&tables(&profile, options));
    }
    let written =
        options.profile_out.iter().try_for_each(|path| output::write(path, folded(&profile).as_bytes()));
    match (ending, written) {
        (Err(Failure(first)), Err(Failure(second))) => {
            Err(Failure(format!("{}\n{second}", first.trim_end())))
        }
        (ending, written) => written.and(ending),
    }
}

/// A sub's name with the place where it starts, as names alone can be the same.
fn title(sub: &SubRef) -> String {
    let start = sub.definition().code[0].position;
    format!("{} ({}:{})", sub.name(), sub.module.text(start.file), start.line)
}

fn tables(profile: &Profile, options: &Options) -> String {
    if profile.samples == 0 {
        return "Profile: the program ended before the first sample.\n".into();
    }
    let whole: Duration = profile.stacks.values().sum();
    let share = |time: Duration| {
        format!("{:>9.1} {:>5.1}%", time.as_secs_f64() * 1e3, time.div_duration_f64(whole) * 100.0)
    };
    let mut out = format!("Profile: {:.3} s in {} samples\n", whole.as_secs_f64(), profile.samples);

    let mut subs: BTreeMap<String, [Duration; 2]> = BTreeMap::new();
    for (stack, &time) in &profile.stacks {
        let mut counted = HashSet::new();
        for (level, sub) in stack.iter().rev().enumerate().filter(|&(_, sub)| counted.insert(sub)) {
            let [own, total] = subs.entry(title(sub)).or_default();
            *own += if level == 0 { time } else { Duration::ZERO };
            *total += time;
        }
    }
    out += "\n  self ms          total ms         sub\n";
    for (title, [own, total]) in greatest(subs, SUBS_SHOWN) {
        _ = writeln!(out, "{}  {}  {}", share(own), share(total), visible(&title));
    }

    let mut lines: BTreeMap<(String, u32), Duration> = BTreeMap::new();
    for (location, &time) in &profile.instructions {
        *lines.entry((location.file(), location.line())).or_default() += time;
    }
    out += "\n  self ms         line\n";
    let mut source = SourceLines::new(options);
    for ((file, line), time) in greatest(lines, LINES_SHOWN) {
        let text = source.get(&file, line).map(|text| format!("  {:.80}", text.trim())).unwrap_or_default();
        _ = writeln!(out, "{}  {}:{line}{}", share(time), visible(&file), visible(&text));
    }
    out
}

fn greatest<K, V: Ord + Copy>(entries: BTreeMap<K, V>, count: usize) -> Vec<(K, V)> {
    let mut entries = Vec::from_iter(entries);
    entries.sort_by_key(|&(_, value)| Reverse(value));
    entries.truncate(count);
    entries
}

/// A line for each chain of calls: the names with `;` between them, a space, and the microseconds.
fn folded(profile: &Profile) -> String {
    let mut chains: BTreeMap<String, Duration> = BTreeMap::new();
    for (stack, &time) in &profile.stacks {
        let names: Vec<String> =
            stack.iter().map(|sub| sub.name().replace(';', "::").replace('\n', " ")).collect();
        *chains.entry(names.join(";")).or_default() += time;
    }
    chains.iter().map(|(chain, time)| format!("{} {}\n", visible(chain), time.as_micros())).collect()
}
