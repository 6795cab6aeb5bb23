// An invented company at the end of a quarter, with a few things wrong, the same on every run.

import type { Config, Policy } from "../src/core/model/config.ts";
import type { HistoryEntry } from "../src/core/model/history.ts";
import { emptyState } from "../src/core/model/state.ts";
import { type DesiredUser, FIELDS, type Fields, type LiveUser } from "../src/core/model/user.ts";
import type { ReportInput } from "../src/features/review/report/build.ts";

const words = (text: string) => text.split(", ");
const GIVEN = words(
  "Ana, Bo, Chloé, Dmitri, Efua, Farid, Grace, Hiro, Inês, Jonas, Kavya, Liam, Mei, Noor, Omar, Priya, Tunde",
);
const FAMILY = words(
  "Núñez, Lindqvist, O'Neil, Tanaka, Okafor, Weiss, Raman, van der Berg, Kowalski, Haddad, Moreau, Silva, Webb, Chen, Adeyemi, Rossi, Novak, Park, Fischer",
);
const TEAMS = words("Enterprise, EMEA, Americas, APAC, Onboarding, Renewals, Support");
const TITLES = words(
  "Customer Success Manager, Senior CSM, Account Executive, Solutions Engineer, Renewals Specialist",
);
const START = Date.parse("2027-01-04T09:12:00Z");
const HOUR = 3_600_000;

const pick = (items: string[], index: number) => items[index % items.length] as string;
const at = (hours: number) => new Date(START + hours * HOUR).toISOString();

function addressOf(index: number): string {
  const name = `${pick(GIVEN, index)}.${pick(FAMILY, index)}`.normalize("NFD").replace(/[^\w.]/g, "");
  return `${name.toLowerCase()}${Math.floor(index / (GIVEN.length * FAMILY.length)) || ""}@example.com`;
}

function fieldsOf(index: number, size: number, span: number): Fields {
  const manager = Math.floor((index - 1) / span);
  const leader = index === 0 ? "Chief Customer Officer" : index <= span ? "Director, Customer Success" : "Team Lead";
  return {
    givenName: pick(GIVEN, index),
    familyName: pick(FAMILY, index),
    title: index * span + 1 < size ? leader : pick(TITLES, index),
    license: [index % 7 === 6 ? "viewer" : index % 4 === 3 ? "zoe" : "spark"],
    teams: [...new Set([pick(TEAMS, Math.max(manager, 0)), ...(index % 5 === 0 ? ["Enterprise"] : [])])].sort(),
    managerEmail: index > 0 ? addressOf(manager) : undefined,
    isAdmin: index === 2 || index === 9 || index === 14,
  };
}

function merged(index: number, hours: number): Omit<HistoryEntry, "action" | "fields"> {
  const [author, approver] = index % 2 === 0 ? ["it-desk", "cs-ops"] : ["cs-ops", "security"];
  const merge = { pullRequest: 200 + Math.floor(hours / 20), author, approvedBy: [approver], mergedBy: author };
  return { ...merge, userName: addressOf(index), run: "a", mergedAt: at(hours), time: at(hours + 0.02) };
}

/** Only the keys that a report reads. */
function configOf(size: number): Config {
  const seats: Policy["seats"] = { spark: Math.round(size * 0.7), zoe: Math.round(size * 0.25) };
  return {
    file: "totango.yaml",
    tenant: { url: "https://api.totango.com/api/v2/scim/services/235" },
    safety: { protected: [] as string[] },
    ignore: ["crm-sync@example.com"],
    timezone: "Europe/Paris",
    policy: { seats },
  } as Config;
}

/** `span` is how many report to each manager. */
export function companyOf(size: number, span = 8): ReportInput {
  const config = configOf(size);
  const state = { ...emptyState(), serial: 412, commit: "3f9a1c07be52" };
  const desired = new Map<string, DesiredUser>();
  const accounts = new Map<string, LiveUser>();
  const history: HistoryEntry[] = [];
  const byHand = (userName: string, fields: Fields) => {
    const extras = { core: {}, name: {}, extension: {} };
    accounts.set(userName, { userName, extras, fields: { ...accounts.get(userName)?.fields, ...fields } });
  };

  for (let index = 0; index < size + size / 100; index++) {
    const userName = addressOf(index);
    const fields = fieldsOf(index, size, span);
    const hours = ((index * 11) % 84) * 24 + (index % 7);
    const user: DesiredUser = { userName, file: `users/${index}.yaml`, isActive: true, fields };
    desired.set(userName, user);
    if (index >= size) {
      user.startsOn = "2027-04-19";
      continue;
    }
    const hasLeft = index > size / 4 && index % 37 === 0;
    state.users.set(userName, { ...fields, isActive: !hasLeft });
    byHand(userName, { ...fields, isActive: !hasLeft });
    if (index === 14) user.adminUntil = "2027-04-09";
    if (index % 97 === 50) user.endsOn = "2027-06-30";
    if (hasLeft && index % 2 === 0) {
      user.endsOn = at(hours + 48).slice(0, 10);
      const time = `${at(hours + 72).slice(0, 10)}T00:21:00Z`;
      history.push({
        ...merged(index, hours),
        action: "deactivate",
        fields: [],
        cause: "ended",
        endsOn: user.endsOn,
        time,
      });
    } else if (hasLeft) {
      desired.delete(userName);
      history.push({ ...merged(index, hours), action: "deactivate", fields: [], cause: "file-removed" });
    } else if (fields.isAdmin && index > 2) {
      history.push({ ...merged(index, hours), action: "patch", fields: [{ field: "isAdmin", old: false, new: true }] });
    } else if (index % 29 === 28) history.push({ ...merged(index, hours), action: "create", fields: [] });
  }

  byHand(addressOf(111), { isActive: true });
  byHand(addressOf(64), { license: ["zoe"] });
  byHand("consultant@example.com", { displayName: "Sam Keller", isActive: true, isAdmin: true, license: ["spark"] });
  byHand("crm-sync@example.com", { displayName: "CRM sync", isActive: true, license: ["spark"] });
  return {
    config,
    state,
    desired,
    history: history.sort((a, b) => Date.parse(a.time) - Date.parse(b.time)),
    listing: { users: accounts, visible: new Set(FIELDS) },
    period: { since: "2027-01-01", until: "2027-03-31" },
    madeAt: "2027-04-02T07:29:00.000Z",
    today: "2027-04-02",
    isDayAssumed: false,
  };
}
