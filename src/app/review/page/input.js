// Turns keys, mouse and touch into actions, and starts the page.

/** A press that moves fewer pixels than this is a click. */
const DRAG_PIXELS = 6;

function keyName({ key, shiftKey, ctrlKey, metaKey }) {
  const isCommand = ctrlKey || metaKey;
  const shift = shiftKey && (isCommand || key.startsWith("Arrow")) ? "Shift+" : "";
  return `${isCommand ? "Control+" : ""}${shift}${key.length === 1 ? key.toLowerCase() : key}`;
}

function listenToKeys() {
  addEventListener("keydown", (press) => {
    const isForControl =
      press.target === element("go-to") ||
      (press.key === " " && press.target.matches("button, input, summary")) ||
      (press.target.matches("select") && !/^\S$/.test(press.key));
    const action = Object.values(ACTIONS).find(({ keys }) => keys.includes(keyName(press)));
    if (!action || isForControl || press.altKey || document.querySelector("dialog[open]")) return;
    press.preventDefault();
    // A key that is held down must not run ahead of what is shown.
    if (!press.repeat || waiting === 0) act(action);
  });
}

function listenToControls() {
  for (const [id, action] of Object.entries(ACTIONS)) {
    element(id)?.addEventListener("click", (click) => {
      // After a click with the mouse, the space bar should page on and not press the button again.
      if (click.detail) click.currentTarget.blur();
      act(action);
    });
  }
  element("close-help").addEventListener("click", () => element("help-text").close());
  element("question").addEventListener("close", ({ target }) => answerQuestion(target.returnValue === "keep"));
  for (const id of ["keep-edit", "cancel-edit"])
    element(id).addEventListener("click", ({ target }) => element("question").close(target.value));
  element("event-list").addEventListener("change", () => perform(() => {}));
  element("sensitivity").addEventListener("change", ({ target }) => {
    perform(async () => {
      await call("sensitivity", {}, Number(target.value));
      [state.overview] = await Promise.all([call("overview"), fetchStretch()]);
    });
  });
  element("go-to").addEventListener("keydown", ({ key, target }) => {
    if (key !== "Enter") return;
    const time = parseTime(target.value.trim());
    const forms = wallClock
      ? "the time of day, such as 22:30 or day 2, 06:00:30"
      : "the time as hours, minutes and seconds, such as 1:05:30, or as seconds alone";
    perform(() => {
      if (Number.isNaN(time)) throw new Refusal(`Give ${forms}.`);
      target.value = "";
      target.blur();
      return show(time);
    });
  });
}

/** Calls `begin` at each press on a strip. It gets the press's time, and returns what a drag, a drop and a click do. */
function listenToPointer(id, begin) {
  const canvas = element(id);
  canvas.addEventListener("pointerdown", (press) => {
    if (press.button !== 0 || !press.isPrimary) return;
    const pressed = strip(id);
    const timeAt = ({ offsetX }) => Math.min(Math.max(pressed.time(offsetX), pressed.range[0]), pressed.range[1]);
    const reach = pressed.time(press.pointerType === "touch" ? 16 : 8) - pressed.time(0);
    const { drag, drop, click } = begin(timeAt(press), { press, reach });
    const ended = new AbortController();
    const until = { signal: ended.signal };
    let hasMoved = false;
    canvas.setPointerCapture(press.pointerId);
    canvas.addEventListener(
      "pointermove",
      (move) => {
        hasMoved ||= Math.abs(move.offsetX - press.offsetX) >= DRAG_PIXELS;
        if (hasMoved) drag(timeAt(move));
      },
      until,
    );
    canvas.addEventListener("pointerup", (release) => (hasMoved ? drop?.(timeAt(release)) : click()), until);
    canvas.addEventListener("lostpointercapture", () => ended.abort(), until);
  });
}

function select(selection) {
  Object.assign(state, { selection, message: null });
  render();
}

function goTo(time) {
  aim(time);
  perform(follow);
}

function pressOnSignal(signal, time, { press, reach }) {
  if (signal !== state.signal) Object.assign(state, { signal, selection: {} });
  const isOnMarkers = press.offsetY <= TITLE_HEIGHT + MARKER_BAND;
  const mark = markNear(time, isOnMarkers ? 1.5 * reach : reach);
  const anchor = state.selection.time ?? state.selection.span?.[0];
  const click = () => {
    select(press.shiftKey && anchor !== undefined && anchor !== time ? spanBetween(anchor, time) : mark);
    if (!isInView(time)) goTo(time);
  };
  if (!isOnMarkers || !mark.label || mark.label === "removed")
    return { click, drag: (to) => select(spanBetween(time, to)) };
  return {
    click,
    drag: (draggedTo) => select({ ...mark, draggedTo }),
    drop: (to_s) => perform(() => editSignal({ action: "move", from_s: mark.time, to_s }, element("snap").checked)),
  };
}

function listenToStrips() {
  listenToPointer("overview", (time) => ({ click: () => goTo(time), drag: goTo }));
  listenToPointer("tachogram", (time) => {
    const [centre, grabbed] = [viewCentre(), time];
    return { click: () => goTo(time), drag: (to) => goTo(centre + grabbed - to) };
  });
  for (const [signal, { strip }] of Object.entries(SIGNALS)) {
    listenToPointer(strip, (...press) => pressOnSignal(signal, ...press));
    element(strip).addEventListener("dblclick", ({ shiftKey }) => !shiftKey && ACTIONS.add.can() && act(ACTIONS.add));
  }
  element("strips").addEventListener(
    "wheel",
    (turn) => {
      turn.preventDefault();
      const pixels = (turn.deltaX + turn.deltaY) * (turn.deltaMode ? 30 : 1);
      if (turn.ctrlKey) aim(viewCentre(), viewLength() * 1.003 ** pixels);
      else aim(viewCentre() + (pixels / 800) * viewLength());
      perform(follow);
    },
    { passive: false },
  );
}

function introduce({ name, ecg, jump_share, wall_clock }) {
  wallClock = wall_clock;
  if (wallClock) Object.assign(element("go-to"), { placeholder: "Go to hh:mm", ariaLabel: "Go to a time of day" });
  document.title = `${name} · review`;
  element("name").textContent = name;
  state.signal = Object.keys(SIGNALS).find(has);
  for (const [signal, { strip }] of Object.entries(SIGNALS)) element(strip).hidden = !has(signal);
  for (const id of ["tachogram", "doubt-tools", "doubt-help"]) element(id).hidden = !has("ecg");
  element("event-list").append(...Object.keys(LISTS).map((value) => make("option", { value })));
  element("sensitivity").value = jump_share;
  if (ecg) return;
  document.body.classList.add("without-ecg");
  SIGNALS.ecg.name = "RR series";
  KINDS.unreadable_ecg.name = LISTS.unreadable_ecg = "Gap in the beats";
}

/** In seconds: enough to show single beats, or else breaths, or else the course of a trend. */
function firstViewLength() {
  return (has("ecg") ? 8 : has("breathing") ? 40 : 600) * (innerWidth < 1000 ? 0.75 : 1);
}

/** Links to the page that opened this one, if the address names it and it is of this server. */
function offerWayBack() {
  const path = new URLSearchParams(location.search).get("back");
  if (!path?.startsWith("/") || !URL.canParse(path, location.href)) return;
  const back = new URL(path, location.href);
  if (back.origin !== location.origin) return;
  back.searchParams.set("token", TOKEN);
  Object.assign(element("back"), { href: back.href, hidden: false });
}

offerWayBack();
perform(async () => {
  state.overview = await call("overview");
  introduce(state.overview);
  await show(Number(location.hash.slice(1)) || 0, firstViewLength());
  listenToKeys();
  listenToControls();
  listenToStrips();
  new ResizeObserver(drawStrips).observe(element("strips"));
});
