// Each thing that the user can do.

/** How far one key moves a mark, in seconds. */
const NUDGES = { ecg: 0.002, breathing: 0.02 };

const timeOf = (edit) => edit.time_s ?? edit.to_s ?? edit.start_s;

/** Shows the outcome of an edit, at its place. `before` holds the measures there without it. */
async function afterEdit(verb, edit, time, before) {
  if (!isInView(time) && !reachesView(edit)) aim(time);
  [state.overview, state.measures] = await Promise.all([
    call("overview"),
    call("measures", { time_s: time }),
    fetchStretch(),
  ]);
  const signal = KINDS[edit.kind]?.signal ?? edit.signal ?? "ecg";
  if (has(signal)) state.signal = signal;
  const event = state.stretch.events.find(({ kind, start_s }) => kind === edit.kind && start_s === edit.start_s);
  state.selection = edit.start_s === undefined ? markNear(time, 1e-3) : { span: edges(edit), event };
  state.message = { text: `${verb}: ${describeEdit(edit)}.${before ? describeChanges(before, state.measures) : ""}` };
}

/** Whether the edit was saved. With `ask`, a doubtful one is put to the user instead. */
async function send(edit, { snap = false, ask = false } = {}) {
  await followMeasures(timeOf(edit));
  const answer = await call("edit", {}, { edit, snap, ask });
  if (answer.question) {
    delete state.selection.draggedTo;
    state.questioned = answer.edit;
    element("question-text").textContent = answer.question;
    element("question").returnValue = "";
    element("question").showModal();
    return false;
  }
  await afterEdit("Saved", answer, timeOf(answer), state.measures);
  return true;
}

async function makeEdit(edit, options) {
  if (await send(edit, { ask: true, ...options })) state.undone = [];
}

function answerQuestion(isKept) {
  const edit = state.questioned;
  state.questioned = null;
  perform(() => (isKept ? makeEdit(edit, { ask: false }) : (state.message = { text: "The edit was not saved." })));
}

const editSignal = (change, snap = false) => makeEdit({ ...change, signal: state.signal }, { snap });
const hasMark = () => Boolean(state.selection.label) && state.selection.label !== "removed";
const hasStretch = () => state.selection.span?.[0] < state.selection.span?.[1];
const markSpan = (action) => editSignal({ action, start_s: state.selection.span[0], end_s: state.selection.span[1] });

function nudge(sign) {
  const from_s = state.selection.time;
  return hasMark() && editSignal({ action: "move", from_s, to_s: from_s + sign * NUDGES[state.signal] });
}

/** The action that gives the selected event `review`. */
function verdict(key, action, review) {
  return {
    keys: [key],
    can() {
      const event = selectedEvent();
      return Boolean(event) && event.review !== review && (!event.is_unmatched || action === "reopen");
    },
    needs: `First select an event that is ${review === "not_reviewed" ? "confirmed or rejected" : `not yet ${review}`}.`,
    run() {
      const { kind, start_s, end_s } = selectedEvent();
      return makeEdit({ action, kind, start_s, end_s });
    },
  };
}

/** By the id of their button, if they have one. `needs` says what to do first while `can` is false. */
const ACTIONS = {
  "next-doubt": { keys: ["n"], run: () => jumpToDoubt(true) },
  "previous-doubt": { keys: ["p"], run: () => jumpToDoubt(false) },
  "next-event": { keys: ["e"], run: () => jumpToEvent(true) },
  "previous-event": { keys: ["w"], run: () => jumpToEvent(false) },
  "next-mark": { keys: ["ArrowRight"], run: () => stepToMark(true) },
  "previous-mark": { keys: ["ArrowLeft"], run: () => stepToMark(false) },
  "signal-above": { keys: ["ArrowUp"], run: () => switchSignal(-1) },
  "signal-below": { keys: ["ArrowDown"], run: () => switchSignal(1) },
  "cursor-later": { keys: ["."], run: () => shiftCursor(0.005) },
  "cursor-earlier": { keys: [","], run: () => shiftCursor(-0.005) },
  midway: { keys: ["m"], run: goMidway },
  stretch: {
    keys: ["s"],
    run() {
      const anchor = cursorTime();
      state.selection = { span: [anchor, anchor], anchor, cursor: anchor };
    },
  },
  "nudge-later": { keys: ["Shift+ArrowRight"], run: () => nudge(1) },
  "nudge-earlier": { keys: ["Shift+ArrowLeft"], run: () => nudge(-1) },
  earlier: { keys: ["PageUp"], run: () => show(viewCentre() - 0.9 * viewLength()) },
  later: { keys: ["PageDown", " "], run: () => show(viewCentre() + 0.9 * viewLength()) },
  start: { keys: ["Home"], run: () => show(-Infinity) },
  end: { keys: ["End"], run: () => show(Infinity) },
  "zoom-in": { keys: ["+", "="], run: () => zoom(0.5) },
  "zoom-out": { keys: ["-"], run: () => zoom(2) },
  clear: { keys: ["Escape"], run: () => (state.selection = {}) },
  help: { keys: ["?"], run: () => element("help-text").showModal() },
  confirm: verdict("c", "confirm", "confirmed"),
  reject: verdict("x", "reject", "rejected"),
  reopen: verdict("o", "reopen", "not_reviewed"),
  add: {
    keys: ["a"],
    can: () => Boolean(SIGNALS[state.signal].mark) && isInView(state.selection.time) && !hasMark(),
    needs: "First select the place where the beat or breath is missing.",
    run: () => editSignal({ action: "add", time_s: state.selection.time }, element("snap").checked),
  },
  delete: {
    keys: ["d", "Delete", "Backspace"],
    can: () => hasMark() || selectedDoubt()?.reason === "removed",
    needs: "First select the beat or breath to delete.",
    run: () => editSignal({ action: "delete", time_s: state.selection.time }),
  },
  keep: {
    keys: ["k"],
    can: () => Boolean(state.selection.label) && state.selection.label !== "manual",
    needs: "First select a beat or breath that you have not placed or kept already.",
    run: () => editSignal({ action: "add", time_s: state.selection.time }),
  },
  unreadable: { keys: ["u"], can: hasStretch, needs: "First select a stretch.", run: () => markSpan("unreadable") },
  readable: { keys: ["r"], can: hasStretch, needs: "First select a stretch.", run: () => markSpan("readable") },
  undo: {
    keys: ["z", "Control+z"],
    can: () => state.overview.edits > 0,
    needs: "There is nothing to undo.",
    async run() {
      const [edit, before] = [await call("undo", {}, null), state.measures];
      state.undone.push(edit);
      await afterEdit("Undone", edit, edit.time_s ?? edit.from_s ?? edit.start_s, before);
    },
  },
  redo: {
    keys: ["y", "Control+y", "Control+Shift+z"],
    can: () => state.undone.length > 0,
    needs: "There is nothing to redo.",
    run: () => send(state.undone.at(-1)).then(() => state.undone.pop()),
  },
};

function act({ can, needs, run }) {
  perform(() => {
    // Keys that were typed ahead of a question were not meant for what follows it.
    if (state.questioned) return;
    if (can && !can()) throw new Refusal(needs);
    return run();
  });
}
