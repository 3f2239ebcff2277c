// The layout being edited, with its history and selection.
// Events: "change" (an undo step), "drag" (part of one), "select", and "say".
import { KINDS } from "./kinds.js";
import { freeName } from "./names.js";
import { request } from "./server.js";
import { lengthUnits } from "./units.js";

const MAX_UNDO_STEPS = 200;

export class Editor extends EventTarget {
  layout = null;
  /** The layout as JSON, without a drag that is under way. */
  settled = null;
  /** {kind, index}, or null. A beacon's index is within the chosen installation. */
  selection = null;
  corner = null;
  installationIndex = 0;
  problems = [];
  /** Painters, (view) => …, over the floor and under what stands on it. */
  underlays = [];
  plan = null;
  #past = [];
  #future = [];

  constructor(setup, layout) {
    super();
    this.setup = setup;
    this.units = lengthUnits(setup.length_unit);
    this.layout = layout;
    this.settled = JSON.stringify(layout);
  }

  get installation() {
    return this.layout.installations[this.installationIndex] ?? null;
  }

  get selected() {
    return this.selection && (this.list(this.selection.kind)[this.selection.index] ?? null);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  list(kind) {
    return KINDS[kind].list(this.layout, this.installation);
  }

  /** Everything that can be selected. */
  items() {
    return Object.keys(KINDS).flatMap((kind) => this.list(kind).map((item, index) => ({ kind, index, item })));
  }

  /** `edit` mutates the layout, as one undo step. If it throws, nothing is changed. */
  change(edit) {
    try {
      edit(this.layout);
    } catch (error) {
      this.revert();
      throw error;
    }
    const now = JSON.stringify(this.layout);
    if (now !== this.settled) {
      this.#past = [...this.#past.slice(1 - MAX_UNDO_STEPS), this.settled];
      this.#future = [];
      this.settled = now;
    }
    this.#changed();
  }

  /** Shows an edit that the next `change` keeps, or `revert` drops. */
  drag(edit) {
    edit(this.layout);
    this.emit("drag");
  }

  revert() {
    this.layout = JSON.parse(this.settled);
    this.#changed();
  }

  undo() {
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  /** Takes the server's layout. With `undoable`, Undo brings the present one back. */
  adopt(layout, { undoable }) {
    this.#past = undoable ? [...this.#past, this.settled] : [];
    this.#future = [];
    this.settled = JSON.stringify(layout);
    this.selection = null;
    this.revert();
  }

  select(kind, index = 0, corner = null) {
    this.selection = kind ? { kind, index } : null;
    this.corner = corner;
    if (kind === "installation") this.chooseInstallation(index);
    this.emit("select");
  }

  chooseInstallation(index) {
    if (index === this.installationIndex) return;
    this.installationIndex = index;
    if (this.selection?.kind === "beacon") this.selection = null;
    if (this.selection?.kind === "installation") this.selection = { kind: "installation", index };
    this.#changed();
  }

  ensureInstallation(layout) {
    return layout.installations[this.installationIndex] ?? this.addInstallation(layout);
  }

  addInstallation({ installations }) {
    this.installationIndex = installations.length;
    installations.push({
      id: null, name: freeName("Installation 1", installations), filter: "", settings: {},
      tag_height_m: 1, start_x_m: null, start_y_m: null, beacons: [],
    });
    return installations.at(-1);
  }

  post(url, json) {
    return request(url, this.setup.csrf, json instanceof FormData ? json : JSON.stringify(json));
  }

  /** `level` is "info", "success", "warning" or "error". */
  say(text, level = "info") {
    this.emit("say", { text, level });
  }

  emit(name, detail) {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }

  on(names, listener) {
    for (const name of names.split(" ")) this.addEventListener(name, listener);
  }

  #travel(from, to) {
    if (!from.length) return;
    const count = () => this.selection && this.list(this.selection.kind).length;
    const before = count();
    to.push(this.settled);
    this.settled = from.pop();
    this.layout = JSON.parse(this.settled);
    if (count() !== before) this.selection = null; // its index may now be another item's
    this.#changed();
  }

  #changed() {
    this.installationIndex = Math.max(0, Math.min(this.installationIndex, this.layout.installations.length - 1));
    if (!this.selected) this.selection = null;
    if (!this.selection || this.corner >= KINDS[this.selection.kind].corners(this.selected).length) this.corner = null;
    this.emit("change");
  }
}
