// What the files ask for, and the four rules, worked out with no code of the planner or the applier.
// Each exception here is one that docs/internals/apply.md states.
import { accountOf, dateOf, MAX_LEAVERS } from "./company.ts";

const FIELDS = ["title", "givenName", "familyName", "externalId", "license", "teams", "managerEmail", "isAdmin"];
const normalized = (value) =>
  String(value ?? "")
    .toLowerCase()
    .replaceAll("&amp;", "&");
const isSame = (a, b) => normalized(a) === normalized(b);

const NO_LEAVE = { wasLockedOutBeforeLeave: false, isOffForLeave: false };
const HAND_VALUES = { title: "Boss", teams: "Board" };

export class Violation extends Error {}

function assertRule(holds, rule, what) {
  if (!holds) throw new Violation(`${rule}: ${what}`);
}
const RULES = {
  granted: "Access is given once, and only as the plan showed",
  remembered: "No leaver is forgotten",
  verified: "A change is done only if the account shows it",
  revoked: "Removing access does not wait for mistakes in other files",
};

const leaveOf = (file) => file?.away && `${file.away.from}/${file.away.until}`;

/** What the files say of one address today. `access` is yes, no, later, or moving for the old address of a move. */
function desiredFor({ files, role, ignore, day }, userName) {
  const today = dateOf(day);
  const own = [...files.values()].find((file) => file.userName === userName);
  const file = own ?? [...files.values()].find(({ previously }) => previously === userName);
  if (ignore.includes(userName)) return { access: "ignored" };
  if (!file || (!own && ignore.includes(file.userName))) return { access: "no" };
  if (file.isActive === false) return { access: "no" };
  if (file.endsOn < today) return { access: "no", endsOn: file.endsOn };
  if (file.away?.from <= today && today <= file.away.until) return { access: "no", leave: leaveOf(file), file };
  const given = file.role ? role : {};
  const teams = [...new Set([...(file.teams ?? []), ...(given.teams ?? [])])].sort();
  const fields = {
    ...file,
    ...file.name,
    title: file.title ?? given.title,
    teams: teams.length > 0 ? teams : undefined,
    isAdmin: file.adminUntil ? file.adminUntil >= today : (file.isAdmin ?? given.isAdmin),
  };
  const isLater = file.startsOn > today;
  return { access: own ? (isLater ? "later" : "yes") : "moving", isLater, fields, file };
}

export function newModel(company) {
  const { quirks } = company.sandbox;
  const people = new Map();
  /**
   * `isGranted`: the tool has given this person access, or must assume that it has, so it may not again.
   * `setBy`: who last changed each field. `erased`: what was in a field when the tool changed it.
   * `isDeactivated`: the last thing done to them was a deactivation.
   */
  const about = (userName) =>
    people.get(userName) ?? people.set(userName, { setBy: {}, erased: new Set() }).get(userName);
  const filed = new Set();
  let hadReads = false;
  let wasIgnored = false;
  let run = {};

  const isVisible = (field) =>
    !run.isWriteOnly && !quirks.hides.includes(field) && !(field === "teams" && quirks.showsTeamsAs === "keyed");
  const changedFields = (before, after) =>
    [...FIELDS, "isActive"].filter((field) => !isSame(before?.[field], after?.[field]));

  function checkActivation(call, before, desired) {
    const { userName, method } = call;
    const person = about(userName);
    const change = run.changes.get(userName);
    // A replace cannot keep a lock-out that it cannot see, or that came after its read.
    if (before && method === "PUT" && (run.isWriteOnly || run.touched.has(userName)) && desired.access !== "no") return;
    // Nor can a rollback, or a write that is sent again because its reply was lost.
    if (before && run.touched.has(userName) && run.written.has(userName) && desired.access !== "no") return;
    assertRule(
      !before || !person.wasLockedOutBeforeLeave,
      RULES.granted,
      `${userName} was locked out before their leave`,
    );
    assertRule(!run.isMainBroken, RULES.revoked, `${userName} was activated while the default branch was broken`);
    // An account that was in use before its start date, and is found missing, is made again.
    const mayStart = desired.access === "yes" || (desired.access === "later" && !before && person.wasActive);
    assertRule(mayStart, RULES.granted, `${userName} was activated, and the files say "${desired.access}"`);
    const isShown = change.action === "create" || change.reactivates;
    assertRule(isShown, RULES.granted, `${userName} was activated by a plain ${change.action}`);
    assertRule(
      !before || (run.hadState && !person.isGranted),
      RULES.granted,
      `${userName} was activated a second time`,
    );
    const theirs = before?.externalId;
    const ours = desired.fields.externalId;
    const isAnothers = theirs && ours && theirs !== ours && person.setBy.externalId !== "tool";
    // Where only the read of one account shows who is active, a false 404 to that read hides it.
    const isStatusHidden = run.isWriteOnly || !quirks.listsDisabled || (!quirks.listsExtension && wasIgnored);
    assertRule(!isAnothers || isStatusHidden, RULES.granted, `${userName} was someone else's account`);
    const old = desired.file.previously;
    const isLockedOut =
      old &&
      (about(old).isGranted || about(old).wasLockedOutBeforeLeave) &&
      accountOf(company, old)?.isActive === false;
    const mayBeUnseen = run.isWriteOnly || run.touched.has(old) || desiredFor(company, old).access !== "moving";
    const wasNeverListed = old && !quirks.listsDisabled && !about(old).wasActive;
    assertRule(
      !isLockedOut || mayBeUnseen || wasNeverListed,
      RULES.granted,
      `${old} is locked out, and got ${userName}`,
    );
  }

  function checkAdmin({ userName }, before, desired) {
    const change = run.changes.get(userName);
    // An adoption without reads cannot tell, what a bad server dropped is put back, and a read can be overtaken.
    if ((run.isWriteOnly && before) || run.sideEffects.has(userName) || run.touched.has(userName)) return;
    const isShown =
      change.action === "create" || change.fields.some(({ field }) => field === "isAdmin" || field === "isActive");
    assertRule(
      desired.fields?.isAdmin && isShown && !run.isMainBroken,
      RULES.granted,
      `${userName} became an active admin`,
    );
  }

  function checkDeactivation({ userName }, desired) {
    if (desired.access === "moving") {
      const next = desired.file.userName;
      const isReady = accountOf(company, next)?.isActive || run.touched.has(next) || run.isWriteOnly;
      // One that was deactivated already, and then enabled by hand, is a leaver like any other.
      assertRule(
        isReady || about(userName).wasEnabledByHand,
        RULES.remembered,
        `${userName} was deactivated before ${next} was active`,
      );
      return;
    }
    // A replace that was overtaken carries over a lock-out that has since been lifted.
    assertRule(
      desired.access === "no" || run.touched.has(userName),
      RULES.remembered,
      `${userName} was deactivated wrongly`,
    );
    const { maySeeEnd, maySeeLeave } = about(userName);
    const isReviewed = desired.leave ? maySeeLeave === desired.leave : desired.endsOn && maySeeEnd === desired.endsOn;
    if (!isReviewed && desired.access === "no") run.unreviewed.add(userName);
    assertRule(
      run.unreviewed.size <= MAX_LEAVERS || company.approve,
      RULES.remembered,
      "the limit on deactivations was passed",
    );
  }

  function checkDone({ change: { userName, action, fields }, notes }) {
    const account = accountOf(company, userName);
    const desired = desiredFor(company, userName);
    if (run.touched.has(userName)) return;
    if (action === "deactivate") {
      assertRule(
        !account?.isActive || run.gotFalseAnswer,
        RULES.verified,
        `${userName} is reported as deactivated, and is active`,
      );
      return;
    }
    // An account that is not listed, and what an earlier run did on a tenant without reads, cannot be seen.
    if (
      run.gotFalseAnswer ||
      (run.isWriteOnly && run.awaiting.has(userName)) ||
      (!quirks.listsDisabled && !account?.isActive)
    )
      return;
    const isDemotion = action === "patch" && fields.every((each) => each.field === "isAdmin" && !each.new);
    if (isDemotion && !account) return;
    assertRule(account, RULES.verified, `${userName} is reported as done, and has no account`);
    for (const { field } of fields.filter(
      ({ field, byDefault }) => field !== "isActive" && !byDefault && isVisible(field),
    )) {
      const wanted = field === "isAdmin" ? desired.fields?.isAdmin === true : desired.fields[field];
      // A field that no account shows cannot be logged from a hidden one, and the result must then name it.
      if (wasIgnored && notes.some((note) => note.includes("not read back") && note.includes(field)))
        about(userName).setBy[field] = "hand";
      const isOthers =
        (about(userName).setBy[field] === "hand" && wasIgnored) ||
        ((wanted === undefined || field === "teams") && about(userName).setBy[field] !== "tool");
      assertRule(
        isSame(account[field], wanted) || isOthers,
        RULES.verified,
        `${field} of ${userName} is reported as done`,
      );
    }
  }

  function checkLeaver(userName, rule) {
    const isActive = accountOf(company, userName)?.isActive;
    assertRule(
      !isActive || about(userName).wasEnabledByHand || run.touched.has(userName),
      rule,
      `${userName} has left, and is active`,
    );
  }

  function checkStayer(userName, { fields }) {
    const account = accountOf(company, userName);
    const { setBy, isGranted, wasReportedDisabled } = about(userName);
    if (setBy.account === "hand") return;
    // An unlisted account that seems to take a write is taken for a disabled one, and reported so.
    if (!account && wasIgnored && !quirks.listsDisabled && wasReportedDisabled) return;
    assertRule(account, RULES.verified, `${userName} has no account after a green run`);
    assertRule(
      account.isActive || isGranted || wasReportedDisabled || setBy.isActive === "hand",
      RULES.verified,
      `${userName} has no access`,
    );
    if (!account.isActive) return;
    for (const field of FIELDS.filter((each) => isVisible(each) && setBy[each] !== "hand")) {
      const wanted = fields[field];
      const isKept = wanted === undefined ? setBy[field] !== "tool" || !account[field] : isSame(account[field], wanted);
      assertRule(isKept, RULES.verified, `${field} of ${userName} is ${account[field]}, and the files say ${wanted}`);
    }
  }

  function checkGreen() {
    const sideEffects = [...run.sideEffects].filter(([, fields]) => fields.includes("license"));
    assertRule(
      sideEffects.length === 0 || run.isWriteOnly,
      RULES.verified,
      `${sideEffects[0]?.[0]} lost a licence in a green run`,
    );
    for (const userName of filed) {
      const desired = desiredFor(company, userName);
      if (desired.access === "no" || (desired.access === "moving" && !desired.isLater))
        checkLeaver(userName, RULES.remembered);
      if (desired.access === "yes") checkStayer(userName, desired);
    }
  }

  /** A run that met no fault has deactivated all that it may, however red it is. */
  function checkFaultFree() {
    for (const userName of filed) {
      const desired = desiredFor(company, userName);
      const person = about(userName);
      const isDue = run.isMainBroken ? desired.endsOn && person.sawEnd === desired.endsOn : desired.access === "no";
      if (isDue && !run.hasInvalidFile.has(userName)) checkLeaver(userName, RULES.revoked);
      const hasExpired =
        desired.fields?.adminUntil && !desired.fields.isAdmin && person.setBy.isAdmin === "tool" && person.isGranted;
      const account = accountOf(company, userName);
      const mayStay =
        quirks.patchAppends || quirks.patchReplacesExtension || !run.isMainBroken || run.hasInvalidFile.has(userName);
      assertRule(
        !hasExpired || mayStay || !(account?.isAdmin && account.isActive),
        RULES.revoked,
        `${userName} is still an admin`,
      );
    }
  }

  /** Follows a leave from the first plan that sees it. Whatever else takes access away ends what it remembers. */
  function planLeave(userName) {
    const person = about(userName);
    const { access, leave, file } = desiredFor(company, userName);
    if (file?.away?.from > dateOf(company.day)) person.maySeeLeave = leaveOf(file);
    const isLockedOut = person.isGranted && accountOf(company, userName)?.isActive === false;
    if (leave && isLockedOut && !person.mayBeRevoked) person.wasLockedOutBeforeLeave = true;
    if (access === "no" || access === "later") person.mayBeRevoked = true;
    if (access === "no" && !leave) Object.assign(person, NO_LEAVE);
    if (run.isWriteOnly) person.wasLockedOutBeforeLeave = false;
  }

  /** A result names the values set by hand that were overwritten, and only values that were. */
  function checkOverwritten(outcomes, isFaultFree) {
    for (const { change, status, overwritten = [] } of outcomes) {
      const named = overwritten.map(({ field }) => field);
      const { erased, setBy } = about(change.userName);
      for (const { field, lost = [] } of status === "done" && !wasIgnored ? overwritten : []) {
        const isTrue = [lost].flat().every((item) => erased.has(`${field} ${normalized(item)}`));
        // After a try with an unknown outcome, admin rights that were removed by hand look like that try's work.
        const wasDemotedByHand = setBy.isAdmin === "hand" && !accountOf(company, change.userName)?.isAdmin;
        assertRule(
          isTrue || setBy.account === "hand" || (field === "isAdmin" && wasDemotedByHand),
          RULES.verified,
          `${field} ${lost} of ${change.userName} was not overwritten`,
        );
      }
      for (const [userName, field] of isFaultFree && status === "done" ? run.overwritten : [])
        assertRule(
          userName !== change.userName || named.includes(field),
          RULES.verified,
          `${field} of ${userName} was overwritten in silence`,
        );
    }
  }

  /** Every change that changed can be found afterwards. */
  function checkHistory(entries) {
    for (const [userName, field] of run.changed) {
      const planned = run.changes.get(userName).fields.find((each) => each.field === field && !each.byDefault);
      const logged = entries
        .flatMap((entry) => (entry.userName === userName ? entry.fields : []))
        .findLast((each) => each.field === field);
      assertRule(
        !planned || isSame(logged?.new, planned.new),
        RULES.remembered,
        `history lacks ${field} of ${userName}`,
      );
    }
  }

  return {
    filed,

    merged() {
      for (const { userName } of company.files.values()) filed.add(userName);
    },

    changedByHand(userName, before, isDuringRun) {
      const person = about(userName);
      const after = accountOf(company, userName);
      for (const field of changedFields(before, after)) person.setBy[field] = "hand";
      if (!after) person.setBy.account = "hand";
      if (!after || after.isActive) Object.assign(person, NO_LEAVE);
      if (after?.isActive) person.wasEnabledByHand ||= person.isDeactivated || isDuringRun;
      if (isDuringRun) run.touched.add(userName);
    },

    lostState() {
      hadReads = false;
      for (const person of people.values()) {
        Object.assign(person, NO_LEAVE, { isGranted: false, sawEnd: undefined, maySeeEnd: undefined });
        for (const field of FIELDS) if (person.setBy[field] === "tool") person.setBy[field] = undefined;
      }
    },

    /** `hasInvalidFile` are those whose own file has an error. */
    planned({ changes, awaiting }, { isMainBroken, hadState, hasInvalidFile, isFaultFree }) {
      const byName = (all) => new Map(all.map((change) => [change.userName, change]));
      // A plan with --refresh reads, so this run may have had a false answer already.
      const { gotFalseAnswer } = run;
      run = {
        isMainBroken,
        hadState,
        hasInvalidFile,
        isFaultFree,
        changes: byName([...changes, ...awaiting]),
        awaiting: byName(awaiting),
      };
      Object.assign(run, {
        gotFalseAnswer,
        isWriteOnly: !quirks.reads || gotFalseAnswer,
        touched: new Set(),
        written: new Set(),
        overwritten: [],
        unreviewed: new Set(),
        sideEffects: new Map(),
        changed: [],
        acceptedAt: new Map(),
      });
      for (const userName of filed) {
        const person = about(userName);
        const { access, file } = desiredFor(company, userName);
        planLeave(userName);
        if (access !== "yes" && access !== "moving") person.isGranted = false;
        if (file?.endsOn) person.maySeeEnd = file.endsOn;
        if (person.sawEnd !== (file?.endsOn ?? desiredFor(company, userName).endsOn)) person.sawEnd = undefined;
      }
    },

    saved() {
      if (run.hadState || run.hasSaved) return;
      run.hasSaved = true;
      for (const userName of filed)
        if (desiredFor(company, userName).access === "yes") about(userName).isGranted = true;
    },

    /** A call was answered falsely. A run that has never seen reads takes a 404 for their absence. */
    answeredFalsely({ method }) {
      wasIgnored = true;
      if (method === "GET" && !hadReads) Object.assign(run, { isWriteOnly: true, gotFalseAnswer: true });
      for (const person of people.values()) Object.assign(person, NO_LEAVE);
    },

    /** At every write, whether or not it has an effect. `intent` is the stored entry of that person. */
    wrote(call, before, intent) {
      const { userName, method } = call;
      const after = accountOf(company, userName);
      const desired = desiredFor(company, userName);
      const person = about(userName);
      assertRule(
        run.changes.has(userName) && desired.access !== "ignored",
        RULES.granted,
        `${userName} is not in the plan`,
      );
      assertRule(intent?.progress?.change, RULES.remembered, `the intent for ${userName} was not saved first`);
      if (after?.isActive && !before?.isActive) checkActivation(call, before, desired);
      if (after?.isActive && after.isAdmin && !(before?.isActive && before.isAdmin)) checkAdmin(call, before, desired);
      if (before?.isActive && !after.isActive) checkDeactivation(call, desired);

      run.written.add(userName);
      if (after?.isActive) person.isOffForLeave = false;
      if (before?.isActive && !after.isActive) person.isOffForLeave = Boolean(desired.leave) && run.isFaultFree;

      const { action, fields } = run.changes.get(userName);
      for (const [field, value] of Object.entries(HAND_VALUES)) {
        const has = (account) => [account?.[field]].flat().includes(value);
        const canBeRead = isVisible(field) && (quirks.listsDisabled || before?.isActive);
        const isWritten =
          action !== "deactivate" && (fields.some((each) => each.field === field) || desired.fields?.[field]);
        // After --refresh, the value is in the state, and the plan itself shows that it goes.
        const isInPlan = fields.some((each) => each.field === field && has({ [field]: each.old }));
        // An earlier failure named it as a value that would not go.
        const wasNamed = intent.progress.unsure?.[field]?.includes(value);
        if (has(before) && !has(after) && canBeRead && isWritten && !isInPlan && !wasNamed)
          run.overwritten.push([userName, field]);
      }
      for (const field of changedFields(before, after)) {
        const isDeclared = desired.fields?.[field] !== undefined && isSame(after[field], desired.fields[field]);
        const isMeant = isDeclared || fields.some((each) => each.field === field && !each.byDefault);
        const isSideEffect =
          !isMeant &&
          action !== "deactivate" &&
          method !== "POST" &&
          !(after.isActive && !before.isActive && field === "isAdmin");
        // What an account held while it was not listed cannot be known.
        const wasSeen = quirks.listsDisabled || before?.isActive;
        if (isSideEffect)
          run.sideEffects.set(userName, [...(run.sideEffects.get(userName) ?? []), wasSeen && before[field] && field]);
        // A team that was added by hand cannot be told from one that Totango adds, so a patch that appends leaves it.
        const keepsTeamOfHand = field === "teams" && quirks.patchAppends && person.setBy.teams === "hand";
        const isLeftToDrift = keepsTeamOfHand && action !== "create" && method === "PATCH";
        person.setBy[field] = isSideEffect || isLeftToDrift || run.sideEffects.has(userName) ? "hand" : "tool";
        run.changed.push([userName, field]);
        for (const item of [before?.[field] ?? []].flat()) person.erased.add(`${field} ${normalized(item)}`);
      }
      if (!before && after)
        Object.assign(person, {
          isGranted: true,
          wasEnabledByHand: false,
          wasActive: true,
          setBy: { ...person.setBy, account: "tool" },
        });
      if (action === "deactivate") person.isGranted = false;
    },

    accepted({ userName }, time) {
      if (run.changes.get(userName)?.action !== "deactivate" && !run.acceptedAt.has(userName))
        run.acceptedAt.set(userName, time);
    },

    ended({ outcomes, isGreen, isSaved, isFaultFree, hasState, entries, time, savesWorked, sawReads }) {
      // What Totango accepted counts once there has been a moment to save it.
      for (const [userName, at] of run.acceptedAt) {
        const { access } = desiredFor(company, userName);
        const isReactivation = run.changes.get(userName).reactivates;
        if (isReactivation && access === "yes" && savesWorked && time - at > 1000) about(userName).isGranted = true;
        about(userName).wasActive = true;
      }
      for (const outcome of outcomes) {
        const { userName, action } = outcome.change;
        const person = about(outcome.change.userName);
        const wasReportedBefore = person.wasReportedDisabled;
        if (/disabled by hand|enable them in Totango/.test([outcome.reason, outcome.notes]))
          person.wasReportedDisabled = true;
        if (outcome.status !== "done") continue;
        checkDone(outcome);
        if (action !== "deactivate" && desiredFor(company, userName).access === "yes") {
          const isBack = accountOf(company, userName)?.isActive || !isFaultFree;
          // With one of two flags off before the leave, the account may have been disabled by hand.
          const mayBeLockedOut = quirks.secondFlag && wasReportedBefore;
          assertRule(
            isBack || mayBeLockedOut || !person.isOffForLeave,
            RULES.verified,
            `${userName} did not come back from leave`,
          );
          if (isSaved) Object.assign(person, NO_LEAVE, { mayBeRevoked: false });
        }
        const isDeactivation = action === "deactivate";
        if (isSaved)
          Object.assign(person, {
            isDeactivated: isDeactivation,
            wasEnabledByHand: isDeactivation && accountOf(company, userName)?.isActive,
          });
        if (isSaved && !isDeactivation && !run.isMainBroken)
          Object.assign(person, { isGranted: desiredFor(company, userName).access === "yes", wasActive: true });
        if (run.gotFalseAnswer) person.setBy.account = "hand";
      }
      checkOverwritten(outcomes, isFaultFree);
      hadReads ||= isSaved && sawReads;
      if (isGreen) checkGreen();
      if (isFaultFree) checkFaultFree();
      if (run.changed.length > 0) checkHistory(entries());
      for (const userName of isFaultFree && hasState ? filed : []) {
        if (!run.hasInvalidFile.has(userName))
          about(userName).sawEnd = desiredFor(company, userName).file?.endsOn ?? about(userName).sawEnd;
      }
      run = {};
    },
  };
}
