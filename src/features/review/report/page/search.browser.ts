// The report's page is complete without this script, which adds the search and two buttons.
import { searchText, spellingsOf, wordPattern } from "../../search-text.ts";

const all = <Found extends HTMLElement>(selector: string, within: ParentNode = document) => [
  ...within.querySelectorAll<Found>(selector),
];
const input = document.getElementById("search") as HTMLInputElement;
const matchCount = document.getElementById("matches") as HTMLElement;
const header = document.querySelector("header") as HTMLElement;
const folds = all<HTMLDetailsElement>("details");
/** Beyond this many matches, opening every team would be slow, and no help. */
const MOST_OPENED = 500;

/** Returns a function that folds everything back as it is now. */
function saveFolds(): () => void {
  const opened = new Set(folds.filter((fold) => fold.open));
  return () => {
    for (const fold of folds) fold.open = opened.has(fold);
  };
}

/** Each row about a person. In the tree it also matches its manager, so that a manager finds their whole team. */
function readRows() {
  return all(".rows").flatMap((table) => {
    const manager = table.closest(".team")?.firstElementChild?.querySelector("[data-manager]")?.textContent ?? "";
    return all("[data-address]", table).map((address) => {
      const element = address.closest("tr") as HTMLElement;
      const text = spellingsOf(`${element.textContent} ${manager}`).join(" ");
      return { element, address: address.textContent, text };
    });
  });
}

let rows: ReturnType<typeof readRows> | undefined;
let restoreFolds: (() => void) | undefined;

function search(): void {
  rows ??= readRows();
  const words = searchText(input.value).split(/\s+/).filter(Boolean).map(wordPattern);
  const isSearching = words.length > 0;
  const matches = new Set(rows.filter(({ text }) => words.every((word) => word.test(text))));
  const parents = new Set<Element>();
  for (const row of rows) row.element.toggleAttribute("hidden", !matches.has(row));
  for (const { element } of matches) {
    for (let node = element.parentElement; node && !parents.has(node); node = node.parentElement) parents.add(node);
  }
  for (const part of all("section, details, .sheet, .rows, .group, section > h3, .totals, .note, .pointers")) {
    part.hidden = isSearching && !parents.has(part);
  }

  restoreFolds?.();
  restoreFolds = isSearching ? (restoreFolds ?? saveFolds()) : undefined;
  if (isSearching && matches.size <= MOST_OPENED) for (const fold of folds) fold.open = parents.has(fold);
  const found = new Set([...matches].map(({ address }) => address)).size;
  const who = ["Nobody matches", "1 person matches"][found] ?? `${found.toLocaleString("en-US")} people match`;
  matchCount.textContent = isSearching ? `${who} “${input.value.trim()}”. The rest is hidden.` : "";
  scrollTo(0, Math.min(scrollY, header.offsetHeight));
}

let timer: number | undefined;
input.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(search, 100);
});

// A link to a section that the search hides would lead nowhere.
for (const link of all<HTMLAnchorElement>("nav a")) {
  link.addEventListener("click", () => {
    if (!document.querySelector(`${link.hash}[hidden]`)) return;
    input.value = "";
    search();
  });
}

for (const button of all("[data-open]")) {
  button.addEventListener("click", () => {
    for (const fold of all<HTMLDetailsElement>("#people details")) fold.open = button.dataset.open === "all";
  });
}

// For browsers whose style sheets cannot open a fold for the printer.
addEventListener("beforeprint", () => {
  addEventListener("afterprint", saveFolds(), { once: true });
  for (const fold of folds) fold.open = true;
});

for (const control of all("[role=search], .controls")) control.hidden = false;
