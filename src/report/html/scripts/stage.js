// The canvas: it redraws when asked, and turns, moves and zooms by pointer, wheel and keys.

import { Camera } from "./camera.js";
import { element, onClick } from "./data.js";
import { Painter } from "./painter.js";
/** @import { Data, Look } from "./data.js" */
/** @import { Marks } from "./painter.js" */

/** Radians for each pixel of a drag, and for a key. */
const TURN = { pixel: 0.008, key: 0.15 };
const ZOOM_STEP = 1.4;
/** A pointer that moves fewer pixels than this has clicked. */
const STEADY = 4;

export class Stage {
  /** @type {Marks | null} */
  #marks = null;
  #isDue = false;
  /** @type {Map<number, number[]>} Where each pointer that is down was last. */
  #pointers = new Map();
  #travel = 0;
  /** @type {(pixel: number[]) => void} */
  onPick = () => {};

  /** @param {Data} data */
  constructor(data) {
    this.canvas = element("stage", HTMLCanvasElement);
    const pen = this.canvas.getContext("2d");
    if (!pen) {
      throw new Error("This browser cannot draw.");
    }
    this.camera = new Camera(data);
    this.painter = new Painter(pen, this.camera, data);
    new ResizeObserver(() => this.#resize()).observe(this.canvas);
    this.#listen();
  }

  /** @param {Look} look */
  show(look) {
    this.painter.take(look);
    this.redraw();
  }

  /** @param {Marks | null} marks */
  mark(marks) {
    this.#marks = marks;
    this.redraw();
  }

  redraw() {
    if (!this.#isDue) {
      this.#isDue = true;
      requestAnimationFrame(() => {
        this.#isDue = false;
        this.painter.paint(this.#marks);
      });
    }
  }

  #resize() {
    const { canvas, camera } = this;
    camera.size = [canvas.clientWidth || 1, canvas.clientHeight || 1];
    [canvas.width, canvas.height] = camera.size.map((side) => Math.round(side * devicePixelRatio));
    this.painter.paint(this.#marks);
  }

  #listen() {
    const { canvas, camera } = this;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.#travel = this.#pointers.size === 1 && event.button === 0 ? 0 : Infinity;
    });
    canvas.addEventListener("pointermove", (event) => this.#drag(event));
    canvas.addEventListener("pointerup", (event) => {
      if (this.#pointers.has(event.pointerId) && this.#travel < STEADY) {
        this.onPick([event.offsetX, event.offsetY]);
      }
    });
    canvas.addEventListener("lostpointercapture", (event) => this.#pointers.delete(event.pointerId));
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("wheel", (event) => this.#roll(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.#press(event));
    const buttons = {
      "zoom-in": () => camera.zoom(ZOOM_STEP),
      "zoom-out": () => camera.zoom(1 / ZOOM_STEP),
      fit: () => camera.fit(),
    };
    for (const [id, act] of Object.entries(buttons)) {
      onClick(id, () => {
        act();
        this.redraw();
      });
    }
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) {
      return;
    }
    const now = [event.offsetX, event.offsetY];
    const [across, down] = [now[0] - last[0], now[1] - last[1]];
    this.#pointers.set(event.pointerId, now);
    this.#travel += Math.hypot(across, down);
    const other = [...this.#pointers.values()].find((pixel) => pixel !== now);
    if (other) {
      const [before, after] = [last, now].map(([x, y]) => Math.hypot(x - other[0], y - other[1]) + 1);
      this.camera.zoom(after / before, other);
      this.camera.move(across / 2, down / 2);
    } else if (event.shiftKey || event.buttons !== 1) {
      this.camera.move(across, down);
    } else {
      this.camera.turn(across * TURN.pixel, down * TURN.pixel);
    }
    this.redraw();
  }

  /** @param {WheelEvent} event */
  #roll(event) {
    // Until the canvas is clicked, the wheel scrolls the page past it. A pinch on a touchpad comes with Control.
    if (document.activeElement === this.canvas || event.ctrlKey) {
      event.preventDefault();
      const notches = event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 120 : 3);
      this.camera.zoom(ZOOM_STEP ** -Math.max(-2, Math.min(2, notches)), [event.offsetX, event.offsetY]);
      this.redraw();
    }
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { camera } = this;
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => camera.turn(-TURN.key, 0),
      ArrowRight: () => camera.turn(TURN.key, 0),
      ArrowUp: () => camera.turn(0, -TURN.key),
      ArrowDown: () => camera.turn(0, TURN.key),
      "+": () => camera.zoom(ZOOM_STEP),
      "=": () => camera.zoom(ZOOM_STEP),
      "-": () => camera.zoom(1 / ZOOM_STEP),
    };
    const act = keys[event.key];
    if (act && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      act();
      this.redraw();
    }
  }
}
