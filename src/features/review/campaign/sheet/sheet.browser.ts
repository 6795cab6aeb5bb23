// Counts a reviewer's answers, and saves them as the CSV file that `review record` reads.
import { spreadsheetText } from "../../../../core/output/escape.ts";

const main = document.querySelector("main") as HTMLElement;
const progress = document.getElementById("progress") as HTMLElement;
const cards = [...main.querySelectorAll("fieldset")];
const fileName = main.dataset.file ?? "";
const headings: string[] = JSON.parse(main.dataset.headings ?? "");
let hasUnsavedAnswers = false;

const inputValue = (card: Element, selector: string) => card.querySelector<HTMLInputElement>(selector)?.value ?? "";
const decisionIn = (card: Element) => inputValue(card, ":checked");
const countOf = (decision: string) => cards.filter((card) => decisionIn(card) === decision).length;

function rowOf(card: HTMLElement): string[] {
  const cells: string[] = JSON.parse(card.dataset.cells ?? "");
  cells[headings.indexOf("Decision")] = decisionIn(card);
  cells[headings.indexOf("Reason")] = inputValue(card, "[type=text]").trim();
  return cells.map(spreadsheetText);
}

/** The same bytes as core/output/csv.ts writes. Its library would make every attachment twenty times larger. */
function csvText(): string {
  const quote = (cell: string) => (/[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lines = [headings, ...cards.map(rowOf)].map((cells) => `${cells.map(quote).join(",")}\r\n`);
  return `\ufeff${lines.join("")}`;
}

function showProgress(): void {
  progress.textContent = `${cards.length - countOf("")} of ${cards.length} answered, ${countOf("remove")} to remove`;
}

function save(): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([csvText()], { type: "text/csv" }));
  link.download = fileName;
  link.click();
  hasUnsavedAnswers = false;
  const missing = countOf("") > 0 ? ` It has no answer for ${countOf("")} of the ${cards.length}.` : "";
  progress.textContent = `Look for ${fileName} in your downloads, and attach it to your reply.${missing}`;
}

main.addEventListener("input", () => {
  hasUnsavedAnswers = true;
  showProgress();
});
main.querySelector("button")?.addEventListener("click", save);
addEventListener("beforeunload", (event) => {
  if (hasUnsavedAnswers) event.preventDefault();
});
// A browser may put back the answers after a reload, later than this script runs.
addEventListener("pageshow", showProgress);

// A mail program's preview runs no script, and so keeps the note that says what to do.
document.getElementById("preview")?.remove();
document.getElementById("actions")?.removeAttribute("hidden");
