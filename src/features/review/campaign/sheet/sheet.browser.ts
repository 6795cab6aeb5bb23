// Keeps a reviewer's answers in the browser, sums them up, and saves them as the file that `review record` reads.
import { asTyped, formatRows, parseRows } from "./answer-file.ts";
import { answerOn, type Card, cards, checkReason, goTo, headings, main, setAnswer } from "./cards.browser.ts";

const byId = (id: string) => document.getElementById(id) as HTMLElement;
const say = (id: string, text: string) => byId(id).replaceChildren(text);
const withDecision = (decision: string) => cards.filter((card) => answerOn(card).decision === decision);
const picker = main.querySelector("[type=file]") as HTMLInputElement;
let hasUnsavedAnswers = false;
let lastVisited = -1;

const LISTS = { remove: "Will lose access", downgrade: "Will become a Contributor", "": "No answer yet" };

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function summaryOf([decision, title]: [string, string]): HTMLElement[] {
  const items = withDecision(decision).map((card) => {
    const link = element("button", card.element.querySelector("b")?.textContent ?? "");
    link.addEventListener("click", () => goTo(card));
    return element("li", link);
  });
  if (items.length === 0) return decision === "remove" ? [element("p", "Nobody will lose access.")] : [];
  return [element("h3", `${title} (${items.length})`), element("ul", ...items)];
}

function showProgress(): void {
  const missing = withDecision("").length;
  say("progress", `${cards.length - missing} of ${cards.length} answered, ${withDecision("remove").length} to remove`);
  byId("next").hidden = missing === 0;
  byId("summary").replaceChildren(...Object.entries(LISTS).flatMap(summaryOf));
}

/** One entry for each person, so that two tabs do not undo each other's answers. All local files may share one store. */
const keyOf = ({ row }: Card) => `totango ${main.dataset.started} ${main.dataset.file} ${row.Email}`;

/** A private window, or a company's policy, may forbid the store. */
function withStore(use: (store: Storage) => void): void {
  try {
    use(localStorage);
  } catch {
    say("loaded", "This browser cannot keep your answers. Save them before you close the page.");
  }
}

function keep(card: Card): void {
  withStore((store) => store.setItem(keyOf(card), JSON.stringify({ ...answerOn(card), at: new Date().toISOString() })));
  hasUnsavedAnswers = true;
  say("saved", "");
}

/** The page of a reminder has the recorded answers, which may be newer than this browser's. */
function restore(): void {
  withStore((store) => {
    for (const card of cards) {
      const kept = JSON.parse(store.getItem(keyOf(card)) ?? "null");
      if (kept && kept.at > (card.element.dataset.answeredAt ?? "")) setAnswer(card, kept);
    }
  });
  showProgress();
}

function save(): void {
  const tooLong = cards.find(({ error }) => error.textContent);
  if (tooLong) {
    say("saved", "Nothing was saved, because a reason is too long.");
    goTo(tooLong);
    return;
  }
  const now = new Date();
  const rows = cards.map((card) => {
    const { decision, reason } = answerOn(card);
    return Object.values({ ...card.row, Decision: decision, Reason: reason, Saved: now.toISOString() });
  });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([formatRows([[...headings, "Saved"], ...rows])], { type: "text/csv" }));
  link.download = `${main.dataset.file}-${now.toLocaleString("sv-SE").replaceAll(":", "").replace(" ", "-")}.csv`;
  link.click();
  hasUnsavedAnswers = false;
  const missing = withDecision("").length;
  const gaps = missing > 0 ? ` It has no answer for ${missing} of the ${cards.length}.` : "";
  say("saved", `Look for ${link.download} in your downloads, and attach it to your reply.${gaps}`);
}

/** Someone for whom the file has nothing keeps the answer that the page shows. */
async function load(file: File): Promise<void> {
  const identity = (row: Record<string, string>) =>
    [row.Review, row.Reviewer, row.Email].map((cell = "") => asTyped(cell).toLowerCase()).join();
  const rows = new Map(parseRows(await file.text()).map((row) => [identity(row), row]));
  const known = cards.filter(({ row }) => rows.has(identity(row)));
  const unclear: Card[] = [];
  let loaded = 0;
  for (const card of known) {
    const { Decision = "", Reason = "" } = rows.get(identity(card.row)) ?? {};
    const decision = Decision.toLowerCase();
    if (!card.choices.some(({ value }) => value === decision)) {
      if (decision) unclear.push(card);
      continue;
    }
    setAnswer(card, { decision, reason: asTyped(Reason) });
    keep(card);
    loaded++;
  }
  const skipped = unclear.length > 0 ? ` Not understood: ${unclear.map(({ row }) => row.Email).join(", ")}.` : "";
  const result = `Loaded ${loaded} of ${cards.length} answers from ${file.name}.${skipped}`;
  say("loaded", known.length > 0 ? result : `${file.name} was not saved from this page, so nothing was loaded.`);
  showProgress();
}

for (const [index, card] of cards.entries()) {
  card.element.addEventListener("input", ({ target }) => {
    if (target === card.reason) checkReason(card);
    else {
      for (const choice of card.choices) choice.checked &&= choice === target;
      showProgress();
    }
    lastVisited = index;
    keep(card);
  });
}
byId("next").addEventListener("click", () => {
  const unanswered = withDecision("");
  const next = unanswered.find((card) => cards.indexOf(card) > lastVisited) ?? (unanswered[0] as Card);
  lastVisited = cards.indexOf(next);
  goTo(next);
});
byId("finish").addEventListener("click", () => {
  byId("check").scrollIntoView();
  byId("check-title").focus({ preventScroll: true });
});
byId("save").addEventListener("click", save);
byId("load").addEventListener("click", () => picker.click());
picker.addEventListener("change", async () => {
  for (const file of picker.files ?? []) await load(file);
  picker.value = "";
});
addEventListener("beforeunload", (event) => {
  if (hasUnsavedAnswers) event.preventDefault();
});
// After Back, and when another tab changes an answer.
for (const event of ["pageshow", "storage"]) addEventListener(event, restore);

// A mail program's preview runs no script, and so keeps the note that says what to do.
byId("preview").remove();
for (const id of ["resume", "check", "actions"]) byId(id).hidden = false;
restore();
