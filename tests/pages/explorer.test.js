// The 3D view, on a neuron whose every measure is known.

import assert from "node:assert/strict";
import { before, test } from "node:test";
import { COLOURS, address, box, near, open, read, run, sample, swc, unfold, write } from "./support.js";

// A stem 200 long to the right, a branch 100 up from its end, and one that runs 40 toward the reader and 60 down.
const STEM = [[0, 0, 0], [100, 0, 0], [200, 0, 0]];
const UPWARD = [[200, 0, 0], [200, 100, 0]];
const NEARER = [[100, 0, 0], [100, -60, 40]];

before(() => {
  write("gold.swc", swc(STEM, UPWARD, NEARER));
  const shifted = (branches, by) => branches.map((corners) => corners.map(([x, y, z]) => [x + by, y - by, z + by]));
  write("cell/ann.swc", swc(...shifted([STEM, UPWARD, NEARER], 0.25)));
  write("cell/bo.swc", swc(...shifted([STEM, UPWARD, NEARER], -0.25)));
  write("cell/cy.swc", swc(...shifted([STEM, NEARER], 0.5)));
  run("compare cell --tolerance 3 --unit um -o plain");
  run("compare cell --tolerance 3 --unit um --gold gold.swc --gold-tolerance 3 -o measured");
});

async function showingGold(test) {
  const page = await open(test, "measured/report.html");
  await page.getByLabel("Show").selectOption("the gold standard");
  return page;
}

test("the first screen has the answer and the neuron, and the rest is folded", async (test) => {
  const page = await open(test, "plain/report.html");
  for (const part of ["#answer", "#explorer"]) {
    const { y, height } = await page.locator(part).boundingBox();
    assert.ok(y + height <= 720, part);
  }
  assert.match(await page.innerText("#answer"), /^Tracing to trust\n(ann or bo|bo or ann)\n/);
  assert.match(await page.innerText("#answer"), /Confidence in the consensus\n0\.\d\d/);
  assert.match(await page.innerText(".alarm"), /only 3 tracings vote/);
  assert.deepEqual(await page.locator("details[open] h2").allTextContents(), ["The 1-center and consistency"]);

  await page.goto(address("measured/report.html"));
  assert.match(await page.innerText("#answer"), /^The consensus against the gold standard\n1\.00/);
});

test("the neuron, its soma and the scale bar are drawn to one scale", async (test) => {
  const page = await showingGold(test);
  const [gold, soma] = [await box(page, COLOURS.gold, [0, Infinity]), await box(page, COLOURS.soma)];
  const scale = (gold.right - soma.x) / 200;
  near(gold.height / scale, 160, 2);
  near((soma.y - gold.top) / scale, 100, 2);
  // A fifth of the canvas is some 55 µm, which rounds down to 50.
  near((await box(page, COLOURS.soma, [13, 17])).width / scale, 50, 1);
});

test("a drag turns it, and it moves and zooms", async (test) => {
  const page = await showingGold(test);
  const [first, soma] = [await box(page, COLOURS.gold, [0, Infinity]), await box(page, COLOURS.soma)];
  const scale = (first.right - soma.x) / 200;
  const { x, y } = await page.locator("#stage").boundingBox();
  const drag = async (across) => {
    await page.mouse.move(x + 100, y + 100);
    await page.mouse.down();
    await page.mouse.move(x + 100 + across, y + 100, { steps: 4 });
    await page.mouse.up();
  };
  // A quarter turn. The near branch follows the pointer, and ends 40 to the right of the soma.
  await drag(Math.PI / 2 / 0.008);
  near(((await box(page, COLOURS.gold, [0, Infinity])).right - (await box(page, COLOURS.soma)).x) / scale, 40, 2);

  await page.getByRole("button", { name: "Fit" }).click();
  await page.keyboard.down("Shift");
  await drag(30);
  await page.keyboard.up("Shift");
  near((await box(page, COLOURS.soma)).x, soma.x + 30, 1);

  const zoom = async () => ((await box(page, COLOURS.gold)).right - (await box(page, COLOURS.soma)).x) / 200 / scale;
  await page.mouse.wheel(0, 120);
  await page.waitForTimeout(100);
  near(await zoom(), 1 / 1.4, 0.01);
  await page.keyboard.press("+");
  near(await zoom(), 1, 0.01);
});

test("each subject offers its own colourings, and errors lie where the cable is missing", async (test) => {
  const page = await showingGold(test);
  const gold = await box(page, COLOURS.gold);
  const offered = () => page.locator("#colouring option:not([hidden])").allTextContents();
  await page.getByLabel("Show").selectOption("the 1-center");
  assert.deepEqual(await offered(), ["consistency"]);
  await page.getByLabel("Show").selectOption("3. cy");
  assert.deepEqual(await offered(), ["confidence", "consistency", "error"]);

  const looks = [["error", COLOURS.missing, /gold standard/], ["confidence", COLOURS.lacked, /lacks/]];
  for (const [colouring, colour, key] of looks) {
    await page.getByLabel("Colour by").selectOption(colouring);
    const lost = await box(page, colour);
    near(lost.x, gold.right, 4);
    near(lost.top, gold.top, 4);
    assert.ok(lost.width < 6 && lost.height > 200);
    assert.match(await page.innerText("#explorer figcaption"), key);
  }
  await page.getByLabel("Show").selectOption("tracing-1");
  assert.equal(await box(page, COLOURS.lacked), null);
});

test("a click on a hot spot goes there", async (test) => {
  const page = await open(test, "plain/report.html");
  const spots = await unfold(page, "Hot spots");
  await spots.getByRole("cell", { name: "missing" }).click();
  assert.match(await page.innerText("#place-words"), /cy lacks \d+\S* µm of cable that the consensus has/);
  assert.equal(await page.getByLabel("Show").inputValue(), "tracing-3");
  // The lost branch now runs up from the middle, and out of the view.
  const lost = await box(page, COLOURS.missing);
  near(lost.x, lost.middle[0], 15);
  near(lost.bottom, lost.middle[1], 45);
  assert.ok(lost.top === 0 && (await page.evaluate(() => scrollY)) === 0);

  await page.keyboard.press("Escape");
  assert.ok((await page.isVisible("#answer")) && !(await page.isVisible("#tour")));
});

test("the 1-center with its glyphs stands beside the members, and a click on a branch goes there", async (test) => {
  const page = await open(test, "plain/report.html");
  const figure = page.locator("details[open]");
  const captions = await figure.locator("figcaption").allTextContents();
  assert.equal(captions[0], "The 1-center of 3");
  // cy has 272 of the 372 µm.
  assert.match(captions[3], /^3\. cy: consistency 0\.7[34], distance 10\d µm$/);
  assert.match(await figure.innerText(), /δ = 24\.0 µm .*, λ = 0\.5/);
  // The largest glyph is on the tip that cy lacks, in the top right corner.
  const picture = await figure.locator(".glyphs img").boundingBox();
  const glyph = await figure.locator(".glyphs circle").first().boundingBox();
  assert.ok(glyph.x > picture.x + 0.85 * picture.width && glyph.y < picture.y + 0.1 * picture.height);

  await figure.getByRole("cell", { name: "missing" }).click();
  assert.match(await page.innerText("#place-words"), /cy lacks \d+\S* µm of cable that the 1-center has/);
  assert.equal(await page.getByLabel("Colour by").inputValue(), "consistency");
  const lost = await box(page, COLOURS.lacked);
  near(lost.x, lost.middle[0], 15);
});

test("with scripts off and in print, pictures stand in for it", async (test) => {
  const still = await open(test, "measured/report.html", { javaScriptEnabled: false });
  const printed = await open(test, "measured/report.html");
  assert.ok(!(await printed.isVisible(".still")));
  await printed.emulateMedia({ media: "print" });
  await printed.evaluate(() => dispatchEvent(new Event("beforeprint")));
  await unfold(still, "Against the gold standard");
  for (const page of [still, printed]) {
    assert.ok((await page.isVisible(".still .soma")) && !(await page.isVisible("#stage")));
    assert.match(await page.textContent(".still svg"), /^\d+ µm$/);
    assert.ok(await page.locator(".cards img").first().isVisible());
  }
  assert.ok(await printed.evaluate(() => [...document.images].every((image) => image.naturalWidth > 50)));
});

test("merge trees, fields, the paper's method and a lone point have pages too", async (test) => {
  write("point.swc", "1 1 5 5 5 1 -1\n");
  run("compare -o trees", sample("samples/partial-agreement"));
  run("compare -o fields", sample("samples/gaussians"));
  run("compare cell --method paper -o paper");
  run("compare cell/cy.swc --gold gold.swc -o lone");
  run("compare point.swc -o point");
  for (const report of ["trees", "fields", "paper", "lone", "point"]) {
    const page = await open(test, `${report}/report.html`);
    await page.getByLabel("Show").selectOption("tracing-1");
    await page.press("#stage", "ArrowLeft");
    assert.equal((await box(page, COLOURS.soma)) !== null, !["trees", "fields"].includes(report), report);
    assert.doesNotMatch(read(`${report}/report.html`), /\bNaN |\binf /);
  }
});
