import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { startGitHub } from "../../../support/github.ts";
import { repository } from "../../../support/origin.ts";
import { openTenant } from "../../../support/world.ts";
import { APPLY, matching, refusal, setUp } from "./repository.ts";

test("origin names the repository, but never where the token goes", async () => {
  const w = await repository({ config: { state: {} } });
  const hub = await startGitHub();
  hub.router.get("/", (_, response) => response.json({ default_branch: "main", private: true }));
  const github = async (env) => (await w.run("doctor", { GH_TOKEN: "hub-token", ...env })).stdout;
  for (const url of ["git@127.0.0.1:example/people.git", `${hub.url}/example/people`]) {
    w.git("remote", "set-url", "origin", url);
    expect(await github({ GITHUB_API_URL: hub.url })).toContain("the token can see example/people");
  }
  expect(await github({})).toContain("origin is on 127.0.0.1, not on github.com");
});

test("a workflow that is not valid YAML fails, since GitHub runs none of it", async () => {
  const { w, findings } = await setUp();
  w.write(APPLY, w.read(APPLY).replace("[main]", "[main"));
  expect(await findings()).toEqual(matching(/^failed workflow: .*totango-apply.yml cannot be read/));
  w.write(APPLY, "");
  expect(await findings()).toEqual(matching(/^failed workflow: no workflow applies totango.yaml/));
});

test("a part of the tool's copy that is ignored, not committed or missing fails", async () => {
  const { w, findings } = await setUp({}, { inFull: true });
  expect(await findings()).toEqual([]);
  w.write(".gitignore", "totango-gitops/\n");
  expect(await w.json("doctor")).toMatchObject({ ok: false });
  expect(await findings()).toEqual(matching(/^failed workflow: git ignores .github\/totango-gitops\//));
  w.write(".gitignore", "");
  w.git("add", ".github/totango-gitops/cli.cjs");
  expect(await findings()).toEqual(matching(/^failed workflow: .github\/totango-gitops\/\S+ is not committed/));
  rmSync(w.path(".github/totango-gitops/vendor/yaml.cjs"));
  expect(await findings()).toEqual(matching(/^failed workflow: \S+vendor\/yaml.cjs is missing/));
  rmSync(w.path(".github/totango-gitops"), { recursive: true });
  expect(await findings()).toEqual(matching(/^failed workflow: .github\/totango-gitops\/action.yml is missing/));
});

test("an API address that is none is named, and the organisation's secrets are not passed over", async () => {
  const { w, replies, findings } = await setUp();
  replies["/actions/organization-secrets"] = refusal(403);
  expect(await findings()).toEqual(matching(/^skipped environment: could not read .*organisation's secrets/));
  w.env.GITHUB_API_URL = "127.0.0.1/api/v3";
  expect(await findings()).toEqual(matching(/^skipped github: GITHUB_API_URL is not a web address/));
});

test("--test-alert sends one by each way that is set up, and fails if there is none", async () => {
  const { w, hub } = await setUp();
  const chat = await openTenant();
  chat.fault = () => ({ instead: { status: 200 } });
  const { code, stdout } = await w.run("doctor --test-alert", { TOTANGO_ALERT_WEBHOOK: `${chat.sandbox.url}/hook` });
  expect({ code, stdout }).toEqual({
    code: 0,
    stdout: expect.stringMatching(/ok +issue.*ok +chat.*skipped +heartbeat/s),
  });
  expect(hub.issues).toMatchObject([{ state: "closed", assignees: [{ login: "it-lead" }] }]);
  expect(chat.calls).toHaveLength(1);
  const none = await w.run("doctor --test-alert", { GITHUB_TOKEN: "" });
  expect(none).toMatchObject({ code: 1, stdout: expect.stringContaining("no test alert was sent") });
});
