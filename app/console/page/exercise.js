// The exercise programme beside the therapy screen: its form, its progress and its score.

import { act } from "./api.js";
import { scriptControls, steer } from "./cue.js";
import { button, field, fill, h, icon, say, whenChanged } from "./dom.js";
import { clock, percent, title } from "./words.js";

const NUMBERS = { sets: ["Sets", 1, 10], repetitions: ["Repeats", 1, 30], hold_s: ["Hold, s", 1, 30], rest_s: ["Rest, s", 1, 60], break_s: ["Break, s", 1, 600] };
const OUTCOMES = { reached: ["good", "reached"], wrong: ["fault", "wrong move"], missed: ["wait", "no move"] };
const MARKS = 4;
const MOVES_PER_SET = 10;
const programme = { sets: 3, hold_s: 4, rest_s: 3, break_s: 30 }; // remembers what was last typed

export function scoreOf(attempts) {
  const reached = attempts.filter((attempt) => attempt.outcome === "reached").length;
  const score = attempts.length ? percent(reached / attempts.length) : "–";
  return { score, text: attempts.length ? `${reached} of ${attempts.length} movements reached.` : "No movement was scored." };
}

export function exerciseCard() {
  const element = h("section", { class: "card exercise" });
  let [planning, part] = [false, null];

  function update({ live }) {
    const { script, exercises } = live;
    if (script && !script.finished) planning = false;
    const mode = planning ? "planning" : !script ? "free" : script.finished ? "finished" : "running";
    whenChanged(element, mode, () => {
      part = mode === "running" || mode === "finished" ? progress(mode, () => (planning = true)) : null;
      element.dataset.mode = mode;
      if (planning) return form(exercises, () => (planning = false));
      return part?.content ?? button("Start an exercise", () => (planning = true), "primary");
    });
    part?.update(live);
  }

  return { element, update };
}

function form(gestures, cancel) {
  const number = ([name, [label, min, max]]) => field(label, h("input", { type: "number", name, min, max, required: true, value: programme[name] ?? Math.ceil(MOVES_PER_SET / gestures.length) }));
  const box = (name) => h("label", { class: "tick" }, h("input", { type: "checkbox", name: "gesture", value: name, checked: true }), title(name));
  const start = h("button", { class: "primary" }, "Begin");
  const chosen = () => new FormData(element).getAll("gesture");
  function begin(event) {
    event.preventDefault();
    for (const name in NUMBERS) programme[name] = element.elements[name].valueAsNumber;
    act("exercise", { programme: { ...programme, gestures: chosen() } });
  }
  const element = h(
    "form",
    { onsubmit: begin, onchange: () => (start.disabled = !chosen().length), "aria-label": "Exercise" },
    h("div", { class: "ticks" }, gestures.map(box)),
    h("div", { class: "parts" }, Object.entries(NUMBERS).map(number)),
    h("div", { class: "row" }, button("Cancel", cancel), start),
  );
  return element;
}

function progress(mode, plan) {
  const [heading, score, marks] = [h("h2"), h("strong", { id: "score" }), h("div", { class: "marks" })];
  const controls = scriptControls(button("End", () => steer("end")));
  if (mode === "finished") fill(controls.element, button("Again", plan), button("Free practice", () => act("practise")));
  const mark = ({ gesture, outcome }) => h("span", { class: `badge ${OUTCOMES[outcome][0]}`, role: "img", "aria-label": `${title(gesture)}: ${OUTCOMES[outcome][1]}` }, icon(OUTCOMES[outcome][0]));
  function update({ script, attempts }) {
    say(heading, script.finished ? "Score" : `Score · set ${script.round} of ${script.rounds} · ${clock(Math.ceil(script.total_left_s))} left`);
    say(score, scoreOf(attempts).score);
    whenChanged(marks, attempts.slice(-MARKS), (latest) => latest.map(mark));
    if (mode === "running") controls.update(script);
  }
  return { content: [heading, h("div", { class: "heading" }, score, marks), controls.element], update };
}
