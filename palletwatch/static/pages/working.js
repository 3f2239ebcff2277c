// A form, button or link with `data-working="Words"` shows them while the server works, and until
// then takes no second click. A link that also has `data-file` saves a file and stays on the page.
import { element } from "../live/dom.js";

const KEEP_FILE_MS = 60_000;
const notice = element("div", "position-fixed top-50 start-50 translate-middle z-3");
notice.role = "status";
let isWorking = false;

function begin(words) {
  isWorking = true;
  const spinner = element("span", "spinner-border spinner-border-sm flex-shrink-0");
  const look = "working alert alert-primary shadow d-flex align-items-center gap-2";
  notice.replaceChildren(element("p", look, spinner, `${words}…`));
}

function end() {
  isWorking = false;
  notice.replaceChildren();
}

async function save(url) {
  const response = await fetch(url);
  const header = response.headers.get("Content-Disposition") ?? "";
  const [, encoded, plain] = header.match(/filename(?:\*=utf-8''(.+)|="(.+)")/) ?? [];
  if (!response.ok || !(encoded ?? plain)) throw new Error("The answer is a page.");
  const href = URL.createObjectURL(await response.blob());
  Object.assign(element("a", ""), { href, download: plain ?? decodeURIComponent(encoded) }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
}

document.addEventListener("submit", (event) => {
  const words = event.submitter?.dataset.working ?? event.target.dataset.working;
  if (!words) return;
  if (isWorking) event.preventDefault();
  else begin(words);
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-working]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  const isFile = "file" in link.dataset;
  if (isWorking || isFile) event.preventDefault();
  if (isWorking) return;
  begin(link.dataset.working);
  // When no file comes, the page that comes instead says why.
  if (isFile) save(link.href).then(end, () => location.assign(link.href));
});

addEventListener("pageshow", (event) => event.persisted && end());
globalThis.navigation?.addEventListener("navigateerror", end); // the browser's Stop button
document.body.append(notice);
