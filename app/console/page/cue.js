// What a calibration and an exercise share: the instruction with its countdown, and the controls of the script.

import { act } from "./api.js";
import { button, h, say, whenChanged } from "./dom.js";
import { instruction, title } from "./words.js";

export const steer = (action) => act("steer", { action });

export function cueBanner() {
  const [text, hint, seconds] = [h("h1", { role: "status" }), h("p", { class: "lead" }), h("b")];
  const ring = h("div", { class: "countdown", role: "timer" }, seconds);
  const element = h("div", { class: "cue" }, ring, h("div", {}, text, hint));

  function announce(heading, detail) {
    ring.hidden = true;
    element.classList.remove("working");
    say(text, heading);
    say(hint, detail);
  }

  function follow({ paused, cue, next, left_s: left, duration_s: whole }) {
    if (paused) return announce("Paused", "A trial that was cut short will be repeated.");
    const working = cue !== "rest" && cue !== "";
    ring.hidden = false;
    ring.style.setProperty("--left", left / whole);
    element.classList.toggle("working", working);
    say(seconds, Math.max(1, Math.ceil(left)));
    say(text, instruction(cue));
    say(hint, working ? "and hold it" : next === null ? "Nearly done" : `Next: ${title(next).toLowerCase()}`);
  }

  return { element, announce, follow };
}

/** Pause or resume, and the skipping of a break. */
export function scriptControls(...more) {
  const element = h("div", { class: "row" });
  const update = ({ paused, cue }) =>
    whenChanged(element, [paused, !cue], () => [
      paused ? button("Resume", () => steer("resume"), "primary") : button("Pause", () => steer("pause")),
      more,
      !paused && !cue && button("Skip the break", () => steer("skip_break")),
    ]);
  return { element, update };
}
