import { expect, test } from "vitest";
import { world } from "../../../support/world.ts";
import { APPLY, ENVIRONMENT, matching, refusal, secrets, setUp } from "./repository.ts";

test("the rulesets that init writes satisfy doctor, which only reads", async () => {
  const { w, findings, methods } = await setUp();
  expect(await findings()).toEqual([]);
  const { stdout } = await w.run("doctor");
  expect(stdout).toMatch(/ok +environment.*ok +workflow.*ok +default branch.*ok +state branch/s);
  expect([...methods]).toEqual(["GET"]);
});

test("each rule that is missing, or would block the state's commits, has a line of its own", async () => {
  const { replies, findings } = await setUp();
  replies["/rules/branches/main"] = [
    { type: "deletion" },
    { type: "pull_request", parameters: { required_approving_review_count: 1, dismiss_stale_reviews_on_push: false } },
    { type: "required_status_checks", parameters: { required_status_checks: [{ context: "lint" }] } },
  ];
  replies["/rules/branches/totango-state"].push({ type: "required_signatures" });
  expect(await findings()).toEqual(
    matching(
      /^warning default branch: main counts an approval even after/,
      /needs no approval of the last push/,
      /whose plan failed/,
      /whose plan is out of date/,
      /main can be rewritten/,
      /^warning state branch: .*requires signed commits/,
    ),
  );
});

test("disabled rulesets leave no rule in force, and classic protection counts as rules", async () => {
  const { replies, findings } = await setUp();
  Object.assign(replies, { "/rules/branches/main": [], "/rules/branches/totango-state": [] });
  expect(await findings()).toEqual(
    matching(/no rule is in force on main/, /no rule is in force on totango-state/, /can push to totango-state/),
  );

  const guarded = { protected: true, protection: { enabled: true } };
  Object.assign(replies, {
    "/branches/main": guarded,
    "/branches/main/protection": {
      required_pull_request_reviews: {
        required_approving_review_count: 1,
        dismiss_stale_reviews: true,
        require_last_push_approval: true,
      },
      required_status_checks: { strict: true, contexts: ["plan"] },
    },
    "/branches/totango-state": guarded,
    "/branches/totango-state/protection": { required_signatures: { enabled: true } },
  });
  expect(await findings()).toEqual(matching(/state branch: .*requires signed commits/, /can push to totango-state/));
});

test("an environment that is missing, open, slow or empty is a warning, and so is a secret outside it", async () => {
  const { replies, findings } = await setUp();
  replies[`${ENVIRONMENT}/deployment-branch-policies`].branch_policies.push({ name: "main", type: "tag" });
  replies["/actions/organization-secrets"] = secrets("TOTANGO_PASSWORD");
  expect(await findings()).toEqual(matching(/a workflow on the tag main can read/, /TOTANGO_PASSWORD is a secret of/));

  Object.assign(replies, {
    "/": { default_branch: "main", private: false, has_issues: true },
    [ENVIRONMENT]: { protection_rules: [{ type: "required_reviewers" }], deployment_branch_policy: null },
    [`${ENVIRONMENT}/secrets`]: secrets("TOTANGO_STATE_KEY"),
    "/actions/secrets": secrets("TOTANGO_APP_TOKEN"),
    "/actions/organization-secrets": undefined,
  });
  expect(await findings()).toEqual(
    matching(
      /^failed .*is public/,
      /any branch can read the secrets/,
      /makes every job wait/,
      /has no secret/,
      /APP_TOKEN is a/,
    ),
  );
  replies[ENVIRONMENT] = undefined;
  expect(await findings()).toContainEqual(expect.stringContaining("there is no environment named totango"));
});

test("what the token may not see is said, and is never called ok", async () => {
  const { w, replies, findings } = await setUp();
  Object.assign(replies, {
    "/rules/branches/main": refusal(
      403,
      "Upgrade to GitHub Pro or make this repository public to enable this feature.",
    ),
    "/branches/totango-state": { protected: true },
    "/branches/totango-state/protection": refusal(403),
    [`${ENVIRONMENT}/secrets`]: refusal(403),
    "/rules/branches/totango-state": [],
  });
  expect(await findings()).toEqual(
    matching(
      /^skipped environment: could not read the names of the secrets/,
      /^warning default branch: could not read the rules of main .*Upgrade to GitHub Pro/,
      /^warning state branch: as far as the token can see/,
      /^warning state branch: .*can push to totango-state/,
      /^skipped state branch: could not read the classic protection/,
    ),
  );
  w.env.GITHUB_TOKEN = "expired";
  expect(await findings()).toEqual(matching(/^skipped github: could not read example\/people .*401/));
  w.env.GITHUB_TOKEN = "";
  expect(await findings()).toEqual(matching(/^skipped github: there is no token/));
});

test("an apply workflow on another branch, or in another time zone, fails", async () => {
  const { w, findings } = await setUp();
  w.write(APPLY, w.read(APPLY).replace("[main]", "[master]").replace("Europe/Paris", "UTC"));
  expect(await findings()).toEqual(
    matching(/^failed .*by UTC time, but totango.yaml says Europe\/Paris/, /^failed .*does not run on a merge to main/),
  );
});

test("a disabled apply workflow, an internal repository and forms that allow self-approval are named", async () => {
  const { replies, findings } = await setUp({ safety: { protected: ["ana@example.com"] } });
  replies["/"].visibility = "internal";
  replies["/actions/workflows"].workflows[0].state = "disabled_manually";
  expect(await findings()).toEqual(
    matching(/is internal/, /^failed .*apply.yml is disabled/, /needs no approval/, /approve their own request/),
  );
  replies["/actions/permissions/workflow"].can_approve_pull_request_reviews = false;
  expect(await findings()).toEqual(matching(/is internal/, /is disabled/, /needs no approval/));
});

test("what stops setup fails doctor too: an archived repository, and Actions turned off", async () => {
  const { replies, findings } = await setUp();
  replies["/"].archived = true;
  replies["/actions/permissions"] = { enabled: false };
  expect(await findings()).toEqual(
    matching(/^failed github: .*is archived/, /^failed workflow: .*Actions is disabled/),
  );
});

test("a list of secrets that the token may not see hides no secret in another", async () => {
  const { replies, findings } = await setUp();
  replies[`${ENVIRONMENT}/secrets`] = refusal(404, "Not Found");
  replies["/actions/secrets"] = refusal(403);
  replies["/actions/organization-secrets"] = secrets("TOTANGO_APP_TOKEN");
  expect(await findings()).toEqual(
    matching(/^skipped/, /^skipped/, /^warning .*a secret of the organisation/, /^skipped state branch/),
  );
});

test("it warns when nobody is named for alerts", async () => {
  const { hub, replies, findings } = await setUp();
  hub.user("it-lead", { permission: "none" });
  expect(await findings()).toEqual(matching(/nobody is named/, /it-lead has no access/));
  replies["/actions/secrets"] = secrets("TOTANGO_ALERT_WEBHOOK");
  expect(await findings()).toEqual(matching(/it-lead has no access/));
});

test("a protected address must match a file, the state or an account", async () => {
  const safety = { protected: ["ana@example.com", "owner@example.com", "ownre@example.com"] };
  const w = await world({ users: { ana: {} }, config: { safety } });
  w.byHand("owner");
  const { checks } = await w.json("doctor");
  expect(checks.filter(({ name }) => name === "protection")).toMatchObject([
    { status: "warning", detail: expect.stringMatching(/ownre@example.com matches nobody.*did you mean `owner@/) },
  ]);
});

test.each([
  [[], "no account is protected"],
  [["ownre@example.com"], "matches nobody"],
])("doctor fails while nobody is protected: %j", async (addresses, words) => {
  const w = await world({ users: { ana: {} }, config: { safety: { protected: addresses } } });
  const { code, stdout } = await w.run("doctor");
  expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringMatching(`failed +protection: .*${words}`) });
});
