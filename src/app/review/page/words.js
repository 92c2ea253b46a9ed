// Puts `state` into words, and those on the page.

const REASONS = {
  inserted: "Cleaning inserted this beat, because one appears to have been missed.",
  replaced: "Cleaning corrected the interval that ends here.",
  rejected: "The interval that ends here is rejected, and enters no measure.",
  removed: "Cleaning removed this beat as a false detection.",
  ectopic: "Its timing makes it a premature beat. Is the marker in the right place?",
  longer: "This interval is much longer than the one before. Was a beat missed, or did the heart slow?",
  shorter: "This interval is much shorter than the one before. Is this a true beat?",
  gap: "A gap in the beats starts here.",
};
/** The lists of events that can be stepped through, by the server's name for each. */
const LISTS = {
  all: "All events",
  not_reviewed: "Not reviewed",
  confirmed: "Confirmed",
  rejected: "Rejected",
  unmatched: "Reviewed events that are no longer detected",
  ...Object.fromEntries(Object.entries(KINDS).map(([kind, { name }]) => [kind, name])),
};

const counted = (count, noun) => `${count ? count.toLocaleString("en") : "No"} ${noun}${count === 1 ? "" : "s"}`;
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const inSentence = (text) => (/^.[a-z]{2}/.test(text) ? text[0].toLowerCase() + text.slice(1) : text);
const make = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

function describeEdit({ action, signal = "ecg", kind, time_s, from_s, to_s, start_s, end_s }) {
  const { name, mark } = SIGNALS[signal];
  const verdict = { confirm: "confirmed", reject: "rejected", reopen: "marked as not reviewed" }[action];
  if (verdict) return `${inSentence(KINDS[kind].name)} at ${clock(start_s)} ${verdict}`;
  if (action === "add") return `${mark} placed at ${clock(time_s, 3)}`;
  if (action === "delete") return `${mark} at ${clock(time_s, 3)} deleted`;
  if (action === "move")
    return `${mark} moved ${Math.abs(1000 * (to_s - from_s)).toFixed(1)} ms ${to_s < from_s ? "earlier" : "later"}`;
  return `${name} marked ${action} from ${clock(start_s, 1)} to ${clock(end_s, 1)}`;
}

function describeEvent({ kind, start_s, end_s, review, lowest_rate_bpm, lowest_spo2_percent, is_unmatched }) {
  const what = `${KINDS[kind].name} at ${clock(start_s)}, lasting ${describeDuration(end_s - start_s)}`;
  if (is_unmatched) return `${what}, was ${review} but is no longer detected. “Clear verdict” discards the verdict.`;
  const lowest = [
    lowest_rate_bpm !== null && `lowest heart rate ${lowest_rate_bpm.toFixed(0)} bpm`,
    lowest_spo2_percent !== null && `lowest SpO2 ${lowest_spo2_percent.toFixed(0)} %`,
  ].filter(Boolean);
  const verdict = review === "not_reviewed" ? "It has not been reviewed." : `It is ${review}.`;
  return `${what}${lowest.length ? ` (${lowest.join(", ")})` : ""}. ${verdict}`;
}

function describePlace({ time, label, rr_ms, interval_s, number }) {
  const { name, mark } = SIGNALS[state.signal];
  if (!mark) {
    const { times_s, values } = state.stretch[state.signal];
    const place = firstFrom(times_s, time + 1e-9) - 1;
    const value = time - times_s[place] <= 1.5 * state.overview[state.signal].step_s ? values[place] : null;
    const unit = state.signal === "spo2" ? "%" : "bpm";
    return `${capital(name)} ${value === null ? "has no value" : `is ${value.toFixed(0)} ${unit}`} at ${clock(time)}.`;
  }
  if (!label) return `No ${mark} is marked at ${clock(time, 3)}. You can add one here.`;
  const kind = capital(["removed", "ectopic"].includes(label) ? `${label} ${mark}` : mark);
  const place = number ? `Doubtful beat ${number.toLocaleString("en")}` : kind;
  let interval = "";
  if (rr_ms) interval = `, ${rr_ms.toFixed(0)} ms after the previous one (${(60000 / rr_ms).toFixed(0)} bpm)`;
  if (interval_s) interval = `, ${interval_s.toFixed(2)} s after the previous one`;
  const reason = REASONS[selectedDoubt()?.reason ?? (label === "rejected" && label)];
  return `${place} at ${clock(time, 3)}${interval}. ${reason ?? ""}`;
}

function describeSelection() {
  const { span, time, event, number, total, anchor } = state.selection;
  const { name, mark } = SIGNALS[state.signal];
  if (event) return `${number ? `Event ${number} of ${total}: ` : ""}${describeEvent(event)}`;
  if (span && span[0] === span[1] && anchor !== undefined)
    return `A stretch starts at ${clock(anchor, 1)}. Move the cursor to its other end.`;
  if (span) {
    const length = describeDuration(span[1] - span[0]);
    return `${capital(name)} is selected from ${clock(span[0], 1)} to ${clock(span[1], 1)} (${length}).`;
  }
  if (time !== undefined) {
    const around = selectedEvent();
    return describePlace(state.selection) + (around ? ` It lies in this event: ${describeEvent(around)}` : "");
  }
  const clicking = mark ? `Click a ${mark} to select it, click between ${mark}s to add one, or drag` : "Drag";
  return `${clicking} across a signal to select a stretch of it.`;
}

function describeValue(value, { is_count, unit }) {
  if (value === null) return "–";
  return value.toFixed(is_count ? 0 : unit === "s" ? 2 : 1);
}

/** A sentence on the first few measures that differ between two answers of the server for one window. */
function describeChanges(before, after) {
  const pairs = after.flatMap(({ span, measures }, group) =>
    before[group].span.start_s === span.start_s ? measures.map((now, row) => [before[group].measures[row], now]) : [],
  );
  const changes = pairs
    .map(([was, now]) => ({ ...now, was: describeValue(was.value, was), now: describeValue(now.value, now) }))
    .filter(({ was, now }) => was !== now)
    .sort((a, b) => Boolean(b.is_count) - Boolean(a.is_count))
    .map(({ label, unit, was, now }) => {
      const [from, to] = [was, unit && now !== "–" ? `${now} ${unit}` : now].map((it) => it.replace("–", "no value"));
      return `${inSentence(label)} from ${from} to ${to}`;
    });
  return changes.length
    ? ` In this window, that changed ${new Intl.ListFormat("en-GB").format(changes.slice(0, 3))}.`
    : "";
}

function renderMeasures() {
  const tables = state.measures.map(({ title, span, is_window, measures, reason }) => {
    const rows = measures.map((measure) => {
      const [value, unedited] = [measure.value, measure.unedited].map((it) => describeValue(it, measure));
      const label = measure.unit ? `${measure.label} (${measure.unit})` : measure.label;
      const cells = [make("td", {}, value), make("td", {}, unedited)];
      const heading = make(
        "th",
        { scope: "row", title: measure.meaning ?? "The events that start in this window." },
        label,
      );
      return make(
        "tr",
        { id: `measure-${measure.column}`, className: value === unedited ? "" : "changed" },
        heading,
        ...cells,
      );
    });
    const times = `${clock(span.start_s)} to ${clock(span.end_s)}`;
    const heading = make("tr", {}, ...[times, "Now", "Unedited"].map((text) => make("th", { scope: "col" }, text)));
    // The table's note names the columns that each reason applies to.
    const why = reason?.replace(/(\w+_\w+(, |: ))+/g, "");
    const remarks = [!is_window && "This is not a whole window of the analysis.", why && `Not measured: ${why}.`];
    const table = make("table", {}, make("caption", {}, title), make("thead", {}, heading), make("tbody", {}, ...rows));
    return make("div", {}, table, make("p", { className: "caption" }, remarks.filter(Boolean).join(" ")));
  });
  element("measures").replaceChildren(...tables);
}

function renderEventLists() {
  const { events } = state.overview;
  const choice = element("event-list");
  for (const option of choice.options) {
    const count = events[option.value] ?? 0;
    option.textContent = `${LISTS[option.value]} (${count.toLocaleString("en")})`;
    option.hidden = option.disabled = !count && !option.selected && option.value !== "all";
  }
  const reviewed = (events.all ?? 0) - (events.not_reviewed ?? 0);
  element("reviewed").textContent = events.all ? `${reviewed} of ${events.all} reviewed` : "";
}

function renderWarnings() {
  const { warnings } = state.overview;
  const list = element("warnings");
  list.hidden = !warnings.length;
  list.firstChild.textContent = `${counted(warnings.length, "warning")} about this recording`;
  list.lastChild.replaceChildren(...warnings.map((text) => make("li", {}, text)));
}

function renderTools() {
  const { name, mark } = SIGNALS[state.signal];
  const label = (id, text) => (element(id).querySelector("span").textContent = text);
  for (const id of ["add", "delete", "keep"]) label(id, `${capital(id)} ${mark}`);
  for (const id of ["add", "delete", "keep", "snapping"]) element(id).hidden = !mark;
  label("unreadable", `Mark ${name} unreadable`);
  label(
    "snapping",
    !state.overview[state.signal] ? `Add halfway between two ${mark}s` : `Snap to the ${mark === "beat" ? "QRS" : "breath"}`,
  );
  for (const [signal, { strip }] of Object.entries(SIGNALS))
    element(strip).classList.toggle("active", signal === state.signal);
  for (const [id, { can }] of Object.entries(ACTIONS)) if (can && element(id)) element(id).ariaDisabled = !can();
}

function render() {
  const { edits, edits_file, doubts } = state.overview;
  element("saved").textContent = edits
    ? `${counted(edits, "edit")} saved in ${edits_file}`
    : `Edits will be saved in ${edits_file}`;
  element("doubts").textContent = counted(doubts, "doubtful beat");
  element("status").textContent = state.message?.text ?? describeSelection();
  element("status").classList.toggle("refused", Boolean(state.message?.isRefusal));
  renderTools();
  renderEventLists();
  renderWarnings();
  if (state.measures) renderMeasures();
  drawStrips();
}
