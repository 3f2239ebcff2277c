import { byId, element, setText } from "../live/dom.js";
import { attachPlanner } from "../planner/main.js";
import { Draft, fetchDraft } from "./draft.js";
import { floorPlan } from "./drawing.js";
import { Editor } from "./editor.js";
import { attachKeyboard } from "./keyboard.js";
import { attachInstallations, attachItems, attachProblems } from "./lists.js";
import { paintTool } from "./paint-tools.js";
import { attachPlanImage } from "./plan-image.js";
import { attachPointer } from "./pointer.js";
import { attachProperties } from "./properties.js";
import { attachPublishing } from "./publishing.js";
import { Snapping } from "./snapping.js";
import { Tools } from "./tools.js";

const NOTICE_MS = 8000;
let noticeTimer = null;

/** An error stays until it is closed. */
function showNotice({ detail: { text, level } }) {
  const isError = level === "error" || level === "danger";
  const clear = () => byId("notice").replaceChildren();
  clearTimeout(noticeTimer);
  if (!text) return clear();
  const close = Object.assign(element("button", "btn-close"), { ariaLabel: "Close the message" });
  close.addEventListener("click", clear);
  byId("notice").replaceChildren(element("p", `alert alert-${isError ? "danger" : level}`, text, close));
  if (!isError) noticeTimer = setTimeout(clear, NOTICE_MS);
}

function attachBar(editor) {
  const render = () => {
    byId("undo").disabled = !editor.canUndo;
    byId("redo").disabled = !editor.canRedo;
  };
  byId("undo").addEventListener("click", () => editor.undo());
  byId("redo").addEventListener("click", () => editor.redo());
  byId("show-all").addEventListener("click", () => editor.plan.showAll());
  byId("show-keys").addEventListener("click", () => byId("keys-dialog").showModal());
  for (const button of document.querySelectorAll("dialog [data-close]")) {
    button.addEventListener("click", () => button.closest("dialog").close());
  }
  editor.on("change", render);
  render();
}

const answer = await fetchDraft().catch((error) => {
  byId("saved").dataset.state = "failed";
  setText(byId("saved"), `${error.message} Reload the page.`);
  throw error;
});
const editor = new Editor(JSON.parse(byId("editor-setup").textContent), answer.layout);
const snapping = new Snapping(editor);
editor.plan = floorPlan(editor, byId("plan"), snapping);
editor.on("say", showNotice);
const tools = new Tools(editor);
editor.plan.painters.push((view) => paintTool(view, tools, editor.units));
attachKeyboard(editor, tools, snapping, attachPointer(editor, tools, snapping));
attachPublishing(editor, new Draft(editor, answer));
attachPlanImage(editor, tools);
for (const attach of [attachBar, attachProperties, attachItems, attachInstallations, attachProblems]) attach(editor);
byId("editor").inert = false;
attachPlanner(editor);
