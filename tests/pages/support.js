// Runs the command in a scratch folder, and opens its pages in Chromium. ARBORAGE names the command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const command = path.resolve(process.env.ARBORAGE ?? "target/debug/arborage");
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "arborage-pages-"));
let browser;

before(async () => {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", ...quiet] });
});

after(async () => {
  await browser?.close();
  fs.rmSync(folder, { recursive: true });
});

export const at = (name) => path.join(folder, name);
export const read = (name) => fs.readFileSync(at(name), "utf8");
export const address = (name) => pathToFileURL(at(name)).href;
export const sample = (name) => path.resolve(name);

export function write(name, text) {
  fs.mkdirSync(path.dirname(at(name)), { recursive: true });
  fs.writeFileSync(at(name), text);
}

export function run(words, ...paths) {
  execFileSync(command, [...words.split(" "), ...paths], { cwd: folder, stdio: "pipe" });
}

/** For files whose cells have no commas in front of those that are read. */
export function rows(name) {
  const [headings, ...lines] = read(name).trim().split(/\r?\n/).map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(headings.map((heading, column) => [heading, cells[column]])));
}

/** An SWC file of straight branches, each a list of corners. The first starts at the soma, and the rest on a node. */
export function swc(...branches) {
  const nodes = [{ point: branches[0][0], parent: -1 }];
  for (const corners of branches) {
    let parent = 1 + nodes.findIndex(({ point }) => point.every((along, axis) => along === corners[0][axis]));
    corners.slice(1).forEach((to, step) => {
      for (let part = 1; part <= 10; part++) {
        const point = to.map((end, axis) => corners[step][axis] + ((end - corners[step][axis]) * part) / 10);
        parent = nodes.push({ point, parent });
      }
    });
  }
  return nodes.map(({ point, parent }, place) => `${place + 1} ${place ? 3 : 1} ${point.join(" ")} 1 ${parent}\n`).join("");
}

/** The test fails on any error in the console, any dialog, and any request but for a page of the scratch folder. */
export async function open(test, name, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, offline: true, ...options });
  const page = await context.newPage();
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => {
    if (dialog.type() !== "beforeunload") {
      faults.push(dialog.message());
    }
    return dialog.accept();
  });
  const isPage = (request) => request.isNavigationRequest() && request.url().startsWith(address(""));
  page.on("request", (request) => isPage(request) || faults.push(request.url()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address(name));
  return page;
}

export async function unfold(page, name) {
  const heading = page.getByRole("heading", { name, exact: true });
  await heading.click();
  return page.locator("details", { has: heading });
}

export const COLOURS = {
  soma: [29, 35, 48],
  right: [190, 190, 190],
  gold: [150, 110, 0],
  missing: [0, 158, 115],
  extra: [230, 159, 0],
  lacked: [90, 210, 170],
  path: [240, 140, 0],
};

/** The box around the canvas's pixels of one colour, or null. `rows` is the part to search, in pixels above its foot. */
export function box(page, colour, rows = [45, Infinity]) {
  return page.locator("#stage").evaluate(
    async (canvas, [colour, [lowest, highest]]) => {
      await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      const { data, width, height } = copy.getImageData(0, 0, canvas.width, canvas.height);
      let [left, right, top, bottom] = [Infinity, -1, Infinity, -1];
      for (let y = Math.max(0, height - highest); y < height - lowest; y++) {
        for (let x = 0; x < width; x++) {
          const pixel = 4 * (y * width + x);
          if (data[pixel + 3] > 200 && colour.every((level, channel) => Math.abs(data[pixel + channel] - level) < 4)) {
            [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
          }
        }
      }
      const size = { width: right - left, height: bottom - top, x: (left + right) / 2, y: (top + bottom) / 2 };
      return right < 0 ? null : { left, right, top, bottom, ...size, middle: [width / 2, height / 2] };
    },
    [colour, rows],
  );
}

export function near(found, expected, slack) {
  assert.ok(Math.abs(found - expected) <= slack, `${found} is not within ${slack} of ${expected}`);
}
