// For a page that the server draws: it is drawn again when the job has ended.
import { byId } from "../live/dom.js";
import { followJob } from "./follow.js";

await followJob(JSON.parse(byId("job").textContent), byId("job-progress")).catch(() => null);
location.reload();
