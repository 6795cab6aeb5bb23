// One history, from a seed: merges, days, changes by hand and lost state, with a run with faults after each few.
import { subjectOf } from "../../src/core/sandbox/routes.ts";
import { parseState } from "../../src/core/state/format.ts";
import { parseHistory, withUnfinished } from "../../src/core/state/history.ts";
import { setMuted } from "../../src/core/terminal/output.ts";
import { clock } from "../../src/lib/clock.ts";
import { Interrupted, isError } from "../../src/lib/problem.ts";
import { override } from "../support/override.ts";
import { accountOf, BY_HAND, dateOf, MERGES, newCompany } from "./company.ts";
import { memoryStore, virtualClock } from "./machine.ts";
import { newModel } from "./model.ts";
import { FAULTS, meets, transportTo } from "./network.ts";
import { seededRandom } from "./random.ts";
import { Violation } from "./rules.ts";
import { openWorkspace, runApply } from "./run.ts";

const weighted = (weights) => Object.entries(weights).flatMap(([name, weight]) => Array(weight).fill(name));
const MERGE_ODDS = weighted({
  write: 8,
  tweak: 6,
  remove: 4,
  move: 2,
  leave: 4,
  role: 2,
  ignore: 2,
  layOff: 3,
  breakFile: 2,
  breakCap: 1,
});
const HAND_ODDS = weighted({ lockOut: 4, enable: 3, promote: 3, demote: 2, retitle: 1, addTeam: 2, remove: 1 });
/** What may still fail once all faults are over: each waits for a person, and says so. */
const NEEDS_A_PERSON =
  /someone else's|disabled it on purpose|before their leave|remove `previously`|was offboarded|old account stays|tenant\.(updates|activeFlag|reads)|changed other fields too|Add `(license|teams):`|does not list this account|seat is left|is in use|does not exist|a circle|Create the team|cut it short|has its externalId|enable it in Totango/;

function changeByHand({ company, model, random, log }, kind) {
  const all = [...company.sandbox.accounts.keys()].filter((name) => !name.startsWith("outsider"));
  const userName = random.pick(kind === "demote" ? all.filter((name) => accountOf(company, name).isAdmin) : all);
  if (!userName) return;
  log(`by hand: ${kind} ${userName}`);
  const before = accountOf(company, userName);
  BY_HAND[kind](company, userName);
  model.changedByHand(userName, before);
}

const canRead = ({ sandbox, settings }) => sandbox.quirks.reads && settings.reads !== false;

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
    faults: faults.filter(({ name }) => canRead(company) || !FAULTS[name].isFalseAnswer),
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

const summaryOf = ({ action, userName, fields }) => `${action} ${userName} ${fields.map(({ field }) => field)}`;

/** Returns whether the run was green, and its outcomes. */
async function apply(world, injected, refresh) {
  const { company, model, disk, time, random, log } = world;
  const stop = new AbortController();
  const tally = { calls: 0, saves: 0 };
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
    if (call.method !== "GET" && call.userName && isAccepted) model.accepted(call);
  };
  disk.fails = () => tally.saves++ >= injected.savesFailFrom;
  const store = memoryStore(disk, clock, random.pick([400, 5000]));
  const workspace = openWorkspace(company, disk, {
    store,
    stop,
    transport: transportTo(watched, onReply, clock, random),
  });
  const errors = workspace.uncheckedUserFiles().problems.filter(isError);
  const savesWorked = injected.savesFailFrom === undefined;
  model.started({
    hadState: disk.state !== undefined,
    wasListed: disk.state?.includes("otherAccounts"),
    isFaultFree: !injected.faults?.length && !injected.event && savesWorked,
    isRefresh: refresh,
    slotsWithErrors: new Set(errors.map(({ file }) => /\w+(?=\.yaml)/.exec(file)[0])),
  });

  function onPlan(prepared) {
    const { plan, blocked, leaversWithAccess } = prepared;
    world.token = blocked?.blocks[0]?.approve;
    model.planned(prepared);
    const kind = leaversWithAccess ? ` (removals only: ${blocked?.blocks[0].message ?? "errors"})` : "";
    log(() => `  plan${kind}: ${[...plan.changes, ...plan.awaiting].map(summaryOf).join("; ")}`);
  }
  const { value, cause } = await time.drive(runApply(workspace, refresh, onPlan), (count) => {
    if (violation) return "kill";
    if (count !== injected.event?.at) return undefined;
    const { what } = injected.event;
    log(`  ${what}`);
    if (what === "signal") stop.abort(new Interrupted("a signal"));
    if (what === "expiry") company.sandbox.tokens.clear();
    if (what === "lockOut" && tally.calls > 0) changeByHand(world, "lockOut");
    return what;
  });
  if (violation || cause) throw violation ?? cause;

  const result = value ?? { outcomes: [], problems: [] };
  for (const { change, status, reason, notes } of result.outcomes)
    log(() => `  ${status} ${change.userName} ${reason ?? ""} ${notes ?? ""}`);
  for (const { message } of result.problems) log(`  error: ${message}`);
  const readEntries = () => withUnfinished(parseHistory(disk.history).entries, parseState(disk.state, "state"));
  model.ended({ ...result, savesWorked, readEntries });
  return result;
}

function between(world) {
  const { company, model, disk, random, log } = world;
  for (let left = 1 + random.below(3); left > 0; left--) {
    const kind = random.pick(MERGE_ODDS);
    const slot = random.pick(company.slots);
    MERGES[kind](company, slot, random);
    log(
      () =>
        `merge: ${kind} ${slot} ${JSON.stringify(kind === "layOff" ? [...company.files.values()] : company.files.get(slot)) ?? ""} ${JSON.stringify([company.role, company.ignore, [...company.broken], company.isOverCap])}`,
    );
  }
  company.day += random.pick([0, 0, 1, 1, 2]);
  const byHand = random.maybe(0.6, ...HAND_ODDS);
  if (byHand) changeByHand(world, byHand);
  // These are the changes that --refresh could be tempted to undo.
  world.refreshOdds = byHand === "demote" || byHand === "remove" ? 0.6 : 0.08;
  company.approve = random.maybe(0.5, world.token ?? company.approve);
  if (random.odds(0.04)) {
    log("the state is lost");
    Object.assign(disk, { state: undefined, history: "", holder: undefined });
    model.lostState();
  }
}

async function live(world) {
  const { company, random, log } = world;
  for (let left = 3 + random.below(5); left > 0; left--) {
    between(world);
    const injected = chooseFaults(world);
    const refresh = canRead(company) && random.odds(world.refreshOdds);
    log(() => `apply on ${dateOf(company.day)}${refresh ? " --refresh" : ""} ${JSON.stringify(injected)}`);
    await apply(world, injected, refresh);
  }
  // With the faults over, it must settle: one run finds an account missing, one may be blocked, and one does the rest.
  company.broken.clear();
  company.isOverCap = false;
  company.day++;
  let last = { isGreen: false, outcomes: [] };
  for (let left = 3; left > 0 && !last.isGreen; left--) {
    company.approve = world.token ?? company.approve;
    log("apply with no faults");
    last = await apply(world, {}, false);
  }
  // Where Totango shows only a flag that our writes do not change, a person must disable the leaver.
  const { secondFlag, listsExtension } = company.sandbox.quirks;
  const needsAPerson = (reason) =>
    NEEDS_A_PERSON.test(reason) || (secondFlag && !listsExtension && reason.includes("disable them in Totango now"));
  const stuck = last.outcomes.find(({ status, reason }) => status !== "done" && !needsAPerson(reason));
  if (stuck) throw new Violation(`it never settles: ${stuck.change.userName}: ${stuck.reason}`);
  return last.isGreen === true;
}

/** Returns whether it ended green. Throws if a rule is broken. `lines` gets the log, if it is given. */
export async function play(seed, lines?) {
  const random = seededRandom(seed);
  const time = virtualClock(random);
  // A run that is killed never removes its progress timer or its exit hook.
  const restorers = [
    override(clock, time.clock),
    override(globalThis, { setInterval() {} }),
    override(process, { on() {} }),
  ];
  setMuted(true);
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
  log(() => `files: ${JSON.stringify([...company.files.values()])}`);
  try {
    return await live({ company, model, disk, time, random, log });
  } finally {
    setMuted(false);
    for (const restore of restorers) restore();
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
