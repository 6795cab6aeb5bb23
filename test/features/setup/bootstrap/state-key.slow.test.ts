// Only the jobs and the repository's admins write the state.
import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { example } from "../../../support/github.ts";
import { git, ROOT } from "../../../support/process.ts";
import { player } from "../init/play.ts";
import { expectFirstUserMerged, newCompany } from "./company.ts";

const APPLY = ".github/workflows/totango-apply.yml";
const isRestricted = (w) => w.settings.rulesets.some(({ name }) => name === "Totango: state writers");

function pushAll(w) {
  w.git("add", "--all");
  w.git("commit", "--message", "Change");
  w.git("push", "origin", "HEAD:main");
}

/** As the admin again, after a job has had the stand-in. */
function setUpAgain(w, env = {}) {
  Object.assign(w.hub, { author: w.hub.user("it-lead"), permissions: undefined });
  return w.run("setup --yes", env);
}

test("a writer cannot push the state, a lost key raises an alert, and setup makes a new one that both jobs can use", async () => {
  const w = await newCompany({ withoutCopy: true });
  expect(await w.setup()).toMatchObject({ code: 0 });
  await expectFirstUserMerged(w);
  const writer = w.checkout("totango-state");
  git(writer.dir, "commit", "--allow-empty", "--message", "Forged");
  expect(() => git(writer.dir, "push", "origin", "HEAD:totango-state")).toThrow("GH013");

  w.settings.deployKeys.length = 0;
  w.remove("bo");
  pushAll(w);
  const apply = () => player(w, w.hub, w.settings)("apply", "push", example("push"));
  expect(await apply()).toMatchObject({ code: 1 });
  expect(w.hub.issues).toMatchObject([{ state: "open", body: expect.stringContaining("bo@example.com") }]);

  const again = await setUpAgain(w, { TOTANGO_APP_TOKEN: "" });
  expect(again.code, again.all).toBe(0);
  expect(await apply()).toMatchObject({ code: 0 });
  expect(w.live("bo").isActive).toBe(false);

  const inputs = { email: "ana@example.com", reason: "Dismissed" };
  const cutOff = await player(w, w.hub, w.settings)("offboard", "workflow_dispatch", { ...example("push"), inputs });
  expect(cutOff.code, cutOff.all).toBe(0);
  expect(w.live("ana").isActive).toBe(false);
  expect(git(w.bare, "show", "totango-state:totango.state.history.jsonl")).toContain("Dismissed");
});

test("where deploy keys are forbidden, it says what is lost, and the apply still works", async () => {
  const w = await newCompany({ withoutCopy: true });
  w.settings.organisationForbidsKeys = true;
  const { code, stderr } = await w.setup();
  expect({ code, isRestricted: isRestricted(w) }).toEqual({ code: 0, isRestricted: false });
  expect(stderr).toMatch(/does not allow a deploy key.*give rights or alter the history/s);
  expect(Object.keys(w.secrets.sealed)).toEqual(["TOTANGO_APP_TOKEN"]);
  await expectFirstUserMerged(w);
});

test("a repository of 0.3.0 is restricted only once the merged apply workflow has the key", async () => {
  const w = await newCompany();
  cpSync(`${ROOT}/test/formats/init-0.3.0`, w.dir, { recursive: true });
  w.write("totango.yaml", w.read("totango.yaml").replace(/https:\S+/, w.sandbox.url));
  await w.run("import");
  pushAll(w);
  w.byHand("stray");
  await w.run("init --upgrade --action example/totango-gitops@v2");
  w.git("rm", "-r", "--quiet", ".github/totango-gitops");
  expect(w.read(APPLY)).toContain("ssh-key");

  const unmerged = await setUpAgain(w);
  expect(unmerged.all).toMatch(/put off +Protect totango-state.*apply.yml does not check out with the deploy key/s);
  expect(isRestricted(w)).toBe(false);

  pushAll(w);
  const merged = await setUpAgain(w);
  expect(merged.stdout, merged.all).toMatch(/ok +state branch: only the jobs/);
  expect(w.settings.deployKeys).toHaveLength(1);
  expect(w.hub.pulls, "a repository that is in use gets no first import").toEqual([]);
});
