// The live plots.

import { h } from "./dom.js";

const [INK, ACCENT, GRID, MUTED] = ["#18292f", "#0b6665", "#dde3e1", "#4b5d63"];
const HISTORY_S = 20;

/** A canvas's pen, cleared, in CSS pixels. */
function penOf(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const pixels = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  return { pen, width, height };
}

function line(pen, points, style) {
  Object.assign(pen, style).beginPath();
  let drawing = false;
  for (const [x, y] of points) {
    if (y !== null) pen[drawing ? "lineTo" : "moveTo"](x, y);
    drawing = y !== null;
  }
  pen.stroke();
}

/** One electrode's last seconds. Without `traces` the plot is empty. */
export function drawTrace(canvas, traces, channel) {
  const { pen, width, height } = penOf(canvas);
  line(pen, [[0, height / 2], [width, height / 2]], { strokeStyle: GRID });
  if (!traces) return;
  const points = traces.at.flatMap((column, i) => {
    const x = (width * column) / traces.columns;
    const gap = i && column - traces.at[i - 1] > traces.columns / 20 ? [[x, null]] : [];
    return [...gap, ...[traces.low, traces.high].map((side) => [x, (height / 2) * (1 - side[channel][i] / 104)])];
  });
  line(pen, points, { strokeStyle: ACCENT, lineWidth: 1.4 });
}

/** The glove's target, dashed, against what it measures. */
export function trackingPlot() {
  const element = h("canvas", { class: "plot", role: "img", "aria-label": `Target and measured, over the last ${HISTORY_S} seconds` });
  let top = 20;
  function draw(curves, now) {
    const { pen, width, height } = penOf(element);
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const values = curves.flatMap(([, target, measured]) => [target, measured]).filter((value) => value !== null);
    top = Math.max(top, 20 * Math.ceil(Math.max(0, ...values) / 20));
    const bottom = Math.min(-top / 16, ...values);
    const x = (time) => 2 * rem + (width - 2 * rem) * (1 + (time - now) / HISTORY_S);
    const y = (value) => (value === null ? null : 0.5 * rem + ((height - 0.7 * rem) * (top - value)) / (top - bottom));
    Object.assign(pen, { font: `${0.85 * rem}px ${getComputedStyle(element).fontFamily}`, fillStyle: MUTED, textAlign: "right", textBaseline: "middle" });
    for (const tick of [0, top / 2, top]) {
      line(pen, [[2 * rem, y(tick)], [width, y(tick)]], { strokeStyle: GRID });
      pen.fillText(tick, 1.7 * rem, y(tick));
    }
    const shown = curves.filter(([time]) => time > now - HISTORY_S);
    line(pen, shown.map((row) => [x(row[0]), y(row[2])]), { strokeStyle: ACCENT, lineWidth: 4 });
    pen.setLineDash([6, 5]);
    line(pen, shown.map((row) => [x(row[0]), y(row[1])]), { strokeStyle: INK, lineWidth: 2 });
  }
  return { element, draw };
}
