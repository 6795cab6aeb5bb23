// What each address is allowed, worked out with no code of the product. A grant here is the versions of a file that may
// be in force. There are several where the rules leave the product a choice, as when a removal may be over the limits.
import { dateOf, MAX_LEAVERS, STAYER } from "./company.ts";

/** No file names a date that is further ahead. */
const HORIZON = 7;
const NO_FILE = {};

const hasEnded = (file, date) => !file || file.isActive === false || file.endsOn < date;
const isAway = ({ away }, date) => away?.from <= date && date <= away.until;

/** One of yes, no, later, or moving for the old address of someone who has a new one. */
function accessOn({ file, isOld }, day) {
  const date = dateOf(day);
  if (hasEnded(file, date) || isAway(file, date)) return "no";
  if (isOld) return "moving";
  return file.startsOn > date ? "later" : "yes";
}

function rightsOn(version, day) {
  const { file, role } = version;
  const date = dateOf(day);
  const access = accessOn(version, day);
  if (access === "no") return { access, isAway: !hasEnded(file, date) };
  const given = file.role ? role : {};
  const teams = [...new Set([...(file.teams ?? []), ...(given.teams ?? [])])].sort();
  const fields = {
    givenName: file.name?.givenName,
    familyName: file.name?.familyName,
    externalId: file.externalId,
    license: file.license,
    managerEmail: file.managerEmail,
    title: file.title ?? given.title,
    teams: teams.length > 0 ? teams : undefined,
    isAdmin: file.adminUntil ? file.adminUntil >= date : (file.isAdmin ?? given.isAdmin),
  };
  return { access, isLater: file.startsOn > date, fields, file };
}

function versionOf({ files, role }, userName) {
  for (const [slot, file] of files)
    if (file.userName === userName || file.previously === userName)
      return { slot, file, role, isOld: file.userName !== userName };
  return NO_FILE;
}

/** What the files say of one address today, as if all of them could be read. */
export function desiredFor(company, userName) {
  return company.ignore.includes(userName)
    ? { access: "ignored" }
    : rightsOn(versionOf(company, userName), company.day);
}

const daysFrom = (today) => Array.from({ length: HORIZON }, (_, index) => today + index);
const hasLeft = (version, today) =>
  !rightsOn(version, today).isAway && daysFrom(today).every((day) => accessOn(version, day) === "no");

/** The versions that an apply may take from the files for one address. With none, its grant stays as it is. */
function reading(company, userName, grant, slotsWithErrors) {
  const version = versionOf(company, userName);
  if (company.ignore.includes(userName) || company.broken.has(version.slot)) return { versions: [] };
  // An address is managed once an apply has read a file of its own.
  if (!grant && (!version.file || version.isOld)) return { versions: [] };
  if (version.file) return { versions: [version], isSure: !slotsWithErrors.has(version.slot) };
  // Someone who has changed address twice is one person if an apply saw the address in between.
  const slot = grant.may.findLast(({ isOld }) => isOld)?.slot;
  const file = company.files.get(slot);
  if (file?.previously) return { versions: [NO_FILE, { slot, file, role: company.role, isOld: true }] };
  // A missing file may wait while another cannot be read.
  return { versions: [NO_FILE], isSure: slotsWithErrors.size === 0 };
}

/** Whether on some day too many could lose access, by the widest count. */
function mayBeOverLimits(people, { day: today }, records) {
  const mayLose = (version, day) =>
    accessOn(version, day) === "moving" ||
    (accessOn(version, day) === "no" && (day === today || accessOn(version, day - 1) !== "no"));
  const mayBeOn = people.filter(({ userName }) => !records.isOff(userName));
  const losers = (day) =>
    mayBeOn.filter(
      ({ old, versions }) =>
        (day === today && old.mayHaveEnded) || [...old.may, ...versions].some((each) => mayLose(each, day)),
    );
  // To remove everyone is over the limits too.
  const most = records.isOn(STAYER) ? MAX_LEAVERS : 1;
  return daysFrom(today).some((day) => losers(day).length > most);
}

/** Those whose grant shrinks to a day on which too many lose access, by the narrowest count. */
function surelyOverLimits(people, { day: today, approve }, records) {
  const loses = (version, day) =>
    accessOn(version, day) === "no" && (day === today || accessOn(version, day - 1) === "yes");
  const on = people.filter(({ userName, isSure, old }) => isSure && old.must.length > 0 && records.isOn(userName));
  return daysFrom(today).flatMap((day) => {
    // Someone who is on leave has no access to lose on a later day.
    const losers = on.filter(
      ({ versions: [version] }) => loses(version, day) && (day === today || accessOn(version, today) === "yes"),
    );
    const keeps = (version) =>
      [today, Math.max(today, day - 1), day].every((each) => accessOn(version, each) === "yes");
    const added = losers.filter(({ old }) => old.may.every(keeps));
    const earlier = losers.filter(({ old }) => old.may.every((version) => loses(version, day)));
    return added.length + earlier.length > MAX_LEAVERS && !approve ? added.map(({ userName }) => userName) : [];
  });
}

/** `may` bounds what an apply may take away, and `must` what it has to. */
function nextGrant({ old, versions, isSure }, { mayBeRefused, isRefused }, today) {
  const hasPassed = isSure && !mayBeRefused;
  // An old address only ever loses days.
  const replaces = hasPassed && !versions[0].isOld;
  const may = isRefused ? old.may : replaces ? versions : [...old.may, ...versions];
  // Until a file of its own has surely passed, an address may never have become managed.
  const isUnknown = old.must.length === 0 && !(hasPassed && versions[0].file && !versions[0].isOld);
  const must = isUnknown ? [] : hasPassed ? versions : [...old.must, ...versions];
  const surely = (holds) => must.length > 0 && must.every((version) => holds(rightsOn(version, today), version));
  const givesAccess = isSure && accessOn(versions[0], today) === "yes";
  const hadAdmin = old.hadAdmin || surely(({ access, fields }) => access === "yes" && fields.isAdmin);
  const deniesAdmin = ({ fields }) => !fields || fields.isAdmin === false || (hadAdmin && !fields.isAdmin);
  const mayEnd = [...old.may, ...may].some((version) => accessOn(version, today) === "no");
  return {
    may,
    must,
    hadAdmin,
    mayHaveEnded: !givesAccess && (old.mayHaveEnded || mayEnd),
    // A last day may have passed since the last run, whatever the file says by now.
    mayHaveLeft: old.may.some((version) => hasLeft(version, today)),
    hasEnded: surely(({ access }) => access === "no"),
    hasLeft: surely((_, version) => hasLeft(version, today)),
    hasDays: surely((_, version) => !version.isOld && daysFrom(today).some((day) => accessOn(version, day) === "yes")),
    hasAdminEnded: surely(deniesAdmin),
    namesAdmin:
      old.namesAdmin ||
      versions.some(
        ({ file, role }) => file && (file.adminUntil ?? file.isAdmin ?? (file.role && role.isAdmin)) !== undefined,
      ),
    isFileGone: hasPassed && versions[0] === NO_FILE,
  };
}

/**
 * The grants after today's files. `records` says who is surely on or off by what applies have reported.
 * `slotsWithErrors` has every file that `validate` would name.
 */
export function judgeFiles(company, grants, records, slotsWithErrors) {
  const addresses = new Set([...grants.keys(), ...[...company.files.values()].map(({ userName }) => userName)]);
  const people = [...addresses].map((userName) => ({
    userName,
    old: grants.get(userName) ?? { may: [], must: [] },
    ...reading(company, userName, grants.get(userName), slotsWithErrors),
  }));
  const mayBeRefused = mayBeOverLimits(people, company, records);
  const refused = surelyOverLimits(people, company, records);
  const next = people
    .filter(({ old, versions }) => old.may.length + versions.length > 0)
    .map((person) => [
      person.userName,
      nextGrant(person, { mayBeRefused, isRefused: refused.includes(person.userName) }, company.day),
    ]);
  return { grants: new Map(next), mayBeRefused, refused };
}
