// The answers that were given on this page. The browser keeps them, where it may, until a report has applied them.

import { element, onClick } from "./data.js";
/** @import { Data } from "./data.js" */

/**
 * Does nothing where there is no storage, as in a notebook's frame, or where it is full.
 * @param {(storage: Storage) => void} act
 */
function withStorage(act) {
  try {
    act(localStorage);
  } catch (error) {
    if (!(error instanceof DOMException)) {
      throw error;
    }
  }
}

export class Answers {
  /** @type {Map<string, string>} From a path's cell to its answer's. */
  #replies = new Map();
  #applied;
  /** The file as it was last saved. */
  #saved;
  /** Each answer is an item of its own, so that two tabs do not overwrite each other's. */
  #prefix;

  /** @param {Data} data */
  constructor({ applied, neuron }) {
    this.#applied = this.#saved = applied;
    this.#prefix = `arborage ${neuron} `;
    this.#load();
    onClick("save", () => this.#save());
    element("as-text", HTMLTextAreaElement).addEventListener("focus", function () {
      this.select();
    });
    addEventListener("storage", ({ key, newValue }) => {
      if (key?.startsWith(this.#prefix)) {
        this.#note(key.slice(this.#prefix.length), newValue);
      }
    });
    addEventListener("beforeunload", (event) => {
      if (this.#replies.size > 0 && this.#file() !== this.#saved) {
        event.preventDefault();
      }
    });
  }

  /**
   * @param {string} path
   * @returns {string | null}
   */
  get(path) {
    return this.#replies.get(path) ?? null;
  }

  /**
   * @param {string} path
   * @param {string | null} reply `null` takes the answer back.
   */
  set(path, reply) {
    const key = this.#prefix + path;
    withStorage((storage) => (reply === null ? storage.removeItem(key) : storage.setItem(key, reply)));
    this.#note(path, reply);
  }

  /**
   * @param {string} path
   * @param {string | null} reply
   */
  #note(path, reply) {
    if (reply === null) {
      this.#replies.delete(path);
    } else {
      this.#replies.set(path, reply);
    }
    this.#tell();
  }

  #load() {
    const rows = this.#applied.split(/\r?\n/).map((row) => row.split(","));
    const applied = new Map(rows.map(([reply, path]) => [path, reply.replace("until ", "")]));
    withStorage((storage) => {
      for (const key of Object.keys(storage).filter((own) => own.startsWith(this.#prefix)).sort()) {
        const [path, reply] = [key.slice(this.#prefix.length), storage.getItem(key)];
        // An answer that this report has otherwise stays, for the page on which it was given.
        if (!applied.has(path)) {
          this.#note(path, reply);
        } else if (applied.get(path) === reply?.replace("until ", "")) {
          storage.removeItem(key);
        }
      }
    });
  }

  /** @returns {string} */
  #file() {
    return this.#applied + [...this.#replies].map(([path, reply]) => `${reply},${path}\n`).join("");
  }

  #save() {
    this.#saved = this.#file();
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([this.#saved], { type: "text/csv" }));
    link.download = "answers.csv";
    link.click();
    this.#tell();
  }

  #tell() {
    const [count, file] = [this.#replies.size, this.#file()];
    const state = file === this.#saved ? "saved with your downloads" : "not saved yet";
    element("saving", HTMLElement).hidden = count === 0 && this.#saved === this.#applied;
    element("tally", HTMLElement).textContent = `${count} new ${count === 1 ? "answer" : "answers"}, ${state}.`;
    element("as-text", HTMLTextAreaElement).value = file;
  }
}
