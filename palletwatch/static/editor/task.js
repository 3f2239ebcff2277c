// A form in the side panel that makes something, which the plan previews as it is typed.
import { byId, setText } from "../live/dom.js";
import { Fields } from "./fields.js";

export class TaskPanel {
  /** The open task's {summary, paint, apply}, while its values make sense. */
  outcome = null;
  #editor;
  #task = null;
  #fields = null;

  constructor(editor) {
    this.#editor = editor;
    byId("task-cancel").addEventListener("click", () => this.close());
    byId("task").addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.#fields.firstInvalid) return this.#fields.firstInvalid.focus();
      const { outcome } = this;
      if (!outcome) return;
      this.close();
      outcome.apply();
    });
    editor.on("change", () => this.#task && this.#preview());
  }

  get isOpen() {
    return Boolean(this.#task);
  }

  /**
   * `task.outcome(values)` throws an Error if they make no sense.
   * `task.follow(values)` gives values that follow from the others until they are typed themselves.
   */
  open(task) {
    const typed = new Set();
    const onValue = (key, value) => {
      task.values[key] = value;
      typed.add(key);
      const followed = Object.entries(task.follow?.(task.values) ?? {}).filter(([other]) => !typed.has(other));
      for (const [other, fitting] of followed) this.#fields.set(other, (task.values[other] = fitting));
      this.#preview();
    };
    this.#task = task;
    Object.assign(task.values, task.follow?.(task.values));
    this.#fields = new Fields(byId("task-fields"), this.#editor.units, task.fields, onValue, { eager: true });
    this.#fields.show(task.values);
    setText(byId("task-title"), task.title);
    setText(byId("task-accept"), task.action);
    byId("task").hidden = false;
    byId("edit-tab").click();
    this.#preview();
    this.#fields.focus();
  }

  close() {
    if (!this.#task) return;
    this.#task = this.outcome = null;
    byId("task").hidden = true;
    byId("plan").focus();
    this.#editor.emit("tool");
  }

  #preview() {
    let summary;
    try {
      this.outcome = this.#task.outcome(this.#task.values);
      ({ summary } = this.outcome);
    } catch ({ message }) {
      [this.outcome, summary] = [null, message];
    }
    setText(byId("task-preview"), summary);
    this.#editor.emit("tool");
  }
}
