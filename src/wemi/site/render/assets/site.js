// What a page gains when scripts run: filters and the copy button. No page depends on it.
// The build puts FOLDING and LANGUAGES before this file, and search.js after it.

const pageLanguage = document.documentElement.lang;
const messages = LANGUAGES[pageLanguage] ?? Object.values(LANGUAGES)[0];
const ARTICLES = new RegExp(FOLDING.article, "gu");

/** Text as it is compared: without case, accents, punctuation, or the Arabic article. */
function folded(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "");
  const plain = bare.replace(/[^\0-\x7f]/gu, (character) => FOLDING.letters[character] ?? character);
  return plain.replace(/[^\p{L}\p{N}]+/gu, " ").trim().replace(ARTICLES, "$1");
}

/** A message with a number in place of each placeholder. */
function filled(message, numbers) {
  const locale = Intl.NumberFormat.supportedLocalesOf(messages.language.split("-")[0])[0] ?? "en";
  return message.replace(/%\((\w+)\)s/g, (_, name) => numbers[name].toLocaleString(locale, { numberingSystem: "latn" }));
}

function element(tag, text, attributes = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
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
    const shown = rows.filter((row) => !row.hidden).length;
    form.querySelector("output").textContent = filled(messages.rows, { shown, count: rows.length });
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
      button.textContent = messages.copied;
    } catch {
      // Only a secure page may use the clipboard.
      getSelection().selectAllChildren(code);
      button.textContent = messages.selected;
    }
    setTimeout(() => (button.textContent = messages.copy), 1500);
  });
  button.hidden = false;
}

/** A menu closes on Escape, and on a click elsewhere. */
function setUpMenu(menu) {
  document.addEventListener("click", (event) => (menu.open &&= menu.contains(event.target)));
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });
}

document.querySelectorAll(".switch details").forEach(setUpMenu);
document.querySelectorAll("form.filter").forEach(setUpFilter);
document.querySelectorAll(".iri button").forEach(setUpCopy);
