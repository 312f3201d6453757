// Sends a form that has data-live without leaving the page, and shows the server's answer.
//
//   data-send      on a field: send its form as soon as it changes
//   data-region    on an element with an id: it is renewed even while the user types elsewhere
//   data-keep      on a region that is empty for now: the old one stays, dimmed
//   data-poll      anywhere: ask again after this many milliseconds, and renew the regions
//   data-announce  on a result: read it out to users of a screen reader
//
// All HTML comes from the server's templates. The event "shown" follows every change.

const byId = (id) => document.getElementById(id);
let latest = 0;
let poll;

function complain(text) {
  byId("alert").textContent = text;
}

function renew(fresh, selector) {
  const focused = document.activeElement;
  const opened = [...document.querySelectorAll("details[id][open]")];
  for (const old of document.querySelectorAll(selector)) {
    const region = fresh.getElementById(old.id);
    if (region?.matches("[data-keep]")) old.inert = true;
    else if (region && !region.isEqualNode(old)) old.replaceWith(region);
  }
  for (const { id } of opened) byId(id)?.setAttribute("open", "");
  if (!focused.isConnected) (byId(focused.id) ?? byId("main")).focus({ preventScroll: true });
}

export async function show(url, { body, regionsOnly = false, quiet = false } = {}) {
  const mine = ++latest;
  clearTimeout(poll);
  document.body.classList.toggle("busy", !quiet);
  try {
    const response = await fetch(url, { method: body ? "POST" : "GET", body });
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    if (mine !== latest) return;
    const refusal = fresh.getElementById("refusal")?.textContent;
    if (refusal || !fresh.getElementById("main")) return complain(refusal ?? response.statusText);
    if (!quiet) complain("");
    if (!body || response.redirected) history.replaceState(null, "", response.url);
    renew(fresh, regionsOnly ? "[data-region]" : "#header, #main");
    document.title = fresh.title;
    const results = [...document.querySelectorAll("[data-announce]")];
    const news = results.map((each) => each.textContent).join(" ");
    if (news !== byId("status").textContent) byId("status").textContent = news;
    document.dispatchEvent(new Event("shown"));
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    if (mine === latest) complain(document.body.dataset.notSent);
  } finally {
    if (mine === latest) {
      document.body.classList.remove("busy");
      keepPolling();
    }
  }
}

export function send(form, { submitter, regionsOnly } = {}) {
  const body = new FormData(form, submitter);
  // Emptied, so that choosing the same file again, once it is corrected, counts as a change.
  for (const input of form.querySelectorAll("[type=file][data-send]")) input.value = "";
  const size = [...body.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
  if (size > Number(document.body.dataset.maxUpload)) return complain(document.body.dataset.tooLarge);
  return show(form.getAttribute("action") ?? location.href, { body, regionsOnly });
}

function keepPolling() {
  const wait = document.querySelector("[data-poll]")?.dataset.poll;
  if (wait) poll = setTimeout(() => show(location.href, { regionsOnly: true, quiet: true }), wait);
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-live]")) return;
  event.preventDefault();
  send(event.target, { submitter: event.submitter });
});
document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-send]")) target.form.requestSubmit();
});
byId("alert").addEventListener("click", () => complain(""));

// A file that misses its field must not take the page's place.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    const field = event.target.closest?.(".drop");
    field?.classList.toggle("over", type === "dragover");
    if (!field) event.preventDefault();
  });
}

// The secret is in a cookie by now. It should not stay in the address bar, or on a projector.
const address = new URL(location.href);
address.searchParams.delete("key");
history.replaceState(null, "", address);
keepPolling();
