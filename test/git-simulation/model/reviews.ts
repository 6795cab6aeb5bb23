// Rule 2: the approval of a writer who wrote no part of the right, of a version that had the same effect on the person.
// An ask is what one merge wants for one right. It is a release if an earlier merge asked for those days, and was held.
import { ALWAYS, covers, NEVER } from "./days.ts";
import { adminDays, isAdminRole, kindOf, touches, userIn, wanted } from "./files.ts";

/** GitHub's `author_association` says nothing of who can write, so here it misleads. */
export const STAFF = {
  al: { permission: "write", association: "MEMBER" },
  rita: { permission: "write", association: "MEMBER" },
  max: { permission: "maintain", association: "CONTRIBUTOR" },
  quinn: { permission: "write", association: "MEMBER" },
  eddie: { permission: "admin", association: "OWNER" },
  reader: { permission: "read", association: "MEMBER" },
  triager: { permission: "triage", association: "COLLABORATOR" },
  "helper[bot]": { permission: "write", association: "MEMBER" },
};

export const canApprove = (name, permission = STAFF[name].permission) =>
  ["write", "maintain", "admin"].includes(permission) && !name.endsWith("[bot]");

/** Each person's last word, if it approves, and they are one of `writers` who did not open or request the change. */
function approvalsOf(pull, writers) {
  const decisive = (pull?.reviews ?? []).filter(({ state }) => state !== "COMMENTED");
  const latest = [...new Map(decisive.map((review) => [review.by, review])).values()];
  return latest.filter(
    ({ by, state }) => state === "APPROVED" && writers.includes(by) && !pull.interested.includes(by),
  );
}

/** The parts that a right is made of, each as the days that some files give it. */
function partsOf({ right, hasStarted }, merged) {
  const whole = (files) => wanted(files, right, hasStarted);
  if (kindOf(right) !== "admin") return [whole];
  const { role, isAdmin, adminUntil } = userIn(merged, right);
  const flag = (files) => adminDays(files, userIn(files, right));
  const holdsRole = (files) => (userIn(files, right)?.role === role ? ALWAYS : NEVER);
  const roleIsAdmin = (files) => (isAdminRole(files, role) ? ALWAYS : NEVER);
  return isAdmin || adminUntil ? [whole, flag] : [whole, flag, holdsRole, roleIsAdmin];
}

/** The days of which someone pushed a part to a pull request. */
function daysWritten(name, { pull, files }, ask) {
  const pushes = (pull?.pushes ?? []).filter(({ by }) => by === name);
  const added = pushes.flatMap(({ before, after }) => partsOf(ask, files).map((part) => part(after) & ~part(before)));
  return added.reduce((all, days) => all | days, NEVER);
}

/** The days that a reviewer was shown as this pull request's doing, if it was compared with `base`. */
function daysShown(review, base, ask, origins) {
  const { right, hasStarted, isRelease, change } = ask;
  const seen = wanted(review.seen.files, right, hasStarted) & ~daysWritten(review.by, change, ask);
  const added = seen & ~wanted(base.files, right, hasStarted);
  if (!isRelease || !touches(base.files, review.seen.files, right)) return added;
  const writtenEarlier = origins.map(
    (origin) => origin.least & (origin.change.by === review.by ? ALWAYS : daysWritten(review.by, origin.change, ask)),
  );
  return writtenEarlier.reduce((days, written) => days & ~written, seen) | added;
}

/** The most that an ask may get. After a force push a version has two bases, and the rule does not say which counts. */
export function daysApproved(ask, origins, writers) {
  const shown = approvalsOf(ask.change.pull, writers).flatMap((review) =>
    review.bases.map((base) => daysShown(review, base, ask, origins)),
  );
  return ask.most & shown.reduce((all, days) => all | days, NEVER);
}

/** Whether an ask must get its days. It is all or nothing, so one review has to show them all. */
export function isPlainlyApproved(ask, origins, writers) {
  const { right, change, isRelease } = ask;
  const isAdminIn = (files) => kindOf(right) === "admin" && userIn(files, right)?.isAdmin;
  const isPlain = (review, base) =>
    covers(daysShown(review, base, ask, origins), ask.most) &&
    // A push to the person's file may write a right again that their role gives already.
    !change.pull.pushes.some(({ by, before, after }) => by === review.by && isAdminIn(after) && !isAdminIn(before)) &&
    // To approve one change of address is not to approve another, or a rehire.
    userIn(review.seen.files, right)?.previously === userIn(change.files, right)?.previously &&
    // A release has to build on the held merge, and its reviewer must have had no hand in that.
    (!isRelease || (base === change.previous.commit && !origins.some((origin) => hadHandIn(origin.change, review.by))));
  return approvalsOf(change.pull, writers).some((review) => review.bases.every((base) => isPlain(review, base)));
}

const hadHandIn = ({ by, pull }, name) => by === name || pull?.pushes.some((push) => push.by === name);
