// Shows the step that the address names.

const STEPS = {
  folder: ["Folder", folderStep],
  recordings: ["Recordings", recordingsStep],
  sheet: ["Cohort sheet", sheetStep],
  analysis: ["Analysis", analysisStep],
  results: ["Results", resultsStep],
  report: [null, reportStep],
};

let latestTurn = 0;

function showSteps(current) {
  fill(byId("steps"), Object.entries(STEPS).filter(([, [name]]) => name).map(([step, [name]]) => element("li", {}, element("a", {
    href: (sheet || step === "folder") && address(step), "aria-current": step === (current === "report" ? "results" : current) && "step",
  }, name))));
  byId("folder-name").textContent = sheet ? folderName(sheet.folder) : "";
}

async function showStep() {
  const [turn, place] = [++latestTurn, here()];
  const step = Object.hasOwn(STEPS, place.step) && place.folder !== undefined ? place.step : "folder";
  delete document.body.dataset.ready;
  byId("trouble").hidden = true;
  document.body.classList.remove("reading");
  showSteps(step);
  if (place.folder !== undefined && place.folder !== sheet?.folder) {
    // The notice about the unsaved change says what to do, and leaving would lose that change.
    if (sheet && !(await sheet.save())) return location.replace(address("sheet"));
    fill(byId("view"), title("Looking for recordings…", "A large folder or a network drive can take a while."));
    const found = await call("open", { folder: place.folder });
    if (turn !== latestTurn) return;
    sheet = new Sheet(place.folder, found);
    forgetGlimpses();
  }
  if (sheet) sheet.onSaved = () => {};
  const content = await STEPS[step][1](place);
  if (turn !== latestTurn) return;
  fill(byId("view"), content);
  showSteps(step);
  const heading = document.querySelector("h1");
  document.title = `${heading.textContent} · neorhythm`;
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
  document.body.dataset.ready = step;
}

addEventListener("hashchange", guarded(async () => {
  closeDialog();
  byId("job").hidden ||= !isRunning;
  await followOutsideChange();
  await showStep();
}));
addEventListener("focus", guarded(followOutsideChange));
addEventListener("beforeunload", (event) => sheet && !sheet.isSaved && event.preventDefault());
// A page that the browser kept while a review was open does not know of its edits.
addEventListener("pageshow", guarded((event) => event.persisted && showStep()));

guarded(async () => {
  program = await call("start");
  await showStep();
  const job = await call("run/status");
  if (job && !job.state.end) await watchRun(job);
})();
