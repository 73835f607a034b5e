// Going from place to place, and answering the questions among them.

import { Answers } from "./answers.js";
import { element, onClick, parsePath } from "./data.js";
import { placeAt, placeOf, replyAt, splitAt } from "./paths.js";
/** @import { Chooser } from "./chooser.js" */
/** @import { Data, Place, Question } from "./data.js" */
/** @import { Stage } from "./stage.js" */

/**
 * @param {Question} question
 * @param {string} reply
 * @returns {string}
 */
function inWords(question, reply) {
  if (reply === question.no) {
    return "not past the ring";
  }
  return reply.startsWith("until") ? "as far as the dots start" : reply;
}

/**
 * @param {string} id
 * @returns {boolean} Whether the middle of that element is in the window.
 */
function isInSight(id) {
  const { top, height } = element(id, HTMLElement).getBoundingClientRect();
  return top + height / 2 > 0 && top + height / 2 < innerHeight;
}

export class Tour {
  /** The number of the place that is shown, or -1. */
  #at = -1;

  /**
   * @param {Data} data
   * @param {Stage} stage
   * @param {Chooser} chooser
   */
  constructor(data, stage, chooser) {
    this.data = data;
    this.stage = stage;
    this.chooser = chooser;
    this.answers = new Answers(data);
    onClick("previous", () => this.#step(-1));
    onClick("next", () => this.#step(1));
    onClick("leave", () => this.leave());
    this.#onAnswer("yes", () => "yes");
    this.#onAnswer("no", (question) => question.no);
    this.#onAnswer("unsure", () => "unsure");
    onClick("take-back", () => this.#answer(() => null));
    stage.onPick = (pixel) => this.#pick(pixel);
    addEventListener("keydown", (event) => this.#press(event));
  }

  /** @returns {Place | undefined} */
  get #place() {
    return this.data.places[this.#at];
  }

  /** @param {number} number */
  goTo(number) {
    const place = this.data.places[number];
    this.#at = number;
    this.chooser.show(this.data.looks[place.look]);
    this.stage.camera.goTo(place.middle, place.reach);
    element("place-title", HTMLElement).textContent = place.title;
    element("place-words", HTMLElement).textContent = place.words;
    element("previous", HTMLButtonElement).disabled = !this.#has(-1);
    element("next", HTMLButtonElement).disabled = !this.#has(1);
    this.#refresh();
  }

  leave() {
    if (this.#place) {
      this.#at = -1;
      this.chooser.show(this.data.looks[0]);
      this.stage.camera.fit();
      this.#refresh();
    }
  }

  /**
   * @param {number} offset
   * @returns {boolean} Whether the list goes on that way.
   */
  #has(offset) {
    return this.#place !== undefined && this.data.places[this.#at + offset]?.list === this.#place.list;
  }

  /** @param {number} offset */
  #step(offset) {
    if (this.#has(offset)) {
      this.goTo(this.#at + offset);
    }
  }

  /** @param {(question: Question) => string | null} reply */
  #answer(reply) {
    const question = this.#place?.question;
    if (question) {
      this.answers.set(question.path, reply(question));
      this.#refresh();
    }
  }

  /**
   * A button answers and goes on. The second click of a double one, or a key that is held, would answer the next unseen.
   * @param {string} id
   * @param {(question: Question) => string} reply
   */
  #onAnswer(id, reply) {
    const button = element(id, HTMLButtonElement);
    button.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
    button.addEventListener("click", (event) => {
      if (!this.#place?.question || event.detail > 1) {
        return;
      }
      // A click by the pointer shows that the question is in sight, and a key does not.
      if (event.detail === 0 && !isInSight("stage")) {
        element("stage", HTMLElement).scrollIntoView({ block: "nearest" });
        return;
      }
      this.#answer(reply);
      this.#step(1);
    });
  }

  /** @param {number[]} pixel */
  #pick(pixel) {
    const along = placeAt(parsePath(this.#place?.question?.path ?? "", this.data.scale), this.stage.camera, pixel);
    if (along !== null) {
      this.#answer(({ path }) => replyAt(path, along));
    }
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    /** @type {Record<string, string | undefined>} */
    const buttons = { y: "yes", n: "no", u: "unsure", escape: "leave" };
    const id = buttons[event.key.toLowerCase()];
    const isTyping = event.target instanceof HTMLSelectElement || event.target instanceof HTMLTextAreaElement;
    if (id && !isTyping && !event.repeat && !event.ctrlKey && !event.metaKey && !event.altKey) {
      element(id, HTMLButtonElement).click();
    }
  }

  #refresh() {
    const place = this.#place;
    const question = place?.question;
    const reply = question ? this.answers.get(question.path) : null;
    document.body.classList.toggle("touring", place !== undefined);
    element("tour", HTMLElement).hidden = !place;
    element("asking", HTMLElement).hidden = !question;
    element("rivalry", HTMLElement).hidden = !question?.rival;
    element("given", HTMLElement).hidden = reply === null;
    element("reply", HTMLElement).textContent = question && reply !== null ? inWords(question, reply) : "";
    // The image's crops, where the page has them.
    const crops = [...document.querySelectorAll(`figure[data-place="${this.#at}"] svg.dark`)];
    element("crop", HTMLElement).replaceChildren(...crops.map((crop) => crop.cloneNode(true)));

    const { path: cell, rival } = question ?? { path: "", rival: "" };
    const [path, denied] = splitAt(parsePath(cell, this.data.scale), placeOf(cell, reply));
    this.stage.mark(place ? { ring: place.position, path, denied, rival: parsePath(rival, this.data.scale) } : null);
  }
}
