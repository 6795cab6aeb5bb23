// A company's files, its tenant, and what its people do to both between runs.
import { createSandbox } from "../../src/core/sandbox/sandbox.ts";

const EXT = "urn:ietf:params:scim:schemas:totango:1.0:User";
export const MAX_LEAVERS = 2;
const SLOTS = ["ana", "bo", "cy", "di"];
export const STAYER = "stayer@example.com";
const MANAGER = "outsider@example.com";

const DATES = Array.from({ length: 32 }, (_, day) => `2027-01-${String(day).padStart(2, "0")}`);
export const dateOf = (day) => DATES[day];

/** Each quirk of a tenant, and the config that answers it, which a company may or may not have found. */
const QUIRKS = [
  [{ reads: false }, { reads: false }],
  [{ listsDisabled: false }],
  [{ clearsOnDeactivation: true }],
  [{ patchReplacesExtension: true }, { updates: "replace" }],
  [{ patchAppends: true }, { updates: "replace" }],
  [{ secondFlag: true }, { activeFlag: "isActive" }],
  [{ uniqueExternalIds: true }],
  [{ seats: { zoe: 1 } }],
  [{ hides: ["isActive"] }, { reads: false }],
  [{ hides: ["isAdmin"] }],
  [{ hides: ["teams"] }],
  [{ listsExtension: false }, { reads: false }],
  [{ managersMustExist: true, refusesCycles: true }],
  [{ hides: ["title"] }],
  [{ pageSize: 2 }],
  [{ largestCount: 100 }],
  [{ listsExtension: false, readsOne: true }],
  [{ showsTeamsAs: "groups" }],
  [{ showsTeamsAs: "keyed" }],
  [{ capitalises: true }],
  [{ respells: true }],
  [{ knownTeams: ["X", "R"] }],
  [{ longestTitle: 4 }],
  [{ prefix: "/t01/on" }],
  [{ busyForMs: 3000 }],
  [{ clockAheadMs: 3_600_000 }],
  [{ needsUserAgent: true }],
  [{ dialect: "rfc7644" }],
  [{ dialect: "rfc7644", showsIds: true, readsOne: true }],
  [{ dialect: "rfc7644", replaceKeepsOmitted: true }],
];

function chooseTenant(random) {
  const quirks = {};
  const settings = {};
  for (let left = random.pick([0, 1, 1, 1, 2, 3]); left > 0; left--) {
    // The first few quirks are the ones that bear on access.
    const [quirk, answer] = random.pick(random.odds(0.5) ? QUIRKS.slice(0, 10) : QUIRKS);
    Object.assign(quirks, quirk);
    if (random.odds(0.7)) Object.assign(settings, answer);
  }
  // With the only flag that the dialect writes hidden, no deactivation could ever be confirmed.
  if (quirks.hides?.includes("isActive")) quirks.secondFlag = false;
  if (quirks.dialect) Object.assign(settings, { dialect: quirks.dialect });
  if (quirks.reads !== false && settings.reads !== false) return { quirks, settings };
  // With no reads, nothing can show a write that went wrong, and an id cannot be had.
  const { reads = true, hides = [], clearsOnDeactivation, uniqueExternalIds, seats = {} } = quirks;
  return {
    quirks: { reads, hides, clearsOnDeactivation, uniqueExternalIds, seats },
    settings: { reads: settings.reads },
  };
}

function someFields(random, { day, files }) {
  const { maybe } = random;
  const soon = (share, from) => maybe(share, ...[0, 1, 2].map((days) => dateOf(Math.max(1, day + from + days))));
  const isAdmin = maybe(0.4, true, true, false);
  const startsOn = soon(0.15, 0);
  const role = maybe(0.3, "csm");
  const endsOn = soon(0.3, -1);
  return {
    title: maybe(0.7, "CSM", "Lead", "Head R&D"),
    name: maybe(0.4, { givenName: "A" }, { givenName: "B", familyName: "C" }),
    externalId: maybe(0.3, "1", "2", "3"),
    license: maybe(0.9, ["spark"], ["spark"], ["zoe"], ["spark", "zoe"]),
    teams: maybe(0.5, ["X"], ["X", "Y"]),
    managerEmail: maybe(0.3, MANAGER, ...[...files.values()].map(({ userName }) => userName)),
    isAdmin,
    adminUntil: isAdmin || role ? undefined : soon(0.15, 0),
    isActive: maybe(0.12, false),
    role,
    startsOn,
    endsOn: startsOn > endsOn ? undefined : endsOn,
  };
}

/** All of one person's addresses begin with their slot. */
export const slotOf = (userName) => /^[a-z]+/.exec(userName)[0];

/** The account at an address, flattened. */
export function accountOf({ sandbox }, userName) {
  const { [EXT]: extension, name, ...core } = sandbox.accounts.get(userName) ?? {};
  if (!core.userName) return undefined;
  const list = (items) => (items?.length > 0 ? items.toSorted() : undefined);
  return {
    ...core,
    ...name,
    ...extension,
    isActive: extension?.isActive === true,
    isAdmin: extension?.isAdmin === true,
    license: list(extension?.license),
    teams: list(extension?.teams?.map((team) => team.name)),
  };
}

function setByHand(company, userName, core, extension) {
  const { accounts, quirks } = company.sandbox;
  const before = accounts.get(userName) ?? { userName, [EXT]: { isActive: true, license: ["spark"] } };
  const clears = extension.isActive === false && quirks.clearsOnDeactivation;
  const next = {
    ...before,
    ...core,
    [EXT]: { ...before[EXT], ...extension, ...(clears && { license: [], teams: [] }) },
  };
  accounts.set(userName, quirks.secondFlag ? { ...next, active: next[EXT].isActive } : next);
}

/** Changes in Totango itself. Each is given an address that has an account. */
export const BY_HAND = {
  lockOut: (company, userName) => setByHand(company, userName, {}, { isActive: false }),
  enable: (company, userName) => setByHand(company, userName, {}, { isActive: true }),
  retitle: (company, userName) => setByHand(company, userName, { title: "Boss" }, {}),
  addTeam(company, userName) {
    const teams = new Set([...(accountOf(company, userName).teams ?? []), "Board"]);
    setByHand(company, userName, {}, { teams: [...teams].map((name) => ({ name })) });
  },
  promote: (company, userName) => setByHand(company, userName, {}, { isAdmin: true }),
  demote: (company, userName) => setByHand(company, userName, {}, { isAdmin: false }),
  remove: (company, userName) => company.sandbox.accounts.delete(userName),
};

/** Changes that are merged to the default branch. Each is given a person's slot. */
export const MERGES = {
  write(company, slot, random) {
    const { userName = `${slot}@example.com`, previously } = company.files.get(slot) ?? {};
    // An old address is not given out again, so that the model need not know whose move is over.
    const address =
      company.files.has(slot) || !company.hasMoved.has(slot) ? userName : `${slot}${++company.moves}@example.com`;
    company.files.set(slot, { userName: address, previously, ...someFields(random, company) });
  },
  tweak(company, slot, random) {
    const key = random.pick(["title", "teams", "license", "isActive", "name", "externalId"]);
    const file = company.files.get(slot);
    if (file) company.files.set(slot, { ...file, [key]: someFields(random, company)[key] });
  },
  leave(company, slot, random) {
    const file = company.files.get(slot);
    const from = Math.max(1, company.day + random.pick([-1, 0, 1, 1]));
    const away = random.maybe(0.85, { from: dateOf(from), until: dateOf(from + random.below(3)) });
    if (file) company.files.set(slot, { ...file, away });
  },
  remove: (company, slot) => company.files.delete(slot),
  move(company, slot, random) {
    const file = company.files.get(slot);
    if (!file) return;
    const startsOn = file.endsOn ? undefined : random.maybe(0.4, dateOf(company.day + 1));
    company.hasMoved.add(slot);
    company.files.set(slot, {
      ...file,
      userName: `${slot}${++company.moves}@example.com`,
      previously: file.userName,
      startsOn,
    });
  },
  role(company, _, { maybe }) {
    company.role = { title: maybe(0.5, "Role"), teams: maybe(0.5, ["R"]), isAdmin: maybe(0.3, true) };
  },
  ignore(company, slot) {
    company.ignore = company.ignore.length > 0 ? [] : [`${slot}@example.com`];
  },
  /** Several people go by any means, often on the day of an earlier round. */
  layOff(company, _, random) {
    if (!(company.lastDay >= company.day)) company.lastDay = company.day + random.pick([-1, 0, 1, 2, 3]);
    const endsOn = dateOf(company.lastDay);
    const share = random.pick([0.5, 0.9]);
    for (const slot of company.slots.filter((each) => company.files.has(each) && random.odds(share))) {
      const file = { ...company.files.get(slot), startsOn: undefined };
      const ending = random.pick([{ endsOn }, { endsOn }, { endsOn }, { isActive: false }, undefined]);
      if (ending) company.files.set(slot, { ...file, ...ending });
      else company.files.delete(slot);
    }
  },
  /** A file with a `typo` still shows whose it is, and an `empty` one does not. */
  breakFile(company, slot, random) {
    if (company.broken.size > 0) company.broken.clear();
    else company.broken.set(slot, random.pick(["typo", "empty"]));
  },
  breakCap(company) {
    company.isOverCap = !company.isOverCap;
  },
};

export function newCompany(random) {
  const { quirks, settings } = chooseTenant(random);
  const company = {
    sandbox: createSandbox({ quirks, rateLimit: { calls: random.pick([100, 100, 8]) } }),
    settings,
    quirks: quirks,
    slots: SLOTS,
    // Someone who always stays keeps the guard against removing everyone out of the way.
    files: new Map([["stayer", { userName: STAYER, license: ["spark"] }]]),
    role: {},
    ignore: [],
    day: 2,
    moves: 0,
    hasMoved: new Set(),
    broken: new Map(),
    isOverCap: false,
    approve: undefined,
  };
  // Most companies start with files, so that there are enough people to pass the removal limits.
  const share = random.pick([0, 0.5, 1]);
  for (const slot of SLOTS.filter(() => random.odds(share))) {
    const { endsOn, isActive, ...fields } = someFields(random, company);
    company.files.set(slot, { userName: `${slot}@example.com`, ...fields });
  }
  setByHand(company, MANAGER, {}, {});
  for (const slot of SLOTS.filter(() => random.odds(0.3))) {
    const core = { externalId: random.maybe(0.3, `old-${slot}`), displayName: random.maybe(0.5, "Was here") };
    const extension = {
      isActive: random.odds(0.5),
      isAdmin: random.odds(0.4),
      teams: random.maybe(0.5, [{ name: "R" }]),
    };
    setByHand(company, `${slot}@example.com`, core, extension);
  }
  return company;
}

const yamlOf = (value) => {
  if (Array.isArray(value)) return `[${value.join(", ")}]`;
  return typeof value === "object" ? `{ ${linesOf(value).join(", ")} }` : String(value);
};
const linesOf = (data) =>
  Object.entries(data).flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${yamlOf(value)}`));

/** The default branch, as text. */
export function checkoutOf({ files, role, ignore, settings, broken, isOverCap, approve, sandbox }) {
  const texts = new Map([...files].map(([slot, file]) => [`users/${slot}.yaml`, `${linesOf(file).join("\n")}\n`]));
  for (const [slot, how] of broken) {
    const file = `users/${slot}.yaml`;
    texts.set(file, how === "typo" ? `${texts.get(file) ?? ""}endsOnn: 2027-01-01\n` : "");
  }
  const config = {
    tenant: { url: `https://api.totango.com${sandbox.quirks.prefix}/api/v2/scim/services/235`, ...settings },
    safety: { maxDeactivations: MAX_LEAVERS, maxDeactivationPercent: 100, approve },
    ignore,
    roles: { csm: role },
    policy: { seats: { spark: isOverCap ? 1 : undefined } },
  };
  return { texts, config: JSON.stringify(config) };
}
