// The tool in hand, and the points that it has been given so far. Emits "tool" on the editor.
import { byId, element, setText } from "../live/dom.js";
import { coordinate, parse } from "./fields.js";
import { area, distance, rectangle } from "./geometry.js";
import { TaskPanel } from "./task.js";
import { TOOLS } from "./toolbox.js";

const SVG = "http://www.w3.org/2000/svg";
const SAME_M = 0.001;

export class Tools {
  name = "select";
  points = [];
  /** Where the next point would go. */
  cursor = null;
  #editor;

  constructor(editor) {
    this.#editor = editor;
    this.task = new TaskPanel(editor);
    for (const [name, tool] of Object.entries(TOOLS)) {
      if (tool.group) byId("tools").append(element("h2", "", tool.group));
      if (tool.label) byId("tools").append(this.#button(name, tool));
    }
    byId("point").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#placeTyped(event.target.elements);
    });
    byId("finish").addEventListener("click", () => this.finish());
    editor.on("tool", () => this.#render());
    this.#render();
  }

  get tool() {
    return TOOLS[this.name];
  }

  choose(name) {
    this.task.close();
    this.#reset(name);
    byId("plan").focus();
  }

  aim(point) {
    this.cursor = point;
    this.#editor.emit("tool");
  }

  place(point) {
    const { points, tool: { takes } } = this;
    const isAt = (other) => other && distance(point, other) < SAME_M;
    // The second click of a double click falls on the last point.
    if (isAt(points.at(-1))) return points.length > 1 ? this.finish() : undefined;
    if (takes === "polygon" && points.length > 2 && isAt(points[0])) return this.finish();
    points.push(point);
    if (takes === "point" || (takes !== "polygon" && points.length === 2)) this.#make();
    this.aim(point);
  }

  finish() {
    if (this.tool.takes === "polygon" && this.points.length > 1) this.#make();
    else this.#reset("select");
  }

  takeBack() {
    this.points.pop();
    this.#editor.emit("tool");
  }

  #make() {
    const { tool } = this;
    const points = tool.takes === "polygon" && this.points.length === 2 ? rectangle(...this.points) : this.points;
    if (tool.takes === "polygon" && points.length < 5 && !area(points) && !area(points.slice(1))) {
      return this.#editor.say("These points lie on one line. Add another corner.", "warning");
    }
    if (tool.task) {
      this.#reset("select");
      this.#editor.select(null);
      return this.task.open(tool.task(this.#editor, points));
    }
    tool.make(this.#editor, points);
    if (tool.takes === "line") this.points = [points[1]];
    else if (tool.takes === "point") this.points = [];
    else this.#reset("select");
  }

  #reset(name) {
    Object.assign(this, { name, points: [] });
    if (byId("point").contains(document.activeElement)) byId("plan").focus();
    this.#editor.emit("tool");
  }

  #placeTyped({ x, y }) {
    const point = [];
    for (const input of [x, y]) {
      try {
        point.push(parse(coordinate(), input.value, this.#editor.units));
      } catch ({ message }) {
        this.#editor.say(`${input.name}: ${message}`, "error");
        return input.select();
      }
    }
    this.#editor.say("");
    x.value = y.value = "";
    x.focus();
    this.place(point);
  }

  #button(name, { label, key, icon }) {
    const [picture, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
    path.setAttribute("d", icon);
    picture.append(path);
    const button = element("button", "", picture, label, Object.assign(element("kbd", "", key), { ariaHidden: true }));
    Object.assign(button, { type: "button", value: name, ariaKeyShortcuts: key });
    button.addEventListener("click", () => this.choose(name));
    return button;
  }

  #render() {
    const { takes, hint } = this.tool;
    for (const button of byId("tools").querySelectorAll("button")) button.ariaPressed = button.value === this.name;
    setText(byId("hint"), this.task.isOpen ? "Check the form beside the plan, and confirm it. Escape cancels." : hint);
    const { units } = this.#editor;
    setText(byId("position"), this.cursor ? `x ${units.format(this.cursor[0])}, y ${units.format(this.cursor[1])}` : "");
    byId("point").hidden = !takes;
    byId("finish").hidden = takes !== "polygon";
    for (const input of byId("point").querySelectorAll("input")) input.placeholder = units.name;
  }
}
