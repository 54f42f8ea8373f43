// Step 2: each electrode's trace, with a verdict and its remedy.

import { act } from "./api.js";
import { button, h, icon, say, whenChanged } from "./dom.js";
import { drawTrace } from "./plots.js";
import { count } from "./words.js";

const STATES = { good: "Good", hum: "Mains hum", dropouts: "Dropouts", detached: "Off the skin", saturated: "Saturated", flat: "No signal" };
const UNITS = { microvolts: "µV", millivolts: "mV", volts: "V" };
const levelOf = ({ state, usable }) => (state === "good" ? "good" : usable ? "warning" : "fault");

export const signalScreen = () => ({ live: true, build });

function build({ owner, electrode_side: side }) {
  const [headline, table, about, onward] = [h("h1", { role: "status" }), h("div", { class: "card electrodes" }), h("small"), h("div")];
  const advice = `${side ? `The electrodes go on the ${side} forearm. ` : ""}Make a fist and relax: the traces should swell and settle.`;
  let rows = [];

  function update({ live: { signal, source } }) {
    const verdicts = signal?.verdicts ?? [];
    if (signal) {
      whenChanged(table, signal.labels, (labels) => {
        rows = labels.map((label) => ({ label, canvas: h("canvas", { class: "plot", "aria-hidden": "true" }), verdict: h("div", { class: "verdict" }) }));
        return rows.map(({ label, canvas, verdict }) => h("div", { class: "electrode" }, h("b", {}, label), canvas, verdict));
      });
    }
    rows.forEach(({ canvas, verdict }, i) => {
      drawTrace(canvas, signal?.traces, i);
      whenChanged(verdict, verdicts[i] ?? Boolean(signal), verdictOf);
    });
    whenChanged(headline, [Boolean(signal), verdicts.map(levelOf)], headlineOf);
    const usable = verdicts.length > 0 && verdicts.every((verdict) => verdict.usable);
    whenChanged(onward, usable, () => owner && button([usable ? "Calibrate" : "Go on anyway", icon("next")], () => act("go", { step: "calibration" }), usable ? "primary" : ""));
    const parts = [source.simulated && "Simulated person", `${source.rate_hz} Hz`, source.battery_percent && `battery ${Math.round(source.battery_percent)}%`];
    const scale = signal?.traces && `${signal.traces.seconds} s shown, ±${signal.traces.scale} ${UNITS[signal.unit] ?? signal.unit}`;
    say(about, [...parts, scale].filter(Boolean).join(" · "));
  }

  const heading = h("div", { class: "heading" }, h("div", {}, headline, h("p", { class: "muted" }, advice)), onward);
  return { element: h("div", { class: "signal-screen" }, heading, table, about), update, traces: true };
}

function verdictOf(verdict) {
  if (!verdict.state) return h("p", { class: "state wait" }, icon("wait"), verdict ? "Listening" : "No signal");
  const level = levelOf(verdict);
  return [h("p", { class: `state ${level}` }, icon(level), STATES[verdict.state] ?? verdict.text), verdict.remedy && h("small", {}, verdict.remedy)];
}

function headlineOf([sending, levels]) {
  const poor = levels.filter((level) => level !== "good").length;
  if (!levels.length) return sending ? "Listening to the electrodes" : "No signal";
  const level = levels.includes("fault") ? "fault" : poor ? "warning" : "good";
  const good = levels.length === 1 ? "The electrode is good" : `All ${levels.length} electrodes are good`;
  return [h("span", { class: `badge ${level}` }, icon(level)), poor ? `${count(poor, "electrode")} ${poor === 1 ? "needs" : "need"} attention` : good];
}
