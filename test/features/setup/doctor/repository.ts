import { expect } from "vitest";
import { startGitHub } from "../../../support/github.ts";
import { repository } from "../../../support/origin.ts";
import { world } from "../../../support/world.ts";

export const APPLY = ".github/workflows/totango-apply.yml";
const PLAN = ".github/workflows/totango-plan.yml";
export const ENVIRONMENT = "/environments/totango";
const CONFIG = {
  state: { branch: "totango-state" },
  timezone: "Europe/Paris",
  safety: { protected: ["ana@example.com"], requireApproval: true },
  alerts: { assignees: ["it-lead"] },
};
export const refusal = (status, message = "Resource not accessible by personal access token") => ({ status, message });
export const secrets = (...names) => ({ total_count: names.length, secrets: names.map((name) => ({ name })) });

/**
 * A repository after `init`, and GitHub's answers once the set-up page has been followed.
 * Unless `inFull`, it has no git and no copy of the tool, which take most of the time.
 */
export async function setUp(overrides = {}, { inFull = false } = {}) {
  const config = { ...CONFIG, ...overrides };
  const w = await (inFull ? repository : world)({ users: { ana: {} }, config });
  const hub = await startGitHub();
  await w.run(inFull ? "init" : "init --action example/totango-gitops@v1");
  const rulesets = ["default-branch", "state-branch", "state-writers"].map((name, index) => ({
    id: index + 1,
    ...JSON.parse(w.read(`.github/rulesets/totango-${name}.json`)),
  }));
  const [main, history, writers] = rulesets.map(({ id, rules }) => rules.map((rule) => ({ ...rule, ruleset_id: id })));
  const limited = (environment) => ({
    [environment]: { protection_rules: [], deployment_branch_policy: { custom_branch_policies: true } },
    [`${environment}/deployment-branch-policies`]: { branch_policies: [{ name: "main", type: "branch" }] },
  });
  const replies = {
    "/": { default_branch: "main", private: true, has_issues: true },
    "/actions/workflows": { workflows: [APPLY, PLAN].map((path) => ({ path, state: "active" })) },
    "/actions/permissions/workflow": { can_approve_pull_request_reviews: true },
    "/rules/branches/main": main,
    "/rules/branches/totango-state": [...history, ...writers],
    ...Object.fromEntries(rulesets.map((ruleset) => [`/rulesets/${ruleset.id}`, ruleset])),
    "/branches/main": { protected: true, protection: { enabled: false } },
    ...limited(ENVIRONMENT),
    ...limited("/environments/totango-import"),
    [`${ENVIRONMENT}/secrets`]: secrets("TOTANGO_APP_TOKEN", "TOTANGO_STATE_KEY"),
    "/keys": [{ title: "TOTANGO_STATE_KEY", read_only: false }],
    "/actions/secrets": secrets("OTHER"),
  };
  const methods = new Set();
  hub.router.use(({ path, method }, response, next) => {
    methods.add(method);
    if (/^\/(assignees|issues)/.test(path)) return next();
    const reply = replies[path] ?? refusal(404, "Not Found");
    response.status(reply.status ?? 200).json(reply);
  });
  Object.assign(w.env, { GITHUB_TOKEN: "hub-token", GITHUB_API_URL: hub.url, GITHUB_REPOSITORY: "example/people" });
  /** What is not ok about GitHub, each with a remedy. */
  async function findings() {
    const { checks } = await w.json("doctor");
    const others = inFull ? ["fields"] : ["fields", "state"];
    const found = checks.filter(({ name, status }) => status !== "ok" && !others.includes(name));
    expect(found.filter(({ remedy }) => !remedy)).toEqual([]);
    return found.map(({ status, name, detail }) => `${status} ${name}: ${detail}`);
  }
  return { w, hub, replies, methods, findings };
}

export const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
