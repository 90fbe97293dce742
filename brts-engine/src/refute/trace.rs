//! Run-length encoding of the events of a run.

use brts_solver::Int;

use crate::ir::{EventId, Repeat};

/// The most events that are repeated as a group.
const LONGEST_GROUP: usize = 64;

/// The events in a row, if they are few enough to be a group.
pub(super) fn group(trace: &[Repeat]) -> Option<Vec<EventId>> {
    let mut events = Vec::new();
    for repeat in trace {
        let times = usize::try_from(repeat.times.to_i128()?).ok().filter(|&times| times <= LONGEST_GROUP)?;
        events.extend(repeat.events.repeat(times));
    }
    (events.len() <= LONGEST_GROUP).then_some(events)
}

/// The same events, with every immediate repetition folded.
pub(super) fn compress(trace: Vec<Repeat>) -> Vec<Repeat> {
    let mut folded: Vec<Repeat> = Vec::new();
    for Repeat { mut events, times } in trace.into_iter().filter(|repeat| !repeat.events.is_empty()) {
        let length = events.len();
        let period = (1..length).find(|&n| length % n == 0 && events[n..] == events[..length - n]);
        events.truncate(period.unwrap_or(length));
        folded.push(Repeat { times: times * Int::from(length / events.len()), events });
        while fold(&mut folded) {}
    }
    folded
}

/// Folds one repetition at the end of the trace, if there is one.
fn fold(trace: &mut Vec<Repeat>) -> bool {
    let end = trace.len();
    for split in (end.saturating_sub(LONGEST_GROUP / 4).max(1)..end).rev() {
        let (before, after) = (&trace[..split], &trace[split..]);
        let (events, times) = match after {
            [last] => (last.events.clone(), last.times.clone()),
            _ => match group(after) {
                Some(events) => (events, Int::ONE),
                None => return false,
            },
        };
        if before[split - 1].events == events {
            trace[split - 1].times += &times;
            trace.truncate(split);
            return true;
        }
        let starts = (split.saturating_sub(events.len())..split).rev();
        let mut starts = starts.filter(|&start| before[start].events[0] == events[0]);
        if let Some(start) = starts.find(|&start| group(&before[start..]).as_ref() == Some(&events)) {
            trace.truncate(start);
            trace.push(Repeat { events, times: times + Int::ONE });
            return true;
        }
    }
    false
}
