// What `drift --accept`, `--offboard` and `--ignore` do about each difference. All of this is pure.

import { dataOf, editFile, type RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { assertManageable } from "../../core/edit/people.ts";
import type { KeyEdits } from "../../core/edit/user-file.ts";
import { valueAt } from "../../core/edit/yaml.ts";
import { formatYaml } from "../../core/edit/yaml-values.ts";
import { closest, didYouMean } from "../../core/input/suggest.ts";
import type { DriftFinding, FieldDrift } from "../../core/model/drift.ts";
import { isManagerKey, labelOf } from "../../core/model/keys.ts";
import type { State } from "../../core/model/state.ts";
import {
  asList,
  type DesiredUser,
  type FieldName,
  type FieldValue,
  hasEnded,
  isAway,
  isFieldReadable,
  isLeaving,
  type Listing,
  PROFILE_FIELDS,
  sameInTenant,
  sameValue,
  shouldHaveAccess,
  startsLater,
} from "../../core/model/user.ts";
import { quoted } from "../../core/output/text.ts";
import { command } from "../../lib/command-line.ts";
import { Failure } from "../../lib/problem.ts";
import { listOf } from "../../lib/text.ts";
import { type AcceptedEdit, isAcceptance, type Resolution, type Skipped, toEdit } from "./accepted-edit.ts";
import type { Drift } from "./detect.ts";

interface AcceptInput {
  files: RepositoryFiles;
  state: State;
  listing: Listing;
  drift: Drift;
  /** If there are any, only these people's files are edited. */
  named: string[];
}

/** A file adds to its role's teams, and cannot take one away. Teams that stay keep the spelling of the file. */
function acceptTeams(user: DesiredUser, live: string[], { files }: AcceptInput): Resolution[] {
  const { userName, role, fields, fromRole } = user;
  const isAmong = (teams: string[], team: string) => teams.some((other) => sameInTenant("teams", team, other));
  const roleTeams = asList(fromRole?.teams);
  const kept = asList(fields.teams).filter((team) => isAmong(live, team) || roleTeams.includes(team));
  const all = [...kept, ...live.filter((team) => !isAmong(kept, team))];
  const written = [valueAt(dataOf(files, user.file), ["teams"])].flat();
  const own = all.filter((team) => !roleTeams.includes(team) || written.includes(team));
  const edit = { userName, description: `teams: ${quoted(all)}`, changes: { teams: own.length > 0 ? own : null } };

  const lost = roleTeams.filter((team) => !isAmong(live, team));
  const reason = `was taken out of ${listOf(lost.map(quoted))}, which the role \`${role}\` gives. Change the role, or give them another role`;
  return [
    ...(sameValue(all.toSorted(), asList(fields.teams)) ? [] : [edit]),
    ...(lost.length > 0 ? [{ userName, reason }] : []),
  ];
}

/** What makes a file say `value`, whatever its role says. */
function changesFor(user: DesiredUser, field: FieldName, value: FieldValue | undefined, input: AcceptInput): KeyEdits {
  if (field === "isAdmin") return { isAdmin: value === true, adminUntil: null };
  // An empty value overrides the role's, where a missing key would bring it back.
  const empty = field === "license" ? [] : "";
  const changes: KeyEdits = {
    [field]: value ?? (input.files.config.roles.get(user.role ?? "")?.[field] ? empty : null),
  };
  // A file with one of the two manager keys gets neither from its role, so it needs the other too.
  const otherKey = field === "managerEmail" ? "managerExternalId" : "managerEmail";
  if (!isManagerKey(field) || !user.fromRole?.[otherKey]) return changes;
  return { ...changes, [otherKey]: input.listing.users.get(user.userName)?.fields[otherKey] };
}

function acceptValue(user: DesiredUser, field: FieldName, live: FieldValue | undefined, input: AcceptInput) {
  if (field === "teams") return acceptTeams(user, asList(live), input);
  const declared = field === "isAdmin" ? user.fields.isAdmin === true : user.fields[field];
  if (sameInTenant(field, declared, live)) return [];
  const description = `${labelOf(field)}: ${quoted(live)}`;
  return [{ userName: user.userName, description, changes: changesFor(user, field, live, input) }];
}

/** An edit of the same field that is not applied yet would be lost, so that is overwritten only on request. */
function acceptField(user: DesiredUser, { field, recorded, live }: FieldDrift, input: AcceptInput): Resolution[] {
  const resolutions = acceptValue(user, field, live, input);
  const isNamed = input.named.includes(user.userName);
  if (isNamed || sameValue(user.fields[field], recorded) || !resolutions.some(isAcceptance)) return resolutions;
  const reason = `has another change of ${labelOf(field)} in their file, which is not applied yet`;
  return [{ userName: user.userName, reason, needsName: true }];
}

/** A new file, with everything that Totango shows. */
function adoptAccount(userName: string, { listing }: AcceptInput): Resolution[] {
  const live = listing.users.get(userName)?.fields ?? {};
  const values = PROFILE_FIELDS.filter((field) => live[field]).map((field) => ({
    userName,
    description: `${labelOf(field)}: ${quoted(live[field])}`,
    changes: { [field]: live[field] },
  }));
  return [{ userName, description: "a new file, so they keep their access", changes: { userName } }, ...values];
}

/** An apply writes every declared field when it gives access back, so those must be as Totango has them too. */
function acceptReturn(user: DesiredUser, input: AcceptInput): Resolution[] {
  const { listing, files } = input;
  const { today } = files;
  const { userName } = user;
  const live = listing.users.get(userName);
  const changes: KeyEdits = {
    ...(!user.isActive && { isActive: null }),
    ...(hasEnded(user, today) && { endsOn: null }),
    ...(startsLater(user, today) && { startsOn: null }),
    ...(isAway(user, today) && { awayFrom: null, awayUntil: null }),
  };
  const isKnown = (field: FieldName) => isFieldReadable(field, listing.visible, live);
  const values = PROFILE_FIELDS.filter(isKnown).flatMap((field) => {
    if (field === "isAdmin") return acceptValue(user, field, live?.fields.isAdmin === true, input);
    return user.fields[field] === undefined ? [] : acceptValue(user, field, live?.fields[field], input);
  });
  return [{ userName, description: "access again", changes }, ...values];
}

function acceptLockOut({ userName }: DesiredUser, { files }: AcceptInput): Resolution[] {
  const reason = "is in safety.protected, so no file may deactivate them. Enable them in Totango";
  if (files.config.safety.protected.includes(userName)) return [{ userName, reason }];
  return [{ userName, description: "no access (isActive: false)", changes: { isActive: false } }];
}

/** Why each of these is accepted only for someone who is named. */
const NEEDS_NAME: Partial<Record<DriftFinding["kind"], string>> = {
  "active-again": "was deactivated, and has access again",
  "made-admin": "was made an admin",
  missing: "is not listed in Totango, so their file would get `isActive: false`",
};

/** Whether the file needs no edit: it says the same already, or it ends their access, which nothing here may cancel. */
function isSettledByFile(kind: DriftFinding["kind"], user: DesiredUser | undefined, today: string): boolean {
  if (kind === "active-again") return user !== undefined && shouldHaveAccess(user, today);
  if (!user || isLeaving(user, today)) return true;
  if (kind === "disabled") return !shouldHaveAccess(user, today);
  return kind === "made-admin" && user.fields.isAdmin === true;
}

function acceptFinding({ userName, kind, fields }: DriftFinding, input: AcceptInput): Resolution[] {
  const { userFiles, today } = input.files;
  const user = userFiles.users.get(userName);
  if (isSettledByFile(kind, user, today)) return [];
  const reason = NEEDS_NAME[kind];
  if (reason && !input.named.includes(userName)) return [{ userName, reason, needsName: true }];

  if (!user) return adoptAccount(userName, input);
  if (kind === "active-again") return acceptReturn(user, input);
  if (kind === "made-admin") return acceptValue(user, "isAdmin", true, input);
  if (kind === "changed") return fields.flatMap((field) => acceptField(user, field, input));
  return acceptLockOut(user, input);
}

function acceptUnmanaged(userName: string, input: AcceptInput): Resolution[] {
  if (input.files.userFiles.users.has(userName)) return [];
  if (input.named.includes(userName)) return adoptAccount(userName, input);
  return input.drift.forbidden.includes(userName) ? [{ userName, reason: "has no file", needsName: true }] : [];
}

/** What no edit of a file should settle. */
function overdueItems({ drift }: AcceptInput): Skipped[] {
  const reason = (what: string) => `still has ${what} after the date in their file. Run an apply, or change that date`;
  return [
    ...drift.overdue.map(({ userName }) => ({ userName, reason: reason("access") })),
    ...drift.expiredAdmins.map(({ userName }) => ({ userName, reason: reason("admin rights") })),
  ];
}

function assertKnown({ named, files, listing, state }: AcceptInput): void {
  for (const address of named) {
    assertManageable(address, files);
    if (listing.users.has(address) || state.users.has(address) || files.userFiles.users.has(address)) continue;
    const hint = didYouMean(closest(address, listing.users.keys()));
    throw new Failure(`Totango has no account \`${address}\`${hint}`, "Check the address. No file was changed.");
  }
}

export function acceptDrift(input: AcceptInput): AcceptedEdit {
  const { drift, named, files } = input;
  assertKnown(input);
  const resolutions = [
    ...drift.findings.flatMap((finding) => acceptFinding(finding, input)),
    ...drift.unmanaged.flatMap(({ userName }) => acceptUnmanaged(userName, input)),
    ...overdueItems(input),
  ];
  const isWanted = ({ userName }: Resolution) => named.length === 0 || named.includes(userName);
  return toEdit(resolutions.filter(isWanted), files);
}

function offboardAccount(userName: string, { files, state, drift }: AcceptInput): Resolution {
  const skip = (reason: string) => ({ userName, reason });
  if (files.userFiles.users.has(userName)) return skip(`has a file. Run ${command("offboard", userName)}`);
  if (files.config.safety.protected.includes(userName))
    return skip("is in safety.protected. Take them out of it first");
  if (drift.unmanaged.some((account) => account.userName === userName)) {
    const description = "a new file, so they lose access when it is applied";
    return { userName, description, changes: { userName, isActive: false } };
  }
  if (!state.users.has(userName)) return skip("is disabled in Totango already");
  return skip("has left already. If they still have access, the next apply ends it");
}

/** Gives each named account a file that marks it inactive. */
export function offboardUnmanaged(input: AcceptInput): AcceptedEdit {
  assertKnown(input);
  const resolutions = input.named.map((userName) => offboardAccount(userName, input));
  return toEdit(resolutions, input.files);
}

/** Adds each named account to `ignore`. Someone who is managed here is left out, since that would keep a leaver in. */
export function ignoreUnmanaged(input: AcceptInput): AcceptedEdit {
  const { files, named, state } = input;
  assertKnown(input);
  const isManaged = (userName: string) =>
    files.userFiles.users.has(userName) || (state.users.has(userName) && !input.drift.unclaimed.includes(userName));
  const added = named.filter((userName) => !isManaged(userName));
  const reason = `is managed here. To stop that, add them to \`ignore\` in ${files.config.file} by hand`;
  const edit = toEdit(
    named.filter(isManaged).map((userName) => ({ userName, reason })),
    files,
  );
  if (added.length === 0) return edit;

  const { file } = files.config;
  const written = [valueAt(dataOf(files, file), ["ignore"]) || []].flat().map(String);
  // The sandbox needs no config, so there may be none to edit.
  if (files.configText === "") edit.draft.set(file, { after: formatYaml({ ignore: added }) });
  else editFile(edit.draft, files, file, [{ path: ["ignore"], value: [...written, ...added] }]);
  const description = "in `ignore`, so their account is left alone";
  return { ...edit, accepted: added.map((userName) => ({ userName, description })) };
}
