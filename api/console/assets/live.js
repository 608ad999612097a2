// Keeps a page up to date. Whenever its stream speaks, the page is fetched again, and each part marked
// data-live that has changed is replaced. The server renders everything: no data is parsed here.

const main = document.querySelector("main");
const parts = (page) => page.querySelectorAll("[data-live]");
const versionOf = (part) => part.dataset.version ?? part.innerHTML;
const versions = new Map([...parts(document)].map((part) => [part.id, versionOf(part)]));

async function refresh() {
  const source = main.dataset.source;
  const response = await fetch(source).catch(() => null);
  const text = response?.ok && (await response.text());
  if (source !== main.dataset.source) return;
  document.getElementById("stale").hidden = Boolean(text);
  if (!text) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  for (const fresh of parts(page)) {
    const part = document.getElementById(fresh.id);
    if (!part || versions.get(fresh.id) === versionOf(fresh)) continue;
    versions.set(fresh.id, versionOf(fresh));
    replace(part, fresh);
  }
  if (!page.querySelector("main").dataset.stream) {
    main.dataset.stream = "";
    stream?.close();
  }
  wordTimes();
}

// The part itself stays, so that a screen reader announces what changes in it.
function replace(part, fresh) {
  const focused = part.contains(document.activeElement) && document.activeElement.getAttribute("href");
  const atEnd = part.getBoundingClientRect().top < innerHeight * 1.5;
  part.replaceChildren(...fresh.childNodes);
  if (focused) part.querySelector(`[href="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
  if ("follow" in part.dataset && atEnd) part.lastElementChild?.scrollIntoView({ block: "nearest" });
}

// A busy stream causes one fetch at a time, and a page that is slow to make is asked for less often.
let wanted = false;
let fetching = false;
async function refreshSoon() {
  wanted = true;
  if (fetching) return;
  for (fetching = true; wanted; ) {
    wanted = false;
    const began = performance.now();
    await refresh().catch(reportError);
    await new Promise((resolve) => setTimeout(resolve, 250 + 2 * (performance.now() - began)));
  }
  fetching = false;
}

// A browser has few connections to one server, so a tab that is hidden gives up its own.
let stream;
function follow() {
  stream?.close();
  if (!main.dataset.stream || document.hidden) return;
  const opened = (stream = new EventSource(main.dataset.stream));
  opened.onmessage = refreshSoon;
  // A browser connects again by itself, unless it was answered with an error.
  opened.onerror = () => {
    if (opened.readyState !== EventSource.CLOSED) return;
    refreshSoon();
    setTimeout(() => stream === opened && follow(), 10_000);
  };
}

const relative = new Intl.RelativeTimeFormat("en", { numeric: "auto" });
const absolute = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "long" });
const day = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

function word(date) {
  const minutes = (date - Date.now()) / 60_000;
  const away = Math.abs(minutes);
  if (away < 1) return minutes > 5 / 60 ? "within a minute" : "just now";
  if (away < 59) return relative.format(Math.round(minutes), "minute");
  if (away < 36 * 60) return relative.format(Math.round(minutes / 60), "hour");
  if (away < 14 * 1440) return relative.format(Math.round(minutes / 1440), "day");
  return day.format(date);
}

function wordTimes() {
  for (const time of document.querySelectorAll("time")) {
    const date = new Date(time.dateTime);
    time.title = absolute.format(date);
    if (time.textContent !== word(date)) time.textContent = word(date);
  }
}

// A link marked data-swap changes only the live parts, so the page keeps its place.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[data-swap]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  main.dataset.source = new URL(link.getAttribute("href"), document.baseURI).href;
  history.replaceState(null, "", main.dataset.source);
  await refresh();
  const detail = document.querySelector("[data-detail]");
  if (getComputedStyle(detail).position !== "sticky") detail.scrollIntoView();
});

// After a form has been refused the address is that of its action, which cannot be loaded again.
if (main.dataset.source && main.querySelector(":scope > [role=alert]")) history.replaceState(null, "", main.dataset.source);

document.addEventListener("visibilitychange", follow);
addEventListener("pagehide", () => stream?.close());
addEventListener("pageshow", (event) => event.persisted && follow());
follow();
wordTimes();
setInterval(wordTimes, 30_000);
setInterval(() => !document.hidden && document.querySelector("[data-poll]") && refreshSoon(), 2000);
// On a phone, a strip of links scrolls sideways.
for (const link of document.querySelectorAll("nav [aria-current]")) {
  link.parentElement.scrollLeft = link.offsetLeft - (innerWidth - link.offsetWidth) / 2;
}
document.querySelector("[data-follow] > *")?.scrollIntoView({ block: "nearest" });
