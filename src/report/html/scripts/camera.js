// Which way the neuron is seen from, and how large.

/** @import { Data, Vector } from "./data.js" */

/** A fit leaves this share of the neuron's size free around it. */
const FIT_MARGIN = 0.06;
/** How far a zoom may go in and out, as shares of the whole neuron's size. */
const ZOOM_LIMITS = [1e-5, 20];

/** @type {(a: Vector, b: Vector) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, ofA: number, b: Vector, ofB: number) => Vector} */
export const mix = (a, ofA, b, ofB) => [a[0] * ofA + b[0] * ofB, a[1] * ofA + b[1] * ofB, a[2] * ofA + b[2] * ofB];

export class Camera {
  /** @type {Vector} */
  right = [1, 0, 0];
  /** @type {Vector} */
  up = [0, 1, 0];
  /** @type {Vector} */
  middle = [0, 0, 0];
  /** How much of the neuron must show to each side of the middle, across and upright. */
  reach = [1, 1];
  /** Of the canvas, in the page's pixels. */
  size = [1, 1];

  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.whole = Math.hypot(...data.extent) || 1;
    this.fit();
  }

  /** @returns {Vector} */
  get toward() {
    const [[a, b, c], [d, e, f]] = [this.right, this.up];
    return [b * f - c * e, c * d - a * f, a * e - b * d];
  }

  /** @returns {number} Pixels for each unit of length. */
  get scale() {
    return Math.min(this.size[0] / this.reach[0], this.size[1] / this.reach[1]) / 2;
  }

  /** The whole neuron, from the side that shows the most. */
  fit() {
    const { ways, origin, extent } = this.data;
    [this.right, this.up] = ways;
    this.middle = origin;
    this.reach = ways.map((way) => (Math.abs(dot(way, extent)) + FIT_MARGIN * this.whole) / 2);
  }

  /**
   * @param {Vector} middle
   * @param {number} reach
   */
  goTo(middle, reach) {
    this.middle = middle;
    this.reach = [reach, reach];
  }

  /**
   * The near side follows the pointer.
   * @param {number} across Radians to the right.
   * @param {number} down
   */
  turn(across, down) {
    this.right = mix(this.right, Math.cos(across), this.toward, Math.sin(across));
    this.up = mix(this.up, Math.cos(down), this.toward, -Math.sin(down));
  }

  /**
   * @param {number} across Pixels to the right.
   * @param {number} down
   */
  move(across, down) {
    this.middle = mix(this.middle, 1, mix(this.right, -across, this.up, down), 1 / this.scale);
  }

  /**
   * @param {number} factor
   * @param {number[]} pixel What shows there stays there.
   */
  zoom(factor, pixel = this.size.map((side) => side / 2)) {
    const share = Math.max(...this.reach) / factor / this.whole;
    if (factor > 1 ? share < ZOOM_LIMITS[0] : share > ZOOM_LIMITS[1]) {
      return;
    }
    const [across, down] = pixel.map((along, axis) => along - this.size[axis] / 2);
    this.move(-across, -down);
    this.reach = this.reach.map((reach) => reach / factor);
    this.move(across, down);
  }

  /**
   * @param {ArrayLike<number>} points Three numbers for each.
   * @returns {Float32Array} For each, its pixel from the top left, and how many pixels nearer than the middle it is.
   */
  project(points) {
    const { right, up, toward, middle, scale, size } = this;
    const pixels = new Float32Array(points.length);
    for (let at = 0; at < points.length; at += 3) {
      const x = (points[at] - middle[0]) * scale;
      const y = (points[at + 1] - middle[1]) * scale;
      const z = (points[at + 2] - middle[2]) * scale;
      pixels[at] = size[0] / 2 + x * right[0] + y * right[1] + z * right[2];
      pixels[at + 1] = size[1] / 2 - x * up[0] - y * up[1] - z * up[2];
      pixels[at + 2] = x * toward[0] + y * toward[1] + z * toward[2];
    }
    return pixels;
  }
}
