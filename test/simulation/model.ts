// What the files ask for, and the four rules, worked out with no code of the planner or the applier.
// Each exception here is one that docs/failures-and-security.md states.
import { accountOf, dateOf, MOST_LEAVERS } from "./company.ts";

const FIELDS = ["title", "givenName", "familyName", "externalId", "license", "teams", "managerEmail", "isAdmin"];
const gist = (value) =>
  String(value ?? "")
    .toLowerCase()
    .replaceAll("&amp;", "&");
const isSame = (a, b) => gist(a) === gist(b);

export class Violation extends Error {}

function demand(holds, rule, what) {
  if (!holds) throw new Violation(`${rule}: ${what}`);
}
const RULES = {
  opened: "Access is opened once, and only as the plan showed",
  remembered: "Nobody is forgotten",
  seen: "Green means seen",
  closed: "Closing never waits",
};

/** What the files say of one address today. `access` is yes, no, later, or moving for the old address of a move. */
export function wishFor({ files, role, ignore, day }, userName) {
  const today = dateOf(day);
  const own = [...files.values()].find((file) => file.userName === userName);
  const file = own ?? [...files.values()].find(({ previously }) => previously === userName);
  if (ignore.includes(userName)) return { access: "ignored" };
  if (!file || (!own && ignore.includes(file.userName))) return { access: "no" };
  if (file.isActive === false) return { access: "no" };
  if (file.endsOn < today) return { access: "no", endsOn: file.endsOn };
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
   * `setBy`: who last changed each field. `isClosed`: the last thing done to them was a deactivation.
   */
  const about = (userName) => people.get(userName) ?? people.set(userName, { setBy: {} }).get(userName);
  const filed = new Set();
  let [hadReads, wasIgnored] = [false, false];
  let run = {};

  const isVisible = (field) =>
    !run.isBlind && !quirks.hides.includes(field) && !(field === "teams" && quirks.showsTeamsAs === "keyed");
  const changedFields = (before, after) =>
    [...FIELDS, "isActive"].filter((field) => !isSame(before?.[field], after?.[field]));

  function checkOpening(call, before, wish) {
    const { userName, method } = call;
    const person = about(userName);
    const change = run.changes.get(userName);
    // A replace cannot keep a lock-out that it cannot see, or that came after its look.
    if (before && method === "PUT" && (run.isBlind || run.touched.has(userName)) && wish.access !== "no") return;
    if (before && run.touched.has(userName) && wish.access !== "no") return;
    demand(!run.isJammed, RULES.closed, `${userName} was opened on a jammed branch`);
    // An account that was in use before its start date, and is found missing, is made again.
    const mayStart = wish.access === "yes" || (wish.access === "later" && !before && person.wasActive);
    demand(mayStart, RULES.opened, `${userName} was opened, and the files say "${wish.access}"`);
    const isShown = change.action === "create" || change.reactivates;
    demand(isShown, RULES.opened, `${userName} was opened by a plain ${change.action}`);
    demand(!before || (run.hadState && !person.isGranted), RULES.opened, `${userName} was opened a second time`);
    const [theirs, ours] = [before?.externalId, wish.fields.externalId];
    const isAnothers = theirs && ours && theirs !== ours && person.setBy.externalId !== "tool";
    demand(!isAnothers || run.isBlind || !quirks.listsDisabled, RULES.opened, `${userName} was someone else's account`);
    const old = wish.file.previously;
    const isLockedOut = old && about(old).isGranted && accountOf(company, old)?.isActive === false;
    const mayBeUnseen = run.isBlind || run.touched.has(old) || wishFor(company, old).access !== "moving";
    demand(!isLockedOut || mayBeUnseen, RULES.opened, `${old} is locked out, and got ${userName}`);
  }

  function checkAdmin({ userName }, before, wish) {
    const change = run.changes.get(userName);
    // A blind adoption cannot tell, what a bad server dropped is put back, and a look can be overtaken.
    if ((run.isBlind && before) || run.harmed.has(userName) || run.touched.has(userName)) return;
    const isShown =
      change.action === "create" || change.fields.some(({ field }) => field === "isAdmin" || field === "isActive");
    demand(wish.fields?.isAdmin && isShown && !run.isJammed, RULES.opened, `${userName} became an active admin`);
  }

  function checkClosing({ userName }, wish) {
    if (wish.access === "moving") {
      const next = wish.file.userName;
      const isReady = accountOf(company, next)?.isActive || run.touched.has(next) || run.isBlind;
      // One that was closed already, and then enabled by hand, is a leaver like any other.
      demand(
        isReady || about(userName).isRevived,
        RULES.remembered,
        `${userName} was closed before ${next} was active`,
      );
      return;
    }
    // A replace that was overtaken carries over a lock-out that has since been lifted.
    demand(wish.access === "no" || run.touched.has(userName), RULES.remembered, `${userName} was deactivated wrongly`);
    const isReviewed = wish.endsOn && about(userName).maySeeEnd === wish.endsOn;
    if (!isReviewed && wish.access === "no") run.unreviewed.add(userName);
    demand(
      run.unreviewed.size <= MOST_LEAVERS || company.approve,
      RULES.remembered,
      "the limit on deactivations was passed",
    );
  }

  function checkDone({ change: { userName, action, fields }, notes }) {
    const [account, wish] = [accountOf(company, userName), wishFor(company, userName)];
    if (run.touched.has(userName)) return;
    if (action === "deactivate") {
      demand(!account?.isActive || run.wasLiedTo, RULES.seen, `${userName} is reported as deactivated, and is active`);
      return;
    }
    // An account that is not listed, and what an earlier run did on a tenant without reads, cannot be seen.
    if (run.wasLiedTo || (run.isBlind && run.awaiting.has(userName)) || (!quirks.listsDisabled && !account?.isActive))
      return;
    demand(account, RULES.seen, `${userName} is reported as done, and has no account`);
    for (const { field } of fields.filter(
      ({ field, byDefault }) => field !== "isActive" && !byDefault && isVisible(field),
    )) {
      const wanted = field === "isAdmin" ? wish.fields?.isAdmin === true : wish.fields[field];
      // A field that no account shows cannot be told from a hidden one, and the result must then name it.
      if (wasIgnored && notes.some((note) => note.startsWith("Not read back") && note.includes(field)))
        about(userName).setBy[field] = "hand";
      const isOthers =
        (about(userName).setBy[field] === "hand" && wasIgnored) ||
        ((wanted === undefined || field === "teams") && about(userName).setBy[field] !== "tool");
      demand(isSame(account[field], wanted) || isOthers, RULES.seen, `${field} of ${userName} is reported as done`);
    }
  }

  function checkLeaver(userName, rule) {
    const isOpen = accountOf(company, userName)?.isActive;
    demand(
      !isOpen || about(userName).isRevived || run.touched.has(userName),
      rule,
      `${userName} has left, and is active`,
    );
  }

  function checkStayer(userName, { fields }) {
    const [account, { setBy, isGranted, isToldShut }] = [accountOf(company, userName), about(userName)];
    if (setBy.account === "hand") return;
    demand(account, RULES.seen, `${userName} has no account after a green run`);
    demand(
      account.isActive || isGranted || isToldShut || setBy.isActive === "hand",
      RULES.seen,
      `${userName} has no access`,
    );
    if (!account.isActive) return;
    for (const field of FIELDS.filter((each) => isVisible(each) && setBy[each] !== "hand")) {
      const wanted = fields[field];
      const isKept = wanted === undefined ? setBy[field] !== "tool" || !account[field] : isSame(account[field], wanted);
      demand(isKept, RULES.seen, `${field} of ${userName} is ${account[field]}, and the files say ${wanted}`);
    }
  }

  function checkGreen() {
    const harmed = [...run.harmed].filter(([, fields]) => fields.includes("license"));
    demand(harmed.length === 0 || run.isBlind, RULES.seen, `${harmed[0]?.[0]} lost a licence in a green run`);
    for (const userName of filed) {
      const wish = wishFor(company, userName);
      if (wish.access === "no" || (wish.access === "moving" && !wish.isLater)) checkLeaver(userName, RULES.remembered);
      if (wish.access === "yes") checkStayer(userName, wish);
    }
  }

  /** A run that met no fault has closed all that it may, however red it is. */
  function checkUntroubled() {
    for (const userName of filed) {
      const [wish, person] = [wishFor(company, userName), about(userName)];
      const isDue = run.isJammed ? wish.endsOn && person.sawEnd === wish.endsOn : wish.access === "no";
      if (isDue && !run.doubted.has(userName)) checkLeaver(userName, RULES.closed);
      const hasExpired =
        wish.file?.adminUntil && !wish.fields.isAdmin && person.setBy.isAdmin === "tool" && person.isGranted;
      const account = accountOf(company, userName);
      const mayStay =
        quirks.patchAppends || quirks.patchReplacesExtension || !run.isJammed || run.doubted.has(userName);
      demand(
        !hasExpired || mayStay || !(account?.isAdmin && account.isActive),
        RULES.closed,
        `${userName} is still an admin`,
      );
    }
  }

  /** Every change that landed can be found afterwards. */
  function checkHistory(entries) {
    for (const [userName, field] of run.landed) {
      const planned = run.changes.get(userName).fields.find((each) => each.field === field && !each.byDefault);
      const told = entries
        .flatMap((entry) => (entry.userName === userName ? entry.fields : []))
        .findLast((each) => each.field === field);
      demand(!planned || isSame(told?.new, planned.new), RULES.remembered, `history lacks ${field} of ${userName}`);
    }
  }

  return {
    filed,

    merged() {
      for (const { userName } of company.files.values()) filed.add(userName);
    },

    changedByHand(userName, before, isDuringRun) {
      const [person, after] = [about(userName), accountOf(company, userName)];
      for (const field of changedFields(before, after)) person.setBy[field] = "hand";
      if (!after) person.setBy.account = "hand";
      if (after?.isActive) person.isRevived ||= person.isClosed || isDuringRun;
      if (!isDuringRun) return;
      run.touched.add(userName);
      // Without reads, an account that a lost try of a create made is like any other that the next try meets.
      if (run.isBlind && run.changes.get(userName)?.action === "create") person.isGranted = false;
    },

    lostState() {
      hadReads = false;
      for (const person of people.values()) {
        Object.assign(person, { isGranted: false, sawEnd: undefined, maySeeEnd: undefined });
        for (const field of FIELDS) if (person.setBy[field] === "tool") person.setBy[field] = undefined;
      }
    },

    /** `doubted` are those whose own file has an error. */
    planned({ changes, awaiting }, { isJammed, hadState, doubted }) {
      const byName = (all) => new Map(all.map((change) => [change.userName, change]));
      // A plan with --refresh reads, so this run may have been lied to already.
      const { wasLiedTo } = run;
      run = { isJammed, hadState, doubted, changes: byName([...changes, ...awaiting]), awaiting: byName(awaiting) };
      Object.assign(run, {
        wasLiedTo,
        isBlind: !quirks.reads || wasLiedTo,
        touched: new Set(),
        unreviewed: new Set(),
        harmed: new Map(),
        landed: [],
        opened: new Map(),
      });
      for (const userName of filed) {
        const [person, { access, file }] = [about(userName), wishFor(company, userName)];
        if (access !== "yes" && access !== "moving") person.isGranted = false;
        if (file?.endsOn) person.maySeeEnd = file.endsOn;
        if (person.sawEnd !== (file?.endsOn ?? wishFor(company, userName).endsOn)) person.sawEnd = undefined;
      }
    },

    saved() {
      if (run.hadState || run.hasSaved) return;
      run.hasSaved = true;
      for (const userName of filed) if (wishFor(company, userName).access === "yes") about(userName).isGranted = true;
    },

    /** A call was answered with a lie. A run that has never seen reads takes a 404 for their absence. */
    liedTo({ method }) {
      wasIgnored = true;
      if (method === "GET" && !hadReads) Object.assign(run, { isBlind: true, wasLiedTo: true });
    },

    /** At every write, whether or not it has an effect. `intent` is the stored entry of that person. */
    wrote(call, before, intent) {
      const { userName, method } = call;
      const [after, wish, person] = [accountOf(company, userName), wishFor(company, userName), about(userName)];
      demand(run.changes.has(userName) && wish.access !== "ignored", RULES.opened, `${userName} is not in the plan`);
      demand(intent?.progress?.change, RULES.remembered, `the intent for ${userName} was not saved first`);
      if (after?.isActive && !before?.isActive) checkOpening(call, before, wish);
      if (after?.isActive && after.isAdmin && !(before?.isActive && before.isAdmin)) checkAdmin(call, before, wish);
      if (before?.isActive && !after.isActive) checkClosing(call, wish);

      const { action, fields } = run.changes.get(userName);
      for (const field of changedFields(before, after)) {
        const isDeclared = wish.fields?.[field] !== undefined && isSame(after[field], wish.fields[field]);
        const isMeant = isDeclared || fields.some((each) => each.field === field && !each.byDefault);
        const isHarm =
          !isMeant &&
          action !== "deactivate" &&
          method !== "POST" &&
          !(after.isActive && !before.isActive && field === "isAdmin");
        // What an account held while it was not listed cannot be known.
        const wasSeen = quirks.listsDisabled || before?.isActive;
        if (isHarm) run.harmed.set(userName, [...(run.harmed.get(userName) ?? []), wasSeen && field]);
        person.setBy[field] = isHarm || run.harmed.has(userName) ? "hand" : "tool";
        run.landed.push([userName, field]);
      }
      if (!before && after)
        Object.assign(person, {
          isGranted: true,
          isRevived: false,
          wasActive: true,
          setBy: { ...person.setBy, account: "tool" },
        });
      if (action === "deactivate") person.isGranted = false;
    },

    accepted({ userName }, time) {
      if (run.changes.get(userName)?.action !== "deactivate" && !run.opened.has(userName))
        run.opened.set(userName, time);
    },

    ended({ outcomes, isGreen, isSaved, isUntroubled, hasState, entries, time, savesWorked, sawReads }) {
      // What Totango accepted counts once there has been a moment to save it.
      for (const [userName, at] of run.opened) {
        const { access } = wishFor(company, userName);
        const isOpening = run.changes.get(userName).reactivates;
        if (isOpening && access === "yes" && savesWorked && time - at > 1000) about(userName).isGranted = true;
        about(userName).wasActive = true;
      }
      for (const outcome of outcomes) {
        const [{ userName, action }, person] = [outcome.change, about(outcome.change.userName)];
        if (/disabled by hand|enable them in Totango|left as it is/.test([outcome.reason, outcome.notes]))
          person.isToldShut = true;
        if (outcome.status !== "done") continue;
        checkDone(outcome);
        const isClosing = action === "deactivate";
        if (isSaved)
          Object.assign(person, {
            isClosed: isClosing,
            isRevived: isClosing && accountOf(company, userName)?.isActive,
          });
        if (isSaved && !isClosing && !run.isJammed)
          Object.assign(person, { isGranted: wishFor(company, userName).access === "yes", wasActive: true });
        if (run.wasLiedTo) person.setBy.account = "hand";
      }
      hadReads ||= isSaved && sawReads;
      if (isGreen) checkGreen();
      if (isUntroubled) checkUntroubled();
      if (run.landed.length > 0) checkHistory(entries());
      for (const userName of isUntroubled && hasState ? filed : []) {
        if (!run.doubted.has(userName))
          about(userName).sawEnd = wishFor(company, userName).file?.endsOn ?? about(userName).sawEnd;
      }
      run = {};
    },
  };
}
