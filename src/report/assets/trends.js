// The trends of a monitor as rows of the timeline, from the data that recording/trends/timeline.rs wrote.

const TREND_STYLES = {
  heart: { unit: "bpm", axisUnit: "beats/min", colour: BLUE, weight: 2, limitName: "Bradycardia threshold" },
  breathing: { unit: "breaths/min", axisUnit: "breaths/min", colour: GREEN, weight: 1.1 },
  spo2: { unit: "%", axisUnit: "%", colour: PURPLE, weight: 1.6, limitName: "Desaturation threshold", highest: 100.5 },
};

async function trendSeries({ kind, name, limit, target, step_s, ...packed }) {
  const [times, rates] = await Promise.all([packed.times, packed.values].map(unpack));
  const style = TREND_STYLES[kind];
  const spread =
    kind === "breathing"
      ? { spread: [0.1, 0.9], spreadName: "10th to 90th centile" }
      : { spread: [0, 1], spreadName: "Minimum to maximum" };
  return {
    ...{ ...style, ...spread, kind, times, rates, limit, target },
    ...{ name: `${kind === "spo2" ? name : name.toLowerCase()} value`, title: `${name} (${style.axisUnit})` },
    ...{ unreadable: [], mostSingly: MOST_POINTS, shortestBin: 2 * step_s, shape: "hv" },
    labelOf: () => "normal",
    describe: (index) => `${name} ${rates[index]} ${style.unit}`,
  };
}

/** What came with an event, such as "with bradycardia and desaturation". */
function companionsOf(withBradycardia, withDesaturation) {
  const names = [withBradycardia && "bradycardia", withDesaturation && "desaturation"].filter(Boolean);
  return names.length ? `with ${names.join(" and ")}` : "";
}
