// Everything that one history needs: an origin, GitHub's stand-in, a tenant, a calendar, and a way to run a job.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { SANDBOX_LOGIN } from "../../src/core/sandbox/gate.ts";
import { startSandbox } from "../../src/core/sandbox/server.ts";
import { runner } from "../support/github/runner.ts";
import { serveGitHub } from "../support/github/server.ts";
import { BARE_ENV, ROOT } from "../support/process.ts";
import { runHere } from "../support/program.ts";
import { EXT } from "../support/world.ts";
import { addressOf, CONFIG, dateOf, NAMES, OWNER, withUser } from "./edits.ts";
import { createOrigin } from "./git.ts";
import { createModel } from "./model/model.ts";
import { STAFF } from "./model/reviews.ts";

export const ADMIN_FORM = ".github/ISSUE_TEMPLATE/totango-admin.yml";
export const STATE_BRANCH = "totango-state";

/** What the generated workflows grant. */
const PERMISSIONS = {
  plan: { contents: "read", "pull-requests": "write" },
  apply: { contents: "write", "pull-requests": "write", issues: "write" },
  request: { contents: "write", "pull-requests": "write", issues: "write" },
};

const SECRET = { TOTANGO_APP_TOKEN: SANDBOX_LOGIN.appToken };

export const openTenant = () => startSandbox({ rateLimit: { calls: 1e6 }, quirks: { clockAheadMs: 0 } });

/** Such as "ana@example.com admin". */
export function rightsIn(tenant) {
  const active = [...tenant.accounts.values()].filter((account) => account[EXT].isActive);
  return new Set(
    active.flatMap(({ userName, [EXT]: { isAdmin } }) => [
      `${userName} access`,
      ...(isAdmin ? [`${userName} admin`] : []),
    ]),
  );
}

export function firstFiles({ random, tenant }) {
  const config = {
    tenant: { url: tenant.url, requestsPerMinute: 1e6 },
    state: { branch: STATE_BRANCH },
    ignore: [],
    roles: { lead: { isAdmin: false, title: "Lead" } },
    safety: {
      protected: [addressOf(OWNER)],
      maxDeactivations: random.pick([1, 2, 10]),
      maxDeactivationPercent: random.pick([40, 100]),
      requireApproval: random.odds(0.8),
    },
  };
  let files = new Map([[ADMIN_FORM, readFileSync(join(ROOT, "templates/ISSUE_TEMPLATE/totango-admin.yml"), "utf8")]]);
  files = withUser(files.set(CONFIG, stringify(config)), OWNER, { isAdmin: true });
  const away = { from: dateOf(2), until: dateOf(3) };
  const kinds = [{}, { away }, { isAdmin: true }, { role: "lead" }, { endsOn: dateOf(2) }, { adminUntil: dateOf(1) }];
  for (const name of NAMES.slice(0, 4)) files = withUser(files, name, random.pick(kinds));
  return files;
}

export async function openWorld(folder, random, story) {
  // The other tests hold the stand-in to GitHub's API description. With that in memory, each process is slower to start.
  const hub = await serveGitHub((_request, _response, next) => next());
  const origin = createOrigin(folder, random.odds(0.25));
  hub.origin = origin.bare;
  const accounts = Object.entries(STAFF).map(([name, { permission }]) => [name, hub.user(name, { permission })]);
  let seconds = 0;

  const world = {
    random,
    hub,
    /** On GitHub, by each person's first login. */
    accounts: Object.fromEntries(accounts),
    origin,
    tenant: await openTenant(),
    model: createModel(),
    day: 1,
    /** The commit at the tip of the default branch. */
    main: undefined,
    /** Those that are open. */
    pulls: [],
    lastApply: undefined,
    isStateDeleted: false,
    /** How many entries the history had after the last apply. */
    entries: 0,
    log: (line) => story.push(line),
    defaultRef: () => `refs/heads/${hub.repository.default_branch}`,

    /** Stands in for the product's clock. Time passes only when the history says so. */
    date: () => Date.parse(dateOf(world.day)) + seconds * 1000,
    /** Someone's name on a commit, a minute after the last thing that happened. */
    signature(name) {
      seconds += 60;
      const login = world.accounts[name]?.login ?? name;
      const email = login === "GitHub" ? "noreply@github.com" : `${login}@users.noreply.github.com`;
      return `${login} <${email}> ${world.date() / 1000} +0000`;
    },

    /** Runs the program in a new clone. */
    async run(args, env, { ref = world.defaultRef(), commit = world.main } = {}) {
      seconds += 60;
      const cwd = origin.clone(ref, commit);
      const result = await runHere([...args, "--today", dateOf(world.day)], { cwd, env: { ...BARE_ENV, ...env } });
      seconds += 60;
      world.lastOutput = result.all;
      return result;
    },

    async job(
      command,
      { ref = world.defaultRef(), commit = world.main, event = "push", payload = {}, flags = [] } = {},
    ) {
      const job = runner(
        hub,
        join(folder, "clone"),
        event,
        payload,
        { GITHUB_REF: ref, GITHUB_SHA: commit.id },
        folder,
      );
      hub.permissions = PERMISSIONS[command];
      const env = { ...job.env, ...(command === "apply" && SECRET) };
      return { ...(await world.run(["github", command, ...flags], env, { ref, commit })), ...job.written() };
    },

    /** An apply on someone's own machine, which may have a token for GitHub. */
    terminal(flags, hasToken) {
      hub.permissions = undefined;
      const github = hasToken && { GITHUB_REPOSITORY: hub.repository.full_name, GITHUB_TOKEN: "hub-token" };
      return world.run(["apply", "--yes", ...flags], { ...SECRET, GITHUB_API_URL: hub.url, ...github });
    },

    /** The ref that every save of the state reaches, even while its branch is deleted. */
    backup() {
      const backups = join(origin.bare, "refs/totango-gitops/backups");
      const [name] = existsSync(backups) ? readdirSync(backups) : [];
      return name && { id: readFileSync(join(backups, name), "utf8").trim() };
    },

    /** The product's history, oldest first. It is empty if there is no such file yet. */
    history() {
      const args = ["cat-file", "blob", `${world.backup()?.id}:totango.state.history.jsonl`];
      const { stdout } = spawnSync("git", args, { cwd: origin.bare, env: BARE_ENV, encoding: "utf8" });
      return (stdout.match(/.+/g) ?? []).map((line) => JSON.parse(line));
    },

    async close() {
      hub.close();
      await world.tenant.close();
    },
  };
  return world;
}
