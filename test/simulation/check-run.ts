// The rules that hold after a run. Each exception is one that docs/internals/apply.md states.
import { FIELDS, isActiveAdmin, isSame, isVisible, normalized } from "./accounts.ts";
import { accountOf, slotOf } from "./company.ts";
import { desiredFor } from "./grants.ts";
import { assertRule, RULES } from "./rules.ts";

function checkDone({ change: { userName, action, fields }, notes }, { company, about, run, wasLiedTo }) {
  const account = accountOf(company, userName);
  const desired = desiredFor(company, userName);
  const { setBy } = about(userName);
  // A write that is ignored passes if no account shows its field. The result must then name that field.
  const isNamed = (field) => wasLiedTo && notes.some((note) => note.includes("not read back") && note.includes(field));
  if (action === "deactivate") {
    assertRule(
      !account?.isActive || isNamed("isActive"),
      RULES.verified,
      `${userName} is reported as deactivated, and is active`,
    );
    return;
  }
  // An account that is not listed cannot be read back. Nor, with `reads: false`, can what an earlier run sent.
  const isUnlisted = !company.sandbox.quirks.listsDisabled && !account?.isActive;
  if (isUnlisted || (run.isWriteOnly && run.awaiting.has(userName))) return;
  const isDemotion = action === "patch" && fields.every((each) => each.field === "isAdmin" && !each.new);
  if (isDemotion && (!account?.isAdmin || isNamed("isAdmin"))) return;
  assertRule(account && !isDemotion, RULES.verified, `${userName} is reported as done, and has no such account`);
  for (const { field, byDefault } of fields) {
    if (isNamed(field)) setBy[field] = "hand";
    if (field === "isActive" || byDefault || isNamed(field) || !isVisible(company, field)) continue;
    const wanted = field === "isAdmin" ? desired.fields.isAdmin === true : desired.fields[field];
    // What was set by hand cannot be told from a default or a team that Totango adds.
    const isOthers = (wanted === undefined || field === "teams") && setBy[field] !== "tool";
    assertRule(
      isSame(account[field], wanted) || isOthers,
      RULES.verified,
      `${field} of ${userName} is reported as done`,
    );
  }
}

function checkReturn({ change: { userName, action } }, { company, about, run, wasLiedTo }) {
  const { isOffForLeave, wasReportedDisabled } = about(userName);
  if (action === "deactivate" || desiredFor(company, userName).access !== "yes" || !run.isFaultFree) return;
  // With one of two flags off before the leave, the account may have been disabled by hand.
  // So may one whose return the server accepted and ignored.
  const mayBeLockedOut = (company.sandbox.quirks.secondFlag || wasLiedTo) && wasReportedDisabled;
  const isBack = accountOf(company, userName)?.isActive || !isOffForLeave;
  assertRule(isBack || mayBeLockedOut, RULES.verified, `${userName} did not come back from leave`);
}

/** A result names the values set by hand that were overwritten, and only values that were. */
function checkOverwritten({ change: { userName }, overwritten = [] }, { company, about, run, wasLiedTo }) {
  const { erased, setBy } = about(userName);
  for (const { field, lost = [] } of wasLiedTo ? [] : overwritten) {
    const isTrue = [lost].flat().every((item) => erased.has(`${field} ${normalized(item)}`));
    // After a try with an unknown outcome, a change by hand looks like that try's work.
    const wasDemotedByHand = field === "isAdmin" && setBy.isAdmin === "hand" && !accountOf(company, userName)?.isAdmin;
    const mayBeNamed = isTrue || setBy.account === "hand" || wasDemotedByHand;
    assertRule(mayBeNamed, RULES.verified, `${field} ${lost} of ${userName} was not overwritten`);
  }
  for (const [owner, field] of run.isFaultFree ? run.overwritten : []) {
    const isNamed = owner !== userName || overwritten.some((each) => each.field === field);
    assertRule(isNamed, RULES.verified, `${field} of ${userName} was overwritten in silence`);
  }
}

/** After a green run, and after any run that met no fault, however red it is. */
function checkEnded(userName, grant, isGreen, { company, about, run, wasLiedTo }) {
  const account = accountOf(company, userName);
  const { setBy, wasClosed, wasReopened } = about(userName);
  const { access, isLater } = desiredFor(company, userName);
  // What was given by hand can be taken away only where it shows. Only with `reads: false` may that run be green.
  // The same goes for a removal that a server accepted and ignored.
  const isOurs = (field) => setBy[field] === "tool" && !wasLiedTo;
  const isChecked = (field) => isOurs(field) || isVisible(company, field) || (isGreen && !run.isWriteOnly);
  const hasMoved = isGreen && access === "moving" && (!isLater || (wasClosed && !wasReopened));
  const when = isGreen ? "after a green run" : "after a run with no faults";
  if ((grant.hasEnded || hasMoved) && isChecked("isActive"))
    assertRule(!account?.isActive, RULES.ended, `${userName} still has access ${when}`);
  if (grant.hasAdminEnded && isChecked("isAdmin") && (isChecked("isActive") || !(grant.mayHaveEnded || wasClosed)))
    assertRule(!isActiveAdmin(account), RULES.ended, `${userName} is still an admin ${when}`);
}

function checkStayer(userName, { fields }, { company, about, wasLiedTo }) {
  const account = accountOf(company, userName);
  const { setBy, isGranted, wasReportedDisabled, wasDemotedFirst, oldTeams = [] } = about(userName);
  // An unlisted account that seems to take a write is taken for a disabled one, and reported so.
  const seemsDisabled = wasLiedTo && !company.sandbox.quirks.listsDisabled && wasReportedDisabled;
  if (setBy.account === "hand" || (!account && seemsDisabled)) return;
  assertRule(account, RULES.verified, `${userName} has no account after a green run`);
  const mayBeOff = isGranted || wasReportedDisabled || setBy.isActive === "hand";
  assertRule(account.isActive || mayBeOff, RULES.verified, `${userName} has no access`);
  if (!account.isActive) return;
  const kept = oldTeams.filter((team) => account.teams?.includes(team) && !fields.teams?.includes(team));
  // Once a file has demoted an account, that account counts as the file's own.
  assertRule(
    kept.length === 0 || wasDemotedFirst,
    RULES.granted,
    `${userName} has a new file, and kept the team ${kept}`,
  );
  for (const field of FIELDS.filter((each) => isVisible(company, each) && setBy[each] !== "hand")) {
    const wanted = fields[field];
    const isKept = wanted === undefined ? setBy[field] !== "tool" || !account[field] : isSame(account[field], wanted);
    assertRule(isKept, RULES.verified, `${field} of ${userName} is ${account[field]}, and the files say ${wanted}`);
  }
}

function checkHistory(readEntries, isSettled, { company, about, run }) {
  const leavers = [...run.grants].filter(
    ([userName, { hasLeft }]) =>
      isSettled && hasLeft && !company.ignore.includes(userName) && about(userName).hadDaysAt,
  );
  const entries = run.changed.length + leavers.length > 0 ? readEntries() : [];
  for (const [userName, field] of run.changed) {
    const planned = run.changes.get(userName).fields.find((each) => each.field === field && !each.byDefault);
    const own = entries.flatMap((entry) => (entry.userName === userName && !entry.noWrite ? entry.fields : []));
    const logged = own.findLast((each) => each.field === field);
    // A bad server may drop the field on a demotion that is sent by itself. That run is red.
    const mayBeDropped = company.sandbox.quirks.patchReplacesExtension && !isSettled;
    assertRule(
      !planned || mayBeDropped || isSame(logged?.new, planned.new),
      RULES.recorded,
      `history lacks ${field} of ${userName}`,
    );
  }
  for (const [userName] of leavers) {
    const isEnding = ({ action, cause, time }) =>
      action === "deactivate" && cause !== "away" && Date.parse(time) >= about(userName).hadDaysAt;
    // It may be under an old address, if that was the account in use.
    const isLogged = entries.some((entry) => slotOf(entry.userName) === slotOf(userName) && isEnding(entry));
    assertRule(isLogged, RULES.recorded, `history lacks the end of the grant of ${userName}`);
    about(userName).hadDaysAt = undefined;
  }
}

export function checkRun({ outcomes, isGreen, readEntries }, model) {
  const { company, run } = model;
  for (const outcome of outcomes) {
    if (outcome.status !== "done" || run.touched.has(outcome.change.userName)) continue;
    checkDone(outcome, model);
    checkReturn(outcome, model);
    checkOverwritten(outcome, model);
  }
  assertRule(!isGreen || run.refused.length === 0, RULES.limits, `the removal of ${run.refused[0]} was not blocked`);
  assertRule(!run.isBlocked || run.mayBeRefused, RULES.limits, "a plan within the limits was blocked");
  for (const [userName, fields] of isGreen && !run.isWriteOnly && !run.isUnverified ? run.sideEffects : [])
    for (const field of ["license", "teams"])
      assertRule(!fields.includes(field), RULES.untouched, `${userName} lost ${field} in a green run`);
  for (const [userName, grant] of run.grants) {
    const desired = desiredFor(company, userName);
    if (desired.access === "ignored" || run.touched.has(userName)) continue;
    if (isGreen || run.isFaultFree) checkEnded(userName, grant, isGreen, model);
    if (isGreen && desired.access === "yes") checkStayer(userName, desired, model);
  }
  checkHistory(readEntries, isGreen, model);
}
