// A scanner types wherever the focus is, and ends with Enter or with Tab.
const box = document.querySelector("#code");

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey && event.key === "]") {
    // This is how a scanner types the separator between a GS1 label's fields.
    event.preventDefault();
    box.value += "\u001d";
  } else if (event.key === "Tab" && !event.shiftKey && event.target === box && box.value) {
    event.preventDefault();
    box.form.requestSubmit();
  } else if (/^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey) {
    box.focus();
  }
});
