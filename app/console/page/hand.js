// Draws a hand in any shape, and eases it from one to the next.

import { h } from "./dom.js";
import { mix, shapeOf } from "./poses.js";

const FINGERS = [
  { knuckle: [27, 92, 0], bones: [40, 24, 17], spread: 11, radius: 10.4 },
  { knuckle: [6, 97, 0], bones: [44, 27, 18], spread: 1, radius: 10.6 },
  { knuckle: [-14, 92, 0], bones: [41, 25, 18], spread: -9, radius: 10 },
  { knuckle: [-32, 82, 1], bones: [32, 19, 16], spread: -22, radius: 9 },
];
const LOOKS = {
  bare: { line: "#29464d", far: [208, 223, 222], near: [255, 255, 255], cuff: "#7f9c9e" },
  glove: { line: "#06302f", far: [16, 112, 110], near: [120, 208, 196], cuff: "#0a4847" },
};
const THING = "#f0c06a";
const SPAN_MM = 250;
const FOOT_MM = 41; // from the wrist down to the lower edge
const LINE_MM = 2;
const PIECE_MM = 4;
const OUTLINE_BEHIND_MM = { digit: 7, palm: 42 };
const EASE_MS = 90;
const REDRAW_MS = 28;
const STILL = matchMedia("(prefers-reduced-motion: reduce)");
const radians = (degrees) => (degrees * Math.PI) / 180;

/** The palm and the digits as rounded rods, each a list of points [x, y, z, radius]. */
function rods({ thumb, fingers }) {
  const palm = [-7, 7].map((x) => [[x, -40, 0, 20], [x, 6, 0, 19.5]]);
  const digits = [[[...thumb[0], 13], [...thumb[1], 11.2], [...thumb[2], 9.8]]];
  FINGERS.forEach(({ knuckle, bones, spread, radius }, i) => {
    const sideways = radians(spread * fingers[i][3]);
    const points = [[...knuckle, radius + 0.8]];
    let bend = 0;
    bones.forEach((length, joint) => {
      bend += radians(fingers[i][joint]);
      const [x, y, z] = points.at(-1);
      const along = length * Math.cos(bend);
      points.push([x + along * Math.sin(sideways), y + along * Math.cos(sideways), z + length * Math.sin(bend), radius - 0.6 * joint - 0.4]);
    });
    digits.push(points);
    palm.push([[knuckle[0] * 0.24, 6, 0, 19], [knuckle[0] * 0.86, 50, 0, 15.5], points[0]]);
  });
  palm.push([[10, 14, 2, 19], [...thumb[0], 13.5], [26, 62, 0, 12]]);
  return { palm, digits };
}

// Rods are cut into short pieces and painted from back to front. Each piece's outline is painted as if it lay further
// back, so it shows only against what is well behind it: round a finger, but not across its joints.
function paint(canvas, shape, thing, { side, look, fitted }) {
  const [cos, sin] = [Math.cos(radians(shape.turn)), Math.sin(radians(shape.turn))];
  const strokes = [];
  const add = (rod, behind, colour) => {
    const turned = rod.map(([x, y, z, radius]) => [x * cos - z * sin, y, x * sin + z * cos, radius]);
    turned.slice(1).forEach((end, i) => {
      const way = [0, 1, 2].map((axis) => end[axis] - turned[i][axis]);
      const length = Math.hypot(...way) || 1;
      const count = Math.ceil(length / PIECE_MM);
      const endOn = 12 * (way[2] / length) ** 6; // seen from its end, a rod would show the outlines of its own pieces
      for (let n = 0; n < count; n++) {
        const [from, to] = [n, n + 1].map((step) => mix(turned[i], end, step / count));
        const depth = (from[2] + to[2]) / 2;
        strokes.push({ from, to, depth, grow: 0, colour: colour ?? shade(look, depth) });
        strokes.push({ from, to, depth: depth - behind - endOn, grow: LINE_MM, colour: look.line });
      }
    });
  };
  const { palm, digits } = rods(shape);
  for (const rod of palm) add(rod, OUTLINE_BEHIND_MM.palm);
  for (const rod of digits) add(rod, OUTLINE_BEHIND_MM.digit);
  if (thing) add([[...thing[0], thing[2]], [...thing[1], thing[2]]], OUTLINE_BEHIND_MM.digit, THING);

  const pen = canvas.getContext("2d");
  const span = fitted && !thing ? Math.max(185, ...strokes.map(({ to }) => to[1] + to[3] + FOOT_MM + 6)) : SPAN_MM;
  const scale = Math.min(canvas.width, canvas.height) / span;
  pen.reset();
  pen.setTransform(side === "left" ? -scale : scale, 0, 0, -scale, canvas.width / 2, canvas.height / 2 + (span / 2 - FOOT_MM) * scale);
  pen.translate(0.6 * shape.turn - 16, 0);
  for (const { from, to, grow, colour } of strokes.sort((a, b) => a.depth - b.depth)) {
    pen.fillStyle = colour;
    tapered(pen, from, to, grow);
  }
  pen.clearRect(-SPAN_MM, -SPAN_MM, 2 * SPAN_MM, SPAN_MM - 28);
  const half = 7 * cos + 25;
  pen.beginPath();
  pen.roundRect(-half, -36, 2 * half, 18, 5);
  Object.assign(pen, { fillStyle: look.cuff, strokeStyle: look.line, lineWidth: LINE_MM });
  pen.fill();
  pen.stroke();
}

function shade({ far, near }, depth) {
  return `rgb(${mix(far, near, Math.min(Math.max((depth + 40) / 110, 0), 1)).join(" ")})`;
}

function tapered(pen, [x0, y0, , r0], [x1, y1, , r1], grow) {
  const heading = Math.atan2(y1 - y0, x1 - x0);
  const open = Math.acos(Math.min(Math.max((r0 - r1) / (Math.hypot(x1 - x0, y1 - y0) || 1e-6), -0.999), 0.999));
  pen.beginPath();
  pen.arc(x0, y0, r0 + grow, heading + open, heading - open);
  pen.arc(x1, y1, r1 + grow, heading - open, heading + open);
  pen.fill();
}

export class Hand {
  #goal = shapeOf("rest");
  #shape = this.#goal;
  #moving = false;
  #shown = false;

  /** A `fitted` hand fills its canvas. One that moves keeps its size, and leaves room for its fingers to open. */
  constructor(side, look = "bare", fitted = false) {
    this.element = h("canvas", { class: "hand", role: "img" });
    this.draw = () => paint(this.element, this.#shape, this.#goal.thing, { side, look: LOOKS[look], fitted });
    new ResizeObserver(([{ contentRect }]) => {
      this.element.width = contentRect.width * devicePixelRatio;
      this.element.height = contentRect.height * devicePixelRatio;
      this.draw();
    }).observe(this.element);
  }

  show(shape, label) {
    this.element.ariaLabel = label;
    const first = !this.#shown;
    this.#shown = true;
    if (shape.thing === this.#goal.thing && distance(shape, this.#goal) < 0.5) return this;
    this.#goal = shape;
    if (first || STILL.matches) {
      this.#shape = shape;
      this.draw();
    } else if (!this.#moving) this.#ease(performance.now());
    return this;
  }

  #ease(before) {
    this.#moving = true;
    requestAnimationFrame((time) => {
      if (time - before < REDRAW_MS) return this.#ease(before);
      const share = 1 - Math.exp(-(time - before) / EASE_MS);
      const [thumb, fingers, turn] = mix(parts(this.#shape), parts(this.#goal), share);
      this.#shape = { thumb, fingers, turn };
      this.#moving = false;
      this.draw();
      if (distance(this.#shape, this.#goal) > 0.5) this.#ease(time);
    });
  }
}

const parts = ({ thumb, fingers, turn }) => [thumb, fingers, turn];

function distance(one, other) {
  const values = parts(other).flat(2);
  return Math.max(...parts(one).flat(2).map((value, i) => Math.abs(value - values[i])));
}

/** A still picture of a pose, beside its name. */
export function picture(pose, side) {
  const { element } = new Hand(side, "bare", true).show(shapeOf(pose), "");
  element.ariaHidden = "true";
  return element;
}
