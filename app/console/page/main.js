// Asks for one frame after another, and shows the screen that the frame calls for.

import { act, ask, explain, PAGE, Refused } from "./api.js";
import { calibrationScreen } from "./calibration.js";
import { button, fill, h, icon, say, waiting, whenChanged } from "./dom.js";
import { patientScreen } from "./patient.js";
import { reportScreen } from "./report.js";
import { guard, setRunning, stop } from "./safety.js";
import { signalScreen } from "./signal.js";
import { sollermanScreen } from "./sollerman.js";
import { therapyScreen } from "./therapy.js";
import { sentence, words } from "./words.js";

const STEPS = {
  patient: ["Patient", patientScreen],
  signal: ["Signal", signalScreen],
  calibration: ["Calibrate", calibrationScreen],
  therapy: ["Therapy", therapyScreen],
  report: ["Report", reportScreen],
  sollerman: ["Sollerman", sollermanScreen],
};
const LATE_MS = 1500;
const RETRY_MS = 500;
const UNSAFE = { level: "fault", title: "The glove did not confirm that it let go", remedy: "Check the hand now." };
const [main, lost, nav, notices] = ["screen", "lost", "steps", "notices"].map((id) => document.getElementById(id));
let current = {};
let quitting = false;

/** A screen function gives a key and a way to build it. What is built stays until the key changes. */
function screenFor(frame) {
  if (frame.problem) return { key: frame.problem, build: () => ({ element: problem(frame) }) };
  const screen = STEPS[frame.step][1](frame);
  const wait = screen.live && !frame.live?.ready && (frame.stopping ? "Stopping" : "Connecting");
  return wait ? { key: wait, build: () => ({ element: waiting(wait) }) } : screen;
}

function problem({ problem: text, step, owner }) {
  const ways = [button([icon("again"), "Try again"], () => act("go", { step, afresh: true }), "primary"), button("Change the setup", () => act("go", { step: "patient" }))];
  return h("div", { class: "middle", role: "alert" }, h("div", { class: "badge fault" }, icon("fault")), h("h1", {}, "That did not work"), h("p", { class: "lead" }, text), owner && h("div", { class: "row" }, ways));
}

function show(frame) {
  setRunning(Boolean(frame.live));
  const screen = screenFor(frame);
  const key = JSON.stringify([frame.step, frame.patient, screen.key]);
  if (key !== current.key) {
    current = { key, ...screen.build(frame) };
    fill(main, current.element).scrollTop = 0;
    (main.querySelector("[autofocus]") ?? main).focus({ preventScroll: true });
  }
  current.update?.(frame);
  say(document.querySelector("#who b"), frame.patient ?? "myoglove");
  say(document.querySelector("#who small"), frame.patient ? [`${sentence(frame.side)} hand`, frame.therapy].filter(Boolean).join(" · ") : "");
  whenChanged(nav, [frame.steps, frame.step], () => steps(frame));
  const shown = [...(frame.unsafe ? [UNSAFE] : []), ...(frame.live?.notices ?? [])].filter((notice) => !(frame.step === "signal" && notice.about === "electrode"));
  whenChanged(notices, shown.slice(0, 3), (list) => list.map(({ level, title, remedy }) => h("div", { class: `notice ${level}` }, icon(level), h("p", {}, h("b", {}, title), " ", remedy))));
}

function steps({ steps: open, step: now, owner }) {
  const listed = Object.keys(STEPS).filter((step) => step in open);
  const one = (step, index) =>
    button([owner && h("i", {}, index + 1), h("span", {}, STEPS[step][0])], () => act("go", { step }), "step", { disabled: !open[step], "aria-current": step === now && "step" });
  return [listed.map(one), !owner && button("End the run", () => dispatchEvent(new Event("quit")), "step")];
}

/** Nothing that has stopped updating is left looking live. */
function showLost(heading, detail) {
  lost.hidden = !heading;
  main.inert = nav.inert = Boolean(heading);
  document.body.classList.toggle("lost", Boolean(heading));
  whenChanged(lost, [heading, detail], () => h("div", { class: "card middle" }, h("div", { class: `badge ${quitting ? "good" : "fault"}` }, icon(quitting ? "good" : "fault")), h("h1", {}, heading), h("p", { class: "lead" }, detail)));
}

async function follow() {
  while (!quitting) {
    let frame;
    try {
      const patience = () => ({ signal: AbortSignal.timeout(current.key ? LATE_MS : 10 * LATE_MS) });
      if (!current.key) Object.assign(words, await ask("words", {}, patience()));
      frame = await ask("frame", { page: PAGE, traces: Boolean(current.traces) }, patience());
    } catch (error) {
      if (quitting) break;
      if (error instanceof Refused) showLost("This page cannot reach the console", explain(error));
      else showLost("Connection lost", "The console has ended or does not answer. A glove that was armed from this page lets go by itself. Check the hand.");
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      continue;
    }
    if (quitting) break;
    showLost(null);
    show(frame);
  }
}

addEventListener("quit", async () => {
  quitting = true;
  await ask("quit").catch(() => {});
  setRunning(false);
  showLost("The console has ended", "You can close this page.");
});
guard();
follow().catch((error) => {
  stop();
  showLost("This page has failed", "The glove was stopped. Reload the page.");
  throw error;
});
