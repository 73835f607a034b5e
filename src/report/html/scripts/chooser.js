// The two menus that choose a look, and the key that goes with it.

import { element } from "./data.js";
/** @import { Data, Look } from "./data.js" */
/** @import { Stage } from "./stage.js" */

export class Chooser {
  #subject = element("subject", HTMLSelectElement);
  #colouring = element("colouring", HTMLSelectElement);
  /** The colouring to return to after a subject that lacks it. */
  #liked;

  /**
   * @param {Data} data
   * @param {Stage} stage
   */
  constructor({ looks }, stage) {
    this.looks = looks;
    this.stage = stage;
    this.#liked = looks[0].colouring;
    this.#subject.addEventListener("change", () => this.showSubject(this.#subject.value));
    this.#colouring.addEventListener("change", () => {
      this.#liked = this.#colouring.value;
      this.showSubject(this.#subject.value);
    });
    this.show(looks[0]);
  }

  /** @param {string} subject Nothing changes if there is none of that name. */
  showSubject(subject) {
    const own = this.looks.filter((look) => look.subject === subject);
    if (own.length > 0) {
      this.show(own.find((look) => look.colouring === this.#liked) ?? own[0]);
    }
  }

  /** @param {Look} look */
  show(look) {
    this.#subject.value = look.subject;
    this.#colouring.value = look.colouring;
    for (const option of this.#colouring.options) {
      option.disabled = !this.looks.some((own) => own.subject === look.subject && own.colouring === option.value);
      option.hidden = option.disabled;
    }
    document.querySelectorAll("[data-key]").forEach((key, place) => key.toggleAttribute("hidden", place !== look.key));
    this.stage.show(look);
  }
}
