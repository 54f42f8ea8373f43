// The shape of a right hand in each pose, in millimetres and degrees.
// The wrist is at the origin, x points to the thumb, y to the fingertips, and z out of the palm.

// A finger is the bend of its three joints, and how far it is spread. The thumb is where its joints and its tip are.
const STRAIGHT = [0, 2, 2, 1];
const LOOSE = [14, 22, 12, 0.45];
const CURLED = [76, 104, 52, 0.35];
const BENT = [52, 92, 42, 0.5];
const THUMB_OUT = [[56, 46, 4], [80, 68, 4], [98, 84, 2]];
const THUMB_LOOSE = [[52, 48, 12], [68, 75, 19], [75, 98, 25]];
const THUMB_OVER = [[42, 48, 28], [32, 70, 52], [9, 75, 60]];

const shape = (thumb, fingers, turn, thing) => ({ thumb, fingers, turn, thing });
const all = (finger) => [finger, finger, finger, finger];
const only = (place) => shape(THUMB_OUT, all(STRAIGHT).map((finger, i) => (i === place ? BENT : finger)), 22);

// A thing in the hand is a rounded rod: its two ends and its radius.
const SHAPES = {
  rest: shape(THUMB_LOOSE, [LOOSE, [18, 27, 14, 0.45], [21, 31, 16, 0.45], [23, 33, 18, 0.45]], 24),
  open: shape(THUMB_OUT, all([-4, 0, 0, 1.25]), 10),
  fist: shape(THUMB_OVER, all(CURLED), 24),
  mvic: shape([[54, 46, 12], [72, 66, 26], [68, 86, 42]], all([8, 72, 58, 1.3]), 24),
  sphere: shape([[50, 40, 24], [58, 54, 52], [47, 62, 76]], all([24, 44, 30, 1.3]), 48, [[4, 86, 50], [4, 86, 50], 38]),
  cylinder: shape([[40, 32, 34], [42, 42, 64], [38, 60, 84]], all([26, 50, 34, 0]), 70, [[-70, 86, 44], [56, 86, 44], 27]),
  volar: shape([[42, 42, 30], [40, 56, 56], [22, 70, 66]], all([52, 72, 42, 0]), 42, [[-80, 76, 27], [72, 92, 27], 13]),
  plate: shape([[34, 46, 34], [28, 70, 56], [22, 88, 74]], all([62, 4, 2, 0]), 78, [[10, 88, 44], [10, 146, 148], 4]),
  pinch: shape([[36, 45, 33], [32, 70, 56], [26, 95, 67]], [[46, 50, 26, -0.3], [44, 52, 26, 4], [24, 36, 20, 0.3], [16, 30, 18, 0.3]], 70),
  ok: shape([[36, 41, 33], [34, 64, 59], [29, 89, 68]], [[44, 52, 36, 0], [-10, 8, 4, 1], [8, 8, 4, 1], [24, 4, 2, 1]], 68),
  eight: shape(THUMB_OUT, [[0, 0, 0, 0.3], CURLED, CURLED, CURLED], 18),
  point: shape(THUMB_OVER, [[0, 0, 0, 0.3], CURLED, CURLED, CURLED], 26),
  thumb: shape([[38, 50, 22], [14, 68, 32], [-10, 68, 26]], all(STRAIGHT), 14),
  index: only(0),
  middle: only(1),
  ring: only(2),
  little: only(3),
};

/** A gesture of the user's own has no picture, and gets a resting hand. */
export const shapeOf = (pose) => (Object.hasOwn(SHAPES, pose) ? SHAPES[pose] : SHAPES.rest);

export const mix = (from, to, share) =>
  Array.isArray(from) ? from.map((item, i) => mix(item, to[i], share)) : from + (to - from) * share;

/** `bend` has a number for each finger, thumb first: -1 is stretched open, 0 at rest, and 1 as in a fist. */
export function shapeOfBend(bend) {
  const between = (part, amount) => mix(part(SHAPES.rest), part(amount < 0 ? SHAPES.open : SHAPES.fist), Math.abs(amount));
  return shape(
    between((pose) => pose.thumb, bend[0]),
    bend.slice(1).map((amount, i) => between((pose) => pose.fingers[i], amount)),
    between((pose) => pose.turn, bend.reduce((sum, amount) => sum + amount) / bend.length),
  );
}
