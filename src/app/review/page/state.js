// What the page knows. The server holds the recording and its edits; the page holds only the view.

const TOKEN = new URLSearchParams(location.search).get("token");
/** Beneath the page's own address, whether or not that ends in a slash. */
const API = `./${location.pathname.split("/").at(-1)}/api/`.replace("//", "/");

/** By the server's name for each. `strip` is the id of its canvas, and `mark` is what can be added to it. */
const SIGNALS = {
  ecg: { strip: "beats", name: "ECG", mark: "beat" },
  breathing: { strip: "breathing", name: "breathing", mark: "breath" },
  spo2: { strip: "spo2", name: "SpO2" },
  heart_rate: { strip: "heart_rate", name: "heart rate" },
};
/** `isLost` marks the kinds that say only that a signal could not be read. */
const KINDS = {
  bradycardia: { name: "Bradycardia", signal: "ecg" },
  trend_bradycardia: { name: "Trend bradycardia", signal: "heart_rate" },
  apnoea: { name: "Apnoea", signal: "breathing" },
  pause: { name: "Pause", signal: "breathing" },
  periodic_breathing: { name: "Periodic breathing", signal: "breathing" },
  desaturation: { name: "Desaturation", signal: "spo2" },
  sustained_desaturation: { name: "Sustained desaturation", signal: "spo2" },
  movement: { name: "Movement", signal: "breathing", isLost: true },
  unreadable_ecg: { name: "Unreadable ECG", signal: "ecg", isLost: true },
  unreadable_breathing: { name: "Unreadable breathing", signal: "breathing", isLost: true },
};

const state = {
  overview: null,
  /** What the server sent for `stretch.view`. */
  stretch: null,
  /** Those of the analysis window in view, a group for each signal. */
  measures: null,
  /** Where the user wants to be; `stretch` follows. */
  view: null,
  /** The signal that edits act on. */
  signal: null,
  /**
   * Nothing, a place { time }, a beat or breath { time, label }, a stretch { span }, an event { span, event }, or a
   * stretch that the keys are drawing { span, anchor, cursor }.
   */
  selection: {},
  /** Undone edits, the latest last. */
  undone: [],
  /** The edit that the user is being asked about. */
  questioned: null,
  /** Shown in place of the description of the selection. */
  message: null,
};

const element = (id) => document.getElementById(id);
const edges = ({ start_s, end_s }) => [start_s, end_s];
const has = (signal) => state.overview.signals.includes(signal);
const hasOnlyTrends = () => !has("ecg") && !has("breathing");
const viewLength = () => state.view[1] - state.view[0];
const viewCentre = () => (state.view[0] + state.view[1]) / 2;
const isInView = (time, margin = 0) => time >= state.view[0] + margin && time <= state.view[1] - margin;

class Refusal extends Error {}

async function call(path, query = {}, body = undefined) {
  const sending =
    body === undefined
      ? {}
      : { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`${API}${path}?${new URLSearchParams({ ...query, token: TOKEN })}`, sending).catch(
    () => {
      throw new Error("The review has stopped. Your earlier edits are saved; open the review again to continue.");
    },
  );
  if (response.ok) return response.json();
  const text = await response.text();
  throw response.status === 422 ? new Refusal(text) : new Error(body === undefined ? text : `Not saved. ${text}`);
}

let queue = Promise.resolve();
let waiting = 0;

/** Runs actions one after another, so that quick keys each act on what the one before left. */
function perform(action) {
  document.body.dataset.busy = ++waiting;
  queue = queue.then(async () => {
    try {
      state.message = null;
      await action();
      element("trouble").hidden = true;
    } catch (error) {
      delete state.selection.draggedTo;
      if (error instanceof Refusal) state.message = { text: error.message, isRefusal: true };
      else Object.assign(element("trouble"), { textContent: error.message, hidden: false });
    }
    if (state.stretch) render();
    document.body.dataset.busy = --waiting;
  });
}

/** The beats or the breaths near the view, with those that were removed, in time order. A trend has none. */
function marks(signal = state.signal) {
  const { beats, removed_s, breaths, removed_breaths_s } = state.stretch;
  const [kept, removed] = { ecg: [beats, removed_s], breathing: [breaths, removed_breaths_s] }[signal] ?? [[], []];
  return kept
    .map(({ time_s, ...rest }) => ({ time: time_s, ...rest }))
    .concat(removed.map((time) => ({ time, label: "removed" })))
    .sort((a, b) => a.time - b.time);
}

/** The nearest mark within `reach` seconds, or else the place itself. */
function markNear(time, reach) {
  const near = marks().filter((mark) => Math.abs(mark.time - time) <= reach);
  return near.sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time))[0] ?? { time };
}

function selectedDoubt() {
  return state.signal === "ecg"
    ? state.stretch.doubts.find(({ time_s }) => time_s === state.selection.time)
    : undefined;
}

/** The event that was stepped to, or else the shortest one of this signal at the chosen place. */
function selectedEvent() {
  const { event, time } = state.selection;
  const isHere = ({ kind, start_s, end_s }) => KINDS[kind].signal === state.signal && start_s <= time && time <= end_s;
  const length = ({ start_s, end_s }) => end_s - start_s;
  return event ?? state.stretch.events.filter(isHere).sort((a, b) => length(a) - length(b))[0];
}
