// The people on a reviewer's page, and the answer that each one's card shows.
import { spreadsheetText } from "../../../../core/output/escape.ts";
import { LONGEST_REASON } from "./answer-file.ts";

export interface Answer {
  /** Empty if there is none. */
  decision: string;
  reason: string;
}

export const main = document.querySelector("main") as HTMLElement;
export const headings: string[] = JSON.parse(main.dataset.headings ?? "");

export const cards = [...main.querySelectorAll("fieldset")].map((element) => {
  const cells: string[] = JSON.parse(element.dataset.cells ?? "");
  return {
    element,
    /** Their row of the sheet. */
    row: Object.fromEntries(headings.map((heading, index) => [heading, cells[index] ?? ""])),
    choices: [...element.querySelectorAll("input")],
    reason: element.querySelector("textarea") as HTMLTextAreaElement,
    error: element.querySelector(".error") as HTMLElement,
  };
});

export type Card = (typeof cards)[number];

export function answerOn({ choices, reason }: Card): Answer {
  const decision = choices.find(({ checked }) => checked)?.value ?? "";
  return { decision, reason: reason.value.trim().replace(/\s+/g, " ") };
}

export function setAnswer(card: Card, { decision, reason }: Answer): void {
  for (const choice of card.choices) choice.checked = choice.value === decision;
  card.reason.value = reason;
  checkReason(card);
}

/** A reason is never cut. One that `review record` would refuse is marked, and stops the save. */
export function checkReason(card: Card): void {
  const excess = spreadsheetText(answerOn(card).reason).length - LONGEST_REASON;
  card.error.textContent = excess > 0 ? `This reason is ${excess} characters too long. Shorten it.` : "";
}

export function goTo({ element, choices, reason, error }: Card): void {
  (error.textContent ? reason : choices[0])?.focus({ preventScroll: true });
  element.scrollIntoView({ block: "center" });
}
