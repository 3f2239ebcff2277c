// A click on the plan, or a typed point, asks the server why the load may or may not go there.
const plan = document.querySelector("#put-away .drawing svg");
const why = document.querySelector("#why");
const typed = document.querySelector("#spot");
const [originX, originY, scale] = ["x", "y", "scale"].map((name) => Number(plan.dataset[name]));
const here = document.createElementNS(plan.namespaceURI, "circle");
let latest = 0;

async function ask(x, y, slot = "") {
  here.setAttribute("cx", originX + scale * x);
  here.setAttribute("cy", originY - scale * y);
  here.setAttribute("r", 5);
  why.textContent = "Asking…";
  const url = new URL(location);
  for (const [name, value] of Object.entries({ x, y, slot, why: 1 })) url.searchParams.set(name, value);
  const turn = ++latest;
  const html = await fetch(url, { redirect: "error" })
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  if (turn !== latest) return;
  if (html === null) why.textContent = "The server did not answer. Reload the page.";
  else why.innerHTML = html;
}

here.classList.add("here");
plan.append(here);

plan.addEventListener("click", ({ clientX, clientY }) => {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(plan.getScreenCTM().inverse());
  const slot = document.elementsFromPoint(clientX, clientY).find((each) => each.dataset.slot);
  ask((x - originX) / scale, (originY - y) / scale, slot?.dataset.slot);
});

typed.addEventListener("submit", (event) => {
  event.preventDefault();
  ask(typed.elements.x.value, typed.elements.y.value);
});
