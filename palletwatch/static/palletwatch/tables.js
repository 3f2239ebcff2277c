// On a phone, a wide table becomes a stack of labelled rows. One that still scrolls takes the keyboard.
const MOST_NARROW_COLUMNS = 3;

const scrolling = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
  }
});

for (const frame of document.querySelectorAll(".table-responsive, .table-container")) {
  scrolling.observe(frame);
  const labels = [...frame.querySelectorAll("thead th")].map((heading) => heading.textContent.trim());
  const rows = [...frame.querySelectorAll("tbody tr")];
  if (labels.length <= MOST_NARROW_COLUMNS || rows.some((row) => row.cells.length !== labels.length)) continue;
  frame.classList.add("stacks");
  for (const row of rows) labels.forEach((label, column) => (row.cells[column].dataset.label = label));
}
