// Edits, faults and interruptions in any order. Whatever happened, clean applies must bring everything to agree.
import { rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Interrupted } from "../../src/model/problem.ts";
import { parseHistory } from "../../src/state/history.ts";
import { applyIn, planIn } from "../support/engine.ts";
import { email, isWrite, scimError, world } from "../support/world.ts";

const PEOPLE = ["ana", "bo", "cy", "di"];
const day = (number) => `2027-01-${String(number).padStart(2, "0")}`;
const maybe = (...values) => fc.constantFrom(undefined, ...values);
const seldom = (...values) => fc.constantFrom(...Array(values.length * 4).fill(undefined), ...values);

const fields = fc.record({
  title: maybe("CSM", "Lead"),
  name: maybe({ givenName: "A" }, { givenName: "B", familyName: "C" }),
  license: maybe(["spark"], ["spark", "zoe"]),
  teams: maybe(["X"], ["X", "Y"]),
  isAdmin: maybe(true, false),
  managerEmail: maybe("outsider@example.com"),
  isActive: seldom(false),
  role: maybe("csm"),
  startsOn: seldom(day(2), day(4)),
  endsOn: seldom(day(4), day(6)),
});
const role = fc.record({ title: maybe("By role"), teams: maybe(["R"], ["R", "X"]), isAdmin: maybe(true) });
const person = fc.constantFrom(...PEOPLE);
const FAULTS = {
  refused: { instead: scimError(400, "Refused") },
  down: { instead: { status: 503 } },
  landsThenFails: { lands: true, instead: { status: 502 } },
  reset: { instead: "reset" },
  lostReply: { lands: true, instead: "reset" },
  throttled: { instead: { status: 429, headers: { "Retry-After": 0 } } },
  loginPage: { instead: { status: 200, body: "<html>" } },
  plain404: { instead: { status: 404, body: "Not Found" } },
  ignored: { instead: { status: 204 } },
};
const trouble = fc.record({
  at: fc.nat(6),
  lasts: fc.constantFrom(1, 1, 2, 5, 100),
  kind: fc.constantFrom(...Object.keys(FAULTS), "expiry", "signal", "kill", "kill", "kill"),
});
const edit = fc.oneof(
  { arbitrary: fc.record({ write: person, fields }), weight: 5 },
  fc.record({ remove: person }),
  fc.record({ move: person }),
  fc.record({ role }),
  fc.record({ days: fc.constantFrom(1, 2) }),
);
const round = fc.record({
  edits: fc.array(edit, { minLength: 1, maxLength: 4 }),
  troubles: fc.array(trouble, { maxLength: 2 }),
});
const history = fc.record({
  reads: fc.constantFrom(true, true, true, false),
  rounds: fc.array(round, { minLength: 2, maxLength: 6 }),
});

function applyEdit(w, model, step) {
  const name = step.write ?? step.remove ?? step.move;
  const file = model.files.get(name);
  if (step.write) model.files.set(name, { userName: email(name), ...file, ...step.fields });
  if (step.remove) model.files.delete(name);
  if (step.move && file)
    model.files.set(name, { ...file, userName: email(`${name}${++model.moves}`), previously: file.userName });
  model.role = step.role ?? model.role;
  model.day += step.days ?? 0;
  if (model.files.has(name)) w.user(name, { license: undefined, ...model.files.get(name) });
  else if (file) w.remove(name);
  w.config({ roles: { csm: model.role }, safety: { maxDeactivations: 99, maxDeactivationPercent: 100 } });
}

async function troubledApply(w, model, troubles) {
  const stop = new AbortController();
  let [calls, isDead] = [0, false];
  w.fault = (call) => {
    if (isDead) return FAULTS.reset;
    if (!call.url.includes("/Users")) return undefined;
    const number = calls++;
    const { kind } = troubles.find(({ at, lasts }) => number >= at && number < at + lasts) ?? {};
    if (kind === "expiry") w.sandbox.tokens.clear();
    if (kind === "signal" || kind === "kill") stop.abort(new Interrupted("a test"));
    isDead = kind === "kill";
    // Only a read can expose a write's lie, and a 404 on a read is how a tenant says that it has none.
    if ((kind === "ignored" || kind === "plain404") && !(w.sandbox.traits.reads && isWrite(call))) return undefined;
    return FAULTS[kind];
  };
  await applyIn(w, { today: day(model.day), stop, isDead: () => isDead, checkpointMs: 2 });
  w.fault = () => undefined;
}

/** What the tenant should hold for a file, worked out apart from the planner. */
function expected(file, role) {
  const given = file.role ? role : {};
  return {
    isActive: true,
    title: file.title ?? given.title,
    name: file.name,
    license: file.license ?? [],
    teams: [...new Set([...(file.teams ?? []), ...(given.teams ?? [])])].sort(),
    isAdmin: file.isAdmin ?? given.isAdmin ?? false,
    managerEmail: file.managerEmail,
  };
}

async function expectAgreement(w, model, outsider) {
  const today = day(model.day);
  const { plan, state } = await planIn(w, today);
  expect([plan.changes, plan.awaiting]).toEqual([[], []]);
  const staying = [...model.files.values()].filter((file) => file.isActive !== false && !(file.endsOn < today));
  const entries = w.has("totango.state.history.jsonl")
    ? parseHistory(w.read("totango.state.history.jsonl")).entries
    : [];
  for (const userName of new Set([
    ...w.sandbox.accounts.keys(),
    ...staying.map((file) => file.userName),
    ...state.users.keys(),
  ])) {
    const [live, recorded] = [w.live(userName), state.users.get(userName)];
    const file = staying.find((candidate) => candidate.userName === userName);
    if (userName === outsider.userName) expect([live, recorded]).toEqual([outsider, undefined]);
    else if (file) {
      const { isActive, title, name, license = [], teams = [], isAdmin = false, managerEmail } = live ?? {};
      const actual = { isActive, title, name, license, teams: teams.map((team) => team.name), isAdmin, managerEmail };
      expect(actual, userName).toEqual(expected(file, model.role));
      expect([recorded.isActive, recorded.title, recorded.pending]).toEqual([true, title, undefined]);
    } else
      expect([live?.isActive ?? false, recorded.isActive, recorded.pending], userName).toEqual([
        false,
        false,
        undefined,
      ]);
    const last = entries
      .flatMap((entry) => (entry.userName === userName ? entry.fields : []))
      .findLast(({ field }) => field === "isActive");
    if (recorded) expect(last?.new, `history of ${userName}`).toBe(recorded.isActive);
  }
}

async function play(w, { reads, rounds }, hasTrouble) {
  for (const path of ["users", "totango.state.json", "totango.state.history.jsonl"])
    rmSync(w.path(path), { recursive: true, force: true });
  w.sandbox.accounts.clear();
  w.sandbox.traits.reads = reads;
  w.calls.length = 0;
  w.byHand("outsider", { title: "Not managed" });
  const outsider = w.live("outsider");
  // Someone who always stays keeps the guard against removing everyone out of the way.
  const model = { files: new Map(), role: {}, day: 1, moves: 0 };
  applyEdit(w, model, { write: "stayer", fields: {} });
  await applyIn(w);
  for (const { edits, troubles } of rounds) {
    for (const step of edits) applyEdit(w, model, step);
    await troubledApply(w, model, hasTrouble ? troubles : []);
  }
  model.day = Math.max(model.day, 4);
  // After a 404, one run finds out that an account is missing, and the next creates it.
  for (let runs = hasTrouble ? 2 : 1; runs > 0; runs--) await applyIn(w, { today: day(model.day) });
  await expectAgreement(w, model, outsider);
  expect(w.calls.filter(({ userName }) => userName === outsider.userName)).toEqual([]);
}

const RUNS = Number(process.env.HISTORIES ?? 250);
const SEED = Number(process.env.SEED ?? 2027);

test("after any edits and applies, the tenant matches the files", async () => {
  const w = await world();
  await fc.assert(
    fc.asyncProperty(history, (steps) => play(w, steps, false)),
    { seed: SEED, numRuns: 60 },
  );
});

test("after any edits, faults and interruptions, tenant, state and files agree", { timeout: RUNS * 2000 }, async () => {
  const w = await world();
  await fc.assert(
    fc.asyncProperty(history, (steps) => play(w, steps, true)),
    { seed: SEED, numRuns: RUNS },
  );
});
