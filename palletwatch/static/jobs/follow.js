import { element } from "../live/dom.js";

const POLL_MS = 400;
const MAX_MISSES = 50; // a job outlives a restart of the server

const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";

/** Shows a job's progress in `holder`. Gives its result, or null if it is cancelled, or throws. */
export async function followJob(job, holder) {
  const bar = Object.assign(element("progress", "flex-grow-1"), { ariaLabel: job.title });
  const note = Object.assign(element("p", "small text-body-secondary mb-0"), { role: "status" });
  const cancel = element("button", "btn btn-sm btn-outline-secondary", "Cancel");
  cancel.type = "button";
  cancel.addEventListener("click", async () => {
    cancel.disabled = true;
    const request = { method: "POST", headers: { "X-CSRFToken": csrfToken() } };
    cancel.disabled = (await fetch(job.cancel_url, request).catch(() => null))?.ok ?? false;
  });
  holder.replaceChildren(element("div", "d-flex align-items-center gap-2", bar, cancel), note);
  try {
    for (let misses = 0; job.state === "waiting" || job.state === "running"; ) {
      bar.value = job.share;
      note.textContent = job.state === "waiting" ? "Waiting for a worker" : job.note;
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      const news = await fetch(job.url).then((response) => response.json()).catch(() => null);
      misses = news ? 0 : misses + 1;
      if (misses > MAX_MISSES) throw new Error("The server does not answer. Reload the page.");
      job = news ?? job;
    }
  } finally {
    holder.replaceChildren();
  }
  if (job.state === "failed") throw new Error(job.error);
  return job.state === "done" ? job.result : null;
}
