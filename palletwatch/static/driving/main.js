import { Outbox } from "./outbox.js";

const POLL_MS = 700;
const form = document.querySelector("#drive");
const part = (id) => document.getElementById(id);
const scan = part("scan");
const outbox = new Outbox(form.action, form.elements.csrfmiddlewaretoken.value);
let wake = () => {};
let shown = "";
let isLost = false;

function show(outlook) {
  part("forget").hidden = !outbox.slotAt(Date.now());
  if (shown === JSON.stringify(outlook)) return;
  shown = JSON.stringify(outlook);
  part("verdict").className = outlook.answer;
  for (const id of ["headline", "place", "instead", "load"]) part(id).textContent = outlook[id] ?? "";
  for (const id of ["reasons", "contents"]) {
    const items = (outlook[id] ?? []).map((textContent) => Object.assign(document.createElement("li"), { textContent }));
    part(id).replaceChildren(...items);
  }
  if (outlook.answer === "no") navigator.vibrate?.(400);
}

function showWaiting() {
  const reasons = [
    `Taps and scans waiting to be sent: ${outbox.waiting.length}.`,
    "No place can be checked. If this lasts, reload the page and sign in.",
  ];
  show(isLost ? { answer: "unsure", headline: "No connection", load: "Not known", reasons } : { answer: "unsure", headline: "Checking" });
}

function enter(text) {
  if (!text.trim()) return;
  part("refusal").hidden = true;
  outbox.add(text);
  showWaiting();
  wake();
}

async function exchange() {
  while (outbox.waiting.length) {
    const refusal = await outbox.sendOne();
    if (refusal) Object.assign(part("refusal"), { hidden: false, textContent: `Not recorded. ${refusal}` });
  }
  const outlook = await outbox.outlook();
  isLost = false;
  if (!outbox.waiting.length) show(outlook);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  enter(scan.value);
  scan.value = "";
});
for (const button of form.querySelectorAll(".forks button")) button.addEventListener("click", () => enter(button.value));
part("forget").addEventListener("click", () => outbox.forgetSlot());

// A scanner types wherever the focus is. Focusing the box would raise a tablet's keyboard.
document.addEventListener("keydown", (event) => {
  const isSeparator = event.ctrlKey && event.key === "]"; // how a scanner types GS1's group separator
  const isCharacter = event.key.length === 1 && !event.ctrlKey && !event.metaKey;
  if (["Enter", "Tab"].includes(event.key) && scan.value) form.requestSubmit();
  else if (isSeparator) scan.value += "\x1d";
  else if (isCharacter && event.target !== scan && (scan.value || event.key !== " ")) scan.value += event.key;
  else return;
  event.preventDefault();
});
// What a sleeping tablet last showed is out of date.
document.addEventListener("visibilitychange", showWaiting);

for (;;) {
  try {
    await exchange();
  } catch {
    isLost = true;
    showWaiting();
  }
  if (isLost || !outbox.waiting.length) {
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, POLL_MS);
    });
  }
}
