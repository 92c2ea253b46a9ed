// The rows of a recording on one time axis, and the ways to move along it.

/** Views up to this many seconds show the signals in place of the measures. */
const LONGEST_SIGNAL_VIEW = 210;
const SHORTEST_VIEW = 1;
const TIMELINE_MARGIN = { l: 132, r: 24, t: 30, b: 44 };

class Timeline {
  /** `content` has `rates`, `lanes`, `waveforms`, `measures` and `windows`; see recording.js. */
  constructor(content, onEventClick) {
    this.content = content;
    this.onEventClick = onEventClick;
    this.element = document.getElementById("timeline");
    this.whole = [DATA.span.start_s, Math.max(DATA.span.end_s, DATA.span.start_s + SHORTEST_VIEW)];
    this.view = this.whole;
    this.selected = null;
    this.drawing = Promise.resolve();
  }

  async start() {
    this.offerMeasures();
    await this.redraw();
    followWidth(this.element, () => this.redraw());
    offerSaving(this.element.closest("figure"), "timeline", true, async (width) => {
      const chart = await this.chart(this.view, width);
      return { ...chart, ...this.text(chart.rows) };
    });
    this.element.on("plotly_relayout", (change) => {
      const [start, end] = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (start !== undefined && end !== undefined) this.show((start + end) / 2, end - start);
    });
    this.element.on("plotly_doubleclick", () => this.show(0, Infinity));
    this.element.on("plotly_click", ({ points: [point] }) => {
      if (point.customdata >= 0) this.onEventClick(point.customdata);
      else if (IS_TOUCH) this.show(point.x, this.length / 4);
    });
    const buttons = {
      earlier: () => this.show(this.centre - this.length / 2, this.length),
      later: () => this.show(this.centre + this.length / 2, this.length),
      "zoom-in": () => this.show(this.centre, this.length / 3),
      "zoom-out": () => this.show(this.centre, this.length * 3),
      whole: () => this.show(0, Infinity),
      position: ({ clientX, currentTarget }) => {
        const { left, width } = currentTarget.getBoundingClientRect();
        this.show(this.whole[0] + ((clientX - left) / width) * (this.whole[1] - this.whole[0]), this.length);
      },
    };
    for (const [id, act] of Object.entries(buttons)) document.getElementById(id).addEventListener("click", act);
  }

  get centre() {
    return (this.view[0] + this.view[1]) / 2;
  }

  get length() {
    return this.view[1] - this.view[0];
  }

  show(centre, length) {
    this.view = viewAround(centre, Math.max(length, SHORTEST_VIEW), this.whole);
    return this.redraw();
  }

  showEvent(event) {
    this.selected = event;
    const length = Math.min(event.duration_s, DATA.event_view.longest_s);
    const { before_s, after_s } = DATA.event_view;
    return this.show(event.start_s + (length + after_s - before_s) / 2, before_s + length + after_s);
  }

  offerMeasures() {
    const { measures } = this.content;
    this.choices = [...document.querySelectorAll("#measure-choices select")];
    this.choices.forEach((choice, place) => {
      choice.append(...measures.map(({ label }) => new Option(label)));
      const wanted = [
        ["sdnn_ms", "hr_sd_bpm"],
        ["sampen", "hr_spo2_correlation_max"],
      ][place];
      const usual = measures.findIndex(({ column }) => wanted.includes(column));
      choice.selectedIndex = usual >= 0 ? usual : Math.min(place, measures.length - 1);
      choice.addEventListener("change", () => this.redraw());
    });
  }

  /** One drawing at a time, and only of the latest view. */
  redraw() {
    if (!this.isWaiting) {
      this.isWaiting = true;
      this.drawing = this.drawing.then(() => {
        this.isWaiting = false;
        return this.draw(this.view);
      });
    }
    return this.drawing;
  }

  async rows(frame) {
    const { rates, lanes, waveforms, measures, windows } = this.content;
    const rows = rates.map((series) => rateRow(series, frame));
    const showsSignals = waveforms.length > 0 && frame.view[1] - frame.view[0] <= LONGEST_SIGNAL_VIEW;
    // The signals need the room of the lanes that are empty here.
    const shownLanes = lanes.filter(({ spans }) => !showsSignals || overlapping(spans, frame.view).length);
    if (shownLanes.length) rows.push(laneRow(shownLanes, frame));
    document.getElementById("measure-choices").hidden = showsSignals || !measures.length;
    if (showsSignals) return rows.concat(await Promise.all(waveforms.map((waveform) => waveformRow(waveform, frame))));
    for (const choice of measures.length ? this.choices : []) {
      choice.nextElementSibling.textContent = measures[choice.selectedIndex].meaning;
      rows.push(measureRow(measures[choice.selectedIndex], windows, frame));
    }
    return rows;
  }

  async draw(view) {
    await drawPlot(this.element, await this.chart(view, this.element.clientWidth), { doubleClick: false });
    this.describeView(view);
  }

  /** The words that let the saved view be read without its page. */
  text(rows) {
    const [event] = overlapping(this.selected ? [this.selected] : [], this.view);
    const isCloseUp = event && this.length <= LONGEST_SIGNAL_VIEW;
    const named = event && `${event.label} at ${clock(event.start_s)}, lasting ${describeDuration(event.duration_s)}`;
    const keys = new Set(rows.flatMap(({ keys }) => keys ?? []));
    const counts = rows.filter(({ count }) => count).map(({ count }) => count);
    const sentences = [
      counts.length > 0 && `The figure shows ${counts.join(", ")}.`,
      ...keys,
      event && `Orange shading marks the selected event${isCloseUp ? "" : ` (${named})`}.`,
      DATA.source,
    ];
    const span = `${clock(this.view[0])} to ${clock(this.view[1])}`;
    const caption = sentences.filter(Boolean).join(" ");
    return isCloseUp ? { title: named, subtitle: `From ${span}`, caption } : { title: `Timeline from ${span}`, caption };
  }

  async chart(view, fullWidth) {
    const width = fullWidth - TIMELINE_MARGIN.l - TIMELINE_MARGIN.r;
    const rows = await this.rows({ view, pixel: (view[1] - view[0]) / width, named: new Set() });
    const ticks = timeTicks(view, Math.max(width / 75, 5));
    const layout = {
      width: fullWidth,
      height: Math.min(250 + 110 * rows.filter((row) => row.weight).length, this.content.rates.length > 2 ? 700 : 570),
      margin: { ...TIMELINE_MARGIN },
      showlegend: true,
      legend: {
        orientation: "h",
        x: 1,
        xanchor: "right",
        y: 1.005,
        yanchor: "bottom",
        font: { size: 11 },
        itemclick: false,
        itemdoubleclick: false,
      },
      hoverdistance: IS_TOUCH ? -1 : 40,
      annotations: [],
      shapes: this.selectionShapes(view),
      xaxis: axisStyle({
        title: {
          text: wrapped(timeAxisTitle(ticks), width / 5.5),
          standoff: 8,
          font: { size: 12 },
        },
        automargin: true,
        range: [...view],
        tickvals: ticks.map(({ time }) => time),
        ticktext: ticks.map(({ label }) => label),
        anchor: `y${rows.length > 1 ? rows.length : ""}`,
      }),
    };
    return { traces: stackRows(rows, layout), layout, rows };
  }

  selectionShapes(view) {
    return overlapping(this.selected ? [this.selected] : [], view).map(({ start_s, end_s }) => ({
      ...{ type: "rect", yref: "paper", y0: 0, y1: 1, x0: Math.max(start_s, view[0]), x1: Math.min(end_s, view[1]) },
      ...{ fillcolor: translucent(ORANGE, 0.13), line: { width: 0 }, layer: "below" },
    }));
  }

  describeView([start, end]) {
    const [first, last] = this.whole;
    const decimals = end - start < 10 ? 1 : 0;
    document.getElementById("shown").textContent = `${clock(start, decimals)} to ${clock(end, decimals)}`;
    const percent = (seconds) => `${(100 * seconds) / (last - first)}%`;
    Object.assign(document.querySelector("#position span").style, {
      left: percent(start - first),
      width: percent(end - start),
    });
    const [atStart, atEnd] = [start <= first + 1e-6, end >= last - 1e-6];
    const spent = { earlier: atStart, later: atEnd, "zoom-out": atStart && atEnd, whole: atStart && atEnd };
    spent["zoom-in"] = end - start <= SHORTEST_VIEW + 1e-6;
    for (const [id, isSpent] of Object.entries(spent)) document.getElementById(id).disabled = isSpent;
  }
}

/** Gives each row an axis in `layout`, from the top down, and returns the traces of all. */
function stackRows(rows, layout) {
  const space = 14;
  const total = layout.height - layout.margin.t - layout.margin.b;
  const sum = (pick) => rows.reduce((sum, row) => sum + (pick(row) ?? 0), 0);
  const perWeight = (total - space * (rows.length - 1) - sum((row) => row.pixels)) / sum((row) => row.weight);
  let top = total;
  return rows.flatMap((row, place) => {
    const bottom = top - (row.pixels ?? row.weight * perWeight);
    const suffix = place ? place + 1 : "";
    const domain = [Math.max(bottom / total, 0), top / total];
    layout[`yaxis${suffix}`] = axisStyle({ domain, fixedrange: true, nticks: 5, tickfont: { size: 11 }, ...row.axis });
    const beside = {
      xref: "paper",
      yref: "paper",
      y: (domain[0] + domain[1]) / 2,
      yanchor: "middle",
      showarrow: false,
    };
    const title = { text: wrapped(row.title, 13), x: 0, xanchor: "left", xshift: 2 - layout.margin.l, align: "left" };
    if (row.title) layout.annotations.push({ ...beside, ...title });
    if (row.note) layout.annotations.push({ ...beside, text: wrapped(row.note, (layout.width - layout.margin.l) / 6.5), x: 0.5, font: { color: "#566370" } });
    top = bottom - space;
    return row.traces.map((trace) => ({ showlegend: false, ...trace, yaxis: `y${suffix}` }));
  });
}
