const TIMEOUT_MS = 120_000;

/** Gives the server's JSON. An Error has its text, and its `status` unless it was never reached. */
export async function request(url, csrf, body) {
  const headers = { "X-CSRFToken": document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1] ?? csrf };
  if (typeof body === "string") headers["Content-Type"] = "application/json";
  let response;
  try {
    response = await fetch(url, { method: body ? "POST" : "GET", headers, body, cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });
  } catch (cause) {
    throw new Error("The server cannot be reached.", { cause });
  }
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) return answer;
  throw Object.assign(new Error(answer?.error ?? explain(response)), { status: response.status });
}

function explain({ redirected, status }) {
  if (redirected) return "You are signed out. Sign in again in another tab, and keep this one open.";
  if (status === 403) return "You may not change this layout.";
  if (status === 413) return "That is larger than the server accepts.";
  return `The server answered with error ${status}.`;
}
