// The dialogs that end a draft.
import { byId, element, setText } from "../live/dom.js";
import { count } from "../live/format.js";

export function attachPublishing(editor, draft) {
  const open = (action) => {
    const dialog = byId(`${action}-dialog`);
    dialog.querySelector("ul").replaceChildren(...draft.changes.map((change) => element("li", "", change)));
    setText(dialog.querySelector("[role=alert]"), "");
    dialog.showModal();
  };

  byId("publish").addEventListener("click", async () => {
    if (!(await draft.save())) return editor.say("The draft is not saved, so it cannot be published yet.", "error");
    if (editor.problems.length) {
      byId("problems").querySelector("a, button")?.focus();
      return editor.say(`Fix the ${count(editor.problems.length, "problem")} listed beside the plan first.`, "error");
    }
    if (!draft.changes.length) return editor.say("There is nothing to publish: this is the published layout.");
    open("publish");
  });
  byId("discard").addEventListener("click", async () => {
    await draft.save();
    open("discard");
  });

  const done = { publish: "Published. The live map, tracking and the rules now use this layout.", discard: "The draft is discarded. Undo brings it back." };
  for (const [action, message] of Object.entries(done)) {
    const dialog = byId(`${action}-dialog`);
    const [form, accept, close] = ["form", "[data-accept]", "[data-close]"].map((part) => dialog.querySelector(part));
    // Edits made while the request runs would be replaced by its answer, so the dialog stays.
    dialog.addEventListener("cancel", (event) => accept.disabled && event.preventDefault());
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      accept.disabled = close.disabled = true;
      try {
        await draft.close(action, Object.fromEntries(new FormData(form)));
        dialog.close();
        form.reset();
        if (action === "publish") editor.select(null); // which shows the steps, and so the next one
        editor.say(message, "success");
      } catch (error) {
        if (error.status === 409) dialog.close();
        else setText(dialog.querySelector("[role=alert]"), error.message);
      }
      accept.disabled = close.disabled = false;
    });
  }
}
