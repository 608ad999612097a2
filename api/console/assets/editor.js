// The editor: line numbers, and a check by the server a moment after each change.

const text = document.querySelector("[data-check]");
const gutter = document.querySelector(".gutter");
const saved = text.value;

function numberLines() {
  const tones = new Map();
  for (const button of [...document.querySelectorAll("[data-line]")].reverse()) {
    tones.set(Number(button.dataset.line), button.parentElement.className);
  }
  const numbers = document.createDocumentFragment();
  for (let line = 1, last = text.value.split("\n").length; line <= last; line++) {
    numbers.append(Object.assign(document.createElement("div"), { textContent: line, className: tones.get(line) ?? "" }));
  }
  gutter.replaceChildren(numbers);
  gutter.scrollTop = text.scrollTop;
}

async function check() {
  const sent = text.value;
  const response = await fetch(text.dataset.check, { method: "POST", body: new URLSearchParams(new FormData(text.form)) });
  const reply = await response.text();
  if (sent !== text.value) return;
  if (!response.ok) throw new Error(JSON.parse(reply).detail);
  for (const fresh of [...new DOMParser().parseFromString(reply, "text/html").body.children]) {
    document.getElementById(fresh.id).replaceChildren(...fresh.childNodes);
  }
  numberLines();
}

function showFailure(error) {
  const item = Object.assign(document.createElement("li"), { textContent: `This could not be checked: ${error.message}` });
  document.getElementById("mistakes").replaceChildren(item);
}

let pause;
text.addEventListener("input", () => {
  numberLines();
  clearTimeout(pause);
  pause = setTimeout(() => check().catch(showFailure), 400);
});
text.addEventListener("scroll", () => (gutter.scrollTop = text.scrollTop));

document.getElementById("mistakes").addEventListener("click", ({ target }) => {
  const { line, column } = target.dataset;
  if (!line) return;
  const at = text.value.split("\n", line - 1).reduce((sum, before) => sum + before.length + 1, column - 1);
  text.focus();
  text.setSelectionRange(at, at);
  text.scrollTop = (line - 4) * gutter.firstChild.offsetHeight;
});

let publishing = false;
text.form.addEventListener("submit", () => (publishing = true));
addEventListener("beforeunload", (event) => {
  if (text.value !== saved && !publishing) event.preventDefault();
});

numberLines();
