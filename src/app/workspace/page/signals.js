// The dialog in which the channels and the sampling rate of a recording are chosen. They become cells of the sheet.

const USUAL_RATES_HZ = [0.5, 1, 50, 62.5, 100, 125, 128, 200, 240, 250, 256, 300, 360, 400, 500, 512, 1000, 1024, 2000];
const TABLE_KINDS = [["waveform", "Waveforms, such as an ECG"], ["rr", "RR intervals"], ["beats", "The times of beats"], ["trends", "A monitor's trends"]];
const TIME_UNITS = [["s", "Seconds"], ["ms", "Milliseconds"], ["samples", "Samples"]];
const AUTOMATIC = ["", "As the file says"];
const OTHER_RATE = "other";
/** Outside these, the sampling rate is more likely to be wrong than the heart. */
const PLAUSIBLE_BPM = [90, 210];

async function chooseSignals(recording, onChosen) {
  const first = readingOf(recording);
  const [reading, atFirst] = [{ ...first }, await glimpseOf(first)];
  const labels = (glimpse) => JSON.stringify([glimpse.asks, glimpse.traces.map(({ label }) => label)]);
  const isAlike = (other) => {
    const glimpse = knownGlimpse(readingOf(other));
    return other !== recording && glimpse?.state === "unclear" && labels(glimpse) === labels(atFirst);
  };
  const alike = atFirst.state === "unclear" ? sheet.recordings().filter(isAlike) : [];
  const [fields, channels, verdict] = [element("div", { class: "fields" }), element("div"), element("div", { role: "status" })];
  const asked = new Set([...atFirst.asks, first.rate_hz && "rate", first.table_kind && "kind", first.time_unit && "unit"]);
  let hasOtherRate = false;

  async function choose(key, value) {
    reading[key] = value;
    const wanted = JSON.stringify(reading);
    fill(verdict, caption("Reading the file…"));
    const glimpse = await glimpseOf({ ...reading });
    if (wanted === JSON.stringify(reading)) show(glimpse);
  }

  function rateFields() {
    const rates = [["", "Choose…"], ...USUAL_RATES_HZ.map((rate) => [`${rate}`, `${rate} Hz`]), [OTHER_RATE, "Another rate…"]];
    const onchange = ({ target: { value } }) => {
      hasOtherRate = value === OTHER_RATE;
      return choose("rate_hz", hasOtherRate ? "" : value);
    };
    return [field(CONTROLS.rate, select(rates, hasOtherRate ? OTHER_RATE : reading.rate_hz, { id: "rate", onchange }), "Samples per second; see the monitor's export settings."),
      hasOtherRate && field("Rate in Hz", element("input", { id: "other-rate", type: "number", min: 0.1, step: "any", value: reading.rate_hz, onchange: ({ target }) => choose("rate_hz", target.value) }))];
  }

  function show(glimpse) {
    glimpse.asks.forEach((flag) => asked.add(flag));
    const signals = glimpse.traces.filter(({ name }) => name !== null);
    const list = (flag, key, choices) => asked.has(flag) &&
      field(CONTROLS[flag], select([AUTOMATIC, ...choices], reading[key], { id: flag, onchange: ({ target }) => choose(key, target.value) }));
    // A list of beats has no signals to draw, so its columns are taken from the message.
    const columns = unique([...`${atFirst.problem} ${glimpse.problem}`.matchAll(/(?<!\w)'([^']+)'/g)].map((match) => match[1]));
    refill(fields, asked.has("rate") && rateFields(), list("kind", "table_kind", TABLE_KINDS), list("unit", "time_unit", TIME_UNITS),
      signals.length === 0 && (asked.has("ecg") || reading.ecg) && field("ECG, or the column of beats",
        select([AUTOMATIC, ...columns.map((name) => [name, name])], reading.ecg, { id: "column", onchange: ({ target }) => choose("ecg", target.value) })));
    refill(channels, signals.length > 0 ? channelTable(signals, glimpse.isTimeless, reading, choose) : glimpse.traces.map((trace) => traceFigure(trace, glimpse.isTimeless)));
    fill(verdict, signalsVerdict(glimpse, reading));
  }

  const forAll = alike.length > 0 && tick(`Use the same for the ${count(alike.length, "other recording")} with the same question and channels`, { id: "for-all" });
  const save = () => {
    const names = [recording, ...(forAll && byId("for-all").checked ? alike : [])];
    const changed = Object.keys(reading).filter((key) => reading[key] !== first[key]);
    if (changed.length > 0) {
      sheet.change(() => {
        if (sheet.rowsOf(recording).length === 0) include(recording);
        for (const row of names.flatMap((name) => sheet.rowsOf(name))) changed.forEach((key) => sheet.set(row, key, reading[key]));
      });
    }
    closeDialog();
    onChosen();
  };
  show(atFirst);
  showDialog(`The signals of ${recording}`, false, fields, channels, verdict, forAll,
    spread(caption("Your choice is saved in the cohort sheet."), toolbar(button("Cancel", closeDialog), button("Save", save, { class: "primary" }))));
}

function channelTable(signals, isTimeless, reading, choose) {
  const radio = (key, value, label, index) => element("td", {}, element("input", {
    type: "radio", name: key, id: `${key}-${index}`, "aria-label": label, checked: reading[key] === value, onchange: () => choose(key, value),
  }));
  const rows = signals.map((trace, index) => element("tr", {},
    element("th", { scope: "row" }, trace.label, !isTimeless && element("span", { class: "caption" },
      `${Number(trace.rate_hz.toPrecision(5))} Hz, ${shownTime(trace)} shown`, trace.used_as && `; used as ${trace.used_as === "ecg" ? "ECG" : trace.used_as}`)),
    element("td", {}, traceDrawing(trace)),
    radio("ecg", trace.name, `${trace.label} is the ECG`, index), radio("resp", trace.name, `${trace.label} is the breathing`, index)));
  const plain = (text, ...cells) => element("tr", {}, element("th", { scope: "row" }, text), element("td"), cells);
  return element("table", { class: "channels" }, headings("Channel", "Glimpse", CONTROLS.ecg, CONTROLS.resp), element("tbody", {}, rows,
    plain("Choose automatically", radio("ecg", "", "Choose the ECG automatically", "auto"), radio("resp", "", "Choose the breathing automatically", "auto")),
    plain("No breathing signal", element("td"), radio("resp", "none", "There is no breathing signal", "none"))));
}

function signalsVerdict(glimpse, reading) {
  if (glimpse.problem) return element("p", { class: "warning" }, problemText(glimpse));
  const rate = Math.round(glimpse.traces.find((trace) => trace.heart_rate_bpm)?.heart_rate_bpm ?? 0);
  const isOdd = rate > 0 && (rate < PLAUSIBLE_BPM[0] || rate > PLAUSIBLE_BPM[1]);
  const advice = `That is unusual for a newborn, so check the channel${reading.rate_hz ? " and the sampling rate" : ""}.`;
  return [element("p", { class: isOdd && "warning" }, !isOdd && badge("good", "Ready"), ` The recording lasts ${glimpse.duration}`,
    rate > 0 ? `, and the heart rate in this glimpse is ${rate} bpm. ` : ". ", isOdd && advice),
  glimpse.warnings.length > 0 && element("div", { class: "caption" }, bullets(glimpse.warnings.map(worded)))];
}
