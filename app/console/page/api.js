// Requests to the console's own server. Each carries the token from the address.

import { button, fill, h, icon } from "./dom.js";

export const PAGE = crypto.randomUUID();
const TOAST_MS = 3500;
let toastTimer;

export class Refused extends Error {}

async function post(name, details, options) {
  const headers = { Authorization: `Bearer ${location.hash.slice(1)}`, "Content-Type": "application/json" };
  const response = await fetch(`api/${name}`, { method: "POST", headers, body: JSON.stringify(details), ...options });
  if (!response.ok) throw new Refused((await response.json()).error);
  return response;
}

export const ask = async (name, details = {}, options = {}) => (await post(name, details, options)).json();

export const explain = (error) => (error instanceof Refused ? error.message : "The console does not answer.");

/** Like `ask`, but shows what went wrong and then gives `undefined`. */
export async function act(name, details) {
  fill(document.getElementById("toast"));
  document.body.classList.add("busy");
  try {
    return await ask(name, details);
  } catch (error) {
    toast(explain(error), "fault");
  } finally {
    document.body.classList.remove("busy");
  }
}

/** Good news goes away by itself. A fault stays until it is dismissed, or something else is tried. */
export function toast(text, level = "good") {
  const place = document.getElementById("toast");
  clearTimeout(toastTimer);
  if (level === "good") toastTimer = setTimeout(() => fill(place), TOAST_MS);
  fill(place, h("div", { class: `notice ${level}` }, icon(level), h("p", {}, h("b", {}, text)), level !== "good" && button("Dismiss", () => fill(place))));
}

export function save(blob, name) {
  const link = h("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function download(name, details) {
  try {
    const response = await post(name, details);
    save(await response.blob(), response.headers.get("Content-Disposition").split('"')[1]);
  } catch (error) {
    toast(explain(error), "fault");
  }
}
