// The editor's planner tab: a heat map of the draft, or of a proposal while one is on show.
import { byId, setText } from "../live/dom.js";
import { HeatLayer } from "./heat-layer.js";
import { latestWins } from "./latest.js";
import { Proposal } from "./proposal.js";
import { measure, question } from "./question.js";
import { showReport } from "./report.js";
import { Settings } from "./settings.js";

export function attachPlanner(editor) {
  const { heatUrl, proposeUrl } = byId("planner").dataset;
  const choice = byId("planner-measure");
  const layer = new HeatLayer();
  const settings = new Settings(editor);
  const proposal = new Proposal(editor, proposeUrl, () => refresh());
  let answered = null;

  const refresh = latestWins(async () => {
    const previewing = Boolean(proposal.beacons);
    const body = { ...question(editor, proposal.beacons), measure: measure() };
    const asked = JSON.stringify([body, choice.value, previewing]);
    if (asked === answered) return;
    // A failure takes the old map away, since that shows another layout.
    const answer = await editor.post(heatUrl, body).catch((error) => ({ problem: error.message }));
    answered = answer.hardware ? asked : null;
    if (answer.hardware) settings.describe(answer);
    setText(byId("planner-problem"), answer.problem ?? "");
    showReport(editor, answer.map, previewing);
    layer.show(choice.value && answer.map?.losses.length ? answer.map : null);
    editor.plan.redraw();
  });

  editor.underlays.push((view) => layer.paint(view));
  editor.plan.painters.push((view) => proposal.paint(view));
  for (const name of ["change", "drag"]) {
    editor.addEventListener(name, () => {
      proposal.withdrawIfOutdated();
      refresh();
    });
  }
  choice.addEventListener("change", refresh);
  refresh();
}
