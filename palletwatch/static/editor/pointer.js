// The mouse, pen or finger on the plan. A press starts a gesture: {move, click, drop, cancel}.
import { distance, minus, plus } from "./geometry.js";
import { anchorOf, KINDS } from "./kinds.js";
import { pick } from "./picking.js";
import { pixels_m } from "./snapping.js";

const DRAG_PX = 4;
const CLOSE_PX = 9;

/** Gives a function that cancels the gesture under way, and tells whether there was one. */
export function attachPointer(editor, tools, snapping) {
  const { map } = editor.plan;
  const surface = map.getContainer();
  let press = null;
  map.dragging.disable();
  map.boxZoom.disable();
  map.doubleClickZoom.disable();

  function under(event) {
    const { lng, lat } = map.mouseEventToLatLng(event);
    return [lng, lat];
  }

  function aimed(event) {
    const point = under(event);
    const own = [tools.points[0], tools.points.at(-1)].find((at) => at && distance(at, point) < pixels_m(editor, CLOSE_PX));
    return own ?? snapping.snap(point, { suspended: event.altKey || tools.tool.unsnapped });
  }

  function panning(start, click) {
    let last = start;
    const move = (event) => {
      map.panBy([last.clientX - event.clientX, last.clientY - event.clientY], { animate: false });
      last = event;
    };
    return { move, click };
  }

  function drawing(start) {
    const point = aimed(start);
    const click = () => tools.place(point);
    if (tools.tool.takes === "polygon" && tools.points.length) return { click, drop: (event) => tools.place(aimed(event)) };
    if (tools.tool.takes === "point") return { click, drop: (event) => tools.place(aimed(event)) };
    const stop = () => {
      tools.points = [];
      editor.emit("tool");
    };
    return {
      click,
      move: () => (tools.points = [point]),
      cancel: stop,
      drop(event) {
        tools.place(aimed(event));
        if (tools.points.length === 2) tools.finish();
        stop();
      },
    };
  }

  function moving(start, { kind, index, corner = null, newCorner }) {
    editor.select(kind, index, corner);
    const [shape, item, grabbed] = [KINDS[kind], editor.selected, under(start)];
    const anchor = anchorOf(kind, item);
    const move = (event) => {
      const snapped = (point) => snapping.snap(point, { except: item, suspended: event.altKey });
      editor.drag(() => {
        if (newCorner && editor.corner === null) item.outline_m.splice((editor.corner = newCorner), 0, grabbed);
        if (editor.corner !== null) shape.setCorner(item, editor.corner, snapped(under(event)));
        else shape.move(item, minus(snapped(plus(anchor, minus(under(event), grabbed))), anchorOf(kind, item)));
      });
    };
    return { move, drop: () => editor.change(() => shape.tidy?.(item)), cancel: () => editor.revert() };
  }

  function gesture(event) {
    if (event.button !== 0 || tools.task.isOpen) return panning(event);
    if (tools.tool.takes) return tools.tool.takes === "point" && grabsSelected(event) ? moving(event, editor.selection) : drawing(event);
    const found = pick(editor, under(event));
    return found?.grips ? moving(event, found) : panning(event, () => editor.select(found?.kind, found?.index));
  }

  const grabsSelected = (event) => editor.selection?.kind === tools.name && pick(editor, under(event))?.item === editor.selected;

  function cancel() {
    const ended = press;
    press = null;
    if (ended?.dragged) ended.cancel?.();
    return Boolean(ended);
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.target.closest(".leaflet-control") || cancel()) return; // a second finger pinches
    surface.focus({ preventScroll: true }); // a field being typed in is applied before the selection moves
    surface.setPointerCapture(event.pointerId);
    press = { start: event, dragged: false, ...gesture(event) };
  });
  surface.addEventListener("pointermove", (event) => {
    if (press) {
      press.dragged ||= Math.hypot(event.clientX - press.start.clientX, event.clientY - press.start.clientY) > DRAG_PX;
      if (press.dragged) press.move?.(event);
    } else {
      surface.style.cursor = tools.tool.takes ? "crosshair" : pick(editor, under(event))?.grips ? "move" : "grab";
    }
    tools.aim(tools.tool.takes ? aimed(event) : under(event));
  });
  surface.addEventListener("pointerup", (event) => {
    const ended = press;
    press = null;
    (ended?.dragged ? ended.drop : ended?.click)?.(event);
  });
  surface.addEventListener("pointercancel", cancel);
  surface.addEventListener("pointerleave", () => tools.aim(null));
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
  return cancel;
}
