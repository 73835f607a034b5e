// Draws a look on a canvas, with the soma, a scale bar, and the marks of a place.

import { unpackCable, unpackInks } from "./data.js";
/** @import { Camera } from "./camera.js" */
/** @import { Cable, Data, Look, Vector } from "./data.js" */

/**
 * @typedef {object} Marks
 * @property {Vector} ring
 * @property {Vector[]} path As far as it is not answered to be false.
 * @property {Vector[]} denied The rest of it.
 * @property {Vector[]} rival
 */

/** @typedef {{cable: Cable, nodesByInk: number[][]}} Stroke */

const DARK = "#1d2330";
/** With more lines than this in view, they are one pixel wide, which a browser draws many times as fast. */
const MANY_LINES = 12000;
/** Along a branch, nodes nearer than this many pixels to the last one drawn are passed over. */
const FINEST = 1.5;

/**
 * The largest of 1, 2 and 5 times a power of ten that is at most `value`.
 * @param {number} value
 * @returns {number}
 */
function roundBelow(value) {
  const power = Math.floor(Math.log10(value));
  return Number(`${[5, 2].find((digit) => digit * 10 ** power <= value) ?? 1}e${power}`);
}

export class Painter {
  /** @type {Stroke[]} */
  #strokes = [];

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Camera} camera
   * @param {Data} data
   */
  constructor(pen, camera, data) {
    this.pen = pen;
    this.camera = camera;
    this.data = data;
  }

  /** @param {Look} look */
  take(look) {
    this.#strokes = look.strokes.map(([number, packed]) => {
      const cable = unpackCable(this.data, number);
      /** @type {number[][]} */
      const nodesByInk = this.data.inks.map(() => []);
      unpackInks(packed, cable.parents.length).forEach((ink, node) => {
        if (ink < nodesByInk.length && cable.parents[node] >= 0) {
          nodesByInk[ink].push(node);
        }
      });
      return { cable, nodesByInk };
    });
  }

  /** @param {Marks | null} marks */
  paint(marks) {
    const { pen, camera, data } = this;
    pen.reset();
    pen.scale(pen.canvas.width / camera.size[0], pen.canvas.height / camera.size[1]);
    // Around a question the neuron steps back, so that its colours are not taken for the path's.
    pen.globalAlpha = marks?.path.length ? 0.45 : 1;
    // At a place, what only passes far in front of it or behind it is left out.
    const depth = marks ? Math.min(...camera.size) * 0.75 : Infinity;
    this.#strokes.forEach((stroke) => this.#paintStroke(stroke, depth));
    pen.globalAlpha = 1;
    pen.lineCap = pen.lineJoin = "round";
    if (data.soma) {
      this.#paintDot(data.soma, DARK);
    }
    if (marks) {
      this.#paintMarks(marks);
    }
    this.#paintRuler();
  }

  /**
   * @param {Stroke} stroke
   * @param {number} depth In pixels, to either side of the middle.
   */
  #paintStroke({ cable: { points, parents }, nodesByInk }, depth) {
    const { pen, camera, data } = this;
    const pixels = camera.project(points);
    const ranges = [[0, camera.size[0]], [0, camera.size[1]], [-depth, depth]];
    // For each node, a bit for each side of the view that it lies beyond.
    const beyond = new Uint8Array(parents.length);
    ranges.forEach(([low, high], axis) => {
      for (let node = 0; node < beyond.length; node++) {
        const along = pixels[3 * node + axis];
        beyond[node] |= (along < low ? 1 : along > high ? 2 : 0) << (2 * axis);
      }
    });
    const isCrowded = beyond.filter((sides) => sides === 0).length > MANY_LINES;
    pen.lineCap = isCrowded ? "butt" : "round";
    pen.lineJoin = "bevel";
    for (let ink = nodesByInk.length - 1; ink >= 0; ink--) {
      pen.beginPath();
      this.#trace(nodesByInk[ink].filter((node) => (beyond[node] & beyond[parents[node]]) === 0), parents, pixels);
      pen.strokeStyle = data.inks[ink].colour;
      pen.lineWidth = isCrowded ? 1 / devicePixelRatio : data.inks[ink].behind ? 2.5 : 2;
      pen.stroke();
    }
  }

  /**
   * Adds the line from each of `nodes` to its parent to the pen's path.
   * @param {number[]} nodes
   * @param {Int32Array} parents
   * @param {Float32Array} pixels
   */
  #trace(nodes, parents, pixels) {
    let [x, y] = [0, 0];
    for (let at = 0; at < nodes.length; at++) {
      const node = nodes[at];
      if (at === 0 || parents[node] !== nodes[at - 1]) {
        x = pixels[3 * parents[node]];
        y = pixels[3 * parents[node] + 1];
        this.pen.moveTo(x, y);
      }
      const goesOn = at + 1 < nodes.length && parents[nodes[at + 1]] === node;
      if (!goesOn || Math.abs(pixels[3 * node] - x) + Math.abs(pixels[3 * node + 1] - y) >= FINEST) {
        x = pixels[3 * node];
        y = pixels[3 * node + 1];
        this.pen.lineTo(x, y);
      }
    }
  }

  /** @param {Marks} marks */
  #paintMarks({ ring, path, denied, rival }) {
    const { pen, data } = this;
    this.#paintLine(rival, data.rival, 5);
    this.#paintLine(path, data.path, 5);
    pen.setLineDash([1, 8]);
    this.#paintLine(denied, data.path, 4);
    pen.setLineDash([]);
    if (path.length > 0) {
      this.#paintDot(path[0], data.path);
    }
    const [x, y] = this.camera.project(ring);
    pen.beginPath();
    pen.arc(x, y, 20, 0, 2 * Math.PI);
    [pen.strokeStyle, pen.lineWidth] = [DARK, 2];
    pen.stroke();
  }

  /**
   * @param {Vector[]} points
   * @param {string} colour
   * @param {number} width
   */
  #paintLine(points, colour, width) {
    const { pen } = this;
    pen.beginPath();
    for (const [x, y] of points.map((point) => this.camera.project(point))) {
      pen.lineTo(x, y);
    }
    [pen.strokeStyle, pen.lineWidth] = [colour, width];
    pen.stroke();
  }

  /**
   * @param {Vector} point
   * @param {string} colour
   */
  #paintDot(point, colour) {
    const { pen } = this;
    const [x, y] = this.camera.project(point);
    pen.beginPath();
    pen.arc(x, y, 7, 0, 2 * Math.PI);
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour, "#fff", 2];
    pen.fill();
    pen.stroke();
  }

  #paintRuler() {
    const { pen, camera, data: { ruler } } = this;
    if (!ruler) {
      return;
    }
    const perPixel = Math.hypot(...camera.right.map((along, axis) => along * ruler.lengths[axis])) / camera.scale;
    const length = roundBelow((perPixel * camera.size[0]) / 5);
    const [width, y] = [length / perPixel, camera.size[1] - 16];
    const words = `${length} ${ruler.unit}`;
    [pen.font, pen.fillStyle, pen.strokeStyle, pen.lineWidth] = ["13px system-ui, sans-serif", DARK, "#fff", 4];
    pen.fillRect(12, y, width, 3);
    pen.strokeText(words, 12, y - 6);
    pen.fillText(words, 12, y - 6);
  }
}
