// Draws the figures that figure.rs describes.

const SYMBOLS = ["circle", "diamond", "square", "triangle-up", "cross", "triangle-down", "star"];
const BOX_KEY = "Boxes show the median and the interquartile range (IQR); whiskers reach the last value within 1.5 IQR.";
const POINT_HOVER = "%{x:.4~g}, %{y:.4~g}";

/** Draws every figure that is on show and not yet drawn. */
async function drawFigures() {
  for (const element of document.querySelectorAll("[data-figure]")) {
    if (element.dataset.drawn || element.closest("[hidden]")) continue;
    element.dataset.drawn = "true";
    const figure = DATA.figures[element.dataset.figure];
    const draw = async () => drawPlot(element, await figureChart(figure, element.clientWidth));
    await draw();
    followWidth(element, draw);
    const card = element.closest("figure");
    offerSaving(card, figure.title, needsWidth(figure.plot), async (width) => ({
      ...(await figureChart(figure, width)),
      ...figureText(figure, card),
    }));
    // Lets the reader scroll while the rest are drawn.
    await new Promise((resolve) => setTimeout(resolve));
  }
}

function needsWidth({ kind, categories, samples }) {
  return ["heatMap", "forest"].includes(kind) || (categories ?? samples ?? []).length > 5;
}

/** The words that let a saved figure be read without its page. */
function figureText({ title, plot }, card) {
  const heading = card.closest("section").querySelector("h2").textContent;
  const unnamed = pointCounts(plot.layers ?? []).get("");
  const caption = card.querySelector("figcaption")?.textContent ?? "";
  const sentences = [
    caption,
    unnamed && `The number of points is n = ${unnamed.toLocaleString("en")}.`,
    plot.kind === "boxes" && BOX_KEY,
    plot.kind === "roc" && "The dashed diagonal is the chance level.",
    plot.kind === "forest" && !/dashed/i.test(caption) && "The dashed line marks no effect.",
    DATA.source,
  ];
  return { title, subtitle: title.includes(heading) ? "" : heading, caption: sentences.filter(Boolean).join(" ") };
}

/** For each name, the number of points that stand for one infant or recording, and not for a group of them. */
function pointCounts(layers) {
  const counts = new Map();
  for (const { name, x, y } of layers.filter(({ labels }) => labels?.length && !/^[\d,]+ infants?$/.test(labels[0]))) {
    const drawn = x.filter((_, index) => Number.isFinite(x[index]) && Number.isFinite(y[index]));
    counts.set(name, (counts.get(name) ?? 0) + drawn.length);
  }
  return counts;
}

const statesCount = (name) => /\bn = \d/.test(name);

async function figureChart(figure, width) {
  const height = width > 700 ? 380 : 310;
  const layout = {
    width,
    height,
    margin: { l: 20, r: 14, t: 10, b: 20 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", font: { size: 11.5 } },
    xaxis: figureAxis(figure.x, (width - 70) / 7),
    yaxis: figureAxis(figure.y, (height - 70) / 7),
  };
  const traces = await PLOTS[figure.plot.kind](figure.plot, layout);
  for (const side of ["x", "y"]) {
    const values = traces.flatMap((trace) => trace[side] ?? []).filter(Number.isFinite);
    fitAxis(layout[`${side}axis`], figure[side], values);
  }
  layout.showlegend = traces.some((trace) => trace.showlegend) || Boolean(layout.shapes?.some((shape) => shape.name));
  return { traces, layout };
}

function figureAxis({ label, logarithmic, range }, lettersPerLine) {
  const axis = axisStyle({
    title: { text: wrapped(label, lettersPerLine), standoff: 8, font: { size: 12 } },
    automargin: true,
  });
  if (logarithmic) Object.assign(axis, { type: "log", tickformat: LOG_TICKS, nticks: 5 });
  if (range) axis.range = logarithmic ? range.map(Math.log10) : [...range];
  return axis;
}

/** Mends the ranges and ticks that plotly would choose badly. */
function fitAxis(axis, { logarithmic, whole }, values) {
  if (logarithmic) {
    // Over about one decade plotly would label every digit, and 7, 8 and 9 would collide.
    const sorted = values.filter((value) => value > 0).sort((a, b) => a - b);
    const decades = Math.log10(sorted.at(-1) / sorted[0]);
    if (decades > 0.6 && decades < 2) axis.dtick = "D2";
    return;
  }
  // Around zeros alone it would show negative values, which shares and entropies cannot take.
  if (!values.some(Boolean)) axis.range ??= [-0.05, 1];
  const largest = values.reduce((most, value) => Math.max(most, value), 0);
  if (whole && largest <= 20) axis.dtick = largest <= 8 ? 1 : 2;
}

/** Gives each name one colour, one symbol and one entry in the legend. */
function seriesStyles(names, counts = new Map()) {
  const distinct = [...new Set(names.filter(Boolean))];
  const listed = new Set([""]);
  return (name) => {
    const place = Math.max(distinct.indexOf(name), 0) % PALETTE.length;
    const count = counts.has(name) && !statesCount(name) ? ` (n = ${counts.get(name).toLocaleString("en")})` : "";
    const legend = { name: plain(name) + count, legendgroup: name, showlegend: !listed.has(name) };
    listed.add(name);
    return { colour: name || !distinct.length ? PALETTE[place] : GREY, symbol: SYMBOLS[place], legend };
  };
}

function hover(name, labels, count, values = POINT_HOVER) {
  const text = Array.from({ length: count }, (_, index) => plain([labels?.[index], name].filter(Boolean).join(", ")));
  return { hovertext: text, hovertemplate: `${text.some(Boolean) ? "%{hovertext}<br>" : ""}${values}<extra></extra>` };
}

const LAYERS = {
  line: (layer, { colour }) => ({ mode: "lines", line: { color: colour, width: 2 } }),
  guide: () => ({ mode: "lines", line: { color: GREY, width: 1.2, dash: "dash" } }),
  points(layer, { colour, symbol }) {
    const [size, opacity] = layer.x.length > 300 ? [4, 0.4] : [7, 0.8];
    return { mode: "markers", marker: { color: colour, symbol, size, opacity } };
  },
  highlight: (layer, { colour }) => ({
    mode: "markers",
    marker: { color: colour, symbol: "diamond", size: 14, line: { color: INK, width: 1.5 } },
  }),
  doubtful: () => ({ mode: "markers", marker: { color: GREY, symbol: "circle-open", size: 7, line: { width: 1.5 } } }),
  errorBars: (layer, { colour, symbol }) => ({
    mode: "lines+markers",
    line: { color: colour, width: 2 },
    marker: { symbol, size: 7 },
    error_y: { type: "data", array: layer.errors, color: colour, thickness: 1.2, width: 3 },
  }),
};

function layerTraces(layers, layout) {
  const isNeutral = (layer) => ["guide", "level", "doubtful", "label"].includes(layer.kind);
  const coloured = layers.filter((layer) => !isNeutral(layer)).map((layer) => layer.name);
  const styleOf = seriesStyles(coloured, pointCounts(layers));
  const levels = layers.filter((layer) => layer.kind === "level" && Number.isFinite(layer.y));
  layout.shapes = levels.map(({ name, y }, place) => ({
    ...{ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, name: plain(name), showlegend: Boolean(name) },
    line: { color: GREY, width: 1.2, dash: ["dash", "dot", "dashdot"][place % 3] },
  }));
  layout.annotations = lineLabels(layers, layout);
  return layers
    .filter((layer) => !["level", "label"].includes(layer.kind))
    .map((layer) => {
      const style = styleOf(layer.name);
      if (layer.kind === "band") {
        return {
          ...area(bandOutline(layer.x, layer.low, layer.high), translucent(style.colour, 0.18)),
          ...style.legend,
        };
      }
      const { x, y, name, labels } = layer;
      return { x, y, ...LAYERS[layer.kind](layer, style), ...style.legend, ...hover(name, labels, x.length) };
    });
}

/** The labels at the ends of lines, moved apart where they would cover each other. */
function lineLabels(layers, layout) {
  const onAxis = ({ type }, value) => (type === "log" ? Math.log10(value) : value);
  const placed = (value) => (value === null ? NaN : onAxis(layout.yaxis, value));
  const labels = layers.filter(({ kind, y }) => kind === "label" && Number.isFinite(placed(y))).sort((a, b) => a.y - b.y);
  if (!labels.length) return [];
  const all = layers.flatMap(({ y, low, high }) => [y, low, high].flat().map(placed)).filter(Number.isFinite);
  const perUnit = (0.65 * layout.height) / (Math.max(...all) - Math.min(...all) || 1);
  let below = -Infinity;
  const shifts = labels.map(({ y }) => (below = Math.max(perUnit * placed(y), below + 12)) - perUnit * placed(y));
  return labels.map(({ name, x, y }, place) => ({
    ...{ text: plain(name), x: onAxis(layout.xaxis, x), y: placed(y), yshift: shifts[place] - shifts.at(-1) / 2 },
    ...{ xanchor: "left", xshift: 3, showarrow: false, font: { size: 11 } },
  }));
}

/** Names the positions 0, 1, 2 and so on, so that a name such as "2020" is not taken for a number. */
function nameCategories(layout, names, width) {
  const range = [-0.6, names.length - 0.4];
  const ticktext = names.map((name) => wrapped(name, width));
  Object.assign(layout.xaxis, {
    type: "linear",
    tickvals: names.map((_, place) => place),
    ticktext,
    range,
    showgrid: false,
  });
}

/** Quartiles as the tables have them, which is not plotly's way, and whiskers to the last value within 1.5 IQR. */
function boxOf(values) {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
  if (!sorted.length) return { visible: false };
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => {
    const position = share * (sorted.length - 1);
    const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
    return below + (position % 1) * (above - below);
  });
  const near = sorted.filter((value) => value >= low - 1.5 * (high - low) && value <= high + 1.5 * (high - low));
  const [lowerfence, upperfence] = [[Math.min(near[0], low)], [Math.max(near.at(-1), high)]];
  return { q1: [low], median: [median], q3: [high], lowerfence, upperfence };
}

const PLOTS = {
  layers: ({ layers }, layout) => layerTraces(layers, layout),

  roc({ curves }, layout) {
    const square = { range: [-0.02, 1.02], dtick: 0.2, constrain: "domain" };
    Object.assign(layout.xaxis, square);
    Object.assign(layout.yaxis, square, { scaleanchor: "x" });
    layout.height += 40 + 12 * curves.length;
    return layerTraces([{ kind: "guide", name: "", x: [0, 1], y: [0, 1] }, ...curves], layout);
  },

  histogram({ edges, series }, layout) {
    layout.barmode = "overlay";
    const styleOf = seriesStyles(series.map(({ name }) => name));
    const width = edges.slice(1).map((edge, bin) => edge - edges[bin]);
    const x = width.map((size, bin) => edges[bin] + size / 2);
    return series.map(({ name, heights }) => {
      const { colour, legend } = styleOf(name);
      const marker = { color: translucent(colour, 0.45), line: { color: colour, width: 0.8 } };
      return { type: "bar", x, y: heights, width, marker, ...legend, ...hover(name, [], x.length) };
    });
  },

  bars({ categories, series }, layout) {
    nameCategories(layout, categories, 14);
    const styleOf = seriesStyles(series.map(({ name }) => name));
    return series.map(({ name, heights }) => {
      const { colour, legend } = styleOf(name);
      const bars = { type: "bar", x: layout.xaxis.tickvals, y: heights, marker: { color: colour } };
      return { ...bars, ...legend, ...hover(name, categories, heights.length, "%{y:.4~g}") };
    });
  },

  boxes({ samples, paired }, layout) {
    // The spaces do not break, so that the count stays on one line.
    const counted = ({ name, values }) =>
      statesCount(name) ? name : `${name} (n\u00a0=\u00a0${values.filter(Number.isFinite).length.toLocaleString("en")})`;
    nameCategories(layout, samples.map(counted), Math.max((layout.width - 80) / samples.length / 7.5, 12));
    // Steps of the golden ratio spread the points evenly, and the same way each time.
    const across = (place, index) => place + (((index * 0.618 + 0.5) % 1) - 0.5) * 0.3;
    const traces = samples.flatMap(({ name, values, labels }, place) => {
      const color = PALETTE[place % PALETTE.length];
      const box = { type: "box", x: [place], ...boxOf(values), width: 0.55, boxpoints: false, hoverinfo: "skip" };
      const points = { x: values.map((_, index) => across(place, index)), y: values, mode: "markers" };
      return [
        { ...box, line: { color, width: 1.5 }, fillcolor: translucent(color, 0.12) },
        { ...points, marker: { color, size: 6, opacity: 0.8 }, ...hover(name, labels, values.length, "%{y:.4~g}") },
      ];
    });
    if (!paired || !samples.length) return traces;
    const joined = (pick) =>
      samples[0].values.flatMap((_, index) => [...samples.map((_, place) => pick(place, index)), null]);
    const lines = { x: joined(across), y: joined((place, index) => samples[place].values[index]) };
    return [
      { ...lines, mode: "lines", line: { color: translucent(GREY, 0.5), width: 1 }, hoverinfo: "skip" },
      ...traces,
    ];
  },

  forest({ rows, noEffect }, layout) {
    const places = rows.map((_, place) => place);
    const labels = rows.map(({ label }) => label);
    const ticktext = labels.map((label) => wrapped(label, layout.width / 14));
    const lines = ticktext.flatMap((text) => text.split("<br>"));
    const mostLines = Math.max(...ticktext.map((text) => text.split("<br>").length), 1);
    layout.height = Math.max(240, 90 + (5 + 15 * mostLines) * rows.length);
    // The axis is narrower by the width of the labels.
    const room = (layout.width - 6 * Math.max(...lines.map((line) => line.length), 0)) / 6.5;
    const title = layout.xaxis.title.text.replaceAll("<br>", " ");
    layout.xaxis.title.text = linesOf(title, (line) => line.length <= room).join("<br>");
    const range = [rows.length - 0.4, -0.6];
    Object.assign(layout.yaxis, { tickvals: places, ticktext, range, zeroline: false });
    const bars = {
      x: rows.flatMap(({ bounds }) => [bounds[0], bounds[2], null]),
      y: places.flatMap((place) => [place, place, null]),
    };
    const line = { color: PALETTE[0], width: 1.5 };
    const marker = { color: rows.map(({ stressed }) => (stressed ? PALETTE[0] : "white")), line, size: 8 };
    const x = rows.map(({ bounds }) => bounds[1]);
    return [
      { x: [noEffect, noEffect], y: range, ...LAYERS.guide(), hoverinfo: "skip" },
      { ...bars, mode: "lines+markers", line, marker: { symbol: "line-ns", size: 6, line }, hoverinfo: "skip" },
      { x, y: places, mode: "markers", marker, ...hover("", labels, rows.length, "%{x:.3~g}") },
    ];
  },

  async heatMap({ signals, x, y, cells, colour }, layout) {
    const [mapHeight, stripHeight, space] = [250, 86, 14];
    const total = mapHeight + signals.length * (stripHeight + space);
    layout.height = total + 60;
    layout.yaxis.domain = [0, mapHeight / total];
    const values = await unpack(cells);
    const z = y.map((_, row) => Array.from(values.subarray(row * x.length, (row + 1) * x.length)));
    const title = { text: wrapped(colour.label, 34), side: "right" };
    const colorbar = {
      title,
      len: mapHeight / total,
      y: 0,
      yanchor: "bottom",
      ypad: 0,
      thickness: 12,
      outlinewidth: 0,
    };
    const [zmin, zmax] = colour.range ?? [];
    const hovertemplate = `${POINT_HOVER}: %{z:.2~f}<extra></extra>`;
    const traces = [
      { type: "heatmap", x, y, z, zmin, zmax, colorscale: "Viridis", colorbar, hovertemplate, hoverongaps: false },
    ];
    for (const [place, signal] of signals.entries()) {
      const top = total - place * (stripHeight + space);
      const domain = [(top - stripHeight) / total, top / total];
      layout[`yaxis${place + 2}`] = { ...figureAxis({ label: signal.name }, 14), domain, nticks: 4, fixedrange: true };
      const line = { color: PALETTE[place * 2], width: 1 };
      traces.push({
        x: signal.x,
        y: await unpack(signal.y),
        yaxis: `y${place + 2}`,
        mode: "lines",
        line,
        ...hover("", [], 0),
      });
    }
    return traces;
  },
};
