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

function filterBy(input) {
  const wanted = input.value.toLowerCase();
  for (const row of input.closest("section").querySelectorAll("tbody tr")) {
    row.hidden = !Array.from(row.cells).some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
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
