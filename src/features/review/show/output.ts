import { labelOf } from "../../../core/model/keys.ts";
import { PROFILE_FIELDS } from "../../../core/model/user.ts";
import type { Block, Document } from "../../../core/output/document/model.ts";
import { command } from "../../../lib/command-line.ts";
import { people as countPeople } from "../../../lib/text.ts";
import { eventSummary } from "../history/output.ts";
import { capacityText, valueText } from "../report/wording.ts";
import type { PersonDetails, PersonSummary, ShowResult } from "./look-up.ts";

const STATUSES: Record<PersonSummary["status"], string> = {
  active: "Their file gives them access.",
  "not started": "They have not started yet.",
  away: "They are on leave, so their file gives them no access today.",
  left: "They have left.",
  ignored: "They are listed under `ignore`, so their account is never changed.",
  "no file": "They have no file that can be read. These values are from the last apply or import.",
};

const DATES: Record<PersonDetails["dates"][number]["event"], string> = {
  starts: "first day",
  "leave-starts": "first day of leave",
  "leave-ends": "last day of leave",
  "admin-ends": "last day as an admin",
  ends: "last day",
};

const label = ({ name, userName }: PersonSummary) => (name ? `${name} (${userName})` : userName);

function peopleTable(title: string, people: PersonSummary[]): Block {
  const rows = people.map(({ userName, name, title, license, isAdmin, status }) => {
    const notes = [isAdmin && "admin", status !== "active" && status].filter(Boolean);
    return [userName, name ?? "", title ?? "", license.join(", "), notes.join(", ")];
  });
  return { title, headings: ["Email", "Name", "Title", "Licence", "Notes"], rows };
}

/** Said only where the state differs from the files: someone who looks up a leaver must not be falsely reassured. */
function unappliedNote({ status, isCutOff, isActiveInState }: PersonDetails): string | false {
  const check = `Run ${command("plan")} to see why.`;
  if (status === "active" && !isCutOff) return !isActiveInState && `That is not known to be applied. ${check}`;
  if (status === "ignored" || (status === "no file" && !isCutOff)) return false;
  return isActiveInState === true && `But their account was still active after the last apply. ${check}`;
}

function personDocument(person: PersonDetails): Document {
  const { status, isCutOff, file, role, formerAddresses, values, dates, reports, history } = person;
  const sources = { file: "their file", role: `role ${role}`, state: "last applied" };
  const facts = [
    label(person),
    isCutOff ? "They were cut off, so they are allowed no access, whatever their file says." : STATUSES[status],
    person.reason !== null && `Reason: ${person.reason}`,
    unappliedNote(person),
    person.isProtected && "The account is protected, so it is never deactivated.",
    `File: ${file ?? "none"}`,
    role !== null && `Role: ${role}`,
    formerAddresses.length > 0 && `Old address: ${formerAddresses.join(", ")}`,
  ];
  const rows = values.map(({ field, value, source }) => [labelOf(field), valueText(value), sources[source]]);
  return [
    { lines: facts },
    { title: "Values", headings: ["Key", "Value", "From"], rows },
    { title: "Coming dates", items: dates.map(({ date, event }) => `${date}: ${DATES[event]}`) },
    peopleTable("Reports", reports),
    { title: "Latest history", items: history.map(eventSummary) },
  ];
}

function groupBlock(title: string, people: PersonSummary[]): Block {
  return people.length > 0
    ? peopleTable(`${title}, ${countPeople(people.length)}`, people)
    : { lines: [`${title} has nobody.`] };
}

function roleDocument({ name, values, people }: ShowResult["roles"][number]): Document {
  const given = PROFILE_FIELDS.filter((field) => values[field] !== undefined);
  return [
    { title: `Role ${name} gives`, items: given.map((field) => `${labelOf(field)}: ${valueText(values[field])}`) },
    groupBlock(`Role ${name}`, people),
  ];
}

function peopleDocument(people: PersonDetails[]): Document {
  const [first, second] = people;
  if (!first || !second) return people.flatMap(personDocument);
  return [
    peopleTable(`${countPeople(people.length)} match`, people),
    { lines: [`To see one of them, give their address: ${command("show", first.userName)}.`] },
  ];
}

export function lookUpDocument({ people, teams, roles, capacity }: ShowResult): Document {
  const everyone = [people, ...[...teams, ...roles].map((group) => group.people)].flat();
  const held = capacity.filter((cap) => everyone.some(({ license }) => license.includes(cap.license)));
  return [
    ...teams.map((team) => groupBlock(`Team ${team.name}`, team.people)),
    ...roles.flatMap(roleDocument),
    ...peopleDocument(people),
    ...(held.length > 0 ? [{ lines: held.map(capacityText) }] : []),
  ];
}
