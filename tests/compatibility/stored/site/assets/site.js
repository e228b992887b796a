// What a page gains when scripts run: search, filters and the copy button. No page depends on it.
"use strict";

const assets = new URL(".", document.currentScript.src);
const MAX_RESULTS = 40;

/** Text as it is compared: without case, accents, punctuation or the scheme of an IRI. */
function folded(text) {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/^https?:/, "");
  return plain.replace(/[^\p{L}\p{N}]+/gu, " ").trim();
}

function element(tag, text, attributes = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** The index is a script, since a page opened from a file may not fetch. */
function loadedTerms() {
  return new Promise((resolve, reject) => {
    const script = element("script", "", { src: new URL("search-index.js", assets) });
    script.onload = () => resolve(window.wemiIndex.flatMap(termsOf));
    script.onerror = reject;
    document.head.append(script);
  });
}

function termsOf({ title, prefix, namespace, folder, terms }) {
  return terms.map(([local, label, language, number, kind, more = {}]) => {
    const iri = more.iri ?? namespace + local;
    const curie = prefix && !more.iri ? `${prefix}:${local}` : local;
    const locals = [number, local, ...(more.aliases ?? [])].filter(Boolean);
    const codes = [iri, ...locals.flatMap((each) => [each, `${prefix}:${each}`, namespace + each])];
    const name = folded(label);
    return {
      label, language, number, kind, curie, iri, title, name,
      status: more.status ?? "",
      file: more.file ?? `${folder}${local}.html`,
      codes: codes.map(folded),
      others: (more.labels ?? []).map(folded),
      words: ` ${name} ${folded(`${number} ${curie} ${title}`)} `,
    };
  });
}

/** How well a term answers a query: 0 is best, and -1 is not at all. */
function rank(term, typed, query, words) {
  const noun = term.name.replace(/^(has|is) /, "");
  const tests = [
    () => term.iri === typed || term.curie === typed,
    () => term.codes.includes(query),
    () => term.name === query || noun === query,
    () => term.others.includes(query),
    () => term.name.startsWith(query),
    () => noun.startsWith(query),
    () => words.every((word) => term.words.includes(` ${word} `)),
    () => words.every((word) => term.words.includes(` ${word}`)),
    () => term.others.some((other) => words.every((word) => other.includes(word))),
    () => words.every((word) => term.words.includes(word)),
    () => query.includes(" ") && term.codes.some((code) => code.includes(query)),
  ];
  return tests.findIndex((test) => test());
}

function matches(terms, text) {
  const typed = text.trim().replace(/^<|>$/g, "");
  const query = folded(typed);
  const words = query.split(" ");
  if (!query) return [];
  const retired = (term) => Number(term.status === "deprecated");
  return terms
    .map((term) => ({ term, place: rank(term, typed, query, words) }))
    .filter(({ place }) => place >= 0)
    .sort((a, b) => a.place - b.place || retired(a.term) - retired(b.term) || a.term.name.length - b.term.name.length)
    .map(({ term }) => term);
}

function option(term, place) {
  const item = element("li", "", { id: `search:${place}`, role: "option", "aria-selected": "false" });
  const label = element("span", term.label, { lang: term.language, dir: "auto" });
  item.append(label, element("small", [term.curie, term.kind, term.status].filter(Boolean).join(" · ")));
  item.dataset.href = new URL(`../${term.file.split("/").map(encodeURIComponent).join("/")}`, assets);
  return item;
}

function setUpSearch(form) {
  const [input, panel, list, status] = ["input", ".results", "ul", "p"].map((each) => form.querySelector(each));
  let terms;
  let chosen = 0;

  function show(open) {
    panel.hidden = !open;
    input.setAttribute("aria-expanded", open && !list.hidden);
    if (!open || list.hidden) input.removeAttribute("aria-activedescendant");
  }

  function choose(place) {
    const items = list.children;
    if (!items.length) return;
    items[chosen]?.setAttribute("aria-selected", "false");
    chosen = (place + items.length) % items.length;
    items[chosen].setAttribute("aria-selected", "true");
    items[chosen].scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", items[chosen].id);
  }

  async function update() {
    const all = await (terms ??= loadedTerms().catch(() => null));
    const found = matches(all ?? [], input.value);
    list.replaceChildren(...found.slice(0, MAX_RESULTS).map(option));
    list.hidden = !found.length;
    const count = `${found.length.toLocaleString("en")} ${found.length === 1 ? "term" : "terms"}`;
    if (!all) status.textContent = "The search index could not be loaded.";
    else if (!found.length) status.textContent = "No term matches.";
    else status.textContent = found.length > MAX_RESULTS ? `The best ${MAX_RESULTS} of ${count}` : count;
    show(input.value.trim() !== "" && document.activeElement === input);
    if (!panel.hidden) choose(0);
  }

  function follow(item) {
    if (item) location.href = item.dataset.href;
  }

  let updated = Promise.resolve();
  for (const event of ["focus", "input"]) input.addEventListener(event, () => (updated = update()));
  input.addEventListener("blur", () => show(false));
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && panel.hidden) updated = update();
    else if (step) choose(chosen + step);
    else if (event.key === "Escape" && !panel.hidden) show(false);
    else return;
    event.preventDefault();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    updated.then(() => follow(list.children[chosen]));
  });
  panel.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", (event) => follow(event.target.closest("li")));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.closest("input, select")) return;
    event.preventDefault();
    input.select();
    input.focus();
  });
  form.hidden = false;
}

/** Hides the rows that lack a typed word or a chosen value, and the groups that are then empty. */
function setUpFilter(form) {
  const groups = [...document.querySelectorAll("[data-group]")];
  const rows = [...document.querySelectorAll("[data-group] tbody tr")];
  let texts;

  function update() {
    texts ??= rows.map((row) => folded(row.innerText));
    const words = folded(form.querySelector("input").value).split(" ");
    const choices = [...form.querySelectorAll("select")].filter((select) => select.value);
    rows.forEach((row, place) => {
      const has = ({ name, value }) => row.closest(`[data-${name}]`)?.dataset[name].split("|").includes(value);
      row.hidden = !(words.every((word) => texts[place].includes(word)) && choices.every(has));
    });
    for (const group of groups) group.hidden = !group.querySelector("tbody tr:not([hidden])");
    const shown = rows.filter((row) => !row.hidden).length.toLocaleString("en");
    form.querySelector("output").textContent = `${shown} of ${rows.length.toLocaleString("en")} rows`;
  }

  form.addEventListener("input", update);
  form.addEventListener("submit", (event) => event.preventDefault());
  form.hidden = false;
}

function setUpCopy(button) {
  const code = button.previousElementSibling;
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      // Only a secure page may use the clipboard.
      getSelection().selectAllChildren(code);
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
  button.hidden = false;
}

document.querySelectorAll("form.search").forEach(setUpSearch);
document.querySelectorAll("form.filter").forEach(setUpFilter);
document.querySelectorAll(".iri button").forEach(setUpCopy);
