// How things are put on screen. The server supplies the gestures' words, which reports share.

export const words = { titles: {}, instructions: {} };

const lookUp = (table, gesture) => (Object.hasOwn(table, gesture) ? table[gesture] : gesture);
export const title = (gesture) => lookUp(words.titles, gesture);
export const instruction = (gesture) => lookUp(words.instructions, gesture);

export const percent = (share) => `${Math.round(100 * share)}%`;
export const count = (number, thing) => `${number} ${thing}${number === 1 ? "" : "s"}`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const day = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
export const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

export function duration(seconds) {
  const [minutes, rest] = [Math.floor(Math.round(seconds) / 60), Math.round(seconds) % 60];
  return [minutes && `${minutes} min`, (rest || !minutes) && `${rest} s`].filter(Boolean).join(" ");
}
