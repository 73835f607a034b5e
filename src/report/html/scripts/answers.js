// The answers that were given on this page. The browser keeps them, where it may.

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
  /** Beside an answer, the item that says how long the applied answers were of the page on which it was given. */
  #givenPrefix;
  /** Beside an answer, the item that says that a report has applied it. */
  #appliedPrefix;

  /** @param {Data} data */
  constructor({ applied, neuron }) {
    this.#applied = this.#saved = applied;
    this.#prefix = `arborage ${neuron} `;
    this.#givenPrefix = `arborage-given ${neuron} `;
    this.#appliedPrefix = `arborage-applied ${neuron} `;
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
    withStorage((storage) => {
      storage.removeItem(this.#appliedPrefix + path);
      if (reply === null) {
        storage.removeItem(key);
        storage.removeItem(this.#givenPrefix + path);
      } else {
        storage.setItem(key, reply);
        storage.setItem(this.#givenPrefix + path, String(this.#applied.length));
      }
    });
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
        if (applied.has(path)) {
          // It stays, since the page on which it was given may still save its file.
          if (applied.get(path) === reply?.replace("until ", "")) {
            storage.setItem(this.#appliedPrefix + path, "");
          }
          continue;
        }
        // If one report has applied it and another lacks it, it has been taken back since.
        const wasGivenHere = storage.getItem(this.#givenPrefix + path) === String(this.#applied.length);
        if (wasGivenHere || storage.getItem(this.#appliedPrefix + path) === null) {
          this.#note(path, reply);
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
