"use strict";
const filter = document.getElementById("filter");
const causes = [...document.querySelectorAll("details")].map((element) => {
  const heading = element.querySelector("summary").textContent;
  const examples = [...element.querySelectorAll("li")].map((item) => ({
    item,
    text: `${heading} ${item.dataset.focus} ${item.textContent}`.toLowerCase(),
  }));
  return { element, examples, count: Number(element.dataset.count) };
});

function applyFilter() {
  const words = document.getElementById("words").value.toLowerCase().split(/\s+/).filter(Boolean);
  const severities = [...filter.querySelectorAll("input:checked")].map((box) => box.value);
  let shown = 0;
  let findings = 0;
  for (const { element, examples, count } of causes) {
    let matches = false;
    for (const { item, text } of examples) {
      item.hidden = !words.every((word) => text.includes(word));
      matches ||= !item.hidden;
    }
    element.hidden = !(matches && severities.includes(element.dataset.severity));
    shown += element.hidden ? 0 : 1;
    findings += element.hidden ? 0 : count;
  }
  const [part, whole, total] = [shown, causes.length, findings].map((each) => each.toLocaleString("en"));
  document.getElementById("shown").textContent =
    `${part} of ${whole} causes, with ${total} finding${findings === 1 ? "" : "s"}`;
}

if (filter) {
  filter.hidden = false;
  filter.addEventListener("input", applyFilter);
  applyFilter();
}
