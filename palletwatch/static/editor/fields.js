// Labelled inputs from descriptions: {key, label, type, min, max, optional, choices, help, wide}.
import { element, setText } from "../live/dom.js";
import { parseNumber, rounded } from "./units.js";

export const MAX_COORDINATE_M = 10_000;

export const length = (key, label, min, max, more) => ({ key, label, type: "length", min, max, ...more });
export const coordinate = (key, label, more) => length(key, label, -MAX_COORDINATE_M, MAX_COORDINATE_M, more);
export const whole = (key, label, min, max, more) => ({ key, label, type: "whole", min, max, ...more });
export const number = (key, label, min, max, more) => ({ key, label, type: "number", min, max, ...more });
export const text = (key, label, max, more) => ({ key, label, type: "text", max, ...more });
export const check = (key, label, more) => ({ key, label, type: "check", wide: true, ...more });
export const choice = (key, label, choices) => ({ key, label, type: "choice", choices, wide: true });

/** The value of what was typed. Throws an Error that says what is wrong with it. */
export function parse({ type, min, max, optional }, typed, units) {
  if (type === "text") {
    if (!typed.trim() && !optional) throw new Error("This cannot be empty.");
    return typed.trim();
  }
  if (!typed.trim() && optional) return null;
  const value = type === "length" ? units.parse(typed) : parseNumber(typed);
  if (type === "whole" && !Number.isInteger(value)) throw new Error("Type a whole number.");
  if (value >= min && value <= max) return value;
  const shown = type === "length" ? units.format : String;
  throw new Error(`Type a value from ${shown(min)} to ${shown(max)}.`);
}

export class Fields {
  #units;
  #rows;

  /** `onValue(key, value)` hears each good value: at every keystroke if `eager`. */
  constructor(container, units, fields, onValue, { eager = false } = {}) {
    this.#units = units;
    this.#rows = fields.map((field) => this.#row(`${container.id}-${field.key}`, field));
    container.replaceChildren(...this.#rows.map(({ box }) => box));
    for (const row of this.#rows) {
      row.input.addEventListener(eager ? "input" : "change", () => {
        const value = this.#read(row);
        if (value !== undefined) onValue(row.field.key, value);
      });
    }
  }

  get firstInvalid() {
    return this.#rows.find(({ error }) => !error.hidden)?.input;
  }

  focus() {
    this.#rows[0].input.select();
    this.#rows[0].input.focus();
  }

  show(values) {
    for (const { field } of this.#rows) this.set(field.key, values[field.key] ?? "");
  }

  /** What is being typed is left alone, unless the value behind it has changed. */
  set(key, value) {
    const row = this.#rows.find(({ field }) => field.key === key);
    if (value === row.shown) return;
    const { field: { type }, input } = row;
    row.shown = value;
    if (type === "check") input.checked = value;
    else input.value = type === "length" && value !== "" ? rounded(this.#units.fromMetres(value), 3) : value;
    this.#mark(row, "");
  }

  #read(row) {
    const { field, input } = row;
    if (field.type === "check") return input.checked;
    if (field.type === "choice") return input.value;
    row.shown = undefined;
    try {
      const value = parse(field, input.value, this.#units);
      this.#mark(row, "");
      return value;
    } catch ({ message }) {
      this.#mark(row, message);
    }
  }

  #mark({ input, error }, message) {
    setText(error, message);
    input.classList.toggle("is-invalid", Boolean(message));
    input.setAttribute("aria-invalid", Boolean(message));
  }

  #row(id, field) {
    const { type, label, help = "" } = field;
    const input =
      type === "choice"
        ? element("select", "form-select form-select-sm", ...field.choices.map(([value, name]) => new Option(name, value)))
        : element("input", type === "check" ? "form-check-input" : "form-control form-control-sm");
    if (type === "check") input.type = "checkbox";
    else if (type !== "choice") Object.assign(input, { maxLength: type === "text" ? field.max : 30, autocomplete: "off" });
    input.id = id;
    input.setAttribute("aria-describedby", `${id}-error ${id}-help`);
    const caption = Object.assign(element("label", "", type === "length" ? `${label} (${this.#units.name})` : label), { htmlFor: id });
    const error = Object.assign(element("div", "invalid-feedback"), { id: `${id}-error`, role: "alert", hidden: true });
    const note = Object.assign(element("div", "form-text", help), { id: `${id}-help`, hidden: !help });
    const box = element("div", field.wide ? "wide" : "", ...(type === "check" ? [input, caption] : [caption, input]), error, note);
    return { field, input, error, box };
  }
}
