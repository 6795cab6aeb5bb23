// What keeps a job from starting, or from saving the state.
import { expect, test } from "vitest";
import { APPLY, ENVIRONMENT, matching, refusal, secrets, setUp } from "./repository.ts";

test("a policy that blocks an action fails, and one that lets them in does not", async () => {
  const { replies, findings } = await setUp();
  const under = (allowed_actions, selected?) => {
    replies["/actions/permissions"] = { enabled: true, allowed_actions };
    replies["/actions/permissions/selected-actions"] = selected;
    return findings();
  };
  const blocks = (names) => matching(`^failed workflow: a policy .* blocks ${names}`);
  expect(await under("local_only")).toEqual(blocks("actions/checkout"));
  expect(await under("selected", { verified_allowed: true })).toEqual(blocks("actions/checkout"));
  expect(await under("selected", { patterns_allowed: ["actions/checkout@v7"] })).toEqual(blocks("actions/checkout"));
  expect(await under("selected", { patterns_allowed: ["actions/checkout@*"] })).toEqual(blocks("actions/setup-node"));
  const butOne = { github_owned_allowed: true, patterns_allowed: ["!actions/upload*"] };
  expect(await under("selected", butOne)).toEqual(blocks("actions/upload-artifact,"));
  expect(await under("selected", { github_owned_allowed: true })).toEqual([]);
  expect(await under("selected", { patterns_allowed: ["actions/*"] })).toEqual([]);
});

test("it fails while GitHub does not list the workflows", async () => {
  const { replies, findings } = await setUp();
  replies["/actions/workflows"].workflows = [];
  expect(await findings()).toEqual(matching(/^failed .*not list \S+apply.yml/, /^failed .*not list \S+plan.yml/));
});

test("on the free plan, an environment that looks limited is not called safe", async () => {
  const { w, replies } = await setUp();
  replies["/rulesets"] = refusal(403, "Upgrade to GitHub Pro or make this repository public to enable this feature.");
  const { checks } = await w.json("doctor");
  expect(checks.filter(({ name }) => name === "environment")).toMatchObject([{ status: "warning" }]);
});

test("HR's secrets belong in their own environment, which is limited", async () => {
  const { w, replies, findings } = await setUp();
  replies["/environments/totango-import"].deployment_branch_policy = null;
  replies["/actions/secrets"] = secrets("HR_EXPORT_URL", "TOTANGO_ALERT_WEBHOOK");
  expect(await findings()).toEqual(matching(/any branch can read the secrets of totango-import/, /HR_EXPORT_URL is a/));
  expect(w.read(".github/workflows/totango-import.yml")).not.toMatch(/TOTANGO_(APP_TOKEN|STATE_KEY)/);
});

test("it fails wherever the ruleset would lock the apply out of the state", async () => {
  const { w, replies, findings } = await setUp();
  const failsWith = (words) => expect.arrayContaining(matching(`^failed state branch: .*${words}.*leavers keep`));
  replies["/keys"][0].enabled = false;
  expect(await findings()).toEqual(failsWith("there is no deploy key"));
  replies["/keys"][0].enabled = true;
  replies[`${ENVIRONMENT}/secrets`] = secrets("TOTANGO_APP_TOKEN");
  expect(await findings()).toEqual(failsWith("totango has no secret TOTANGO_STATE_KEY"));
  w.write(APPLY, w.read(APPLY).replace(/ +ssh-key.*\n/, ""));
  expect(await findings()).toEqual(failsWith("apply.yml does not check out with the deploy key"));
});

test("whoever else can write the state, or go round a rule, is named", async () => {
  const { replies, findings } = await setUp();
  replies["/keys"].push({ title: "Jenkins", read_only: false }, { title: "Backup", read_only: true });
  for (const id of [1, 2, 3])
    replies[`/rulesets/${id}`].bypass_actors = [{ actor_type: "RepositoryRole", actor_id: 4 }];
  expect(await findings()).toEqual(
    matching(
      /deploy key "Jenkins" can write/,
      /can change main with no review/,
      /can rewrite totango-state/,
      /^failed .*deploy keys cannot bypass/,
      /can write to totango-state/,
    ),
  );
});
