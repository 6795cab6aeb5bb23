// What the product's history must say of each right that a run gave or removed.
import { addressIn } from "./files.ts";
import { canApprove } from "./reviews.ts";
import { demand } from "./violation.ts";

const firstLogin = (login) => login?.replaceAll("-renamed", "");

function checkPeople(entry, pull) {
  const what = `history of ${entry.userName} says that #${pull.number}`;
  const approved = (name) => pull.reviews.some(({ by, state }) => by === name && state === "APPROVED");
  for (const name of (entry.approvedBy ?? []).map(firstLogin))
    demand(approved(name) && canApprove(name) && !pull.interested.includes(name), `${what} was approved by ${name}`);
  demand(entry.author === pull.author, `${what} was written by ${entry.author}`);
  // Without `approvedBy`, GitHub could not be asked who had a part.
  const isKnown = entry.approvedBy || entry.requestedBy;
  demand(!isKnown || firstLogin(entry.requestedBy) === pull.requester, `${what} was requested by ${entry.requestedBy}`);
}

/** `cause` is the run's merge, where nothing else can explain what the run did. */
export function checkAttribution(run, pulls, cause) {
  for (const entry of run.entries.filter(({ pullRequest }) => pullRequest)) {
    const pull = pulls.get(entry.pullRequest);
    demand(pull, `history of ${entry.userName} names #${entry.pullRequest}, which was not merged`);
    checkPeople(entry, pull);
  }
  for (const right of [...run.gained, ...run.lost]) {
    const entry = run.entries.findLast(({ userName }) => userName === addressIn(right));
    demand(entry, `history has nothing on ${right}`);
    if (run.skipsApproval && run.gained.includes(right))
      demand(entry.skippedApproval, `history does not say that ${right} was given with --skip-approval`);
    if (!cause) continue;
    const expected = cause.pull?.number;
    demand(entry.pullRequest === expected, `history puts ${right} down to #${entry.pullRequest}, not #${expected}`);
    const needsApprovers = run.needsApproval && run.gained.includes(right);
    demand(!needsApprovers || entry.approvedBy?.length, `history names no approver of ${right}`);
  }
}
