// Watches one history, and remembers what the checks need to know about each address.
import { clock } from "../../src/lib/clock.ts";
import { changedFields, FIELDS, isSame, isVisible, normalized } from "./accounts.ts";
import { checkRun } from "./check-run.ts";
import { checkWrite } from "./check-write.ts";
import { accountOf } from "./company.ts";
import { desiredFor, judgeFiles } from "./grants.ts";

const NO_LEAVE = { wasLockedOutBeforeLeave: false, isOffForLeave: false };
const UNSETTLED = { isOn: false, isOnAsAdmin: false, isOff: false };
const HAND_VALUES = { title: "Boss", teams: "Board" };

/**
 * `isGranted`: the tool has given this person access, or must assume that it has, so it may not again.
 * `isOn`, `isOff`: their last change was reported as done, and saved. `wasClosed`: one such was a deactivation.
 * `hasOwnAccount`: their present file may have been applied. `oldTeams`: what the account had before that.
 * `setBy`: who last changed each field. `erased`: what was in a field when the tool changed it.
 */
const newPerson = () => ({ setBy: {}, erased: new Set() });

function noteOverwritten(userName, before, after, intent, { company, run }) {
  const { action, fields } = run.changes.get(userName);
  const declared = desiredFor(company, userName).fields;
  for (const [field, value] of Object.entries(HAND_VALUES)) {
    const has = (values) => [values].flat().includes(value);
    const planned = fields.find((each) => each.field === field);
    const canBeRead = isVisible(company, field) && (company.sandbox.quirks.listsDisabled || before?.isActive);
    const isWritten = action !== "deactivate" && (planned || declared?.[field]);
    // The plan of --refresh, or an earlier failure, has shown the value already.
    const wasShown = has(planned?.old) || has(intent.progress.unsure?.[field]);
    if (has(before?.[field]) && !has(after?.[field]) && canBeRead && isWritten && !wasShown)
      run.overwritten.push([userName, field]);
  }
}

function noteChangedFields({ userName, method }, before, after, { company, about, run }) {
  const { quirks } = company.sandbox;
  const { action, fields } = run.changes.get(userName);
  const person = about(userName);
  const declared = desiredFor(company, userName).fields;
  for (const field of changedFields(before, after)) {
    const isDeclared = declared?.[field] !== undefined && isSame(after[field], declared[field]);
    const switchesOn = (after.isActive && !before?.isActive) || (run.isWriteOnly && run.activates.has(userName));
    const isCleared =
      field === "teams"
        ? run.activates.has(userName) &&
          (method === "PUT" || run.isWriteOnly) &&
          (switchesOn || person.oldTeams || run.switchedOn.has(userName))
        : field === "isAdmin" && switchesOn;
    const isMeant = isDeclared || isCleared || fields.some((each) => each.field === field && !each.byDefault);
    const isSideEffect = !isMeant && action !== "deactivate" && method !== "POST";
    // What an account held while it was not listed cannot be known.
    const wasSeen = quirks.listsDisabled || before?.isActive;
    if (isSideEffect)
      run.sideEffects.set(userName, [...(run.sideEffects.get(userName) ?? []), wasSeen && before[field] && field]);
    // A team that was added by hand cannot be told from one that Totango adds, so a patch that appends leaves it.
    const keepsTeamOfHand = field === "teams" && quirks.patchAppends && person.setBy.teams !== "tool";
    const isLeftToDrift = keepsTeamOfHand && action !== "create" && method === "PATCH";
    // Nor can a patch that appends be noticed in an account that is not listed.
    const isUnseenAppend = quirks.patchAppends && method === "PATCH" && !quirks.listsDisabled && !after.isActive;
    person.setBy[field] = isLeftToDrift || isUnseenAppend || run.sideEffects.has(userName) ? "hand" : "tool";
    run.changed.push([userName, field]);
    for (const item of [before?.[field] ?? []].flat()) person.erased.add(`${field} ${normalized(item)}`);
  }
}

function noteWrite(call, before, intent, model) {
  const { company, about, run } = model;
  const { userName } = call;
  const after = accountOf(company, userName);
  const person = about(userName);
  run.written.add(userName);
  if (after?.isActive && !before?.isActive) run.switchedOn.add(userName);
  if (after?.isActive !== before?.isActive) person.wasReopened = after?.isActive;
  const isDemotion = run.changes.get(userName).fields.every(({ field }) => field === "isAdmin");
  if (isDemotion && !person.hasOwnAccount) person.wasDemotedFirst = true;
  noteOverwritten(userName, before, after, intent, model);
  noteChangedFields(call, before, after, model);
  if (after?.isActive) person.isOffForLeave = false;
  if (before?.isActive && !after.isActive)
    person.isOffForLeave = desiredFor(company, userName).isAway && run.isFaultFree;
  // With `reads: false`, an account that is adopted may be active, and so keeps its teams.
  const isBlindAdoption = run.isWriteOnly && run.changes.get(userName).action === "create";
  if (before && !before.isActive && after.isActive && !person.hasOwnAccount && !isBlindAdoption)
    person.oldTeams = before.teams;
  if (!before && after)
    Object.assign(person, { isGranted: true, wasActive: true, setBy: { ...person.setBy, account: "tool" } });
  if (run.changes.get(userName).action === "deactivate") person.isGranted = false;
}

/** Follows a leave from the first plan that sees it. Whatever else takes access away ends what it remembers. */
function noteGrant(userName, grant, { company, about, run }) {
  const person = about(userName);
  const { access, isAway } = desiredFor(company, userName);
  const isLockedOut = person.isGranted && accountOf(company, userName)?.isActive === false;
  if (isAway && grant.hasEnded && isLockedOut && !person.mayBeRevoked && !run.isWriteOnly)
    person.wasLockedOutBeforeLeave = true;
  if (grant.mayHaveEnded || access === "later") Object.assign(person, { mayBeRevoked: true, isGranted: false });
  if ((access === "no" && !isAway) || grant.mayHaveLeft) Object.assign(person, NO_LEAVE);
}

function noteDone({ change: { userName, action, fields } }, { company, about }) {
  const person = about(userName);
  const { access, fields: declared } = desiredFor(company, userName);
  const isDemotion = action === "patch" && fields.every(({ field }) => field === "isAdmin");
  if (action === "deactivate") Object.assign(person, { isOff: true, wasClosed: true, oldTeams: undefined });
  if (action === "deactivate" || isDemotion || access !== "yes") return;
  Object.assign(person, NO_LEAVE, { mayBeRevoked: false, isGranted: true, wasActive: true, wasClosed: false });
  Object.assign(person, { isOn: true, hasOwnAccount: true, isOnAsAdmin: declared.isAdmin });
}

export function newModel(company) {
  const people = new Map();
  const about = (userName) => people.get(userName) ?? people.set(userName, newPerson()).get(userName);
  const records = { isOn: (userName) => about(userName).isOn, isOff: (userName) => about(userName).isOff };
  const model = { company, about, grants: new Map(), run: undefined, wasLiedTo: false };

  /** The run's grants are stored. */
  function keepGrants() {
    const { run } = model;
    model.grants = run.grants;
    for (const [userName, { hasDays, isFileGone, may }] of run.grants) {
      const person = about(userName);
      // A run that only removes does not say if a `previously` line, which names a leaver, is held.
      const mayBeHeld = run.held.has(userName) || (run.isRemovalsOnly && may.some(({ file }) => file?.previously));
      if (hasDays && !mayBeHeld) person.hadDaysAt = run.startedAt;
      // A person leaves once, under their present address.
      if (may.some(({ isOld }) => isOld)) person.hadDaysAt = undefined;
      if (isFileGone) Object.assign(person, { hasOwnAccount: false, wasDemotedFirst: false });
      // With no state, an account may be a lock-out of anyone who has a file.
      if (!run.hadState && desiredFor(company, userName).access === "yes") person.isGranted = true;
    }
  }

  return {
    changedByHand(userName, before) {
      const person = about(userName);
      const after = accountOf(company, userName);
      for (const field of changedFields(before, after)) person.setBy[field] = "hand";
      if (!isSame(before.teams, after?.teams)) person.oldTeams = undefined;
      if (!after) person.setBy.account = "hand";
      if (!after || after.isActive) Object.assign(person, NO_LEAVE);
      model.run?.touched.add(userName);
    },

    lostState() {
      model.grants = new Map();
      for (const person of people.values()) {
        Object.assign(person, NO_LEAVE, UNSETTLED, { isGranted: false, hadDaysAt: undefined, oldTeams: undefined });
        for (const field of [...FIELDS, "isActive"])
          if (person.setBy[field] === "tool") person.setBy[field] = undefined;
      }
    },

    /** `facts` has `hadState`, `wasListed`, `isFaultFree`, `isRefresh` and `slotsWithErrors`. */
    started(facts) {
      model.run = {
        ...facts,
        ...judgeFiles(company, model.grants, records, facts.slotsWithErrors),
        startedAt: clock.date(),
        isWriteOnly: company.settings.reads === false,
        changes: new Map(),
        /** Those whom someone changed by hand during the run. */
        touched: new Set(),
        written: new Set(),
        switchedOn: new Set(),
        overwritten: [],
        sideEffects: new Map(),
        changed: [],
        acceptedAt: new Map(),
      };
      for (const [userName, grant] of model.run.grants) noteGrant(userName, grant, model);
    },

    planned({ plan: { changes, awaiting, held }, blocked, leaversWithAccess }) {
      const byName = (all) => new Map(all.map((change) => [change.userName, change]));
      const all = [...changes, ...awaiting];
      for (const { userName } of all) about(userName).wasRefreshed ||= model.run.isRefresh;
      Object.assign(model.run, {
        changes: byName(all),
        awaiting: byName(awaiting),
        held: byName(held),
        activates: byName(all.filter(({ action, reactivates }) => action === "create" || reactivates)),
        isBlocked: blocked !== undefined,
        isRemovalsOnly: leaversWithAccess !== undefined,
      });
    },

    saved: () => {
      if (model.grants !== model.run.grants) keepGrants();
    },

    /** Until a list is stored, a 404 to the list passes for a server of 2019, whose word is taken for a write. */
    answeredFalsely({ method }) {
      model.wasLiedTo = true;
      model.run.isUnverified ||= method === "GET" && !model.run.wasListed;
    },

    /** At every write, whether or not it has an effect. */
    wrote(call, before, intent) {
      checkWrite(call, before, intent, model);
      noteWrite(call, before, intent, model);
    },

    accepted({ userName }) {
      const { acceptedAt, activates } = model.run;
      // A demotion may be sent by itself while the activation is held.
      if (!accountOf(company, userName)?.isActive) return;
      if (activates.has(userName) && !acceptedAt.has(userName)) acceptedAt.set(userName, clock.elapsed());
    },

    ended(result) {
      const { run } = model;
      // What Totango accepted counts once there has been a moment to save it.
      for (const [userName, at] of run.acceptedAt) {
        const isSaved = result.savesWorked && clock.elapsed() - at > 1000;
        if (isSaved && run.changes.get(userName).reactivates) about(userName).isGranted = true;
        about(userName).wasActive = true;
      }
      const saysDisabled = ({ reason, notes }) => /disabled by hand|enable them in Totango/.test([reason, notes]);
      for (const { change } of result.outcomes.filter(saysDisabled)) about(change.userName).wasReportedDisabled = true;
      // What the server then ignored or spoilt is as unknown to the tool as a change by hand.
      for (const userName of run.isUnverified ? run.changes.keys() : []) {
        for (const field of ["isActive", "isAdmin", "account"]) about(userName).setBy[field] = "hand";
        run.touched.add(userName);
      }
      checkRun(result, model);
      for (const userName of run.changes.keys()) Object.assign(about(userName), UNSETTLED);
      for (const userName of run.activates?.keys() ?? []) about(userName).hasOwnAccount ||= run.written.has(userName);
      for (const outcome of result.isSaved ? result.outcomes : [])
        if (outcome.status === "done") noteDone(outcome, model);
      model.run = undefined;
    },
  };
}
