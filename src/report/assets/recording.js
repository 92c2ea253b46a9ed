// Puts the page of one recording together from the data that recording/timeline.rs wrote.

const SAME_EPISODE_S = 2;

async function showRecording() {
  wallClock = DATA.clock;
  const heart = await rateSeries(DATA.beats, 60000);
  const labels = Object.fromEntries(DATA.kinds.map(({ kind, label }) => [kind, label]));
  const found = DATA.events.map(([kind, start_s, end_s, lowest_bpm, lowest_spo2, ...along]) => {
    return { kind, label: labels[kind], start_s, end_s, lowest_bpm, lowest_spo2, companions: companionsOf(...along) };
  });
  const events = [...found, ...ectopicEpisodes(heart)].map((event, index) => {
    return { ...event, index, duration_s: event.end_s - event.start_s };
  });
  const ofKind = (wanted) => events.filter(({ kind }) => kind === wanted);
  const lostBreathing = events.filter(({ kind }) => ["unreadable_breathing", "movement"].includes(kind));

  const trends = await Promise.all(DATA.trends.map(trendSeries));
  const trend = (wanted) => trends.find(({ kind }) => kind === wanted);
  const content = {
    rates: [
      trend("heart") ?? (DATA.has_heart && heartSeries(heart, ofKind("unreadable_ecg"))),
      DATA.breaths && (await breathSeries(lostBreathing)),
      trend("spo2"),
      trend("breathing"),
    ].filter(Boolean),
    lanes: [...eventLanes(ofKind), ...stateLanes(), ...periodLanes()],
    waveforms: [
      DATA.ecg && { ...DATA.ecg, name: "ECG", colour: INK, weight: 1.9 },
      DATA.breathing && { ...DATA.breathing, name: "Breathing signal", colour: GREEN, weight: 1.3 },
    ].filter(Boolean),
    measures: DATA.measures,
    windows: DATA.tracks.map(windowsOf),
  };
  const timeline = new Timeline(content, (index) => list.choose(events[index]));
  const list = new EventList(events, async (event) => {
    await timeline.showEvent(event);
    const { top, bottom } = timeline.element.getBoundingClientRect();
    if (top < 0 || bottom > innerHeight)
      document.getElementById("timeline-card").scrollIntoView({ behavior: "smooth" });
  });
  await timeline.start();

  const choice = document.getElementById("close-up-choice");
  const showCloseUp = () => {
    document.querySelectorAll(".close-up").forEach((part, place) => (part.hidden = place !== choice.selectedIndex));
    return drawFigures();
  };
  choice?.addEventListener("change", showCloseUp);
  await showCloseUp();
}

/** What beats and breaths share. `minute` is a minute in the unit of their intervals. */
async function rateSeries(packed, minute) {
  const [times, intervals, labels] = await Promise.all([packed.times, packed.intervals, packed.labels].map(unpack));
  const labelOf = (index) => DATA.labels[labels[index]];
  const rateOf = (index) => (intervals[index] > 0 ? minute / intervals[index] : NaN);
  const rates = intervals.map((_, index) => (labelOf(index) === "rejected" ? NaN : rateOf(index)));
  return { times, intervals, rates, labelOf, rateOf };
}

/** Ectopic beats that are close together make one entry, which runs from the beat before them to the beat after. */
function ectopicEpisodes({ times, intervals, labelOf }) {
  const episodes = [];
  for (let index = 0; index < times.length; index++) {
    if (labelOf(index) !== "ectopic") continue;
    const start_s = times[intervals[index] > 0 ? index - 1 : index];
    const end_s = times[intervals[index + 1] > 0 ? index + 1 : index];
    const last = episodes.at(-1);
    if (last && start_s - last.end_s < SAME_EPISODE_S) Object.assign(last, { end_s, count: last.count + 1 });
    else episodes.push({ kind: "ectopic", start_s, end_s, count: 1, lowest_bpm: null, lowest_spo2: null });
  }
  const label = (count) => (count === 1 ? "Ectopic beat" : `Ectopic beats (${count.toLocaleString("en")})`);
  return episodes.map((episode) => ({ ...episode, label: label(episode.count) }));
}

function heartSeries(series, unreadable) {
  return {
    ...series,
    ...{ name: "beat", title: "Heart rate (beats/min)", unit: "bpm", colour: BLUE, weight: 2, unreadable },
    // The whole range, so that no bradycardia is lost from a long view.
    ...{ spread: [0, 1], spreadName: "Minimum to maximum", mostSingly: MOST_POINTS, shortestBin: 3 },
    limit: DATA.bradycardia_bpm,
    limitName: "Bradycardia threshold",
    describe: (index) => `${series.rateOf(index).toFixed(0)} bpm, interval ${series.intervals[index].toFixed(1)} ms`,
  };
}

async function breathSeries(unreadable) {
  const series = await rateSeries(DATA.breaths, 60);
  return {
    ...series,
    ...{
      name: "breath",
      title: "Breathing rate (breaths/min)",
      unit: "breaths/min",
      colour: GREEN,
      weight: 1.1,
      unreadable,
    },
    ...{ spread: [0.1, 0.9], spreadName: "10th to 90th centile", mostSingly: 800, shortestBin: 30 },
    // In steps, or an apnoea would look like a slow decline.
    shape: "vh",
    describe: (index) =>
      `${series.rateOf(index).toFixed(0)} breaths/min, interval ${series.intervals[index].toFixed(2)} s`,
  };
}

function describeSpan(label, { start_s, end_s }) {
  return `${plain(label)}<br>${clock(start_s)}, for ${describeDuration(end_s - start_s)}`;
}

function eventLanes(ofKind) {
  const lanes = DATA.kinds.map(({ kind, label }) => {
    const describe = (event) => describeSpan(event.label, event);
    return { label, colour: EVENT_COLOURS[kind], spans: ofKind(kind), describe };
  });
  return lanes.filter(({ spans }) => spans.length);
}

function stateLanes() {
  return DATA.states.map(({ label, spans }, place) => {
    return { label, spans, colour: [ORANGE, BLUE, GREEN][place % 3], describe: (span) => describeSpan(label, span) };
  });
}

function periodLanes() {
  return DATA.periods.map(({ label, spans }, place) => {
    return { label, spans, colour: [GREEN, PURPLE, SKY][place % 3], describe: (span) => describeSpan(label, span) };
  });
}

function windowsOf({ start_s, end_s }) {
  const windows = start_s.map((start, index) => ({ index, start_s: start, end_s: end_s[index] }));
  return windows.sort((a, b) => a.start_s + a.end_s - b.start_s - b.end_s);
}
