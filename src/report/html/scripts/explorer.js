// Starts the 3D view, and lets rows, cards and links lead to it. If it cannot start, the picture stays.

import { Chooser } from "./chooser.js";
import { element, readData } from "./data.js";
import { Stage } from "./stage.js";
import { Tour } from "./tour.js";

function explore() {
  const data = readData();
  const stage = new Stage(data);
  const chooser = new Chooser(data, stage);
  const tour = new Tour(data, stage, chooser);
  document.body.classList.add("live");

  /** @param {HTMLElement} source */
  const follow = ({ dataset: { look, place } }) => {
    if (place === undefined) {
      tour.leave();
      chooser.show(data.looks[Number(look)]);
    } else {
      tour.goTo(Number(place));
      element("place-title", HTMLElement).focus({ preventScroll: true });
    }
    scrollTo(0, 0);
  };
  for (const source of document.querySelectorAll("[data-look], [data-place]")) {
    if (source instanceof HTMLElement) {
      source.tabIndex = 0;
      source.addEventListener("click", () => follow(source));
      source.addEventListener("keydown", ({ key }) => key === "Enter" && follow(source));
    }
  }

  const followAnchor = () => chooser.showSubject(location.hash.slice(1));
  addEventListener("hashchange", followAnchor);
  followAnchor();
}

explore();
