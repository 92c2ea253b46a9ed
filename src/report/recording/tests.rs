use std::sync::Arc;

use rand::RngExt;

use super::*;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::dsp::random::stream;
use crate::recording::{Beats, Breaths, Event, EventKind, Row, SampleSource, Signal, Span, Stretch};

/// White noise, which packs worse than any recording.
struct Noise;

impl SampleSource for Noise {
    fn read(&self, first: u64, out: &mut [f64]) -> Result<()> {
        let mut random = stream(1, "noise", first);
        out.fill_with(|| random.random());
        Ok(())
    }
}

fn noise(rate_hz: f64, span: Span) -> Signal {
    let stretches = vec![Stretch { start_s: 0.0, samples: 0..(span.end_s * rate_hz) as u64 }];
    Signal { label: "noise".into(), unit: "mV".into(), rate_hz, stretches, source: Arc::new(Noise) }
}

fn page_of(physiology: Physiology) -> String {
    let (settings, hrv) = (AnalysisSettings::default(), Table::default());
    let analysis = Analysis {
        physiology,
        raw: Default::default(),
        settings,
        hrv,
        information: None,
        transfer_entropy: None,
        time_frequency: None,
        breathing: Default::default(),
        trends: None,
        periods: Default::default(),
    };
    recording(&analysis, "", Script::Inline).unwrap()
}

#[test]
fn seventy_noisy_hours_with_an_event_every_minute_stay_under_15_mb() {
    let span = Span::new(0.0, 70.0 * 3600.0);
    let mut random = stream(1, "times", 0);
    let mut times_s = |mean_s: f64| {
        let jittered = |index| (f64::from(index) + 0.3 * random.random::<f64>()) * mean_s;
        (0..(span.end_s / mean_s) as u32).map(jittered).collect::<Vec<_>>()
    };
    let bradycardia = |start_s: f64| Event::new(EventKind::Bradycardia, Span::new(start_s, start_s + 8.0));
    let page = page_of(Physiology {
        span,
        ecg: Some(noise(250.0, span)),
        breathing: Some(noise(50.0, span)),
        beats: Beats::from_times(times_s(0.33)),
        breaths: Some(Breaths::from_times(times_s(0.9))),
        events: times_s(60.0).into_iter().map(bradycardia).collect(),
        ..Physiology::default()
    });
    assert!((13_000_000..15_000_000).contains(&page.len()), "{} bytes", page.len());
    assert!(page.contains("as many events as its size allows"));
}

#[test]
fn the_methods_give_the_boxes_that_the_fluctuation_analysis_reached() {
    let span = Span::new(0.0, 300.0);
    let beats = Beats::from_times((0..750).map(|beat| 0.4 * f64::from(beat)).collect());
    let mut hrv = Table::default();
    hrv.push(Row::default().with("start_s", 0.0).with("end_s", 300.0).with("dfa_largest_box", 187_usize));
    let (physiology, settings) = (Physiology { span, beats, ..Physiology::default() }, AnalysisSettings::default());
    let analysis = Analysis {
        physiology,
        raw: Default::default(),
        settings,
        hrv,
        information: None,
        transfer_entropy: None,
        time_frequency: None,
        breathing: Default::default(),
        trends: None,
        periods: Default::default(),
    };
    assert!(methods::write(&analysis).paragraph.contains("at most 4 to 40 and 40 to 187 beats"));
}

#[test]
fn with_nothing_to_show_the_page_says_so_and_counts_no_events() {
    let page = page_of(Physiology { name: "</script><b>".into(), ..Physiology::default() });
    assert!(page.contains("not assessed: nothing usable") && page.contains("shorter than the chosen window"));
    assert!(!page.contains("</script><b>"));
}
