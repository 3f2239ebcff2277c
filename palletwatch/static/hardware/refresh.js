// Fetches the page again and again, and replaces the sections that have changed.
import { byId } from "../live/dom.js";

const PAUSE_MS = 1500;
const TIMEOUT_MS = 10000;

const sections = (page) => [...page.querySelectorAll("main > section")];

function refreshBanner(page) {
  const [shown, fresh] = [document, page].map((each) => each.querySelector(".health-banner"));
  if (shown?.isEqualNode(fresh)) return;
  shown?.remove();
  if (fresh) byId("main").before(fresh);
}

async function refresh() {
  const response = await fetch(location.href, { redirect: "error", signal: AbortSignal.timeout(TIMEOUT_MS) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const [shown, fresh] = [document, page].map(sections);
  if (!response.ok || fresh.length !== shown.length) throw new Error("It is another page now.");
  refreshBanner(page);
  shown.forEach((section, at) => {
    if (section.isEqualNode(fresh[at])) return;
    const focused = section.contains(document.activeElement) && document.activeElement.href;
    section.replaceWith(fresh[at]);
    [...fresh[at].querySelectorAll("a")].find((link) => link.href === focused)?.focus({ preventScroll: true });
  });
}

for (;;) {
  await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  if (!document.hidden) byId("lost").hidden = await refresh().then(() => true, () => false);
}
