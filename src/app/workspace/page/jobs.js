// Work that takes a while: its progress, Cancel, and how it ended.

const POLL_MS = 250;
const JOB_TITLES = { demo: "Simulating an infant and analysing the recording", simulate: "Simulating the practice cohort" };

let isRunning = false;

/** Asks about the job of `kind`, which is "run" or "review", until it has ended. */
async function untilEnded(kind, job, show) {
  while (!job.state.end) {
    show(job);
    await pause(POLL_MS);
    job = await call(`${kind}/status`);
  }
  return job;
}

function progressParts(kind, text) {
  const [bar, detail] = [element("progress", { max: 1, value: 0, "aria-label": text }), element("span", { class: "caption" })];
  const cancel = button("Cancel", () => {
    cancel.textContent = "Stopping…";
    return call(`${kind}/cancel`);
  }, { id: `cancel-${kind}` });
  const show = ({ fraction, state: { recordings, ended } }) => {
    bar.value = fraction;
    detail.textContent = `${Math.floor(100 * fraction)} %` + (recordings > 1 ? `, ${ended} of ${count(recordings, "recording")} done` : "");
  };
  return { bar, detail, cancel, show };
}

async function watchRun(started) {
  const text = JOB_TITLES[started.about.task] ?? `Running: ${taskTitle(started.about.task)}`;
  const [panel, { bar, detail, cancel, show }] = [byId("job"), progressParts("run", text)];
  fill(panel, spread(element("h2", {}, text), toolbar(detail, cancel)), bar);
  Object.assign(panel, { hidden: false, className: "card" });
  scrollTo(0, 0);
  cancel.focus();
  isRunning = true;
  try {
    await showEnd(await untilEnded("run", started, show));
  } catch (error) {
    panel.hidden = true;
    throw error;
  } finally {
    isRunning = false;
  }
}

async function showEnd({ about, state: { end, failures, reused, ended } }) {
  const panel = byId("job");
  const hadFocus = panel.contains(document.activeElement) || document.activeElement === document.body;
  const isDemonstration = about.task in JOB_TITLES;
  const target = address(about.task === "simulate" ? "recordings" : "report", { folder: about.folder, result: about.result });
  if (isDemonstration && end.finished && hadFocus) {
    panel.hidden = true;
    location.hash = target;
    return;
  }
  if (["results", "report"].includes(here().step)) await showStep();
  const isShown = here().step === "report" && here().result === about.result && here().folder === about.folder;
  const warnings = end.finished?.notes.filter((note) => note.is_warning).map((note) => worded(note.text)) ?? [];
  const heading = end.finished ? "Finished" : end.cancelled ? "Cancelled" : "This could not be run";
  const text = end.failed ? worded(end.failed) : [
    end.cancelled && !isDemonstration && `${count(ended - failures.length, "finished recording")} will be reused when you run it again.`,
    end.finished && reused > 0 && `${count(reused, "recording")} had not changed since the last run.`,
    failures.length > 0 && `${count(failures.length, "recording")} could not be used:`,
  ].filter((part) => part).join(" ");
  const close = button("Close", () => {
    panel.hidden = true;
    document.querySelector("h1").focus();
  });
  const isBesideCause = end.failed && here().step === "analysis" && showRunProblem(end.failed);
  fill(panel, spread(element("div", { role: "status" }, element("h2", {}, heading), text && element("p", { class: end.failed && "problem" }, text)),
    toolbar(end.finished && !isShown && link(about.task === "simulate" ? "Open the folder" : "Open the report", target, { class: "button primary" }),
      end.cancelled && about.choices && button("Resume", () => startRun(about.folder, about.choices)), close)),
    failures.length > 0 && bullets(failures.map(([name, failure]) => [element("b", {}, `${name}: `), worded(failure.replace(/^[^:]*\.\w+: /, ""))])),
    warnings.length > 0 && element("details", {}, element("summary", {}, count(warnings.length, "warning")), bullets(warnings)));
  Object.assign(panel, { hidden: isBesideCause, className: end.failed ? "card failed" : "card" });
  if (hadFocus && !isBesideCause) panel.querySelector(".toolbar > *").focus();
}

async function startRun(folder, choices) {
  if (await sheet.save()) await watchRun(await call("run", { folder, choices }));
}

/** `wish` names the recording. The review's Back link leads to `back`. */
async function openReview(name, wish, back = location.hash) {
  if (!(await sheet.save())) return;
  const { bar, cancel, show } = progressParts("review", "Opening the review");
  const dialog = showDialog(`Opening the review of ${name}`, true, bar, toolbar(cancel));
  const stop = guarded(() => call("review/cancel"));
  dialog.addEventListener("cancel", stop);
  const { end } = (await untilEnded("review", await call("review", wish), show)).state;
  dialog.removeEventListener("cancel", stop);
  const isWanted = dialog.open;
  closeDialog();
  if (end.failed) showDialog(`${name} cannot be reviewed`, true, element("p", {}, worded(end.failed)), toolbar(button("Close", closeDialog)));
  if (end.finished && isWanted) location.href = `${end.finished}?${new URLSearchParams({ token: TOKEN, back: `/${location.search}${back}` })}`;
}
