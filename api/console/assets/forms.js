// What a form cannot do by itself: grow a list, reveal a masked field, take a file, and ask before it acts.

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest(selector);
    if (element) handle(element, event);
  });
}

let added = 0;
on("click", "[data-add]", (button) => {
  const blank = button.parentElement.querySelector(":scope > template");
  const item = blank.content.firstElementChild.cloneNode(true);
  rename(item, blank.dataset.key, `${Date.now()}-${added++}`);
  blank.before(item);
  item.querySelector("input:not([type=hidden]), select, textarea")?.focus();
});

// The lists inside an item have blanks of their own, whose names hold its key too.
function rename(root, blankKey, key) {
  for (const element of root.querySelectorAll("*")) {
    for (const attribute of element.attributes) attribute.value = attribute.value.replaceAll(blankKey, key);
    if (element.content instanceof DocumentFragment) rename(element.content, blankKey, key);
  }
}

on("click", "[data-remove]", (button) => {
  const list = button.closest(".list");
  button.closest(".item").remove();
  list.querySelector(":scope > [data-add]").focus();
});

on("click", "[data-reveal]", (button) => {
  const input = button.previousElementSibling;
  input.type = input.type === "password" ? "text" : "password";
  button.ariaPressed = input.type === "text";
});

on("click", "[data-confirm]", (button, event) => {
  if (!confirm(button.dataset.confirm)) event.preventDefault();
});

on("change", "[data-file]", async (input) => {
  const [file] = input.files;
  const carrier = input.nextElementSibling;
  const status = carrier.nextElementSibling;
  const send = input.form.querySelector("button.primary");
  carrier.value = status.value = "";
  if (!file) return;
  status.className = "help";
  status.value = "Attaching…";
  send.disabled = true;
  try {
    carrier.value = await (input.dataset.file === "upload" ? upload(input, file) : encode(input, file));
    status.value = `${file.name} is attached.`;
  } catch (error) {
    status.className = "error";
    status.value = `${file.name} was not attached: ${error.message}`;
  }
  send.disabled = false;
});

async function upload(input, file) {
  const response = await fetch(`${input.dataset.uploads}?name=${encodeURIComponent(file.name)}`, {
    method: "POST",
    headers: { "X-CSRF-TOKEN": input.form.elements.csrf.value },
    body: file,
  });
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.detail);
  return reply.id;
}

function encode(input, file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onerror = () => reject(reader.error);
    reader.onload = () => resolve(input.dataset.file === "base64" ? reader.result.split(",").at(-1) : reader.result);
    reader.readAsDataURL(file);
  });
}

document.querySelector("[aria-invalid]")?.focus();
