// Places along a question's path. A place is the number of a point, and a share of the way to the next.

import { mix } from "./camera.js";
import { parsePath } from "./data.js";
/** @import { Camera } from "./camera.js" */
/** @import { Vector } from "./data.js" */

/** A click counts within this many pixels of the path. */
const WITHIN_REACH = 12;

/**
 * @param {string} cell
 * @returns {number[]} The length of each step, in the files' frame, as an answer counts it.
 */
function stepLengths(cell) {
  const points = parsePath(cell);
  return points.slice(1).map((point, step) => Math.hypot(...mix(point, 1, points[step], -1)));
}

/** @type {(share: number) => number} */
const clamped = (share) => Math.max(0, Math.min(1, share || 0));

/**
 * @param {string} cell
 * @param {number} place
 * @returns {string} The answer that the neuron leaves the path there.
 */
export function replyAt(cell, place) {
  const steps = stepLengths(cell);
  const held = steps.reduce((sum, length, step) => sum + length * clamped(place - step), 0);
  if (place >= steps.length) {
    return "yes";
  }
  return held > 0 ? `until ${Number(held.toPrecision(5))}` : "no";
}

/**
 * @param {string} cell
 * @param {string | null} reply
 * @returns {number} The place up to which the answer lets the path stand.
 */
export function placeOf(cell, reply) {
  let left = reply === "no" ? 0 : parseFloat(reply?.replace("until", "") ?? "");
  const steps = stepLengths(cell);
  for (const [step, length] of steps.entries()) {
    if (left < length) {
      return step + left / length;
    }
    left -= length;
  }
  return steps.length;
}

/**
 * @param {Vector[]} points
 * @param {number} place
 * @returns {[Vector[], Vector[]]} The part before it, and the part after.
 */
export function splitAt(points, place) {
  const step = Math.floor(place);
  if (step >= points.length - 1) {
    return [points, []];
  }
  const point = mix(points[step], 1 - (place - step), points[step + 1], place - step);
  return [[...points.slice(0, step + 1), point], [point, ...points.slice(step + 1)]];
}

/**
 * @param {Vector[]} points
 * @param {Camera} camera
 * @param {number[]} pixel
 * @returns {number | null} The place that shows nearest to the pixel, if that is near.
 */
export function placeAt(points, camera, [x, y]) {
  const pixels = points.map((point) => camera.project(point));
  /** @type {number | null} */
  let nearest = null;
  let least = WITHIN_REACH;
  for (const [step, to] of pixels.slice(1).entries()) {
    const from = pixels[step];
    const [across, down] = [to[0] - from[0], to[1] - from[1]];
    const share = clamped(((x - from[0]) * across + (y - from[1]) * down) / (across ** 2 + down ** 2));
    const distance = Math.hypot(from[0] + share * across - x, from[1] + share * down - y);
    if (distance < least) {
      [nearest, least] = [step + share, distance];
    }
  }
  return nearest;
}
