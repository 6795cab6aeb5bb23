// The product's jobs, each of which is shown to the model.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { notePushes } from "../support/github/pushes.ts";
import { logPushes } from "../support/origin.ts";
import { checkQueue } from "./model/queue.ts";
import { canApprove } from "./model/reviews.ts";
import { describeChange, land, landingOf, readRequestCommit } from "./people.ts";
import { ADMIN_FORM, rightsIn } from "./world.ts";

const short = (rights) => [...rights].join(", ").replaceAll("@example.com", "") || "nothing";
const missingFrom = (one, other) => [...other].filter((right) => !one.has(right));

const writersOf = ({ accounts }) => Object.keys(accounts).filter((name) => canApprove(name, accounts[name].permission));

function runApply(world, { terminal, refresh }) {
  const flags = [...(refresh ? ["--refresh"] : []), ...(terminal === "skipping" ? ["--skip-approval", "Urgent"] : [])];
  if (terminal) return world.terminal(flags, terminal === "with a token");
  return world.job("apply", { event: world.lastApply?.commit === world.main ? "schedule" : "push", flags });
}

/**
 * `refuses` is the status and the pattern of the calls that GitHub turns down.
 * `terminal` is "with a token", "with no token" or "skipping", for an apply that is not the job's.
 */
export async function apply(world, options = {}) {
  const { tenant, model, day, isStateDeleted } = world;
  const { refuses, terminal, refresh } = options;
  const before = rightsIn(tenant);
  const saved = world.backup()?.id;
  // A right that is given and taken away within one run counts too, and so does the reverse.
  const [gained, lost] = [new Set(), new Set()];
  tenant.intercept = () => {
    const now = rightsIn(tenant);
    for (const right of missingFrom(before, now)) gained.add(right);
    for (const right of missingFrom(now, before)) lost.add(right);
  };
  const answerAgain = refuses && world.hub.refuse(refuses.pattern, refuses.status);
  const result = await runApply(world, options);
  answerAgain?.();
  tenant.intercept();

  const isGreen = result.code === 0;
  const isBlocked = result.outputs?.blocked === "true";
  const how = [refresh && " --refresh", terminal && ` in a terminal, ${terminal},`].filter(Boolean).join("");
  const trouble = refuses ? `, with ${refuses.status} for ${refuses.pattern}` : "";
  const outcome = `exit ${result.code}${isBlocked ? ", blocked" : ""}; gives ${short(gained)}; removes ${short(lost)}`;
  world.log(`APPLY${how} on day ${day}${trouble}: ${outcome}`);
  world.lastApply = { ...result, isBlocked, isTerminal: Boolean(terminal), commit: world.main };
  const history = world.history();
  model.checkApply({
    day,
    gained: [...gained],
    lost: [...lost],
    after: rightsIn(tenant),
    entries: history.slice(world.entries),
    output: result.all,
    writers: writersOf(world),
    isGreen,
    isBlocked,
    isStateDeleted,
    refresh,
    isTerminal: Boolean(terminal),
    skipsApproval: terminal === "skipping",
    isGitHubRefusing: Boolean(refuses) || (Boolean(terminal) && terminal !== "with a token"),
    wasSaved: world.backup()?.id !== saved,
  });
  world.entries = history.length;
  return world.lastApply;
}

/** The pull request's own check, on its merge result. Undefined if it conflicts. */
export async function plan(world, pull) {
  const [result] = landingOf(world, pull, world.main, "merge") ?? [];
  if (!result) return undefined;
  const ref = `refs/pull/${pull.number}/merge`;
  world.origin.setRef(ref, result);
  const record = world.hub.pull(pull.number);
  record.base.sha = world.main.id;
  const payload = { number: pull.number, pull_request: record };
  const run = await world.job("plan", { ref, commit: result, event: "pull_request", payload });
  world.log(`PLAN of #${pull.number}: exit ${run.code}`);
  world.model.checkPlan(result, { day: world.day, writers: writersOf(world), isGreen: run.code === 0 });
  pull.shown = { before: world.main.files, after: result.files };
  return run;
}

/** The queue's check of a pull request, whose `result` is on top of all that is ahead of it. */
async function passesInQueue(world, pull, ahead, result) {
  const { hub } = world;
  const ref = `refs/heads/gh-readonly-queue/${hub.repository.default_branch}/pr-${pull.number}-${ahead.id}`;
  world.origin.setRef(ref, result);
  const merge_group = { head_sha: result.id, head_ref: ref, base_sha: ahead.id, base_ref: world.defaultRef() };
  const comments = () => hub.commentsOn(pull.number).map(({ body }) => body);
  const earlier = comments();
  const run = await world.job("plan", { ref, commit: result, event: "merge_group", payload: { merge_group } });
  rmSync(join(world.origin.bare, ref));
  world.log(`QUEUE check of #${pull.number}${ahead === world.main ? "" : ", behind another"}: exit ${run.code}`);
  checkQueue({
    day: world.day,
    shown: pull.shown,
    queued: { before: ahead.files, after: result.files },
    passes: run.code === 0,
    isBlocked: run.outputs.blocked === "true",
    said: comments().filter((body) => !earlier.includes(body)),
  });
  return run.code === 0;
}

/** Sends pull requests, whose own checks have passed, through the merge queue. */
export async function mergeByQueue(world, pulls, how) {
  const waiting = [];
  function mergeWaiting() {
    for (const { pull, landing } of waiting.splice(0)) {
      world.log(`#${pull.number} is merged by the queue, by ${how}`);
      land(world, pull, landing, "merge_queue_merge");
    }
  }
  for (const pull of pulls) {
    const ahead = waiting.at(-1)?.landing[0] ?? world.main;
    const landing = landingOf(world, pull, ahead, how);
    if (landing && (await passesInQueue(world, pull, ahead, landing[0]))) waiting.push({ pull, landing });
    if (world.random.odds(0.5)) mergeWaiting();
  }
  mergeWaiting();
}

/** Fills in the form for admin rights, or edits what was filled in. Returns the pull request, if the job made one. */
export async function request(world, { issue, by, answers }) {
  const { hub } = world;
  const questions = parse(world.main.files.get(ADMIN_FORM)).body.filter(({ id }) => id);
  const body = questions.map(({ id, attributes }) => `### ${attributes.label}\n\n${answers[id]}`).join("\n\n");
  const action = issue.body ? "edited" : "opened";
  Object.assign(issue, { body, updated_at: hub.now(), author_association: "MEMBER" });
  logPushes(world.origin.bare);
  const run = await world.job("request", { event: "issues", payload: { action, issue, sender: world.accounts[by] } });
  notePushes(hub);
  rmSync(join(world.origin.bare, "hooks/post-receive"));

  const record = hub.pulls.find(({ state, head }) => state === "open" && head.ref.includes(`/${issue.number}-`));
  let pull = world.pulls.find(({ number }) => number === record?.number);
  world.pulls = world.pulls.filter(({ number }) => hub.pull(number).state === "open");
  world.log(`REQUEST ${issue.number} is ${action} by ${by}: exit ${run.code}`);
  if (!record || record.head.sha === pull?.head.id) return pull;
  if (!pull) {
    const author = record.user.login;
    pull = {
      number: record.number,
      author,
      requester: by,
      branch: record.head.ref,
      interested: [by],
      reviews: [],
      pushes: [],
    };
    world.pulls.push(pull);
  }
  pull.head = readRequestCommit(world, record.head.sha);
  world.log(`#${pull.number} has: ${describeChange(world.main.files, pull.head.files)}`);
  return pull;
}
