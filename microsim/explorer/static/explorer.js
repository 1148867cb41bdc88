// The server draws everything. This script asks it for answers, and keeps the question in the address.
// It inserts as HTML only what the server's templates have escaped.

const element = id => document.getElementById(id);
const parts = () => document.querySelectorAll("[data-part]");
const PAUSE = 60; // milliseconds without a change, before a question is asked
let current = new AbortController();
let pressed = null; // the buttons that the controls do not show yet; null if the controls are up to date

function question() {
  const query = new URLSearchParams(new FormData(element("question")));
  query.delete("new");
  return query;
}

async function request(address, options) {
  const response = await fetch(address, options);
  if (response.ok) return response;
  const text = await response.text();
  const page = response.headers.get("content-type")?.includes("html");
  throw new Error(page ? parse(text).getElementById("error").textContent : text);
}

const parse = html => new DOMParser().parseFromString(html, "text/html");

function refuse(error) {
  if (error.name === "AbortError") return;
  pressed &&= []; // a button that was refused is not pressed again
  const stopped = "The explorer does not answer. Start it again with “microsim explore”.";
  element("error").textContent = error instanceof TypeError ? stopped : error.message;
  element("status").textContent = "";
  element("results").dataset.state = "refused";
}

// Dropping the older request is what tells the server to stop working on it.
function begin() {
  current.abort();
  current = new AbortController();
  element("error").textContent = "";
  element("status").textContent = "Simulating…";
  element("results").dataset.state = "working";
  parts().forEach(part => part.classList.add("stale"));
  return current.signal;
}

function checkForm() {
  const wrong = [...element("question").elements].find(control => !control.validity.valid);
  if (wrong) throw new Error(`${wrong.labels[0].textContent}: ${wrong.validationMessage}`);
}

// The user may have moved on while the server drew, so the focus stays where it is unless it is on a pressed button.
async function drawControls(signal) {
  const query = new URLSearchParams(new FormData(element("question")));
  for (const button of pressed) query.set(button.name, button.value);
  const page = parse(await (await request(`?${query}`, {signal})).text());
  signal.throwIfAborted();
  const focused = document.activeElement;
  for (const fresh of page.querySelectorAll("[data-controls]")) element(fresh.id).replaceWith(fresh);
  if (pressed.includes(focused)) document.querySelector(focused.dataset.then)?.focus();
  else if (!focused.isConnected) resumeAt(element(focused.id));
  pressed = null;
}

function resumeAt(control) {
  control?.focus();
  if (!["text", "number"].includes(control?.type)) return;
  const {value} = control;
  control.value = ""; // a new value puts the caret at its end
  control.value = value;
}

async function answer(signal) {
  signal.throwIfAborted();
  if (pressed) await drawControls(signal);
  checkForm();
  const query = question();
  history.replaceState(null, "", `?${query}`);
  for (let step = 0; step !== null; ) {
    const reply = await (await request(`${element("question").dataset.answer}?${query}&step=${step}`, {signal})).json();
    signal.throwIfAborted();
    for (const [id, html] of Object.entries(reply.parts)) {
      element(id).innerHTML = html;
      element(id).classList.remove("stale");
    }
    element("status").textContent = reply.status;
    step = reply.next;
  }
  element("results").dataset.state = "done";
}

async function ask(pause = 0) {
  const signal = begin();
  await new Promise(resolve => setTimeout(resolve, pause));
  await answer(signal).catch(error => signal.aborted || refuse(error));
}

// A newer question cancels the older, and takes over a redraw that is still due.
function redraw(...buttons) {
  pressed = [...pressed ?? [], ...buttons];
  ask();
}

async function upload(input) {
  const [file] = input.files;
  if (!file) return;
  const signal = begin();
  try {
    const reply = await request(`/upload?${new URLSearchParams({name: file.name})}`, {method: "POST", body: file, signal});
    location.assign((await reply.json()).address);
  } catch (error) {
    input.value = "";
    refuse(error);
  }
}

async function download(button) {
  const label = button.textContent, name = button.dataset.download;
  button.ariaDisabled = "true";
  button.textContent = "Preparing…";
  try {
    checkForm();
    const address = URL.createObjectURL(await (await request(`/download/${name}?${question()}`)).blob());
    Object.assign(document.createElement("a"), {href: address, download: name}).click();
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
  } catch (error) {
    refuse(error);
  }
  button.ariaDisabled = null;
  button.textContent = label;
}

function showValue(slider) {
  slider.ariaValueText = slider.nextElementSibling.textContent = slider.value + slider.dataset.unit;
}

function changed(control) {
  if (control.type === "checkbox") return control.checked !== control.defaultChecked;
  return !control.selectedOptions[0].defaultSelected;
}

document.addEventListener("input", ({target}) => {
  if (target.type === "range") showValue(target);
  if (target.type === "file") upload(target);
  else if ("redraws" in target.dataset) redraw();
  else if (!("noQuestion" in target.dataset)) ask(PAUSE);
});

document.addEventListener("submit", event => {
  event.preventDefault();
  const button = event.submitter;
  if (button?.name) redraw(button);
});

document.addEventListener("click", ({target}) => {
  if (target.dataset.download && !target.ariaDisabled) download(target);
});

// The form can be used before this script has loaded.
document.querySelectorAll("[type=range]").forEach(showValue);
if ([...document.querySelectorAll("[data-redraws]")].some(changed)) redraw();
else ask();
