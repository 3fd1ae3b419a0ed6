"use strict";

const byText = new Intl.Collator(undefined, { numeric: true }).compare;

function sortBy(header) {
  const table = header.closest("table");
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const numeric = header.classList.contains("number");
  const entries = Array.from(table.tBodies[0].rows, (row) => {
    const cell = row.cells[header.cellIndex];
    return { row, empty: !cell.textContent, key: numeric ? Number(cell.dataset.value) : cell.textContent };
  });
  // Empty cells go last in both directions.
  entries.sort((a, b) =>
    a.empty || b.empty ? a.empty - b.empty : sign * (numeric ? a.key - b.key : byText(a.key, b.key)));
  table.tBodies[0].replaceChildren();
  for (const { row } of entries) table.tBodies[0].append(row);
  for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

// Each word must be in some cell. Commas and underscores do not count, so 1234.5 finds 1,234.50.
const plain = (text) => text.toLowerCase().replaceAll(",", "").replace(/[\s_]+/g, " ").trim();

function filterBy(input) {
  const section = input.closest("section");
  const wanted = plain(input.value);
  const rows = Array.from(section.querySelectorAll("tbody tr"));
  const texts = rows.map((row) => Array.from(row.cells, (cell) => plain(cell.textContent)).join("\n"));
  const words = texts.some((text) => text.includes(wanted)) ? [wanted] : wanted.split(" ");
  rows.forEach((row, k) => (row.hidden = !words.every((word) => texts[k].includes(word))));
  section.querySelector(".no-match").hidden = rows.some((row) => !row.hidden);
}

for (const header of document.querySelectorAll("th")) header.addEventListener("click", () => sortBy(header));
for (const input of document.querySelectorAll("input")) input.addEventListener("input", () => filterBy(input));

const config = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
for (const chart of document.querySelectorAll(".chart")) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  Plotly.newPlot(chart, data, layout, config);
}
