// Shows only the fields of the transport that is chosen.
const choice = document.querySelector("select[name=transport]");

function showFields() {
  for (const field of document.querySelectorAll("[data-transport]")) {
    field.disabled = field.dataset.transport !== choice.value;
    field.closest(".row > div").hidden = field.disabled;
  }
}

choice.addEventListener("change", showFields);
showFields();
