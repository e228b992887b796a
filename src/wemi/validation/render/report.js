"use strict";
const filter = document.getElementById("filter");
const groups = [...document.querySelectorAll("details")].map((element) => ({
  element,
  findings: [...element.querySelectorAll("li")].map((item) => ({
    item,
    text: `${element.dataset.rule} ${item.dataset.focus} ${item.textContent}`.toLowerCase(),
  })),
}));

function applyFilter() {
  const words = document.getElementById("words").value.toLowerCase().split(/\s+/).filter(Boolean);
  const severities = [...filter.querySelectorAll("input:checked")].map((box) => box.value);
  let shown = 0;
  let total = 0;
  for (const { element, findings } of groups) {
    const wanted = severities.includes(element.dataset.severity);
    let matches = 0;
    for (const { item, text } of findings) {
      item.hidden = !(wanted && words.every((word) => text.includes(word)));
      matches += item.hidden ? 0 : 1;
    }
    element.hidden = matches === 0;
    // Laying out thousands of findings on each keystroke would stall the page.
    if (words.length > 0) element.open = matches <= 200;
    shown += matches;
    total += findings.length;
  }
  document.getElementById("shown").textContent =
    `${shown.toLocaleString("en")} of ${total.toLocaleString("en")} findings`;
}

if (filter) {
  filter.hidden = false;
  filter.addEventListener("input", applyFilter);
  applyFilter();
}
