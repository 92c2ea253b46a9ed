// What the page knows, and each thing that the user can do. The server holds the beats; the page holds only the view.

const [SHORTEST_VIEW, FIRST_VIEW] = [0.5, 8];
const NUDGE = 0.002;
const TOKEN = new URLSearchParams(location.search).get("token");
/** Beneath the page's own address, whether or not that ends in a slash. */
const API = `./${location.pathname.split("/").at(-1)}/api/`.replace("//", "/");
const HINT = "Click a beat to choose it, click between beats to add one, or drag across a stretch to mark it.";
const REASONS = {
  inserted: "Cleaning inserted this beat, taking it for a missed one.",
  replaced: "Cleaning corrected the interval that ends here.",
  rejected: "Cleaning rejected the interval that ends here.",
  removed: "Cleaning removed this beat, taking it for a false one.",
  ectopic: "Its timing makes it a premature beat. Is the mark in the right place?",
  longer: "This interval is much longer than the one before. A missed beat, or a true slowing?",
  shorter: "This interval is much shorter than the one before. Is this a true beat?",
  gap: "A gap in the beats starts here.",
};

const state = {
  overview: null,
  /** What the server sent for `stretch.view`. */
  stretch: null,
  /** Where the user wants to be; `stretch` follows. */
  view: null,
  /** Nothing, a place { time }, a beat { time, label } or a stretch { span }. */
  selection: {},
  /** Undone edits, the latest last. */
  undone: [],
  /** Shown in place of the description of the selection. */
  message: null,
};

class Refusal extends Error {}

async function call(path, query = {}, body = undefined) {
  const sending =
    body === undefined
      ? {}
      : { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`${API}${path}?${new URLSearchParams({ ...query, token: TOKEN })}`, sending).catch(() => {
    throw new Error("The review has stopped. Your earlier edits are saved; start “neorhythm review” again to go on.");
  });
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

const viewLength = () => state.view[1] - state.view[0];
const viewCentre = () => (state.view[0] + state.view[1]) / 2;
const isInView = (time, margin = 0) => time >= state.view[0] + margin && time <= state.view[1] - margin;

function aim(centre, length = viewLength()) {
  const allowed = Math.min(Math.max(length, SHORTEST_VIEW), state.overview.longest_view_s);
  const [first, last] = edges(state.overview.span);
  state.view = viewAround(centre, allowed, [first, Math.max(last, first + SHORTEST_VIEW)]);
}

async function fetchStretch() {
  const view = state.view;
  state.stretch = { ...(await call("view", { start_s: view[0], end_s: view[1] })), view };
}

let addressTimer;

/** Fetches the view unless it is already shown, as when a scroll outran the server. */
async function follow() {
  if (state.stretch?.view !== state.view) await fetchStretch();
  // A beat that cannot be seen must not be deleted by a stray key.
  if (state.selection.label && !isInView(state.selection.time)) state.selection = {};
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", `#${viewCentre().toFixed(2)}`), 300);
}

function show(centre, length) {
  aim(centre, length);
  return follow();
}

/** Beats and removed beats near the view, in time order. */
function marks() {
  const beats = state.stretch.beats.map(({ time_s, rr_ms, label }) => ({ time: time_s, rr_ms, label }));
  return beats
    .concat(state.stretch.removed_s.map((time) => ({ time, label: "removed" })))
    .sort((a, b) => a.time - b.time);
}

function marksInView() {
  return marks().filter(({ time }) => time >= state.stretch.view[0] && time <= state.stretch.view[1]);
}

/** The nearest beat within `reach` seconds, or else the place itself. */
function markNear(time, reach) {
  const near = marks().filter((mark) => Math.abs(mark.time - time) <= reach);
  return near.sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time))[0] ?? { time };
}

async function jumpToDoubt(forward) {
  const { time, span } = state.selection;
  const here = time ?? span?.[forward ? 1 : 0];
  const from_s = here !== undefined && isInView(here) ? here : state.view[forward ? 0 : 1];
  const found = await call("doubt", { from_s, forward });
  if (!found) {
    state.message = { text: `There is no doubtful beat ${forward ? "after" : "before"} this place.` };
    return;
  }
  await show(found.doubt.time_s);
  state.selection = { ...markNear(found.doubt.time_s, 1e-6), number: found.number };
}

async function stepToBeat(forward) {
  const from = state.selection.time ?? viewCentre();
  const next = forward ? marks().find(({ time }) => time > from) : marks().findLast(({ time }) => time < from);
  if (!next) return;
  if (!isInView(next.time, viewLength() / 20)) await show(next.time);
  state.selection = next;
}

function describeEdit({ action, time_s, from_s, to_s, start_s, end_s }) {
  if (action === "add") return `beat placed at ${clock(time_s, 3)}`;
  if (action === "delete") return `beat at ${clock(time_s, 3)} deleted`;
  if (action === "move")
    return `beat moved ${Math.abs(1000 * (to_s - from_s)).toFixed(1)} ms ${to_s < from_s ? "earlier" : "later"}`;
  return `${clock(start_s, 1)} to ${clock(end_s, 1)} marked ${action}`;
}

/** Shows the outcome of an edit, at its place. */
async function afterEdit(verb, edit, time) {
  if (!isInView(time) && !(edit.end_s > state.view[0] && edit.start_s < state.view[1])) aim(time);
  [state.overview] = await Promise.all([call("overview"), fetchStretch()]);
  state.selection = edit.start_s === undefined ? markNear(time, 1e-3) : { span: [edit.start_s, edit.end_s] };
  state.message = { text: `${verb}: ${describeEdit(edit)}.` };
}

async function send(edit, snap) {
  const stored = await call("edit", {}, { edit, snap });
  await afterEdit("Saved", stored, stored.time_s ?? stored.to_s ?? stored.start_s);
}

async function makeEdit(edit, snap = false) {
  await send(edit, snap);
  state.undone = [];
}

const hasBeat = () => Boolean(state.selection.label) && state.selection.label !== "removed";
const markSpan = (action) => makeEdit({ action, start_s: state.selection.span[0], end_s: state.selection.span[1] });
const nudge = (by) =>
  hasBeat() && makeEdit({ action: "move", from_s: state.selection.time, to_s: state.selection.time + by });
const zoom = (factor) =>
  show(isInView(state.selection.time) ? state.selection.time : viewCentre(), viewLength() * factor);

/** By the id of their button, if they have one. `needs` says what to do first while `can` is false. */
const ACTIONS = {
  "next-doubt": { keys: ["n"], run: () => jumpToDoubt(true) },
  "previous-doubt": { keys: ["p"], run: () => jumpToDoubt(false) },
  "next-beat": { keys: ["ArrowRight"], run: () => stepToBeat(true) },
  "previous-beat": { keys: ["ArrowLeft"], run: () => stepToBeat(false) },
  "nudge-later": { keys: ["Shift+ArrowRight"], run: () => nudge(NUDGE) },
  "nudge-earlier": { keys: ["Shift+ArrowLeft"], run: () => nudge(-NUDGE) },
  earlier: { keys: ["PageUp"], run: () => show(viewCentre() - 0.9 * viewLength()) },
  later: { keys: ["PageDown", " "], run: () => show(viewCentre() + 0.9 * viewLength()) },
  start: { keys: ["Home"], run: () => show(-Infinity) },
  end: { keys: ["End"], run: () => show(Infinity) },
  "zoom-in": { keys: ["+", "="], run: () => zoom(0.5) },
  "zoom-out": { keys: ["-"], run: () => zoom(2) },
  clear: { keys: ["Escape"], run: () => (state.selection = {}) },
  help: { keys: ["?"], run: () => element("help-text").showModal() },
  add: {
    keys: ["a"],
    can: () => isInView(state.selection.time) && !hasBeat(),
    needs: "First click the place where the beat is missing.",
    run: () => makeEdit({ action: "add", time_s: state.selection.time }, element("snap").checked),
  },
  delete: {
    keys: ["d", "Delete", "Backspace"],
    can: () => hasBeat() || selectedDoubt()?.reason === "removed",
    needs: "First click the beat to delete.",
    run: () => makeEdit({ action: "delete", time_s: state.selection.time }),
  },
  keep: {
    keys: ["k"],
    can: () => Boolean(state.selection.label) && state.selection.label !== "manual",
    needs: "First click a beat that is not yet yours.",
    run: () => makeEdit({ action: "add", time_s: state.selection.time }),
  },
  unreadable: {
    keys: ["u"],
    can: () => Boolean(state.selection.span),
    needs: "First drag across a stretch.",
    run: () => markSpan("unreadable"),
  },
  readable: {
    keys: ["r"],
    can: () => Boolean(state.selection.span),
    needs: "First drag across a stretch.",
    run: () => markSpan("readable"),
  },
  undo: {
    keys: ["z", "Control+z"],
    can: () => state.overview.edits > 0,
    needs: "There is nothing to undo.",
    async run() {
      const edit = await call("undo", {}, null);
      state.undone.push(edit);
      await afterEdit("Undone", edit, edit.time_s ?? edit.from_s ?? edit.start_s);
    },
  },
  redo: {
    keys: ["y", "Control+y", "Control+Shift+z"],
    can: () => state.undone.length > 0,
    needs: "There is nothing to redo.",
    run: () => send(state.undone.at(-1), false).then(() => state.undone.pop()),
  },
};

function act({ can, needs, run }) {
  perform(() => {
    if (can && !can()) throw new Refusal(needs);
    return run();
  });
}

function selectedDoubt() {
  return state.stretch.doubts.find(({ time_s }) => time_s === state.selection.time);
}

function describeSelection() {
  const { span, time, label, rr_ms, number } = state.selection;
  if (span) return `${clock(span[0], 1)} to ${clock(span[1], 1)} is chosen (${describeDuration(span[1] - span[0])}).`;
  if (time === undefined) return HINT;
  if (!label) return `No beat is marked at ${clock(time, 3)}. You can add one here.`;
  const kind = { removed: "Removed beat", ectopic: "Ectopic beat" }[label] ?? "Beat";
  const place = number ? `Doubtful beat ${number.toLocaleString("en")}` : kind;
  const interval = rr_ms ? `, ${rr_ms.toFixed(0)} ms after the last (${(60000 / rr_ms).toFixed(0)} bpm)` : "";
  return `${place} at ${clock(time, 3)}${interval}. ${REASONS[selectedDoubt()?.reason] ?? ""}`;
}

function render() {
  const { edits, edits_file, doubts } = state.overview;
  const counted = (count, noun) => `${count ? count.toLocaleString("en") : "No"} ${noun}${count === 1 ? "" : "s"}`;
  element("saved").textContent = edits
    ? `${counted(edits, "edit")} saved in ${edits_file}`
    : `Edits will be saved in ${edits_file}`;
  element("doubts").textContent = counted(doubts, "doubtful beat");
  element("status").textContent = state.message?.text ?? describeSelection();
  element("status").classList.toggle("refused", Boolean(state.message?.isRefusal));
  for (const [id, { can }] of Object.entries(ACTIONS)) if (can) element(id).disabled = !can();
  drawStrips();
}
