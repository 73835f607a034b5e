// What `explorer.rs` puts into the page, and how to unpack it.

/** @typedef {[number, number, number]} Vector */

/**
 * @typedef {object} Data Positions are those of the analysis, unless they are cells of an answers file.
 * @property {Vector} origin The middle of what to keep in view.
 * @property {number} step What the numbers of a packed cable count.
 * @property {Vector} extent The size of what to keep in view.
 * @property {[Vector, Vector]} ways To the right and up, at first.
 * @property {Vector | null} soma
 * @property {{lengths: Vector, unit: string} | null} ruler What 1 along each axis measures.
 * @property {Vector} scale From the files' frame to that of the analysis.
 * @property {{colour: string, behind: boolean}[]} inks The first shows on top. Any later number is not drawn.
 * @property {string} path The colour of a question's path.
 * @property {string} rival The colour of its rival.
 * @property {string[]} cables
 * @property {Look[]} looks The page opens on the first.
 * @property {Place[]} places List by list.
 * @property {string} applied An answers file, with those that the report was made with.
 * @property {string} neuron Tells this neuron's answers from others in the browser's storage.
 */

/**
 * @typedef {object} Look
 * @property {string} subject
 * @property {string} colouring
 * @property {number} key Which of the page's keys explains it.
 * @property {[number, string][]} strokes Each a cable's number, and its inks.
 */

/**
 * @typedef {object} Place
 * @property {string} list
 * @property {string} title
 * @property {string} words
 * @property {Vector} position
 * @property {Vector} middle
 * @property {number} reach
 * @property {number} look
 * @property {Question | null} question
 */

/** @typedef {{path: string, rival: string, no: string}} Question Cells of an answers file. */

/** @typedef {{points: Float64Array, parents: Int32Array}} Cable Three numbers for each point. A root's parent is -1. */

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) {
    throw new Error(`The page has no ${kind.name} #${id}.`);
  }
  return found;
}

/**
 * @param {string} id Of a button.
 * @param {() => void} act
 */
export function onClick(id, act) {
  element(id, HTMLButtonElement).addEventListener("click", act);
}

/** @returns {Data} */
export function readData() {
  return JSON.parse(element("data", HTMLScriptElement).text);
}

/**
 * @param {string} packed
 * @returns {number[]}
 */
function unpackNumbers(packed) {
  const bytes = atob(packed);
  const numbers = [];
  let [number, weight] = [0, 1];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes.charCodeAt(at);
    number += (byte % 128) * weight;
    weight *= 128;
    if (byte < 128) {
      numbers.push(number);
      [number, weight] = [0, 1];
    }
  }
  return numbers;
}

/**
 * @param {Data} data
 * @param {number} cable
 * @returns {Cable}
 */
export function unpackCable({ cables, origin, step }, cable) {
  const numbers = unpackNumbers(cables[cable]);
  const parents = new Int32Array(numbers.length / 4);
  const points = new Float64Array(3 * parents.length);
  for (let node = 0; node < parents.length; node++) {
    const back = numbers[4 * node];
    parents[node] = back === 0 ? -1 : node - back;
    for (let axis = 0; axis < 3; axis++) {
      const signed = numbers[4 * node + 1 + axis];
      const way = signed % 2 === 0 ? signed / 2 : (1 - signed) / 2;
      points[3 * node + axis] = (back === 0 ? origin[axis] : points[3 * (node - back) + axis]) + way * step;
    }
  }
  return { points, parents };
}

/**
 * @param {string} packed
 * @param {number} count
 * @returns {Uint8Array} An ink for each node.
 */
export function unpackInks(packed, count) {
  const numbers = unpackNumbers(packed);
  const inks = new Uint8Array(count);
  for (let at = 0, start = 0; at < numbers.length; start += numbers[at + 1], at += 2) {
    inks.fill(numbers[at], start, start + numbers[at + 1]);
  }
  return inks;
}

/**
 * @param {string} cell As in `1 2 3;4 5 6`.
 * @param {Vector} scale
 * @returns {Vector[]}
 */
export function parsePath(cell, scale = [1, 1, 1]) {
  const points = cell === "" ? [] : cell.trim().split(";");
  return points.map((point) => {
    const [x, y, z] = point.split(" ").map(Number);
    return [x * scale[0], y * scale[1], z * scale[2]];
  });
}
