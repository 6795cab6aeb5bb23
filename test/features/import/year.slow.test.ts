// A year of weekly lists through the real job, git and GitHub's stand-in, held against year-model.ts.
// HR_YEARS=20 plays more seeds, and HR_SEED=7 starts at that one.
import { rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { example } from "../../support/github.ts";
import { company } from "./company.ts";
import {
  accessOf,
  daysAfter,
  expectedFor,
  hasLeftHr,
  isAway,
  isOut,
  moved,
  newFile,
  newPerson,
  offboarded,
  rowOf,
} from "./year-model.ts";

const FIRST_SEED = Number(process.env.HR_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.HR_YEARS ?? 2) }, (_, index) => FIRST_SEED + index);
/** Few, so that several things happen to each. */
const STAFF = 9;
const CONFIG = {
  safety: { maxDeactivations: 99, maxDeactivationPercent: 100 },
  roles: { csm: { license: ["spark"] } },
  alerts: { assignees: ["ida"] },
  // Nobody touches the three who are exempt, so that no plan deactivates everyone.
  import: { only: { Dept: ["CS"] }, role: "csm", exempt: ["x@example.com", "y@example.com", "z@example.com"] },
};

const idsIn = (text = "") =>
  [...new Set([...text.matchAll(/\bp(\d+)[\w.]*@/g)].map(([, id]) => Number(id)))].sort((a, b) => a - b);

async function start(seed) {
  const people = Array.from({ length: STAFF }, (_, index) => newPerson(index + 1));
  for (const person of people) person.file = newFile(person.hr.address);
  const users = Object.fromEntries(people.map(({ id }) => [`p${id}`, { externalId: String(id) }]));
  const c = await company({ users: { ...users, x: {}, y: {}, z: {} }, config: CONFIG });
  const numbers = fc.sample(fc.noBias(fc.nat(1e6)), { seed, numRuns: 5000 });
  const pick = (items) => items[numbers.pop() % items.length];
  return { ...c, people, pick, today: "2027-01-04", log: [], named: [], moves: 0, reviews: 0, edited: undefined };
}

/** The user files of a commit, by employee number. */
function filesAt({ w }, commit) {
  const lines = w.git("grep", "--null", "", commit, "--", "users/p*").split("\n");
  const texts = new Map();
  for (const [path, line] of lines.map((each) => each.split("\0")))
    texts.set(path, `${texts.get(path) ?? ""}${line}\n`);
  const files = [...texts].map(([path, text]) => ({ ...parse(text), path: path.split(":")[1] }));
  return new Map(files.map((file) => [Number(file.externalId), file]));
}

function accessAt(year, commit) {
  const files = filesAt(year, commit);
  return year.people.map(({ id }) => {
    const file = files.get(id);
    return !file || file.isActive === false || file.endsOn < year.today
      ? "out"
      : `${file.userName} until ${file.endsOn}`;
  });
}

async function run({ w, today }, line) {
  const result = await w.run(`${line} --today ${today}`);
  expect(result.code, result.all).toBe(0);
}

function editFile(year, { id }, edit) {
  const { path } = filesAt(year, "HEAD").get(id);
  const data = edit(parse(year.w.read(path)));
  if (data) year.w.write(path, JSON.stringify(data, null, 1));
  else rmSync(year.w.path(path));
}

async function answer(year, name, person, decision) {
  const sheet = year.save(["Email,Decision,Reviewer", `${person.file.address},${decision},x@example.com`]);
  await run(year, `review record ${name} ${sheet}`);
}

const isEmployed = (person, { today }) => !hasLeftHr(person, today);
const hasFile = ({ file }) => file && !file.isDeleted;
const hasAccess = (person, { today }) => !isOut(person.file, today);
const isInStep = (person, year) => hasAccess(person, year) && person.hr.address === person.file.address;
const soon = (year) => daysAfter(year.today, year.pick([3, 10, 24, 45]));

/** Each is who it can happen to, and what happens. */
const IN_HR = {
  "is followed by a joiner": [
    ({ id }, { people }) => id === people.length,
    (_, { people }) => people.push(newPerson(people.length + 1)),
  ],
  "gives notice": [isEmployed, ({ hr }, year) => Object.assign(hr, { lastDay: soon(year) })],
  "stays after all": [
    (person, year) => isEmployed(person, year) && person.hr.lastDay,
    ({ hr }) => Object.assign(hr, { lastDay: undefined }),
  ],
  "is terminated": [
    isEmployed,
    ({ hr }, { pick }) =>
      Object.assign(hr, {
        isTerminated: true,
        lastDay: undefined,
        row: pick(["normal", "normal", "blank", "renamed"]),
      }),
  ],
  "is rehired": [
    (person, year) => !isEmployed(person, year),
    (person) => Object.assign(person.hr, { ...newPerson(0).hr, address: person.file?.address ?? person.hr.address }),
  ],
  "drops off the list": [() => true, ({ hr }) => Object.assign(hr, { row: "dropped" })],
  "moves to Sales": [isEmployed, ({ hr }) => Object.assign(hr, { dept: "Sales" })],
  "is corrected": [
    ({ hr }) => hr.row !== "normal" || hr.dept !== "CS",
    ({ hr }) => Object.assign(hr, { row: "normal", dept: "CS" }),
  ],
  "gets a new address in HR": [
    (person, year) => isInStep(person, year) && !person.file.list.lastDay,
    ({ id, hr }, year) => Object.assign(hr, { address: `p${id}.${++year.moves}@example.com` }),
  ],
};

const IN_THE_FILES = {
  "is dismissed": [
    hasFile,
    async (person, year) => {
      const lastDay = year.pick([undefined, undefined, soon(year)]);
      await run(year, `offboard ${person.file.address} --reason Dismissed${lastDay ? ` --on ${lastDay}` : ""}`);
      person.file = offboarded(person.file, lastDay, year.today);
    },
  ],
  "is removed by a review": [
    (person, year) => hasAccess(person, year) && !isAway(person.file, year.today),
    async (person, year) => {
      // No nightly apply runs here, and a review goes by what was applied.
      if (!year.w.live(person.file.address)?.isActive) await apply(year);
      const name = `r${++year.reviews}`;
      await run(year, `review start ${name} --fallback x@example.com --out ${year.save([])}-${name}`);
      await answer(year, name, person, "remove");
      person.file.review = { isOff: true };
      const sequel = year.pick(["none", "none", "keep", "dismissal and keep"]);
      if (sequel === "none") return;
      if (sequel !== "keep") {
        await run(year, `offboard ${person.file.address}`);
        person.file = offboarded(person.file, undefined, year.today);
      }
      await answer(year, name, person, "keep");
      person.file.review = {};
    },
  ],
  "loses their file": [
    (person) => hasFile(person) && person.id % 3 === 0,
    (person, year) => {
      editFile(year, person, () => undefined);
      person.file.isDeleted = true;
    },
  ],
  "is let back in by hand": [
    (person, year) => hasFile(person) && !hasAccess(person, year),
    (person, year) => {
      editFile(year, person, ({ isActive, endsOn, reason, writtenBy, ...rest }) => rest);
      Object.assign(person.file, { person: {}, review: {}, list: {} });
    },
  ],
  "goes on leave": [
    hasAccess,
    (person, year) => {
      const away = { from: daysAfter(year.today, 2), until: daysAfter(year.today, 40) };
      editFile(year, person, (data) => ({ ...data, away }));
      person.file.away = away;
    },
  ],
  "gets a new address from IT": [
    (person, year) =>
      hasAccess(person, year) && [person.file.address, ...person.file.oldAddresses].includes(person.hr.address),
    async (person, year) => {
      const address = `p${person.id}.${++year.moves}@example.com`;
      await run(year, `change-address ${person.file.address} ${address}`);
      person.file = moved(person.file, address);
    },
  ],
};

async function happen(year, events) {
  const whoFits = (name) => year.people.filter((person) => events[name][0](person, year));
  const name = year.pick(Object.keys(events).filter((each) => whoFits(each).length > 0));
  const person = year.pick(whoFits(name));
  year.log.push(`${year.today} p${person.id} ${name}`);
  await events[name][1](person, year);
}

async function apply(year) {
  const { w, github, people, today } = year;
  const { code, all } = await github.job(`github apply --today ${today}`, "main", "push", example("push"));
  expect(code, all).toBe(0);
  const expected = people
    .filter(({ file }) => !isOut(file, today) && !isAway(file, today))
    .map(({ file }) => file.address);
  const active = [...w.sandbox.accounts.keys()].filter(
    (address) => address.startsWith("p") && w.live(address).isActive,
  );
  expect(active.sort(), "who can log in").toEqual(expected.sort());
}

function listOf({ people, today }) {
  const rows = people.flatMap((person) => rowOf(person, today) ?? []);
  const line = ({ address, id, hasLeft, lastDay, dept }) =>
    [address, id, hasLeft ? "Terminated" : "Active", lastDay, dept].join();
  return ["Email,Employee ID,Status,End Date,Dept", "x@example.com,,Active,,CS", ...rows.map(line)];
}

/** Rule 2. */
function checkIssue(year, named, comments, said) {
  const open = year.hub.issues.filter(({ state }) => state === "open");
  expect(
    open.map(({ body }) => idsIn(body)),
    "rule 2: who is named",
  ).toEqual(named.length > 0 ? [named] : []);
  if (open[0]) {
    expect(open[0].assignees).toMatchObject([{ login: "ida" }]);
    expect(said, "rule 2").not.toContain("files match");
    const told = idsIn(
      comments
        .filter((comment) => year.hub.commentsOn(open[0].number).includes(comment))
        .map(({ body }) => body)
        .join(),
    );
    const news = year.named.length > 0 ? named.filter((id) => !year.named.includes(id)) : [];
    expect(told, "rule 2: news is a comment").toEqual(expect.arrayContaining(news));
  }
  year.named = named;
}

/** What the default branch would be after the merge, going by git. Undefined if there is a conflict. */
function mergeResult({ w }) {
  w.git("fetch", "origin", "totango-import");
  w.git("checkout", "--detach", "main");
  try {
    w.git("merge", "--no-edit", "FETCH_HEAD");
    return w.git("rev-parse", "HEAD");
  } catch {
    return undefined;
  } finally {
    w.git("checkout", "--force", "main");
  }
}

/** Rule 3, for a branch that a person has edited. */
function checkEditedPull(year, pull, wanted) {
  expect(year.tip(), "rule 3: an edit is kept").toBe(year.edited);
  const result = mergeResult(year);
  if (!result) return;
  const differing = accessAt(year, result).flatMap((access, index) => (access === wanted[index] ? [] : index + 1));
  expect(idsIn(year.hub.commentsOn(pull.number).at(-1)?.body), "rule 3: the differences").toEqual(differing);
}

function pushToBranch(year, work) {
  const { w } = year;
  w.git("fetch", "origin", "totango-import");
  w.git("checkout", "--detach", "FETCH_HEAD");
  work();
  w.commit("By hand");
  w.git("push", "origin", "HEAD:totango-import");
  w.git("checkout", "main");
  year.edited = year.tip();
}

function moveMain({ w, today }) {
  w.write("notes.txt", today);
  w.push();
}

const editTitle = ({ w, today }) => w.user("z", { title: today });

async function mergePull(year, { number }, expected) {
  year.github.merge(number, { how: year.pick(["merge", "squash"]) });
  for (const [index, person] of year.people.entries()) person.file = expected[index].file;
  await apply(year);
}

/** What a person may do with the job's own pull request, besides merging it. */
const WITH_THE_PULL = {
  "is left for next week": () => {},
  "is updated": (year, { number }) => {
    moveMain(year);
    year.github.updateBranch(number, { how: year.pick(["merge", "rebase"]), by: "pat" });
  },
  "is edited": (year) => pushToBranch(year, () => editTitle(year)),
  "is edited in a merge commit": (year) => {
    moveMain(year);
    pushToBranch(year, () => [year.w.git("merge", "--no-ff", "--no-commit", "main"), editTitle(year)]);
  },
  "is merged and reverted": async (year, pull, expected) => {
    const { w, github, people } = year;
    const movesSomeone = people.some(({ file }, index) => file && file.address !== expected[index].file.address);
    if (movesSomeone) return mergePull(year, pull, expected);
    w.git("revert", "--no-edit", "--mainline=1", github.merge(pull.number));
    w.push();
    // A joiner's file is then a deleted one.
    for (const [index, { file }] of expected.entries()) people[index].file ??= file && { ...file, isDeleted: true };
    await apply(year);
  },
};

async function playWeek(year) {
  const { w, hub, people, today, pick } = year;
  for (const _ of [1, 2]) await happen(year, IN_HR);
  if (pick([true, true, false])) {
    await happen(year, IN_THE_FILES);
    w.push();
    await apply(year);
  }

  const known = hub.comments.length;
  const { code, all, summary } = await year.weekly(listOf(year), ` --today ${today}`);
  expect(code, all).toBe(0);
  const expected = people.map((person) => expectedFor(person, today));
  const named = people.filter((_, index) => expected[index].isNamed).map(({ id }) => id);
  checkIssue(year, named, hub.comments.slice(known), all + summary);

  const wanted = expected.map(({ file }) => accessOf(file, today));
  const pull = hub.pulls.find(({ state }) => state === "open");
  if (year.edited) {
    checkEditedPull(year, pull, wanted);
    if (pick([true, false])) [pull.state, year.edited] = ["closed", undefined];
    return;
  }
  const result = pull ? mergeResult(year) : "main";
  expect(result, "rule 3: the job's own branch has no conflict").toBeDefined();
  expect(accessAt(year, result), "rule 1: what the pull request gives").toEqual(wanted);
  if (!pull) return;
  const fate = pick([true, false]) ? "is merged" : pick(Object.keys(WITH_THE_PULL));
  year.log.push(`${today} the pull request ${fate}`);
  await (WITH_THE_PULL[fate] ?? mergePull)(year, pull, expected);
}

test.each(SEEDS)("a year of weekly lists keeps the three rules (seed %i)", { timeout: 900_000 }, async (seed) => {
  const year = await start(seed);
  try {
    for (let week = 0; week < 52; week++, year.today = daysAfter(year.today, 7)) await playWeek(year);
  } catch (cause) {
    cause.message += `\nOn ${year.today}, after:\n${year.log.join("\n")}`;
    throw cause;
  }
});
