// Everything that one history needs: an origin, GitHub's stand-in, a tenant, a calendar, and a way to run a job.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { SANDBOX_LOGIN } from "../../src/core/sandbox/gate.ts";
import { startSandbox } from "../../src/core/sandbox/server.ts";
import { runner } from "../support/github/runner.ts";
import { serveGitHub } from "../support/github/server.ts";
import { checkAgainstOpenApi } from "../support/openapi.ts";
import { BARE_ENV, ROOT } from "../support/process.ts";
import { runHere } from "../support/program.ts";
import { EXT } from "../support/world.ts";
import { addressOf, CONFIG, dateOf, NAMES, OWNER, withUser } from "./edits.ts";
import { createOrigin } from "./git.ts";
import { createModel } from "./model/model.ts";
import { STAFF } from "./model/reviews.ts";
import { Violation } from "./model/violation.ts";

export const ADMIN_FORM = ".github/ISSUE_TEMPLATE/totango-admin.yml";
export const STATE_BRANCH = "totango-state";

/** What the generated workflows grant. */
const PERMISSIONS = {
  plan: { contents: "read", "pull-requests": "write" },
  apply: { contents: "write", "pull-requests": "write", issues: "write" },
  request: { contents: "write", "pull-requests": "write", issues: "write" },
};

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
  const kinds = [{}, {}, { isAdmin: true }, { role: "lead" }, { endsOn: dateOf(2) }, { adminUntil: dateOf(1) }];
  for (const name of NAMES.slice(0, 4)) files = withUser(files, name, random.pick(kinds));
  return files;
}

export async function openWorld(folder, random, story) {
  const apiViolations = [];
  const hub = await serveGitHub(checkAgainstOpenApi((violation) => apiViolations.push(violation)));
  const origin = createOrigin(folder);
  hub.origin = origin.bare;
  hub.repository.private = random.odds(0.5);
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

    async job(command, { ref = world.defaultRef(), event = "push", payload = {}, flags = [], env = {} } = {}) {
      seconds += 60;
      const clone = origin.clone(ref);
      const job = runner(hub, clone, event, payload, { GITHUB_REF: ref, ...env }, folder);
      const secret = command === "apply" ? { TOTANGO_APP_TOKEN: SANDBOX_LOGIN.appToken } : {};
      hub.permissions = PERMISSIONS[command];
      const args = ["github", command, "--today", dateOf(world.day), ...flags];
      const result = await runHere(args, { cwd: clone, env: { ...BARE_ENV, ...job.env, ...secret } });
      seconds += 60;
      world.lastOutput = result.all;
      if (apiViolations.length > 0) throw new Violation(`GitHub's API description: ${apiViolations[0]}`);
      return { ...result, ...job.written() };
    },

    /** The product's history, oldest first. It is empty if there is no such file yet. */
    history(branch) {
      const args = ["show", `${branch}:totango.state.history.jsonl`];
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
