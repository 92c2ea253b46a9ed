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
      press.target === element("go-to") || (press.key === " " && press.target.matches("button, input, summary"));
    const action = Object.values(ACTIONS).find(({ keys }) => keys.includes(keyName(press)));
    if (!action || isForControl || press.altKey || element("help-text").open) return;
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
    const timeOf = ({ offsetX }) => Math.min(Math.max(pressed.time(offsetX), pressed.range[0]), pressed.range[1]);
    const reach = pressed.time(press.pointerType === "touch" ? 16 : 8) - pressed.time(0);
    const { drag, drop, click } = begin(timeOf(press), { press, reach });
    const ended = new AbortController();
    const until = { signal: ended.signal };
    let hasMoved = false;
    canvas.setPointerCapture(press.pointerId);
    canvas.addEventListener(
      "pointermove",
      (move) => {
        hasMoved ||= Math.abs(move.offsetX - press.offsetX) >= DRAG_PIXELS;
        if (hasMoved) drag(timeOf(move));
      },
      until,
    );
    canvas.addEventListener("pointerup", (release) => (hasMoved ? drop?.(timeOf(release)) : click()), until);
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

const spanBetween = (one, other) => ({ span: [Math.min(one, other), Math.max(one, other)] });

function pressOnSignal(time, { press, reach }) {
  const isOnMarkers = press.target.id === "beats" && press.offsetY <= TITLE_HEIGHT + MARKER_BAND;
  const mark = markNear(time, isOnMarkers ? 1.5 * reach : reach);
  const anchor = state.selection.time ?? state.selection.span?.[0];
  const click = () =>
    select(press.shiftKey && anchor !== undefined && anchor !== time ? spanBetween(anchor, time) : mark);
  if (!isOnMarkers || !mark.label || mark.label === "removed")
    return { click, drag: (to) => select(spanBetween(time, to)) };
  return {
    click,
    drag: (draggedTo) => select({ ...mark, draggedTo }),
    drop: (to_s) => perform(() => makeEdit({ action: "move", from_s: mark.time, to_s }, element("snap").checked)),
  };
}

function listenToStrips() {
  listenToPointer("overview", (time) => ({ click: () => goTo(time), drag: goTo }));
  listenToPointer("tachogram", (time) => {
    const [centre, grabbed] = [viewCentre(), time];
    return { click: () => goTo(time), drag: (to) => goTo(centre + grabbed - to) };
  });
  listenToPointer("beats", pressOnSignal);
  listenToPointer("breathing", pressOnSignal);
  element("beats").addEventListener("dblclick", ({ shiftKey }) => !shiftKey && ACTIONS.add.can() && act(ACTIONS.add));
  document.querySelector("main").addEventListener(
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

function introduce({ name, ecg, breathing, warnings, jump_share, wall_clock }) {
  wallClock = wall_clock;
  if (wallClock) Object.assign(element("go-to"), { placeholder: "Go to hh:mm", ariaLabel: "Go to a time of day" });
  document.title = `${name} · beat review`;
  element("name").textContent = name;
  element("breathing").hidden = !breathing;
  element("sensitivity").value = jump_share;
  document.body.classList.toggle("without-ecg", !ecg);
  if (!ecg) element("snap").nextElementSibling.textContent = "Snap midway";
  const list = element("warnings");
  list.hidden = !warnings.length;
  list.firstChild.textContent = `${warnings.length} warning${warnings.length === 1 ? "" : "s"} about this recording`;
  list.lastChild.append(...warnings.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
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
  await show(Number(location.hash.slice(1)) || 0, innerWidth < 1000 ? FIRST_VIEW * 0.75 : FIRST_VIEW);
  listenToKeys();
  listenToControls();
  listenToStrips();
  new ResizeObserver(drawStrips).observe(document.querySelector("main"));
});
