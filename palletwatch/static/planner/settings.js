// The form over the layout's `planning`. An empty box takes the figure that it shows in grey.
import { byId } from "../live/dom.js";

const isLength = (input) => input.name.endsWith("_m");

export class Settings {
  #editor;
  #form = byId("planner-settings");
  #numbers = [...this.#form.querySelectorAll("[type=number]")];
  #shown = null;

  constructor(editor) {
    this.#editor = editor;
    for (const unit of this.#form.querySelectorAll("[data-unit]")) unit.textContent = editor.units.name;
    this.#form.addEventListener("submit", (event) => event.preventDefault());
    this.#form.addEventListener("change", ({ target }) => this.#store(target));
    editor.addEventListener("change", () => this.#fill());
    this.#fill();
  }

  /** Takes the hardware on offer, the limits and the usual figures from the server's answer. */
  describe({ hardware, usual, limits }) {
    const select = this.#form.elements.hardware;
    if (select.options[0]?.text !== hardware[0].label) {
      select.replaceChildren(...hardware.map(({ name, label }) => new Option(label, name)));
      select.value = this.#editor.layout.planning.hardware;
    }
    for (const input of this.#numbers) {
      input.placeholder = this.#text(input, usual[input.name]);
      [input.min, input.max] = limits[input.name].map((limit) => this.#text(input, limit));
    }
  }

  #text(input, value) {
    if (value === null || value === undefined) return "";
    return String(Number((isLength(input) ? this.#editor.units.fromMetres(value) : value).toPrecision(4)));
  }

  #fill() {
    const { planning } = this.#editor.layout;
    if (this.#shown === JSON.stringify(planning)) return;
    this.#shown = JSON.stringify(planning);
    for (const input of this.#numbers) input.value = this.#text(input, planning[input.name]);
    this.#form.elements.hardware.value = planning.hardware;
    this.#form.elements.survive_failure.checked = planning.survive_failure;
  }

  #store(input) {
    if (!input.reportValidity()) return;
    this.#editor.change(({ planning }) => {
      planning[input.name] = this.#value(input);
    });
  }

  #value(input) {
    if (input.type === "checkbox") return input.checked;
    if (input.type !== "number") return input.value;
    if (input.value === "") return null;
    return isLength(input) ? this.#editor.units.toMetres(input.valueAsNumber) : input.valueAsNumber;
  }
}
