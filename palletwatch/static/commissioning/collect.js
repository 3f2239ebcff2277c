// A click on the plan fills in x and y. Once collecting, the form is sent when the time is up.
const form = document.querySelector("#collect");
const plan = form.querySelector("svg");
const { x_m: xBox, y_m: yBox } = form.elements;
const [originX, originY, scale] = ["x", "y", "scale"].map((name) => Number(plan.dataset[name]));
const here = document.createElementNS(plan.namespaceURI, "circle");
const countdown = form.querySelector("progress");

function showHere() {
  here.setAttribute("cx", originX + scale * xBox.value);
  here.setAttribute("cy", originY - scale * yBox.value);
  here.setAttribute("r", xBox.value && yBox.value ? 9 : 0);
}

here.classList.add("here");
plan.append(here);
showHere();
form.addEventListener("input", showHere);

if (countdown) {
  const startMs = Date.now();
  const timer = setInterval(() => {
    countdown.value = (Date.now() - startMs) / 1000;
    if (countdown.value >= countdown.max) form.requestSubmit();
  }, 200);
  form.addEventListener("submit", () => clearInterval(timer));
} else {
  plan.addEventListener("click", ({ clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(plan.getScreenCTM().inverse());
    xBox.value = ((x - originX) / scale).toFixed(1);
    yBox.value = ((originY - y) / scale).toFixed(1);
    showHere();
  });
}
