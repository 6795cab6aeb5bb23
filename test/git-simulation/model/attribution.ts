// What the product's history must say of each change, and above all of each right that a run gave or removed.
import { addressIn, concerns, gives, successorOf } from "./files.ts";
import { approvalsOf } from "./reviews.ts";
import { demand } from "./violation.ts";

const firstLogin = (login) => login?.replaceAll("-renamed", "");

function checkPeople(entry, pull) {
  const what = `history of ${entry.userName} says that #${pull.number}`;
  const approvers = approvalsOf(pull).map(({ by }) => by);
  const named = entry.approvedBy?.map(firstLogin);
  demand(`${named?.sort()}` === `${approvers.sort()}`, `${what} was approved by [${named}], not [${approvers}]`);
  demand(firstLogin(entry.requestedBy) === pull.requester, `${what} was requested by ${entry.requestedBy}`);
  demand(entry.author === pull.author, `${what} was written by ${entry.author}`);
}

/** The change that explains a right, where only one can: no other since the last apply was about this person. */
function onlyCause({ changes, applies, files, hasLostState }, right, day) {
  const last = applies.at(-1);
  if (!last?.isGreen || hasLostState || successorOf(files, right)) return undefined;
  const recent = changes.slice(last.index + 1);
  const isAbout = (change) =>
    ["access", "admin"].some((kind) => concerns(change.before, change.files, `${addressIn(right)} ${kind}`, 1));
  const [cause, other] = recent.filter(isAbout);
  if (!cause || other || recent.some(({ isDropped }) => isDropped) || last.day !== day) return undefined;
  return gives(cause.before, right, day) === gives(cause.files, right, day) ? undefined : cause;
}

export function checkAttribution(facts, run) {
  for (const entry of run.history.filter(({ pullRequest }) => pullRequest)) {
    const merge = facts.changes.find(({ pull }) => pull?.number === entry.pullRequest);
    demand(merge, `history of ${entry.userName} names #${entry.pullRequest}, which was not merged`);
    checkPeople(entry, merge.pull);
  }
  for (const right of [...run.gained, ...run.lost]) {
    const entry = run.history.findLast(({ userName }) => userName === addressIn(right));
    demand(entry, `history has nothing on ${right}`);
    const cause = onlyCause(facts, right, run.day);
    const expected = cause?.pull?.number;
    demand(
      !cause || entry.pullRequest === expected,
      `history puts ${right} down to #${entry.pullRequest}, not #${expected}`,
    );
  }
}
