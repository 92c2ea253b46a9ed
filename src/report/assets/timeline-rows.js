// The rows of the timeline. Each turns the data in view into a few thousand points at most, however long the view.
//
// A row is { title, weight, traces, axis?, note?, count?, keys? }: `weight` is its share of the height, and `note` is
// written over it. `count` and the sentences in `keys` go into the caption of a saved figure.

const MOST_POINTS = 2500;
const EVENT_COLOURS = {
  bradycardia: VERMILION,
  apnoea: INK,
  pause: SKY,
  desaturation: BLUE,
  sustained_desaturation: BLUE,
  trend_bradycardia: VERMILION,
  periodic_breathing: PURPLE,
  movement: ORANGE,
  ectopic: PURPLE,
  unreadable_ecg: GREY,
  unreadable_breathing: GREY,
};
const TEXT_HOVER = "%{hovertext}<extra></extra>";

function overlapping(spans, [start, end]) {
  return spans.filter((span) => span.end_s > start && span.start_s < end);
}

/** Rectangles over `spans`, at least `leastPixels` wide, and joined where they would touch. */
function blocks(spans, { view, pixel }, low, high, leastPixels) {
  const joined = [];
  for (const span of overlapping(spans, view)) {
    const [start, end] = [span.start_s, Math.max(span.end_s, span.start_s + leastPixels * pixel)];
    if (joined.length && start <= joined.at(-1)[1]) joined.at(-1)[1] = Math.max(end, joined.at(-1)[1]);
    else joined.push([start, end]);
  }
  return {
    x: joined.flatMap(([start, end]) => [start, end, end, start, null]),
    y: joined.flatMap(() => [low, low, high, high, null]),
  };
}

/** The range of `values` with some room around it, and at least `least` wide. */
function roomyRange(values, least) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value !== null && value < low) low = value;
    if (value !== null && value > high) high = value;
  }
  if (low > high) return null;
  const room = Math.max((least - (high - low)) / 2, (high - low) * 0.08);
  return [low >= 0 ? Math.max(low - room, 0) : low - room, high + room];
}

/** Every beat or breath from `first` to `end`, with the corrected and the ectopic ones marked. */
function singleRates(series, first, end, { view, pixel }) {
  const indices = Array.from({ length: end - first }, (_, offset) => first + offset);
  const points = (chosen, rates) => ({
    x: chosen.map((index) => series.times[index]),
    y: chosen.map((index) => rates(index)),
    hovertext: chosen.map((index) => `${clock(series.times[index], 2)}<br>${series.describe(index)}`),
    hovertemplate: TEXT_HOVER,
  });
  const all = points(indices, (index) => series.rates[index]);
  const mode = indices.length < (view[1] - view[0]) / pixel / 4 ? "lines+markers" : "lines";
  const traces = [
    {
      ...all,
      mode,
      line: { color: series.colour, width: 1.2, shape: series.shape },
      marker: { size: 4.5 },
      meta: series.name,
    },
  ];
  const range = roomyRange(all.y, 20);
  const inRange = (rate) => (range ? Math.min(Math.max(rate, range[0]), range[1]) : rate);
  for (const [label, symbol] of [
    ["inserted", "circle-open"],
    ["replaced", "square-open"],
    ["rejected", "x-thin-open"],
    ["manual", "diamond-open"],
    ["ectopic", "triangle-up-open"],
  ]) {
    const chosen = indices.filter((index) => series.labelOf(index) === label);
    const marker = { symbol, size: 9, color: EVENT_COLOURS[label] ?? VERMILION, line: { width: 1.5 } };
    const name = `${label === "manual" ? "Edited" : label[0].toUpperCase() + label.slice(1)} ${series.name}`;
    const marked = points(chosen, (index) => inRange(series.rateOf(index)));
    if (chosen.length) traces.push({ ...marked, mode: "markers", marker, name, showlegend: true, cliponaxis: false });
  }
  return { traces, range };
}

/** The median and the spread of the rates in each few pixels. */
function summarisedRates(series, { view, pixel }) {
  const [x, low, middle, high] = [[], [], [], []];
  const width = Math.max(1.5 * pixel, series.shortestBin);
  for (let start = Math.floor(view[0] / width) * width; start < view[1]; start += width) {
    const inside = series.rates.subarray(firstFrom(series.times, start), firstFrom(series.times, start + width));
    const sorted = Float32Array.from(inside).sort();
    const count = sorted.findLastIndex((rate) => !Number.isNaN(rate)) + 1;
    const centile = (share) => (count ? sorted[Math.round(share * (count - 1))] : null);
    x.push(start + width / 2);
    low.push(centile(series.spread[0]));
    middle.push(centile(0.5));
    high.push(centile(series.spread[1]));
  }
  const round = (rate) => Math.round(rate);
  const hovertext = x.map(
    (time, bin) =>
      `${clock(time)}<br>median ${round(middle[bin])} ${series.unit}<br>${series.spreadName}: ${round(low[bin])} to ${round(high[bin])}`,
  );
  const band = area(bandOutline(x, low, high), translucent(series.colour, 0.28));
  const traces = [
    {
      ...band,
      line: { color: translucent(series.colour, 0.45), width: 0.6 },
      name: series.spreadName,
      showlegend: true,
    },
    { x, y: middle, mode: "lines", line: { color: series.colour, width: 1.3 }, hovertext, hovertemplate: TEXT_HOVER },
  ];
  return { traces, range: roomyRange(low.concat(high), 20) };
}

function rateRow(series, frame) {
  const first = Math.max(firstFrom(series.times, frame.view[0]) - 1, 0);
  const end = Math.min(firstFrom(series.times, frame.view[1]) + 1, series.times.length);
  const isFew = end - first <= series.mostSingly;
  const { traces, range } = isFew ? singleRates(series, first, end, frame) : summarisedRates(series, frame);
  const [low, high] = range ? [range[0], Math.min(range[1], series.highest ?? Infinity)] : [0, 1];
  if (series.target && range) {
    const band = area(blocks([{ start_s: frame.view[0], end_s: frame.view[1] }], frame, ...series.target, 0), translucent(GREEN, 0.14));
    traces.unshift({ ...band, name: `SpO2 target range, ${series.target.join("–")} %`, showlegend: true });
  }
  traces.unshift(area(blocks(series.unreadable, frame, low, high, 0), translucent(GREY, 0.22)));
  if (series.limit > low && series.limit < high) {
    const line = { color: VERMILION, width: 1, dash: "dash" };
    const limit = { x: [...frame.view], y: [series.limit, series.limit], mode: "lines", line, hoverinfo: "skip" };
    traces.push({ ...limit, name: `${series.limitName}, ${Math.round(series.limit)} ${series.unit}`, showlegend: true });
  }
  // Rows that are summarised alike share one entry in the legend.
  for (const trace of traces.filter(({ name }) => name === series.spreadName)) {
    trace.showlegend = !frame.named.has(trace.name);
    frame.named.add(trace.name);
  }
  const axis = { range: [low, high], showticklabels: Boolean(range) };
  const inView = series.rates.subarray(...frame.view.map((time) => firstFrom(series.times, time)));
  const usable = inView.reduce((sum, rate) => sum + Number.isFinite(rate), 0);
  const noun = series.intervals ? `${series.name} interval` : series.name;
  const count = `${usable.toLocaleString("en")} ${noun}${usable === 1 ? "" : "s"}`;
  const keys = [
    !isFew && "A line within a band is the median.",
    overlapping(series.unreadable, frame.view).length > 0 && "Grey shading marks time in which the signal was unreadable.",
  ];
  const note = !range && `There are no usable ${series.name}s here`;
  return { title: series.title, weight: series.weight, traces, axis, note, count, keys };
}

/** Lanes of spans, one above the other. A lane is { label, colour, spans, describe }. */
function laneRow(lanes, frame) {
  const traces = lanes.flatMap(({ colour, spans, describe }, place) => {
    const shown = overlapping(spans, frame.view);
    const named = shown.length <= 400 ? shown : [];
    const centre = (span) => (Math.max(span.start_s, frame.view[0]) + Math.min(span.end_s, frame.view[1])) / 2;
    const handles = {
      x: named.map(centre),
      y: named.map(() => place),
      customdata: named.map((span) => span.index ?? -1),
    };
    return [
      area(blocks(shown, frame, place - 0.36, place + 0.36, 1.5), colour),
      {
        ...handles,
        mode: "markers",
        marker: { opacity: 0 },
        hovertext: named.map(describe),
        hovertemplate: TEXT_HOVER,
      },
    ];
  });
  const axis = {
    range: [lanes.length - 0.5, -0.5],
    tickvals: lanes.map((_, place) => place),
    ticktext: lanes.map(({ label }) => plain(label.length > 24 ? `${label.slice(0, 23)}…` : label)),
    tickfont: { size: 11 },
    ticks: "",
  };
  return { title: "", pixels: 15 * lanes.length, traces, axis };
}

/** One level for each window. Windows that overlap share the time between their centres. */
function measureRow(measure, windows, { view }) {
  const traces = measure.series.map(({ name, track, values }, place) => {
    const inView = overlapping(windows[track], view);
    const shown = inView.filter((_, index) => index % Math.ceil(inView.length / MOST_POINTS) === 0);
    const centre = (window) => (window.start_s + window.end_s) / 2;
    const [x, y, hovertext] = [[], [], []];
    shown.forEach((window, index) => {
      const [before, after] = [shown[index - 1], shown[index + 1]];
      const joinsAfter = after && after.start_s <= window.end_s + 1;
      const start = before && before.end_s > window.start_s ? (centre(before) + centre(window)) / 2 : window.start_s;
      const end = after && after.start_s < window.end_s ? (centre(window) + centre(after)) / 2 : window.end_s;
      const value = values[window.index];
      const text = `${clock(window.start_s)} to ${clock(window.end_s)}<br>${plain(name || measure.label)}: ${Number(value?.toPrecision(3))} ${measure.unit}`;
      x.push(start, end, ...(joinsAfter ? [] : [null]));
      y.push(value, value, ...(joinsAfter ? [] : [null]));
      hovertext.push(text, text, ...(joinsAfter ? [] : [""]));
    });
    const line = { color: [INK, ORANGE][place % 2], width: 1.3 };
    // A window narrower than a pixel would vanish as a line.
    const mode = shown.length && shown[0].end_s - shown[0].start_s < (view[1] - view[0]) / 300 ? "markers" : "lines";
    return {
      x,
      y,
      mode,
      line,
      marker: { color: line.color, size: 2.5 },
      hovertext,
      hovertemplate: TEXT_HOVER,
      name: plain(name),
      showlegend: Boolean(name),
    };
  });
  const isEmpty = !traces.some((trace) => trace.y.some(Number.isFinite));
  const axis = { type: measure.scale === "logarithmic" && !isEmpty ? "log" : "linear", showticklabels: !isEmpty };
  if (axis.type === "log") axis.tickformat = LOG_TICKS;
  const title = measure.unit ? `${measure.label} (${measure.unit})` : measure.label;
  return { title, weight: 1, traces, axis, note: isEmpty && "Not measured here", keys: ["Measures have one value for each window."] };
}

/** The samples in view; where they are too many, the lowest and the highest of each group. */
async function waveformRow(waveform, { view }) {
  const [x, y] = [[], []];
  for (const piece of overlapping(waveform.pieces, view)) {
    const samples = await unpack(piece.samples);
    if (x.length && piece.start_s - x.at(-1) > 2.5 / waveform.rate_hz + (view[1] - view[0]) / 1000) {
      x.push(piece.start_s);
      y.push(null);
    }
    const group = Math.ceil(((view[1] - view[0]) * waveform.rate_hz) / (2 * MOST_POINTS));
    for (let first = 0; first < samples.length; first += group) {
      let [lowest, highest] = [first, first];
      for (let index = first; index < Math.min(first + group, samples.length); index++) {
        if (samples[index] < samples[lowest]) lowest = index;
        if (samples[index] > samples[highest]) highest = index;
      }
      for (const index of new Set([Math.min(lowest, highest), Math.max(lowest, highest)])) {
        const time = piece.start_s + index / waveform.rate_hz;
        if (time < view[0] || time > view[1]) continue;
        x.push(time);
        y.push(samples[index]);
      }
    }
  }
  const trace = {
    x,
    y,
    mode: "lines",
    line: { color: waveform.colour, width: 1, simplify: false },
    hoverinfo: "skip",
    meta: waveform.name,
  };
  const missing = "This part of the signal is not stored in the report; neorhythm review shows it";
  const note = !y.some(Number.isFinite) && (waveform.is_whole || x.length ? "No signal here" : missing);
  const title = waveform.unit ? `${waveform.name} (${waveform.unit})` : waveform.name;
  return { title, weight: waveform.weight, traces: [trace], axis: { showticklabels: !note }, note };
}
