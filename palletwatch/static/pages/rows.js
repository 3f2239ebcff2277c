// Adds and removes the rows of a table of settings.
for (const table of document.querySelectorAll(".setting-rows")) {
  const body = table.querySelector("tbody");
  const blank = body.lastElementChild.cloneNode(true);
  let next = body.children.length;

  table.addEventListener("click", ({ target }) => {
    if (target.matches("[data-remove-row]")) target.closest("tr").remove();
    if (!target.matches("[data-add-row]")) return;
    const row = blank.cloneNode(true);
    for (const input of row.querySelectorAll("[name]")) {
      input.name = input.name.replace(/-\d+-/, `-${next}-`);
    }
    next += 1;
    body.append(row);
    row.querySelector("[name]").focus();
  });
}
