// Draws the strips from `state`.

const [BLUE, VERMILION, GREEN, ORANGE, PURPLE] = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#9c3f86"];
/** The band above a waveform in which beats or breaths have their markers. */
const MARKER_BAND = 26;
const MARKS = {
  normal: { colour: BLUE, shape: "dot", name: "Detected" },
  manual: { colour: GREEN, shape: "diamond", name: "Manual" },
  ectopic: { colour: PURPLE, shape: "triangle", name: "Ectopic" },
  inserted: { colour: VERMILION, shape: "ring", name: "Inserted" },
  replaced: { colour: VERMILION, shape: "square", name: "Corrected" },
  rejected: { colour: VERMILION, shape: "cross", name: "Rejected" },
  removed: { colour: MUTED, shape: "cross", name: "Removed" },
};

const LOST = "rgb(125 136 148 / 25%)";
const VERDICT_SHADES = { not_reviewed: "rgb(213 94 0 / 13%)", confirmed: "rgb(0 158 115 / 16%)", rejected: LOST };
const STRIPS = ["overview", "tachogram", "heart_rate", "spo2", "beats", "breathing"];

const channelTitle = (kind, { label }) => (label === kind ? kind : `${kind} “${label.slice(0, 24)}”`);

/** The strip with this id as it now stands, for drawing on it or for finding what was pointed at. */
function strip(id) {
  const rangeOf = (id) => {
    if (id === "overview") return edges(state.overview.span);
    // A fall of SpO2 comes well after its cause, so the trends show the minutes around the waveforms.
    return hasOnlyTrends() || ["beats", "breathing"].includes(id) ? state.stretch.view : edges(state.stretch.context);
  };
  const below = STRIPS.slice(STRIPS.indexOf(id) + 1).find((other) => !element(other).hidden);
  const sharesAxis = id !== "overview" && below && String(rangeOf(below)) === String(rangeOf(id));
  return new Strip(id, rangeOf(id), !sharesAxis);
}

function drawOverview() {
  const { ranges_ms, without_beats, doubtful_bins, event_bins } = state.overview;
  const { name, ranges } = without_beats ?? { name: "RR interval", ranges: ranges_ms };
  const whole = strip("overview").begin(`Whole recording (${name})`);
  drawLegend(whole, [
    ...(has("ecg") ? [{ colour: ORANGE, shape: "square", name: "Doubtful beat" }] : []),
    { colour: PURPLE, shape: "square", name: "Event to review" },
  ]);
  const binWidth = (whole.width - LEFT - RIGHT) / ranges.length;
  const y = whole.scale(ranges.flat(), { least: without_beats ? 2 : 100, top: whole.top + 9, isLabelled: false });
  ranges.forEach(([low, high], bin) => {
    if (low !== null)
      whole.box(LEFT + bin * binWidth, LEFT + (bin + 1) * binWidth + 0.5, "#79b1d2", y(high) - 0.7, y(low) + 0.7);
  });
  const tick = (colour, top) => (bin) =>
    whole.box(LEFT + bin * binWidth - 0.5, LEFT + bin * binWidth + 2, colour, top, top + 4);
  doubtful_bins.forEach(tick(ORANGE, whole.top));
  event_bins.forEach(tick(PURPLE, whole.top + 4));
  whole.shade(state.stretch.view, "rgb(0 114 178 / 15%)");
  for (const edge of state.stretch.view) whole.shade([edge, edge], INK, 2);
}

/** Shades the events of `signal`, and its unreadable time. */
function drawEvents(on, signal) {
  // A waveform has its markers above it, and a trend falls away from its top.
  const y = on.top + (SIGNALS[signal].mark ? MARKER_BAND + 10 : 8);
  for (const span of state.stretch[signal]?.unreadable ?? []) on.band(edges(span), LOST, "Unreadable", y);
  for (const event of state.stretch.events) {
    const { name, isLost, signal: own } = KINDS[event.kind];
    if (own !== signal || event.is_unmatched) continue;
    const title = event.review === "not_reviewed" ? name : `${name}, ${event.review}`;
    // Periodic breathing holds pauses, which must still show.
    const height = event.kind === "periodic_breathing" ? on.bottom - 8 : y;
    on.band(edges(event), isLost ? LOST : VERDICT_SHADES[event.review], title, height);
  }
}

/** An event is outlined on every strip. Any other choice shows only on the signal that an edit would act on. */
function drawSelection(on, signal) {
  const { span, time, label, event } = state.selection;
  if (event) for (const edge of span) on.shade([edge, edge], PURPLE, 2);
  else if (signal !== state.signal) return;
  else if (span) on.shade(span, "rgb(0 114 178 / 25%)", 2);
  else if (time !== undefined) on.shade([time, time], label ? "rgb(0 114 178 / 55%)" : INK, 2);
}

/** Shows which part of a longer strip the waveforms below it hold. */
function drawView(around) {
  around.box(...state.stretch.view.map((time) => around.x(time)), BLUE, around.bottom - 1, around.bottom + 2);
  around.shade(state.stretch.view, "rgb(0 114 178 / 7%)");
}

function drawTachogram() {
  const { beats, doubts } = state.stretch;
  const around = strip("tachogram").begin("RR interval (ms)");
  drawView(around);
  drawEvents(around, "ecg");
  drawSelection(around, null);
  const y = around.scale(
    beats.map((beat) => beat.rr_ms),
    { least: 60 },
  );
  for (const { time_s } of doubts)
    around.box(around.x(time_s) - 2, around.x(time_s) + 2, ORANGE, around.top, around.top + 8);
  around.line(
    beats.map((beat) => [around.x(beat.time_s), y(beat.rr_ms)]),
    BLUE,
    1,
  );
  for (const { time_s, rr_ms, label } of beats) {
    if (rr_ms !== null) around.mark(MARKS[label], around.x(time_s), y(rr_ms), label === "normal" ? 1.6 : 3.5);
  }
}

function drawTrend(signal) {
  const { name, step_s } = state.overview[signal];
  const { times_s, values } = state.stretch[signal];
  const isSpo2 = signal === "spo2";
  const trend = strip(signal).begin(isSpo2 ? "SpO2 (%)" : `Monitor’s ${name} (bpm)`);
  if (!hasOnlyTrends()) drawView(trend);
  drawEvents(trend, signal);
  drawSelection(trend, signal);
  const y = isSpo2 ? trend.scale([...values, 90, 100], { highest: 100 }) : trend.scale(values, { least: 30 });
  // Each value holds for one step, and nothing is drawn across a gap.
  const steps = times_s.flatMap((time, index) => {
    const isBeforeGap = !(times_s[index + 1] - time <= 1.5 * step_s);
    const ends = [time, isBeforeGap ? time + step_s : times_s[index + 1]];
    return [...ends.map((end) => [trend.x(end), y(values[index])]), ...(isBeforeGap ? [[NaN, NaN]] : [])];
  });
  trend.line(steps, isSpo2 ? PURPLE : BLUE, 1.4);
  trend.nameBands();
  if (!values.some(Number.isFinite)) trend.text("No values here", trend.width / 2, trend.height / 2, "center");
}

/** The markers of the beats or breaths in view, and the intervals between them where there is room. */
function drawMarks(on, signal) {
  const [start, end] = state.stretch.view;
  const hasWaveform = Boolean(state.overview[signal]);
  const shown = marks(signal).filter(({ time }) => time >= start && time <= end);
  const spacing = (on.width - LEFT - RIGHT) / Math.max(shown.length, 1);
  const middle = on.top + MARKER_BAND / 2;
  for (const { time, label, rr_ms, interval_s } of shown) {
    const isChosen = signal === state.signal && state.selection.label && state.selection.time === time;
    const x = on.x(isChosen ? (state.selection.draggedTo ?? time) : time);
    if (label !== "removed" && (spacing > 8 || !hasWaveform))
      on.box(x - 0.5, x + 0.5, hasWaveform ? "rgb(0 114 178 / 22%)" : MARKS[label].colour, middle);
    on.mark(MARKS[label], x, middle, isChosen ? 8 : Math.min(Math.max(spacing / 3, label === "normal" ? 1 : 3), 5));
    const before = time - (interval_s ?? (rr_ms ?? NaN) / 1000);
    if (before >= start && on.x(time) - on.x(before) > (rr_ms ? 30 : 42))
      on.text(rr_ms?.toFixed(0) ?? interval_s.toFixed(2), on.x((before + time) / 2), middle + 9, "center");
  }
  on.nameBands();
  const present = Object.keys(MARKS).filter((label) => shown.some((mark) => mark.label === label));
  drawLegend(
    on,
    present.map((label) => MARKS[label]),
  );
}

function drawLegend(on, entries) {
  let right = on.width - RIGHT;
  for (const entry of entries.toReversed()) {
    if (right - 7 * entry.name.length - 25 < on.titleEnd) return;
    right -= on.text(entry.name, right, 9, "right") + 9;
    on.mark(entry, right, 9, 4);
    right -= 16;
  }
}

function drawBeats() {
  const { ecg } = state.overview;
  const title = ecg ? channelTitle("ECG", ecg) + (ecg.unit && ` (${ecg.unit.slice(0, 10)})`) : "Beats (no ECG)";
  // A grid line would pass for a beat.
  const main = strip("beats").begin(`${title}, RR intervals in ms`, { hasGrid: false });
  drawEvents(main, "ecg");
  for (const { time_s } of state.stretch.doubts) main.shade([time_s, time_s], "rgb(230 159 0 / 28%)", 18);
  drawSelection(main, "ecg");
  if (ecg) main.signal(state.stretch.ecg, INK, { top: main.top + MARKER_BAND });
  drawMarks(main, "ecg");
}

function drawBreathing() {
  const { breathing } = state.overview;
  const title = breathing ? channelTitle("Breathing", breathing) : "Breaths (no breathing signal)";
  const below = strip("breathing").begin(`${title}, intervals in s`, { hasGrid: false });
  drawEvents(below, "breathing");
  drawSelection(below, "breathing");
  const scaling = { least: state.stretch.breath_depth ?? 0, top: below.top + MARKER_BAND, isLabelled: false };
  if (breathing) below.signal(state.stretch.breathing, GREEN, scaling);
  drawMarks(below, "breathing");
}

function drawStrips() {
  if (!state.stretch) return;
  drawOverview();
  if (has("ecg")) [drawTachogram, drawBeats].forEach((draw) => draw());
  ["heart_rate", "spo2"].filter(has).forEach(drawTrend);
  if (has("breathing")) drawBreathing();
}
