// The lists to choose from: items, installations and problems.
import { byId, element, link, setChildren, setText } from "../live/dom.js";
import { count } from "../live/format.js";
import { reveal } from "./commands.js";
import { KINDS, titleOf } from "./kinds.js";

export function attachItems(editor) {
  const list = byId("items");
  const group = ([kind, { plural }]) => {
    const options = editor.list(kind).map((item, index) => new Option(titleOf(kind, item, index), `${kind} ${index}`));
    const label = kind === "outline" ? plural : `${plural} (${options.length})`;
    const made = Object.assign(element("optgroup", ""), { label });
    for (const option of options) made.append(option);
    return options.length ? [made] : [];
  };
  const mark = () => (list.value = editor.selection ? `${editor.selection.kind} ${editor.selection.index}` : "");
  const render = () => {
    setChildren(list, Object.entries(KINDS).flatMap(group));
    mark();
  };
  list.addEventListener("change", () => {
    const [kind, index] = list.value.split(" ");
    editor.select(kind, Number(index));
    reveal(editor);
    list.scrollIntoView({ block: "nearest" });
  });
  editor.on("change", render);
  editor.on("select", mark);
  render();
}

export function attachInstallations(editor) {
  const list = byId("installation");
  const render = () => {
    const options = editor.layout.installations.map((one, index) => new Option(titleOf("installation", one, index)));
    setChildren(list, options.length ? options : [new Option("None yet")]);
    Object.assign(list, { selectedIndex: editor.installationIndex, disabled: !options.length });
  };
  list.addEventListener("change", () => editor.chooseInstallation(list.selectedIndex));
  byId("add-installation").addEventListener("click", () => {
    editor.change((layout) => editor.addInstallation(layout));
    editor.select("installation", editor.installationIndex);
    byId("edit-tab").click();
    byId("property-fields-name").select();
  });
  editor.on("change", render);
  render();
}

/** The item that a problem is about, if it still exists. */
export function itemOf({ kind, index, installation }, layout) {
  return KINDS[kind]?.list(layout, layout.installations[installation])[kind === "outline" ? 0 : index];
}

function problemRow({ message, kind, url }) {
  if (url) return element("li", "", `${message} `, link(url, "Choose which to keep"));
  return element("li", "", kind ? element("button", "", message) : message);
}

export function attachProblems(editor) {
  const list = byId("problems");
  const render = () => {
    const rows = editor.problems.map(problemRow);
    setChildren(list, rows);
    setText(byId("problems-title"), `${count(rows.length, "problem")} to fix before publishing`);
    list.closest("section").hidden = !rows.length;
    editor.plan.redraw();
  };
  list.addEventListener("click", ({ target }) => {
    const problem = editor.problems[[...list.children].indexOf(target.closest("li"))];
    if (!problem || problem.url || !itemOf(problem, editor.layout)) return;
    byId("edit-tab").click();
    if (problem.kind === "beacon") editor.chooseInstallation(problem.installation);
    editor.select(problem.kind, problem.index ?? 0);
    reveal(editor);
    byId("plan").focus();
  });
  editor.on("problems", render);
  render();
}
