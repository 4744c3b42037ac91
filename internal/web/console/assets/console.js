// Conveniences on top of pages that work without them.

// The page's language, as the browser's region writes it if that has it.
const locale = navigator.languages.find((tag) => tag.startsWith(`${document.documentElement.lang}-`)) ?? document.documentElement.lang;

/** @type {Map<string, AbortController>} */
const underWay = new Map();

/**
 * Fetches a page of ours. A newer request for the same purpose cancels the older.
 * @param {string} purpose
 * @param {string} url
 * @returns {Promise<Document | null>} null if it failed or was cancelled
 */
async function fetchPage(purpose, url) {
  underWay.get(purpose)?.abort();
  const controller = new AbortController();
  underWay.set(purpose, controller);
  try {
    const response = await fetch(url, { signal: controller.signal });
    return response.ok && !response.redirected ? new DOMParser().parseFromString(await response.text(), "text/html") : null;
  } catch {
    return null;
  }
}

/**
 * Replaces the live parts of this page with those of another.
 * @param {string} url
 * @returns {Promise<boolean>} whether that worked
 */
async function refresh(url) {
  const page = await fetchPage("refresh", url);
  if (!page) return false;
  showLocalTimes(page);
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    // Leaving an equal part alone keeps the focus, and screen readers quiet.
    if (fresh && fresh.innerHTML !== part.innerHTML) part.replaceChildren(...fresh.childNodes);
  }
  return true;
}

/** @param {Document} page */
function showLocalTimes(page) {
  const format = new Intl.DateTimeFormat(locale, { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
  for (const time of page.querySelectorAll("time")) {
    const at = new Date(time.dateTime);
    const farOff = Math.abs(Date.now() - at.getTime()) > 180 * 24 * 3600 * 1000;
    time.textContent = farOff ? at.toLocaleDateString(locale, { dateStyle: "medium" }) : format.format(at);
    time.title = at.toLocaleString(locale);
  }
}

/**
 * @param {() => void} action
 * @returns {() => void} a function that runs action once calls have paused
 */
function afterPause(action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, 200);
  };
}

/** Shows a case's tasks catching up with it. */
async function followSettling() {
  for (let pause = 250; document.querySelector("[data-settling]"); pause = Math.min(pause * 1.3, 5000)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    await refresh(location.href);
  }
}

/**
 * Keeps a preview in step with its form.
 * @param {HTMLFormElement} form
 */
function previewLive(form) {
  const button = /** @type {HTMLButtonElement} */ (form.querySelector("button"));
  const update = async () => {
    const url = `${form.action}?${new URLSearchParams(/** @type {any} */ (new FormData(form)))}`;
    if (await refresh(url)) history.replaceState(null, "", url);
  };
  const updateSoon = afterPause(update);
  button.hidden = true;
  form.addEventListener("input", () => {
    // Until the preview is back, the button would confirm the choice before this one.
    underWay.get("refresh")?.abort();
    document.getElementById("confirm")?.setAttribute("disabled", "");
    updateSoon();
  });
}

/**
 * Gives a list's check boxes a "select all" and a count.
 * @param {HTMLFormElement} form
 */
function countSelection(form) {
  const all = /** @type {HTMLInputElement | null} */ (form.querySelector("[data-all]"));
  const status = /** @type {HTMLElement | null} */ (form.querySelector("[data-selected]"));
  if (!all || !status) return;
  const boxes = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("tbody input[type=checkbox]")]);
  const update = () => {
    const ticked = boxes.filter((box) => box.checked).length;
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
    status.textContent = (ticked ? status.dataset.selected?.replace("#", `${ticked}`) : status.dataset.none) ?? "";
    for (const button of form.querySelectorAll(".bulk button")) button.toggleAttribute("disabled", !ticked);
  };
  all.hidden = false;
  all.addEventListener("change", () => boxes.forEach((box) => (box.checked = all.checked)));
  form.addEventListener("change", update);
  addEventListener("pageshow", update);
  update();
}

/**
 * Fills a text box's list from the page that has the list's id as its path.
 * @param {HTMLInputElement} input
 */
function offer(input) {
  const id = input.list?.id ?? "";
  const suggest = afterPause(async () => {
    const page = await fetchPage(id, `/${id}?${new URLSearchParams({ q: input.value })}`);
    const found = page?.getElementById(id);
    if (found) input.list?.replaceChildren(...found.children);
  });
  input.addEventListener("focus", suggest);
  input.addEventListener("input", suggest);
}

/**
 * Shows the key that the server would make of a title.
 * @param {HTMLInputElement} title
 */
function suggestKey(title) {
  const id = title.dataset.suggests ?? "";
  title.addEventListener("input", afterPause(async () => {
    const page = await fetchPage("key", `${location.pathname}?${new URLSearchParams({ title: title.value })}`);
    document.getElementById(id)?.setAttribute("placeholder", page?.getElementById(id)?.getAttribute("placeholder") ?? "");
  }));
}

document.addEventListener("keydown", (event) => {
  const search = document.getElementById("search");
  if (search && event.key === "/" && !(/** @type {Element} */ (event.target).matches("input:not([type=checkbox]), select"))) {
    event.preventDefault();
    search.focus();
  }
});
// What the server said about a form no longer holds once that is changed.
document.addEventListener("input", () => document.querySelectorAll("[data-stale]").forEach((said) => said.setAttribute("data-stale", "yes")));
showLocalTimes(document);
document.querySelectorAll("form[data-preview]").forEach(previewLive);
document.querySelectorAll("form[data-bulk]").forEach(countSelection);
document.querySelectorAll("input[list=people], input[list$=-groups]").forEach(offer);
document.querySelectorAll("input[data-suggests]").forEach(suggestKey);
followSettling();
