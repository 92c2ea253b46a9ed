// The list of events beside the timeline.

const EVENTS_AT_A_TIME = 100;

class EventList {
  constructor(events, onChoose) {
    this.events = events;
    this.onChoose = onChoose;
    this.card = document.getElementById("events");
    this.kindChoice = document.getElementById("event-kind");
    this.more = document.getElementById("more-events");
    this.order = { key: "start_s", sign: 1 };
    this.count = EVENTS_AT_A_TIME;

    const option = (label, kind, count) => new Option(`${label} (${count.toLocaleString("en")})`, kind);
    this.kindChoice.append(option("All", "", events.length));
    for (const { kind, label } of DATA.kinds) {
      const count = events.filter((event) => event.kind === kind).length;
      if (count) this.kindChoice.append(option(label, kind, count));
    }
    this.kindChoice.addEventListener("change", () => this.restart());
    onHeadingClick(this.card, (heading, sign) => {
      this.order = { key: heading.dataset.key, sign };
      this.restart();
    });
    this.more.addEventListener("click", () => {
      this.count += 5 * EVENTS_AT_A_TIME;
      this.fill();
    });
    for (const part of this.card.querySelectorAll(".scrolls, select, #event-hint")) part.hidden = !events.length;
    document.getElementById("no-events").hidden = events.length > 0;
    const heading = this.card.querySelector("thead tr");
    if (events.length) offerCopying(this.card, () => [heading, ...this.listed().map((event) => this.row(event))]);
    this.fill();
  }

  restart() {
    this.count = EVENTS_AT_A_TIME;
    this.fill();
    this.card.querySelector(".scrolls").scrollTop = 0;
  }

  listed() {
    const { key, sign } = this.order;
    const chosen = this.events.filter(({ kind }) => [kind, ""].includes(this.kindChoice.value));
    return chosen.sort((a, b) => compareCells(a[key], b[key], sign));
  }

  fill() {
    const listed = this.listed();
    this.card.querySelector("tbody").replaceChildren(...listed.slice(0, this.count).map((event) => this.row(event)));
    this.makeTabStop(this.card.querySelector("[aria-current]") ?? this.card.querySelector("tbody tr"));
    this.more.hidden = listed.length <= this.count;
    this.more.textContent = `Show more (${(listed.length - this.count).toLocaleString("en")} left)`;
  }

  /** The list is one stop for the Tab key; the arrow keys move within it. */
  makeTabStop(row) {
    if (!row) return;
    this.card.querySelector("tr[tabindex='0']")?.setAttribute("tabindex", -1);
    row.tabIndex = 0;
  }

  row(event) {
    const row = create("tr", { tabIndex: -1 });
    row.dataset.index = event.index;
    if (event === this.chosen) row.setAttribute("aria-current", "true");
    const swatch = create("span", { className: "swatch" });
    swatch.style.background = EVENT_COLOURS[event.kind];
    row.insertCell().append(swatch, event.label);
    if (event.companions) row.cells[0].append(create("small", { textContent: event.companions }));
    const lowest = [event.lowest_bpm, ...(DATA.has_spo2 ? [event.lowest_spo2] : [])];
    for (const text of [clock(event.start_s), describeDuration(event.duration_s), ...lowest.map((value) => value?.toFixed(0) ?? "")]) {
      Object.assign(row.insertCell(), { className: "number", textContent: text });
    }
    if (wallClock) {
      const start = row.cells[1];
      start.title = `${elapsed(event.start_s)} from the start of the recording`;
      // The day goes on a line of its own, which keeps the list narrow.
      start.textContent = start.textContent.replace(", ", ",\n");
      start.style.whiteSpace = "pre";
    }
    row.addEventListener("click", () => this.choose(event));
    row.addEventListener("keydown", (press) => {
      const { firstElementChild: Home, lastElementChild: End } = row.parentElement;
      const [ArrowUp, ArrowDown] = [row.previousElementSibling, row.nextElementSibling];
      const next = { Enter: row, " ": row, ArrowUp, ArrowDown, Home, End }[press.key];
      if (!next) return;
      press.preventDefault();
      next.focus();
      next.click();
    });
    return row;
  }

  choose(event) {
    this.chosen = event;
    this.card.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const row = this.card.querySelector(`[data-index="${event.index}"]`);
    row?.setAttribute("aria-current", "true");
    this.makeTabStop(row);
    this.onChoose(event);
  }
}
