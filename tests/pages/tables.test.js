// Sorting, the study's page, and names that look like code.

import assert from "node:assert/strict";
import { test } from "node:test";
import { open, read, rows, run, unfold, write } from "./support.js";

const HOSTILE = ["<img src=x onerror=alert(1)>", "<!--<script>", "\"'><svg onload=alert(2)>", "&lt;${alert(3)}#?%41"];

const column = (table, place) => table.locator(`tbody td:nth-child(${place})`).allInnerTexts();

test("a column sorts by its numbers or its names, and again the other way", async (test) => {
  run("simulate -o cell --members 12 --tips 10 --seed 3");
  run("compare cell -o report");
  const page = await open(test, "report/report.html");
  const table = (await unfold(page, "Ranking")).locator("table");
  const tips = rows("report/members.csv").map((row) => Number(row.tips)).sort((a, b) => b - a);
  assert.ok(tips[0] >= 10 && tips.at(-1) < 10);
  for (const expected of [tips, [...tips].reverse()]) {
    await table.getByRole("button", { name: "tips" }).click();
    assert.deepEqual((await column(table, 9)).map(Number), expected);
  }
  await table.getByRole("button", { name: "tracing" }).click();
  assert.deepEqual(await column(table, 2), rows("report/members.csv").map((row) => row.name));

  await table.locator("tbody tr").last().click();
  assert.match(await page.locator("#subject option:checked").innerText(), /tracer-12$/);
});

test("a study leads with its verdict, and a cell of its heat map opens that tracing", async (test) => {
  run("simulate --kind study --members 3 --neurons 4 --tips 12 -o study");
  run("batch --algorithms study/tracer-1 study/tracer-2 study/tracer-3 --gold-folder study/truth -o results");
  const page = await open(test, "results/report.html");
  assert.match(await page.innerText(".headline"), /^Verdict\ntracer-\d leads/);
  assert.ok(await page.locator(".first svg").isVisible());

  const members = rows("results/scores.csv").filter((row) => row.algorithm === "tracer-2");
  const score = (row) => (Number(row.gold_f1) + Number(row.gold_path_agreement)) / 2;
  members.sort((a, b) => score(a) - score(b));
  const section = page.locator("details", { has: page.getByRole("heading", { name: "tracer-2", exact: true }) });
  assert.deepEqual(await column(section.locator("table").last(), 1), members.map((row) => row.neuron));
  assert.match(await section.innerText(), /loses most by extra cable[^]*its bias/);

  const place = (await page.locator(".heat th").allInnerTexts()).indexOf("tracer-2");
  const cell = page.locator(".heat tr", { hasText: members[0].neuron }).locator("td").nth(place);
  assert.equal(await cell.innerText(), score(members[0]).toFixed(3));
  await cell.click();
  await page.waitForURL(`**/${members[0].neuron}/report.html#*`);
  assert.equal(await page.locator("#subject option:checked").innerText(), `${members[0].rank}. tracer-2`);
});

test("names that look like code stay text, on the page and in the script's data", async (test) => {
  run("simulate -o plain --members 4 --tips 20 --missing 4");
  HOSTILE.forEach((name, place) => write(`odd/${HOSTILE[3]} 1/${name}.swc`, read(`plain/tracer-${place + 1}.swc`)));
  run("batch odd -o odd-results");
  const page = await open(test, "odd-results/report.html");
  assert.deepEqual((await page.locator(".heat th").allInnerTexts()).slice(2).sort(), [...HOSTILE].sort());
  await page.locator(".heat a").first().click();
  await page.waitForSelector("#stage");
  const listed = (await page.locator("#subject option").allInnerTexts()).slice(2);
  assert.deepEqual(listed.map((name) => name.slice(3)).sort(), [...HOSTILE].sort());

  // A file's name cannot hold a slash, but the name of a tracing in a folder of its own does.
  write("slashed/a</script><b>.swc", read("plain/tracer-4.swc"));
  write("slashed/b</script><b>.swc", read("plain/tracer-1.swc"));
  write("slashed/c.swc", read("plain/tracer-2.swc"));
  run("compare slashed/a</script><b>.swc slashed/b</script><b>.swc slashed/c.swc -o slashed-report");
  const slashed = await open(test, "slashed-report/report.html");
  const spots = await unfold(slashed, "Hot spots");
  await spots.locator("tr[data-place]", { hasText: "a</script>" }).first().click();
  assert.match(await slashed.innerText("#place-words"), /a<\/script><b> (lacks|has|joins)/);
  assert.equal(await slashed.locator("script").count(), 2);
});
