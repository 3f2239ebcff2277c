import { byId } from "../live/dom.js";
import * as commands from "./commands.js";
import { plus } from "./geometry.js";
import { KINDS } from "./kinds.js";
import { TOOLS } from "./toolbox.js";

const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, 1], arrowdown: [0, -1] };
const PAN_PX = 60;

export function attachKeyboard(editor, tools, snapping, cancelGesture) {
  const { map } = editor.plan;
  const surface = map.getContainer();
  map.keyboard.disable();

  const crosshair = () => tools.cursor ?? snapping.onGrid([map.getCenter().lng, map.getCenter().lat]);

  function arrow([right, up], times) {
    const by = [right, up].map((sign) => sign * times * snapping.step_m);
    if (tools.tool.takes) {
      tools.aim(plus(crosshair(), by));
      map.panInside(tools.cursor.toReversed(), { padding: [20, 20], animate: false });
    } else if (editor.selection) commands.nudge(editor, by);
    else map.panBy([right * PAN_PX, -up * PAN_PX], { animate: false });
  }

  function escape() {
    if (tools.task.isOpen || tools.tool.takes) tools.choose("select");
    else editor.select(null);
    editor.say("");
    surface.focus();
  }

  function remove() {
    if (tools.points.length) tools.takeBack();
    else if (editor.corner !== null && KINDS[editor.selection.kind].isPolygon) commands.removeCorner(editor);
    else commands.deleteSelected(editor);
  }

  const withControl = {
    z: ({ shiftKey }) => (shiftKey ? editor.redo() : editor.undo()),
    y: () => editor.redo(),
    d: () => commands.duplicate(editor),
  };
  const anywhere = {
    ...Object.fromEntries(Object.entries(TOOLS).map(([name, { key = "" }]) => [key.toLowerCase(), () => tools.choose(name)])),
    s: () => byId("snap").click(),
    n: () => commands.nextCorner(editor),
    ",": () => commands.selectNeighbour(editor, -1),
    ".": () => commands.selectNeighbour(editor, 1),
    "+": () => map.zoomIn(0.5),
    "=": () => map.zoomIn(0.5),
    "-": () => map.zoomOut(0.5),
    0: () => editor.plan.showAll(),
    "?": () => byId("show-keys").click(),
    delete: remove,
    backspace: remove,
  };
  const onPlan = {
    ...Object.fromEntries(Object.entries(ARROWS).map(([key, way]) => [key, ({ shiftKey }) => arrow(way, shiftKey ? 10 : 1)])),
    " ": () => tools.tool.takes && tools.place(crosshair()),
    enter: () => tools.finish(),
  };
  const inItems = { delete: remove, backspace: remove, enter: () => tools.choose("select") };

  function actionFor({ target, ctrlKey, metaKey, altKey }, key) {
    if (altKey || !key) return null;
    if (key === "escape") return escape;
    if (target.matches("textarea, input:not([type=checkbox], [type=file])")) return null;
    if (ctrlKey || metaKey) return withControl[key];
    if (target.matches("select")) return target.id === "items" && inItems[key];
    return (target === surface && onPlan[key]) || anywhere[key];
  }

  document.addEventListener("keydown", (event) => {
    if (document.querySelector("dialog[open]") || event.target.closest(".site-nav") || byId("editor").inert) return;
    const action = actionFor(event, event.key?.toLowerCase());
    if (!action) return;
    event.preventDefault();
    if (!cancelGesture()) action(event);
  });
}
