// Step 1: choosing the folder, and the demonstrations.

const OTHER_DRIVE = "For recordings on another drive, start it on their folder" + (navigator.platform.startsWith("Win")
  ? ': press the Windows key and R, type neorhythm app "D:\\Recordings" with your own path, and press Enter.'
  : " with “neorhythm app FOLDER”.");

async function folderStep({ at = "" }) {
  const [found, { recent }] = await Promise.all([call("browse", { folder: at }), call("start")]);
  const parts = at.split("/").filter((part) => part);
  const into = (text, path, attributes) => element("li", {}, element("a", { href: address("folder", { at: path }), ...attributes }, text));
  const trail = [program.root_name, ...parts].map((name, depth) =>
    depth === parts.length ? element("li", {}, element("b", {}, name)) : into(name, parts.slice(0, depth).join("/")));
  const more = found.file_count - found.files.length;
  const files = found.file_count > 0
    ? `${count(found.file_count, "file")} here: ${found.files.join(", ")}${more > 0 ? ` and ${more} more` : ""}`
    : "There are no files directly in this folder.";
  const browser = card(element("h2", {}, "Where are your recordings?"),
    element("ol", { class: "trail", "aria-label": "This folder" }, trail),
    element("ul", { class: "folders", "aria-label": "Subfolders" },
      found.folders.map((name) => into(name, [...parts, name].join("/"))), element("li", { class: "caption" }, files)),
    spread(element("span", { class: "caption" }, "Recordings in its subfolders are found too."),
      link("Use this folder", address("recordings", { folder: at }), { class: "button primary" })));
  const demonstrate = (isCohort) => async () => watchRun(await call("demonstrate", { is_cohort: isCohort }));
  return [
    title("Choose a folder", "neorhythm turns the ECG, breathing and oxygen saturation of premature infants into tables, " +
      "figures and reports. Start with the folder that holds your recordings. They are only read, and never changed."),
    element("div", { class: "sides" },
      stack(browser, caption(`The app opens only “${program.root_name}” and its subfolders. ${OTHER_DRIVE}`)),
      stack(
        recent.length > 0 && card(element("h2", {}, "Continue where you left off"), element("ul", { class: "folders" },
          recent.map((folder) => element("li", {}, element("a", { href: address("recordings", { folder }) }, folder || program.root_name))))),
        card(element("h2", {}, "New here? Try it on simulated infants"),
          element("p", {}, "The demo shows the report of one infant's two-hour recording."),
          button("Run the demo", demonstrate(false)),
          element("p", {}, "The practice cohort has 12 infants before and after the start of caffeine, to take through all five steps."),
          button("Make the practice cohort", demonstrate(true)),
          caption(`Each makes a new folder in “${program.root_name}”.`)))),
  ];
}
