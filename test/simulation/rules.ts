// The rules that docs/internals/apply.md states.

export const RULES = {
  granted: "Nobody gets a right that their grant lacks",
  once: "A right is given once",
  ended: "What has ended is taken away",
  limits: "The removal limits are judged when a grant shrinks",
  untouched: "Everything else stays as it is",
  verified: "A change is done only if the account shows it",
  recorded: "History has every change",
};

export class Violation extends Error {}

export function assertRule(holds, rule, what) {
  if (!holds) throw new Violation(`${rule}: ${what}`);
}
