// Answering on the page, and what the command makes of the file.

import assert from "node:assert/strict";
import { before, test } from "node:test";
import { COLOURS, address, at, box, near, open, read, rows, run, sample, swc, unfold, write } from "./support.js";

before(() => run("compare --no-image-vote -o report", sample("samples/review")));

async function save(page, name, scope = page) {
  const download = page.waitForEvent("download");
  await scope.getByRole("button", { name: "Save answers.csv" }).click();
  await (await download).saveAs(at(name));
  return rows(name);
}

const applied = (report) => JSON.parse(read(`${report}/summary.json`)).review.answers;

test("answers are saved as a file that --answers takes, and a second round keeps the first", async (test) => {
  const page = await open(test, "report/report.html");
  await page.getByRole("button", { name: "Answer the first" }).click();
  await page.getByRole("button", { name: "Yes, all the way" }).click();
  await page.keyboard.press("u");
  await page.keyboard.press("n");
  await page.keyboard.press("y");
  await page.getByRole("button", { name: "Previous" }).click();
  await page.getByRole("button", { name: "Take back" }).click();
  assert.equal(await page.innerText("#tally"), "3 new answers, not saved yet.");
  const first = await save(page, "first.csv");
  assert.match(first.map(({ answer }) => answer).join(), /^yes,unsure,(no|[\d.]+)$/);
  assert.ok(first.every(({ path }, place) => read("report/questions.csv").split("\n")[place + 1].includes(path)));

  run("compare --no-image-vote -o again --answers first.csv", sample("samples/review"));
  assert.equal(applied("again"), 3);
  await page.goto(page.url().replace("report/", "again/"));
  assert.ok(!(await page.isVisible("#saving")));
  const questions = await unfold(page, "Questions");
  await questions.locator("tr[data-place]").first().press("Enter");
  await page.keyboard.press("y");
  const second = await save(page, "second.csv");
  assert.deepEqual(second.slice(0, -1), first);
  assert.ok(first.every(({ path }) => path !== second[3].path));
});

test("a click on the path ends the neuron there, in the files' own frame", async (test) => {
  // Only one of two has the branch, which is 100 long in the files, and twice that on the page.
  const stem = [[0, 0, 0], [200, 0, 0], [400, 0, 0]];
  write("pair/ann.swc", swc(stem, [[200, 0, 0], [200, 100, 0]]));
  write("pair/bo.swc", swc(stem.map(([x, y, z]) => [x + 0.5, y + 0.25, z])));
  const flags = "pair --scale 1,2,1 --tolerance 8";
  run(`compare ${flags} -o asked`);
  const page = await open(test, "asked/report.html");
  await page.getByRole("button", { name: "Answer the first" }).click();
  const [path, stage] = [await box(page, COLOURS.path), await page.locator("#stage").boundingBox()];
  const column = await box(page, COLOURS.path, [stage.height - path.top - 20, Infinity].map(Math.floor));
  await page.mouse.click(stage.x + column.x, stage.y + path.top + 0.4 * path.height);
  const [{ path: cell }] = await save(page, "until.csv");

  run(`compare ${flags} -o answered --answers until.csv`);
  const nodes = read("answered/consensus.swc").split("\n").filter((line) => /^\d/.test(line));
  const [end, top] = [cell.split(";").at(-1).split(" ")[1], Math.max(...nodes.map((line) => line.split(" ")[3]))];
  near(top, 0.6 * end, 5);
});

test("answers outlive the page, and leaving with unsaved ones asks first", async (test) => {
  const page = await open(test, "report/report.html");
  await page.getByRole("button", { name: "Answer the first" }).click();
  await page.keyboard.press("y");
  const asked = page.waitForEvent("dialog");
  await page.reload();
  assert.equal((await asked).type(), "beforeunload");
  await page.getByRole("button", { name: "Answer the first" }).click();
  assert.equal(await page.innerText("#reply"), "yes");

  // Neither another neuron's page nor one that has this path answered otherwise shows it, or takes it away.
  write("contrary.csv", (await page.inputValue("#as-text")).replace("yes,", "unsure,"));
  run("compare --no-image-vote -o contrary --answers contrary.csv", sample("samples/review"));
  run("compare -o stranger", sample("swc/samples"));
  for (const report of ["stranger", "contrary", "report"]) {
    await page.goto(address(`${report}/report.html`));
    assert.equal(await page.isVisible("#saving"), report === "report");
  }
});

test("it works in a notebook's frame, which has no storage, and shows the image's crops", async (test) => {
  run("compare -o imaged --no-image-vote", sample("samples/review"), "--image", sample("samples/review/image/stack.tif"));
  const source = read("imaged/report.html").replaceAll("&", "&amp;").replaceAll('"', "&quot;");
  const frame = `<iframe sandbox="allow-scripts allow-downloads" width="900" height="700" srcdoc="${source}"></iframe>`;
  write("notebook.html", `<!doctype html><meta charset="utf-8">${frame}`);
  const page = await open(test, "notebook.html");
  const inside = page.frameLocator("iframe");
  await inside.getByRole("button", { name: "Answer the first" }).click();
  assert.equal(await inside.locator("#crop image").count(), 3);
  assert.notEqual(await box(inside, COLOURS.path), null);
  await inside.getByRole("button", { name: "Unsure" }).click();
  assert.equal((await save(page, "framed.csv", inside))[0].answer, "unsure");
});

test("a newer report in a second tab takes no answer from the first tab's next file", async (test) => {
  const page = await open(test, "report/report.html");
  await page.getByRole("button", { name: "Answer the first" }).click();
  await page.keyboard.press("y");
  await page.keyboard.press("u");
  const earlier = await save(page, "earlier.csv");
  run("compare --no-image-vote -o newer --answers earlier.csv", sample("samples/review"));
  const second = await page.context().newPage();
  await second.goto(address("newer/report.html"));

  await page.bringToFront();
  await page.getByRole("button", { name: "Unsure" }).click();
  const later = await save(page, "later.csv");
  assert.equal(later.length, 3);
  assert.ok(earlier.every((row) => later.some(({ answer, path }) => answer === row.answer && path === row.path)));
  await page.reload();
  assert.equal((await save(page, "reloaded.csv")).length, 3);
});

test("a double click answers one question, and a key none that is out of sight", async (test) => {
  const page = await open(test, "report/report.html");
  await page.getByRole("button", { name: "Answer the first" }).click();
  await page.getByRole("button", { name: "Unsure" }).dblclick();
  assert.equal(await page.innerText("#tally"), "1 new answer, not saved yet.");

  await unfold(page, "Questions");
  await page.evaluate(() => {
    document.body.style.paddingBottom = "200vh";
    scrollTo(0, document.body.scrollHeight);
  });
  await page.keyboard.press("y");
  assert.equal(await page.innerText("#tally"), "1 new answer, not saved yet.");
  // That key has brought the question back into sight.
  await page.keyboard.press("y");
  assert.equal(await page.innerText("#tally"), "2 new answers, not saved yet.");
});
