// The rules that hold at every write. Each exception is one that docs/internals/apply.md states.
import { isActiveAdmin, isSame, isVisible } from "./accounts.ts";
import { accountOf } from "./company.ts";
import { desiredFor } from "./grants.ts";
import { assertRule, RULES } from "./rules.ts";

function checkNewAddress(userName, old, { company, about, run }) {
  const { isGranted, wasLockedOutBeforeLeave, wasActive } = about(old);
  const isLockedOut = (isGranted || wasLockedOutBeforeLeave) && accountOf(company, old)?.isActive === false;
  // An account that is not listed, and that no run has found, cannot be told from none.
  const wasNeverListed = !company.sandbox.quirks.listsDisabled && !wasActive;
  const mayBeUnseen = run.isWriteOnly || run.touched.has(old) || wasNeverListed;
  const isMoving = desiredFor(company, old).access === "moving";
  assertRule(!isLockedOut || !isMoving || mayBeUnseen, RULES.once, `${old} is locked out, and got ${userName}`);
}

function checkActivation({ userName, method }, before, desired, model) {
  const { company, about, run } = model;
  const person = about(userName);
  const change = run.changes.get(userName);
  // With `reads: false`, a replace cannot keep a lock-out. Nor can any write keep one that came after its read.
  const isBlind = method === "PUT" && run.isWriteOnly;
  const isOvertaken = run.touched.has(userName) && (method === "PUT" || run.written.has(userName));
  if (before && (isBlind || isOvertaken) && !run.grants.get(userName)?.hasEnded) return;
  assertRule(!run.isRemovalsOnly, RULES.granted, `${userName} was activated by a run that may only remove`);
  // A start date takes nothing from someone who has started, so their account is made again if it is missing.
  const mayStart = desired.access === "yes" || (desired.access === "later" && person.wasActive && !before);
  assertRule(mayStart, RULES.granted, `${userName} was activated, and the files say "${desired.access}"`);
  const isShown = change.action === "create" || change.reactivates;
  assertRule(isShown, RULES.granted, `${userName} was activated by a plain ${change.action}`);
  assertRule(!(run.isRefresh && person.isOn), RULES.granted, `--refresh gave ${userName} access`);
  if (desired.file.previously) checkNewAddress(userName, desired.file.previously, model);
  if (!before) return;
  assertRule(!person.wasLockedOutBeforeLeave, RULES.once, `${userName} was locked out before their leave`);
  assertRule(run.hadState && !person.isGranted, RULES.once, `${userName} was activated a second time`);
  const [theirs, ours] = [before.externalId, desired.fields.externalId];
  const isAnothers = theirs && ours && theirs !== ours && person.setBy.externalId !== "tool";
  // The id of an account that is not listed cannot be read. It was this file's when the tool switched it off.
  const isOwnAndUnlisted = person.hasOwnAccount && person.wasClosed && !company.sandbox.quirks.listsDisabled;
  assertRule(
    !isAnothers || isOwnAndUnlisted || run.isWriteOnly,
    RULES.granted,
    `${userName} was someone else's account`,
  );
}

function checkPromotion({ userName, method }, desired, { about, run }) {
  const { action, fields } = run.changes.get(userName);
  // With `reads: false`, a replace sends the flag as the file has it. What a bad server dropped is put back.
  if ((run.isWriteOnly && method === "PUT" && desired.fields?.isAdmin) || run.sideEffects.has(userName)) return;
  if (run.touched.has(userName)) return;
  const isShown = action === "create" || fields.some(({ field }) => field === "isAdmin" || field === "isActive");
  const isAllowed = desired.fields?.isAdmin && isShown && !run.isRemovalsOnly;
  assertRule(isAllowed, RULES.granted, `${userName} became an active admin`);
  assertRule(!(run.isRefresh && about(userName).isOnAsAdmin), RULES.granted, `--refresh made ${userName} an admin`);
}

function checkDeactivation({ userName, method }, { company, about, run }) {
  const grant = run.grants.get(userName);
  // A replace that was overtaken carries over a lock-out that has since been lifted.
  if (grant.mayHaveEnded || run.touched.has(userName)) return;
  // With one of two flags off, the account was reported as disabled, and a replace keeps it so.
  if (company.sandbox.quirks.secondFlag && about(userName).wasReportedDisabled && method === "PUT") return;
  assertRule(!run.refused.includes(userName), RULES.limits, `${userName} was deactivated over the limit`);
  const move = grant.may.findLast(({ isOld }) => isOld);
  assertRule(move, RULES.untouched, `${userName} was deactivated wrongly`);
  const next = company.files.get(move.slot)?.userName;
  const isReady = accountOf(company, next)?.isActive || run.touched.has(next) || run.isWriteOnly;
  assertRule(
    isReady || about(userName).wasClosed,
    RULES.untouched,
    `${userName} was deactivated before ${next} was active`,
  );
}

function checkDemotion({ userName, method }, after, { company, about, run, wasLiedTo }) {
  const { action } = run.changes.get(userName);
  // With `reads: false`, a replace or an adoption cannot know of admin rights that no file names.
  const isBlind = run.isWriteOnly && (method === "PUT" || run.activates.has(userName) || action === "create");
  const isServersFault = method === "PATCH" && company.sandbox.quirks.patchReplacesExtension;
  // --refresh undoes what was changed by hand. After a false 2xx to a create, an older account passes for the new one.
  const mayUndo = about(userName).wasRefreshed || wasLiedTo;
  // Where nothing shows that a leaver was enabled by hand, their rehire is a reactivation like any other.
  const isRehire = run.changes.get(userName).reactivates && !isVisible(company, "isActive");
  const isAllowed = run.grants.get(userName).namesAdmin || mayUndo || isRehire || isBlind || isServersFault;
  assertRule(isAllowed || !after.isActive, RULES.untouched, `${userName} lost admin rights that no file names`);
}

/** What a patch does to other fields is the server's doing. What a replace leaves out is ours. */
function checkReplace({ userName }, before, after, desired, { about, run }) {
  const isPlanned = run.changes.get(userName).fields.some(({ field }) => field === "teams") || desired.fields?.teams;
  // An account that was not listed is switched on by a patch, and loses its old teams to the replace after it.
  const isSecondWrite = run.switchedOn.has(userName);
  const mayGo = isPlanned || isSecondWrite || about(userName).oldTeams || run.isWriteOnly || run.touched.has(userName);
  const isKept = isSame(before.teams, after.teams) || !after.isActive;
  assertRule(mayGo || isKept, RULES.untouched, `a replace erased the teams of ${userName}`);
}

/** `intent` is the stored entry of that person. */
export function checkWrite(call, before, intent, model) {
  const { company, run } = model;
  const { userName } = call;
  const after = accountOf(company, userName);
  const desired = desiredFor(company, userName);
  const isManaged = run.grants.has(userName) && desired.access !== "ignored";
  assertRule(isManaged, RULES.untouched, `${userName} is not managed, and was written to`);
  assertRule(run.changes.has(userName), RULES.granted, `${userName} is not in the plan`);
  assertRule(intent?.progress?.change, RULES.recorded, `the intent for ${userName} was not saved first`);
  if (after?.isActive && !before?.isActive) checkActivation(call, before, desired, model);
  if (isActiveAdmin(after) && !isActiveAdmin(before)) checkPromotion(call, desired, model);
  if (before?.isActive && !after.isActive) checkDeactivation(call, model);
  if (before?.isActive && call.method === "PUT") checkReplace(call, before, after, desired, model);
  if (isActiveAdmin(before) && !after.isAdmin) checkDemotion(call, after, model);
}
