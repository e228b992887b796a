// The search box, over the index that search_index.py writes.

const assets = new URL(".", document.currentScript.src);
const MAX_RESULTS = 40;
// Of a large index, one word of a query loads at most this many parts.
const MAX_WORD_PARTS = 3;
const UNSPACED_RUNS = new RegExp(`(${FOLDING.unspaced})`, "u");
const loading = new Map();
window.wemiSearch = {};

/** A file of the index. Each is a script, since a page opened from a file may not fetch. */
function load(name) {
  if (!loading.has(name)) {
    const src = new URL(name === "index" ? "search-index.js" : `search/${name}.js`, assets);
    const loaded = new Promise((resolve, reject) => {
      const script = element("script", "", { src, charset: "utf-8" });
      script.onload = () => resolve(window.wemiSearch[name]);
      script.onerror = () => {
        loading.delete(name);
        reject(new Error(`${src} could not be loaded`));
      };
      document.head.append(script);
    });
    loading.set(name, loaded);
  }
  return loading.get(name);
}

/** The words of folded text. In a script without spaces, each character starts a word of two. */
function wordsOf(text) {
  return text.split(UNSPACED_RUNS).flatMap((run, place) => {
    if (place % 2 === 0) return run.split(" ").filter(Boolean);
    return [...run].map((character, start, all) => character + (all[start + 1] ?? ""));
  });
}

function withoutScheme(iri) {
  return iri.replace(/^https?:/i, "");
}

function termOf([set, local, firstLabel, firstLanguage, number, kind, more = {}], sets) {
  const { titles, prefix, namespace, folder } = sets[set];
  const [label, language] = more.shown?.[pageLanguage] ?? [firstLabel, firstLanguage];
  const iri = more.iri ?? namespace + local;
  const curie = prefix && !more.iri ? `${prefix}:${local}` : local;
  const locals = [number, local, ...(more.aliases ?? [])].filter(Boolean);
  const codes = [iri, ...locals.flatMap((each) => [each, `${prefix}:${each}`, namespace + each])];
  const name = folded(label);
  const others = [firstLabel, ...(more.labels ?? [])].filter((each) => each !== label);
  const file = messages.folder + (more.file ?? `${folder}${local}.html`);
  return {
    label, language, kind, curie, iri, name, file,
    status: more.status ?? "",
    codes: codes.map((each) => folded(withoutScheme(each))),
    otherNames: others.map(folded),
    words: ` ${name} ${folded(`${prefix} ${locals.join(" ")} ${titles[pageLanguage] ?? ""}`)} `,
  };
}

function pageOf(term) {
  return new URL(`../${term.file.split("/").map(encodeURIComponent).join("/")}`, assets);
}

/** The place of the last item that is not after `value`, or 0. */
function placeIn(sorted, value) {
  return Math.max(0, sorted.findLastIndex((each) => each <= value));
}

/** The terms that have a word with this start, each with its cost: a whole word in a short name is best. */
async function termsWithWord(index, whole) {
  const start = [...whole].slice(0, index.longestWord).join("");
  const first = placeIn(index.firstWords, start);
  const count = placeIn(index.firstWords, `${start}\uffff`) - first + 1;
  const parts = Array.from({ length: Math.min(count, MAX_WORD_PARTS) }, (_, step) => load(`words-${first + step}`));
  const costs = new Map();
  for (const line of (await Promise.all(parts)).flat()) {
    if (!line[0].startsWith(start)) continue;
    for (let place = 1, number = 0; place < line.length; place += 2) {
      number += line[place];
      const cost = line[place + 1] + (line[0] === start ? 0 : 1000);
      costs.set(number, Math.min(cost, costs.get(number) ?? cost));
    }
  }
  return { costs, isComplete: count <= MAX_WORD_PARTS };
}

/** From a large index, the entries of the likeliest terms, and whether there may be others. */
async function likeliestEntries(index, typed) {
  // Only the local name of an IRI is in the index, with its set's prefix.
  const address = withoutScheme(typed);
  const sets = index.sets.filter(({ namespace }) => address.startsWith(withoutScheme(namespace)));
  const set = sets.sort((a, b) => b.namespace.length - a.namespace.length)[0];
  let text = set ? `${set.prefix} ${address.slice(withoutScheme(set.namespace).length)}` : typed;
  if (!set && address !== typed) text = typed.split(/[/#]/).findLast(Boolean);
  const lists = await Promise.all([...new Set(wordsOf(folded(text)))].map((word) => termsWithWord(index, word)));
  // A word with too many endings to load only orders the terms that the other words give.
  const complete = lists.filter((each) => each.isComplete);
  const [shortest, ...rest] = (complete.length ? complete : lists.slice(0, 1)).sort((a, b) => a.costs.size - b.costs.size);
  const numbers = [...(shortest?.costs.keys() ?? [])].filter((number) => rest.every(({ costs }) => costs.has(number)));
  const best = numbers
    .map((number) => [lists.reduce((sum, { costs }) => sum + (costs.get(number) ?? 2000), 0), number])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1])
    .slice(0, MAX_RESULTS)
    .map(([, number]) => number)
    .sort((a, b) => a - b);
  const entries = best.map(async (number) => {
    const part = placeIn(index.firstEntries, number);
    return (await load(`entries-${part}`))[number - index.firstEntries[part]];
  });
  const hasMore = numbers.length > best.length || (lists.length > 0 && !complete.length);
  return { entries: await Promise.all(entries), hasMore };
}

/** How well a term answers a query: 0 is best, and -1 is not at all. */
function rank(term, typed, query, words) {
  const noun = term.name.replace(/^(has|is) /, "");
  const tests = [
    () => term.iri === typed || term.curie === typed,
    () => term.codes.includes(query),
    () => term.name === query || noun === query,
    () => term.otherNames.includes(query),
    () => term.name.startsWith(query),
    () => noun.startsWith(query),
    () => words.every((word) => term.words.includes(` ${word} `)),
    () => words.every((word) => term.words.includes(` ${word}`)),
    () => term.otherNames.some((other) => words.every((word) => other.includes(word))),
    () => words.every((word) => term.words.includes(word)),
    () => query.includes(" ") && term.codes.some((code) => code.includes(query)),
    () => words.every((word) => [term.words, ...term.otherNames].some((each) => ` ${each}`.includes(` ${word}`))),
  ];
  return tests.findIndex((test) => test());
}

/** The best terms for the text, and whether there are others. */
async function search(text) {
  const index = await load("index");
  const typed = text.trim().replace(/^<|>$/g, "");
  const query = folded(withoutScheme(typed));
  if (!query) return { terms: [], hasMore: false };
  const part = index.entries ? undefined : await likeliestEntries(index, typed);
  const termsOf = (entries) => entries.map((each) => termOf(each, index.sets));
  const retired = (term) => Number(term.status === "deprecated");
  const terms = (part ? termsOf(part.entries) : (index.terms ??= termsOf(index.entries)))
    .map((term) => ({ term, place: rank(term, typed, query, query.split(" ")) }))
    .filter(({ place }) => place >= 0)
    .sort((a, b) => a.place - b.place || retired(a.term) - retired(b.term) || a.term.name.length - b.term.name.length)
    .map(({ term }) => term);
  return { terms: terms.slice(0, MAX_RESULTS), hasMore: part?.hasMore || terms.length > MAX_RESULTS };
}

function option(term, place) {
  const item = element("li", "", { id: `search:${place}`, role: "option", "aria-selected": "false" });
  const details = [term.curie, ...[term.kind, term.status].map((each) => messages.names[each] ?? each)];
  item.append(element("span", term.label, { lang: term.language, dir: "auto" }));
  item.append(element("small", details.filter(Boolean).join(" · "), { lang: messages.language, dir: "auto" }));
  item.dataset.href = pageOf(term);
  return item;
}

function setUpSearch(form) {
  const [input, panel, list, status] = ["input", ".results", "ul", "p"].map((each) => form.querySelector(each));
  status.lang = messages.language;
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
    const text = input.value;
    const found = await search(text).catch(() => null);
    if (text !== input.value) return;
    const terms = found?.terms ?? [];
    list.replaceChildren(...terms.map(option));
    list.hidden = !terms.length;
    const message = !found ? "failed" : !terms.length ? "none" : found.hasMore ? "best" : "found";
    status.textContent = filled(messages[message], { shown: terms.length, count: terms.length });
    form.dataset.query = text;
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

/** A hash IRI leads to its set's page. Unfold the tree down to its term, or else go to the term's own page. */
async function followFragment() {
  const written = location.hash.slice(1);
  const namespace = document.querySelector("[data-namespace]")?.dataset.namespace;
  const target = document.querySelector(":target");
  if (target?.closest(".tree")) {
    for (let each = target; (each = each.parentElement.closest("details")); ) each.open = true;
    target.scrollIntoView();
  } else if (written && namespace && !target) {
    const iri = namespace + decodeURIComponent(written);
    const term = (await search(iri)).terms.find((each) => [iri, namespace + written].includes(each.iri));
    if (term) location.replace(pageOf(term));
  }
}

document.querySelectorAll("form.search").forEach(setUpSearch);
for (const event of ["load", "hashchange"]) window.addEventListener(event, () => followFragment().catch(console.warn));
