// Moves the view and the selection.

const SHORTEST_VIEW = 0.5;
/** An event is shown with at least this many seconds on either side. */
const [EVENT_MARGIN, TREND_EVENT_MARGIN] = [6, 120];

function aim(centre, length = viewLength()) {
  const allowed = Math.min(Math.max(length, SHORTEST_VIEW), state.overview.longest_view_s);
  const [first, last] = edges(state.overview.span);
  state.view = viewAround(centre, allowed, [first, Math.max(last, first + SHORTEST_VIEW)]);
}

async function fetchStretch() {
  const view = state.view;
  state.stretch = { ...(await call("view", { start_s: view[0], end_s: view[1] })), view };
}

/** Fetches the measures of the windows that hold `time`, unless they are shown. */
async function followMeasures(time) {
  if (!state.measures?.every(({ span }) => span.start_s <= time && time < span.end_s))
    state.measures = await call("measures", { time_s: time });
}

let addressTimer;

/** Fetches the view unless it is already shown, as when a scroll outran the server. */
async function follow() {
  if (state.stretch?.view !== state.view) await fetchStretch();
  // What cannot be seen must not be deleted or rejected by a stray key.
  const { time, label, event } = state.selection;
  if (label ? !isInView(time) : event && !reachesView(event)) state.selection = {};
  await followMeasures([time, event?.start_s].find((it) => isInView(it)) ?? viewCentre());
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", `#${viewCentre().toFixed(2)}`), 300);
}

function show(centre, length) {
  aim(centre, length);
  return follow();
}

const reachesView = ({ start_s, end_s }) => end_s > state.view[0] && start_s < state.view[1];
const spanBetween = (one, other) => ({ span: [Math.min(one, other), Math.max(one, other)] });

/** Where a search starts: at the selection if that is in view, and otherwise so that it takes in the view. */
function searchStart(forward) {
  const { time, span } = state.selection;
  const here = time ?? span?.[forward ? 1 : 0];
  return isInView(here) ? here : state.view[forward ? 0 : 1];
}

async function jumpToDoubt(forward) {
  const found = await call("doubt", { from_s: searchStart(forward), forward });
  if (!found) {
    state.message = { text: `There is no doubtful beat ${forward ? "after" : "before"} this place.` };
    return;
  }
  state.selection = {};
  await show(found.doubt.time_s);
  state.signal = "ecg";
  state.selection = { ...markNear(found.doubt.time_s, 1e-6), number: found.number };
}

async function jumpToEvent(forward) {
  const list = element("event-list").value;
  const here = selectedEvent();
  const from = here ? { from_s: here.start_s, kind: here.kind } : { from_s: searchStart(forward) };
  const found = await call("event", { list, forward, ...from });
  if (!found) {
    state.message = { text: `This list has no event ${forward ? "after" : "before"} this place.` };
    return;
  }
  const { event, number } = found;
  const { signal } = KINDS[event.kind];
  if (has(signal)) state.signal = signal;
  state.selection = { event, number, total: state.overview.events[list], span: edges(event) };
  // Of an event that is longer than any view, the start is shown.
  const margin = hasOnlyTrends() ? TREND_EVENT_MARGIN : EVENT_MARGIN;
  const length = Math.min(event.end_s - event.start_s + 2 * margin, state.overview.longest_view_s);
  await show(event.start_s - margin + length / 2, length);
}

function cursorTime() {
  const { time, cursor, span } = state.selection;
  return [cursor, time, span?.[0]].find((it) => isInView(it)) ?? viewCentre();
}

/** Selects a mark or a place, or takes the stretch that is being drawn up to it. */
async function moveCursor(to) {
  const { anchor } = state.selection;
  state.selection = anchor === undefined ? to : { ...spanBetween(anchor, to.time), anchor, cursor: to.time };
  if (!isInView(to.time, viewLength() / 20)) await show(to.time);
}

/** By a share of the view. */
function shiftCursor(share) {
  const [first, last] = edges(state.overview.span);
  return moveCursor({ time: Math.min(Math.max(cursorTime() + share * viewLength(), first), last) });
}

function stepToMark(forward) {
  const from = cursorTime();
  const next = forward ? marks().find(({ time }) => time > from) : marks().findLast(({ time }) => time < from);
  return next ? moveCursor(next) : shiftCursor(forward ? 0.05 : -0.05);
}

/** A missed beat or breath lies about halfway through the interval at the cursor. */
function goMidway() {
  const kept = marks().filter(({ label }) => label !== "removed");
  const next = kept.findIndex(({ time }) => time >= cursorTime());
  if (next < 1) throw new Refusal("There is no interval at the cursor.");
  return moveCursor({ time: (kept[next - 1].time + kept[next].time) / 2 });
}

/** Up or down among the strips, at the same time. */
function switchSignal(by) {
  const { signals } = state.overview;
  const { span, anchor, cursor, time } = state.selection;
  state.signal = signals[(signals.indexOf(state.signal) + by + signals.length) % signals.length];
  state.selection = span ? { span, anchor, cursor } : { time };
  if (!span) state.message = { text: `Edits now act on the ${SIGNALS[state.signal].name}.` };
}

const zoom = (factor) => show(state.selection.span ? viewCentre() : cursorTime(), viewLength() * factor);
