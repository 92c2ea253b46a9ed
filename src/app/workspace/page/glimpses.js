// A few seconds of a recording's signals, fetched only when they are wanted, and drawn.

/** The columns that say how a recording is read. */
const READING_COLUMNS = ["ecg", "resp", "rate_hz", "table_kind", "time_unit", "beats", "breaths", "spo2", "hr", "states"];
const ROLES = { ecg: "ECG", breathing: "Breathing", beats: "RR intervals" };
const QUESTIONS = {
  rate: "The file does not give its sampling rate.",
  kind: "It is not clear what this table holds.",
  unit: "It is not clear in which unit the times are.",
  ecg: "It is not clear which channel is the ECG.",
};

/** By the cells that they were read with. */
let glimpses = new Map();
const forgetGlimpses = () => { glimpses = new Map(); };

/** The cells that say how a recording is read, as an object. */
function readingOf(recording, row = sheet.rowsOf(recording)[0] ?? []) {
  return { recording, ...Object.fromEntries(READING_COLUMNS.map((key) => [key, sheet.cell(row, key)])) };
}

const asRow = (reading) => ({ folder: sheet.folder, grid: { columns: Object.keys(reading), rows: [Object.values(reading)] } });
const knownGlimpse = (reading) => glimpses.get(JSON.stringify(reading));

async function glimpseOf(reading) {
  if (knownGlimpse(reading)) return knownGlimpse(reading);
  const kept = glimpses;
  const { glimpse, trial } = await call("glimpse", asRow(reading));
  // A problem that names one of these flags is settled by a choice.
  const asks = Object.keys(QUESTIONS).filter((flag) => glimpse.problem?.includes(`--${flag}`));
  if (glimpse.problem && glimpse.traces.length > 0 && asks.length === 0) asks.push("ecg");
  const isChosen = reading.ecg || reading.resp || reading.rate_hz || reading.table_kind || reading.time_unit;
  const state = !glimpse.problem ? "ready" : asks.length > 0 || isChosen ? "unclear" : "broken";
  const found = { ...glimpse, asks, state, isTimeless: Boolean(trial), traces: trial?.traces ?? glimpse.traces };
  kept.set(JSON.stringify(reading), found);
  return found;
}

/** The short question, where the command's own message would only say the same at length. */
function problemText({ asks, problem }) {
  const isPlain = (asks[0] === "rate" && /sampling rate/.test(problem)) || (asks[0] === "ecg" && /labelled as/.test(problem));
  return isPlain ? QUESTIONS[asks[0]] : worded(problem);
}

function traceDrawing({ points, label, used_as: usedAs }) {
  const valid = points.filter((point) => point !== null);
  const [low, high] = [Math.min(...valid), Math.max(...valid)];
  const height = (point) => (high > low ? 97 - (94 * (point - low)) / (high - low) : 50);
  const steps = points.map((point, index) => (point === null ? "" : `${points[index - 1] == null ? "M" : "L"}${index} ${height(point).toFixed(1)}`));
  const [drawing, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  const attributes = {
    viewBox: `0 0 ${Math.max(1, points.length - 1)} 100`, preserveAspectRatio: "none", role: "img", "aria-label": `A glimpse of ${label}`,
    class: `trace ${usedAs === "breathing" ? usedAs : usedAs ? "" : "unused"}`,
  };
  Object.entries(attributes).forEach(([name, value]) => drawing.setAttribute(name, value));
  path.setAttribute("d", steps.join(""));
  return fill(drawing, path);
}

const shownTime = ({ shown_s: seconds }) => (seconds < 100 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`);

function traceFigure(trace, isTimeless) {
  const role = !isTimeless && trace.used_as && (ROLES[trace.used_as] ?? capital(trace.used_as));
  const name = role && role.toLowerCase() !== trace.label.toLowerCase() ? `${role} (${trace.label})` : trace.label;
  const details = isTimeless ? [] : [shownTime(trace), trace.heart_rate_bpm && `${Math.round(trace.heart_rate_bpm)} bpm`];
  return element("figure", {}, element("figcaption", {}, [name, ...details].filter((part) => part).join(", ")), traceDrawing(trace));
}
