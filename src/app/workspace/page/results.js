// Step 5: the results in this folder, and one of their reports.

const resultName = ({ name }) => lastPart(name) || folderName(sheet.folder);
const encodedPath = (...parts) => parts.filter((part) => part).map(encodeURIComponent).join("/");

/** The results in the folder. Those of a sheet that has since been changed in a copy are run again on that copy. */
async function listResults() {
  await sheet.save();
  const isCopyOf = (name) => sheet.stored?.name.startsWith(`${name.replace(/\.\w+$/, "")}-edited`);
  return (await call("results", { folder: sheet.folder })).map((result) => (result.choices && isCopyOf(result.choices.sheet)
    ? { ...result, is_outdated: true, choices: { ...result.choices, sheet: sheet.stored.name } } : result));
}

function resultOrigin({ choices }) {
  if (!choices) return "Made by a command";
  return taskTitle(choices.task) + (choices.sheet === sheet.stored?.name ? "" : `, from ${choices.sheet}`);
}

function resultBadge({ is_finished: isFinished, is_outdated: isOutdated }) {
  return !isFinished ? badge("asks", "Not finished") : isOutdated ? badge("asks", "Out of date") : badge("good", "Finished");
}

function runAgain(result, attributes) {
  return result.choices && button(result.is_finished ? "Run again" : "Resume", () => startRun(sheet.folder, result.choices), attributes);
}

/** `recording` adds the tables of one recording. */
function downloadsDialog(result, recording) {
  const links = (files, folder) => element("ul", { class: "downloads" }, files.map((file) =>
    element("li", {}, element("a", { href: result.address + encodedPath(folder, file), download: file }, file))));
  const isWorkbook = (file) => file.endsWith(".xlsx");
  const workbook = result.files.find(isWorkbook);
  showDialog(`The tables of ${resultName(result)}`, true,
    workbook && toolbar(link(`Download ${workbook}`, result.address + encodedPath(workbook), { download: workbook, class: "button primary" }),
      element("span", { class: "caption" }, "For Excel, with every column explained.")),
    links(result.files.filter((file) => !isWorkbook(file))),
    recording?.files.length > 0 && [element("b", {}, recording.name), links(recording.files, recording.name)],
    caption(`These files are also in the folder ${[folderName(sheet.folder), result.name].filter((part) => part).join("/")}.`),
    result.command && element("details", {}, element("summary", {}, "The command that does the same"), commandBox(result.command)),
    toolbar(button("Close", closeDialog)));
}

async function resultsStep() {
  const results = await listResults();
  if (results.length === 0) return [title("No results yet", "Results appear here once an analysis has run."), onward("Choose an analysis", "analysis")];
  const rows = results.map((result) => element("tr", {},
    element("th", { scope: "row" }, resultName(result), element("span", { class: "caption" }, resultOrigin(result))),
    element("td", {}, new Date(1000 * result.time_s).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })),
    element("td", {}, resultBadge(result)),
    element("td", {}, toolbar(
      result.is_finished && result.has_report && link("Open the report", address("report", { result: result.name })),
      result.is_finished && button("Tables", () => downloadsDialog(result)),
      runAgain(result), result.choices && link("Change", address("analysis", { result: result.name }))))));
  return [title("Results", "Results are out of date if the sheet or a recording's edits have changed since they were made. " +
    "Running them again analyses only the recordings that have changed."),
  stack(element("div", { class: "card table" }, element("table", {}, headings("Results", "Made", "Status", unseen("Actions")), element("tbody", {}, rows))),
    toolbar(onward("New analysis", "analysis")))];
}

async function reportStep({ result: name = "", recording: first = "" }) {
  const named = { folder: sheet.folder, result: name };
  const [results, recordings] = await Promise.all([listResults(), call("results/recordings", named)]);
  const result = results.find((other) => other.name === name);
  if (!result?.has_report) return resultsStep();
  const pageOf = (recording) => result.address + encodedPath(recording?.has_report && recording.name, "report.html");
  const chosen = () => recordings.find((recording) => recording.name === list.value);
  const frame = element("iframe", {
    title: "Report", referrerpolicy: "no-referrer", allow: "clipboard-write *", sandbox: "allow-scripts allow-downloads allow-modals",
    // A link in the report may have led to one of the recordings.
    onload: async () => {
      const page = await call("results/last-page", result.address);
      const shown = recordings.find((recording) => page === `${recording.name}/report.html`);
      if (recordings.length > 1 && (shown || chosen()?.has_report)) list.value = shown?.name ?? "";
      follow();
    },
  });
  const follow = () => {
    review.disabled = !chosen()?.can_review;
    if (frame.isConnected) history.replaceState(null, "", address("report", { result: name, recording: list.value }));
  };
  const hasPages = recordings.some((recording) => recording.has_report);
  const choices = [...(recordings.length === 1 ? [] : [["", hasPages ? "All recordings" : "Choose one to review…"]]), ...same(recordings.map((one) => one.name))];
  const list = select(choices, choices.some(([value]) => value === first) ? first : choices[0][0], {
    id: "report-recording",
    onchange: () => {
      if (hasPages) frame.contentWindow.location.replace(pageOf(chosen()));
      follow();
    },
  });
  const review = button("Review", () => openReview(list.value, { ...named, recording: list.value }));
  frame.src = pageOf(chosen());
  follow();
  const isStale = result.is_outdated || !result.is_finished;
  const why = result.is_finished ? "The sheet or a recording's edits have changed since this report was made." : "The last run did not finish, so this report is that of an earlier run.";
  document.body.classList.add("reading");
  return [element("div", { class: "reader stack" },
    spread(toolbar(link("← All results", address("results")), element("h1", { tabindex: -1 }, resultName(result))),
      toolbar(recordings.length > 0 && [element("label", { for: list.id }, "Recording"), list, review],
        !isStale && runAgain(result), button("Tables", () => downloadsDialog(result, chosen())))),
    isStale && element("div", { class: "warning spread" }, why, runAgain(result, { class: "primary" }) || onward("Choose an analysis", "analysis"))), frame];
}
