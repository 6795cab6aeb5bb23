// One history, from a seed: merges, days, changes by hand and lost state, with a run with faults after each few.
// The planner, the applier, the Totango client, the lock and the state formats are the product's own.
import { openLedger } from "../../src/core/apply/ledger.ts";
import { runPlan } from "../../src/core/apply/run.ts";
import { parseConfig } from "../../src/core/config/config.ts";
import { hasWork } from "../../src/core/model/plan.ts";
import { SANDBOX_LOGIN } from "../../src/core/sandbox/gate.ts";
import { subjectOf } from "../../src/core/sandbox/routes.ts";
import { parseState } from "../../src/core/state/format.ts";
import { parseHistory, withUnfinished } from "../../src/core/state/history.ts";
import { lockStore } from "../../src/core/state/lock.ts";
import { openTenant } from "../../src/core/totango/tenant.ts";
import { parseUserFiles } from "../../src/core/users/user-files.ts";
import { planWorkspace } from "../../src/core/workspace/plan.ts";
import { planRevocations } from "../../src/core/workspace/revocations.ts";
import { clock } from "../../src/lib/clock.ts";
import { Failure, Interrupted } from "../../src/lib/problem.ts";
import { override } from "../support/override.ts";
import { accountOf, BY_HAND, checkoutOf, dateOf, MERGES, newCompany } from "./company.ts";
import { memoryStore, virtualClock } from "./machine.ts";
import { newModel, Violation } from "./model.ts";
import { FAULTS, meets, transportTo } from "./network.ts";
import { seededRandom } from "./random.ts";

const MERGE_ODDS = [
  "write",
  "write",
  "write",
  "write",
  "tweak",
  "tweak",
  "tweak",
  "remove",
  "remove",
  "move",
  "leave",
  "leave",
  "role",
  "ignore",
  "breakMain",
];
const HAND_ODDS = [
  "lockOut",
  "lockOut",
  "lockOut",
  "lockOut",
  "enable",
  "retitle",
  "addTeam",
  "promote",
  "demote",
  "remove",
];
/** What may still fail once all faults are over: each waits for a person, and says so. */
const NEEDS_A_PERSON =
  /someone else's|disabled it on purpose|before their leave|remove `previously`|old account stays|tenant\.(updates|activeFlag|reads)|changed other fields too|Add `(license|teams):`|does not list this account|seat is left|is in use|does not exist|a circle|Create the team|cut it short|has its externalId|enable it in Totango/;

const configs = new Map();
const noPlace = () => ({});
const notify = () => {};

/** What the planner needs of a workspace, from memory. */
function workspaceOf({ company, disk }, tenant) {
  const { texts, config: text } = checkoutOf(company);
  if (configs.size > 5000) configs.clear();
  if (!configs.has(text)) configs.set(text, parseConfig(text, "totango.yaml"));
  const settings = { ...configs.get(text), today: dateOf(company.day), locate: noPlace };
  const userFiles = parseUserFiles(texts.keys(), (file) => texts.get(file), settings);
  const errors = userFiles.problems.filter(({ severity }) => severity === "error");
  const state = parseState(disk.state, "state");
  const faulty = errors.map(({ file }) => company.files.get(/\w+(?=\.yaml)/.exec(file)[0]));
  return {
    ...settings,
    state,
    hasInvalidFile: new Set(faulty.map((file) => file?.userName)),
    uncheckedUserFiles: () => userFiles,
    userFiles() {
      if (errors.length > 0) throw new Failure(errors);
      return { ...userFiles, locate: noPlace };
    },
    snapshot: async () => ({ state }),
    tenant: async () => tenant(settings.config),
  };
}

function changeByHand({ company, model, random, log }, kind, isDuringRun) {
  const userName = random.pick([...company.sandbox.accounts.keys()].filter((name) => !name.startsWith("outsider")));
  if (!userName) return;
  log(`by hand: ${kind} ${userName}`);
  const before = accountOf(company, userName);
  BY_HAND[kind](company, userName);
  model.changedByHand(userName, before, isDuringRun);
}

function chooseFaults({ random, company }) {
  const fault = () => ({
    name: random.pick(Object.keys(FAULTS)),
    from: random.below(8),
    lasts: random.pick([1, 1, 2, 5, 100]),
  });
  const faults = [0.45, 0.15].flatMap((odds) => (random.odds(odds) ? fault() : []));
  const event = () => ({
    at: random.below(30),
    what: random.pick(["kill", "kill", "kill", "signal", "lockOut", "expiry"]),
  });
  return {
    faults: faults.filter(({ name }) => company.sandbox.quirks.reads || !FAULTS[name].isFalseAnswer),
    event: random.odds(0.4) ? event() : undefined,
    savesFailFrom: random.maybe(0.06, 0, 1, 1, 2),
  };
}

/** The tenant's side of a run: it answers calls, and shows every write to the model. */
function serverOf({ company, model, disk, log }, { faults = [] }, tally) {
  const { sandbox } = company;
  return (call) => {
    const number = tally.calls++;
    const { name } =
      faults.find(({ name, from, lasts }) => number >= from && number < from + lasts && meets(FAULTS[name], call)) ??
      {};
    const fault = FAULTS[name];
    call.userName = subjectOf(call);
    const isWrite = call.method !== "GET" && call.userName;
    const before = isWrite ? accountOf(company, call.userName) : undefined;
    const answer = !fault || fault.lands ? sandbox.handle(call) : undefined;
    log(
      () =>
        `  ${call.method} ${decodeURIComponent(call.url).replace(/.*Users/, "")} ${JSON.stringify(call.body?.Operations ?? call.body) ?? ""} -> ${answer?.status ?? ""} ${name ?? ""}`,
    );
    if (fault?.isFalseAnswer) model.answeredFalsely(call);
    if (isWrite) model.wrote(call, before, disk.users()[call.userName]);
    return fault?.answer ?? answer;
  };
}

/** As `github apply` does it. Returns whether the run was green, and its outcomes. */
async function apply(world, injected, refresh) {
  const { company, model, disk, time, random, log } = world;
  const stop = new AbortController();
  const tally = { calls: 0, saves: 0 };
  const hadState = disk.state !== undefined;
  const isFaultFree = !injected.faults?.length && !injected.event && injected.savesFailFrom === undefined;
  let violation = null;
  const serve = serverOf(world, injected, tally);
  const watched = (call) => {
    try {
      return serve(call);
    } catch (cause) {
      violation ??= cause;
      return { status: 500 };
    }
  };
  const onReply = (call, { status, body }) => {
    // A login page answers 200, and accepts nothing.
    const isAccepted = status < 300 && typeof body !== "string";
    if (call.method !== "GET" && call.userName && isAccepted) model.accepted(call, clock.elapsed());
  };
  let tenant = null;
  const connect = (config) => {
    const credentials = { variable: "TOTANGO_USERNAME", ...SANDBOX_LOGIN };
    const tokenUrl = `https://api.totango.com${company.sandbox.quirks.prefix}/oauth2/api/v1/token`;
    tenant ??= openTenant(config, {
      url: config.tenant.url,
      tokenUrl,
      credentials,
      stop,
      notify,
      transport: transportTo(watched, onReply, clock, random),
    });
    return tenant;
  };
  disk.fails = () => tally.saves++ >= injected.savesFailFrom;

  async function work() {
    const workspace = workspaceOf(world, connect);
    const { state, config, hasInvalidFile } = workspace;
    const present = new Set([...company.files.values()].map(({ userName }) => userName));
    const departed = new Set([...model.filed].filter((userName) => !present.has(userName)));
    model.planned({ changes: [], awaiting: [] }, { hadState, hasInvalidFile });
    const whole = await planWorkspace(workspace, { departed, refresh }).catch((cause) => {
      if (!(cause instanceof Failure)) throw cause;
    });
    const isMainBroken = !whole || whole.blocks.length > 0;
    const plan = isMainBroken ? (await planRevocations(workspace, { departed })).plan : whole;
    world.token = whole?.blocks[0]?.approve;
    model.planned(plan, { isMainBroken, hadState, hasInvalidFile, isFaultFree });
    log(
      () =>
        `  plan${isMainBroken ? " (main is broken)" : ""}: ${[...plan.changes, ...plan.awaiting].map(({ action, userName, fields }) => `${action} ${userName} ${fields.map(({ field }) => field)}`).join("; ")}`,
    );
    if (!hasWork(plan, state)) return { isMainBroken, outcomes: [], unsaved: [] };
    const lock = await lockStore(memoryStore(disk, clock, random.pick([400, 5000])), stop, notify);
    const run = {
      plan,
      ledger: openLedger(plan, state, {}),
      lock,
      config,
      provenance: { run: {} },
      signal: stop.signal,
      notify,
      onSent() {},
    };
    return {
      isMainBroken,
      isPartial: plan.isPartial,
      ...(await runPlan({ ...run, tenant: connect(config) }).finally(lock.release)),
    };
  }

  const { value, cause } = await time.drive(work(), (count) => {
    if (violation) return "kill";
    if (count !== injected.event?.at) return undefined;
    const { what } = injected.event;
    log(`  ${what}`);
    if (what === "signal") stop.abort(new Interrupted("a signal"));
    if (what === "expiry") company.sandbox.tokens.clear();
    if (what === "lockOut" && tally.calls > 0) changeByHand(world, "lockOut", true);
    return what;
  });
  if (violation || (cause && !(cause instanceof Failure))) throw violation ?? cause;

  const outcomes = value?.outcomes ?? [];
  for (const { change, status, reason, notes } of outcomes)
    log(() => `  ${status} ${change.userName} ${reason ?? ""} ${notes ?? ""}`);
  const isSaved = value?.unsaved.length === 0;
  const isGreen =
    isSaved && !value.isMainBroken && !value.isPartial && outcomes.every(({ status }) => status === "done");
  model.ended({
    outcomes,
    isGreen,
    isSaved,
    isFaultFree: isFaultFree && isSaved,
    savesWorked: injected.savesFailFrom === undefined,
    sawReads: tenant?.reader.hasReads() === true && outcomes.length > 0,
    hasState: disk.state !== undefined,
    time: clock.elapsed(),
    entries: () => withUnfinished(parseHistory(disk.history).entries, parseState(disk.state, "state")),
  });
  return { isGreen, isMainBroken: value?.isMainBroken, outcomes };
}

function between(world) {
  const { company, model, disk, random, log } = world;
  for (let left = 1 + random.below(3); left > 0; left--) {
    const kind = random.pick(MERGE_ODDS);
    const slot = random.pick(company.slots);
    MERGES[kind](company, slot, random);
    model.merged();
    log(
      () =>
        `merge: ${kind} ${slot} ${JSON.stringify(company.files.get(slot)) ?? ""} ${JSON.stringify([company.role, company.ignore, company.mainProblem])}`,
    );
  }
  company.day += random.pick([0, 0, 1, 1, 2]);
  if (random.odds(0.45)) changeByHand(world, random.pick(HAND_ODDS), false);
  if (world.token && random.odds(0.5)) company.approve = world.token;
  if (random.odds(0.04)) {
    log("the state is lost");
    Object.assign(disk, { state: undefined, history: "", holder: undefined });
    model.lostState();
  }
}

async function live(world) {
  const { company, model, random, log } = world;
  model.merged();
  for (let left = 3 + random.below(5); left > 0; left--) {
    between(world);
    const injected = chooseFaults(world);
    const refresh = company.sandbox.quirks.reads && random.odds(0.08);
    log(() => `apply on ${dateOf(company.day)}${refresh ? " --refresh" : ""} ${JSON.stringify(injected)}`);
    await apply(world, injected, refresh);
  }
  // With the faults over, it must settle: one run finds an account missing, one may be blocked, and one does the rest.
  company.mainProblem = undefined;
  company.day++;
  let last = { isGreen: false, outcomes: [] };
  for (let left = 3; left > 0 && !last.isGreen; left--) {
    company.approve = world.token ?? company.approve;
    log("apply with no faults");
    last = await apply(world, {}, false);
  }
  const stuck = last.outcomes.find(({ status, reason }) => status !== "done" && !NEEDS_A_PERSON.test(reason));
  if (stuck && !last.isMainBroken) throw new Violation(`it never settles: ${stuck.change.userName}: ${stuck.reason}`);
  return last.isGreen;
}

/** Returns whether it ended green. Throws if a rule is broken. `lines` gets the log, if it is given. */
export async function play(seed, lines?) {
  const random = seededRandom(seed);
  const time = virtualClock(random);
  const restore = override(clock, time.clock);
  const company = newCompany(random);
  const model = newModel(company);
  let users = null;
  const disk = {
    state: undefined,
    history: "",
    users() {
      users ??= JSON.parse(disk.state ?? "{}").users ?? {};
      return users;
    },
    onSave(text) {
      disk.state = text;
      users = null;
      model.saved();
    },
  };
  const log = (line) => lines?.push(typeof line === "string" ? line : line());
  log(() => `tenant: ${JSON.stringify([company.quirks, company.settings, [...company.sandbox.accounts.values()]])}`);
  try {
    return await live({ company, model, disk, time, random, log });
  } finally {
    restore();
  }
}

/** Plays a range of seeds. The first that breaks a rule is played again, to print its log. */
export async function playAll(first, amount) {
  let green = 0;
  for (let seed = first; seed < first + amount; seed++) {
    try {
      green += Number(await play(seed));
    } catch (cause) {
      const lines = [];
      await play(seed, lines).catch(() => {});
      throw new Error(`Seed ${seed}: ${cause instanceof Violation ? cause.message : cause.stack}\n${lines.join("\n")}`);
    }
  }
  return green;
}
