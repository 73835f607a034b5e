// What every page does: its tables sort, and it unfolds for print.
// `script.rs` joins these modules into one, so each import takes one line, and no two share a name at their top level.

const collator = new Intl.Collator("en", { numeric: true });

/**
 * Figures start from the largest, and names and ranks from the first. Empty cells come last either way.
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} heading
 */
function sortBy(table, heading) {
  const isText = heading.classList.contains("text");
  const before = heading.getAttribute("aria-sort");
  const ascends = before === null ? isText || heading.textContent === "rank" : before === "descending";
  table.querySelectorAll("th").forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", ascends ? "ascending" : "descending");

  const body = table.tBodies[0];
  const rows = [...body.rows].map((row) => ({ row, text: row.cells[heading.cellIndex].textContent }));
  const filled = rows.filter(({ text }) => text !== "");
  filled.sort((a, b) => {
    const difference = isText ? 0 : parseFloat(a.text) - parseFloat(b.text);
    return (ascends ? 1 : -1) * (difference || collator.compare(a.text, b.text));
  });
  body.prepend(...filled.map(({ row }) => row));
}

for (const table of document.querySelectorAll("table")) {
  for (const heading of table.querySelectorAll("th")) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    button.addEventListener("click", () => sortBy(table, heading));
    heading.append(button);
  }
}

addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details")].filter((fold) => !fold.open);
  folded.forEach((fold) => fold.toggleAttribute("open", true));
  addEventListener("afterprint", () => folded.forEach((fold) => fold.removeAttribute("open")), { once: true });
});

// In a notebook the page lies in no folder, so its links to other files lead nowhere.
if (location.protocol === "about:") {
  document.querySelectorAll("a").forEach((link) => link.removeAttribute("href"));
}
