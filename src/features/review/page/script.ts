// What the review page runs in the browser. The page is whole without it: this adds the search and two buttons.
export const SCRIPT = String.raw`
"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const input = document.getElementById("search");
const folds = all("details");
// Beyond this many matches, opening every team would be slow, and no help.
const MOST_OPENED = 500;

/** Returns a function that folds everything back as it is now. */
function keepFolds() {
  const wasOpen = folds.map((fold) => fold.open);
  return () => folds.forEach((fold, index) => (fold.open = wasOpen[index]));
}

const bare = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replace(/[‘’]/g, "'").toLowerCase();

/** Each row about a person. In the tree it also answers to its manager, so that a manager finds their whole team. */
function readRows() {
  return all(".rows").flatMap((table) => {
    const manager = table.closest(".team")?.firstElementChild.querySelector("[data-manager]")?.textContent ?? "";
    return all("[data-address]", table).map((address) => {
      const element = address.closest("tr");
      return { element, address: address.textContent, text: bare(element.textContent + " " + manager) };
    });
  });
}

let rows;
let restoreFolds;
function search() {
  rows ??= readRows();
  const words = bare(input.value).split(/\s+/).filter(Boolean);
  const isSearching = words.length > 0;
  const matches = new Set(rows.filter(({ text }) => words.every((word) => text.includes(word))));
  const holders = new Set();
  for (const row of rows) {
    if (row.element.hidden === matches.has(row)) row.element.hidden = !matches.has(row);
    if (!matches.has(row)) continue;
    for (let node = row.element.parentElement; node && !holders.has(node); node = node.parentElement) holders.add(node);
  }
  for (const part of all("section, details, .sheet, .rows, .group, section > h3, .totals, .terms, .pointers")) {
    part.hidden = isSearching && !holders.has(part);
  }

  restoreFolds?.();
  restoreFolds = isSearching ? (restoreFolds ?? keepFolds()) : undefined;
  if (isSearching && matches.size <= MOST_OPENED) for (const fold of folds) fold.open = holders.has(fold);
  const found = new Set([...matches].map(({ address }) => address)).size;
  const people = found === 1 ? "1 person matches" : found.toLocaleString("en-US") + " people match";
  const verdict = (found === 0 ? "Nobody matches" : people) + " “" + input.value.trim() + "”. The rest is hidden.";
  document.getElementById("matches").textContent = isSearching ? verdict : "";
  scrollTo(0, Math.min(scrollY, document.querySelector("header").offsetHeight));
}

let timer;
input.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(search, 100);
});

// A link to a section that the search hides would lead nowhere.
for (const link of all("nav a")) {
  link.addEventListener("click", () => {
    if (!document.querySelector(link.hash).hidden) return;
    input.value = "";
    search();
  });
}

for (const button of all("[data-open]")) {
  button.addEventListener("click", () => {
    for (const fold of all("#people details")) fold.open = button.dataset.open === "all";
  });
}

// For browsers whose style sheets cannot open a fold for the printer.
addEventListener("beforeprint", () => {
  addEventListener("afterprint", keepFolds(), { once: true });
  for (const fold of folds) fold.open = true;
});

for (const control of all("[role=search], .controls")) control.hidden = false;
`;
