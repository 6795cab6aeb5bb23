import { expect, test } from "vitest";
import { parse } from "yaml";
import { example, flow } from "../../../support/github.ts";
import { openTenant } from "../../../support/world.ts";
import { player } from "../init/play.ts";
import { limitOf, newCompany, ONLY_MAIN } from "./company.ts";

test("a second tenant gets its own settings, check and people, and the first is left alone", async () => {
  const w = await newCompany({ withoutCopy: true });
  const eu = await openTenant();
  for (const name of ["it", "eva"]) eu.byHand(name);
  await w.setup();
  await w.run(`init --config eu.yaml --url ${eu.sandbox.url} --owner it@example.com`);
  expect(parse(w.read("eu.yaml")).alerts.assignees).toEqual(["it-lead"]);

  const before = await w.run("setup --config eu.yaml --yes");
  expect(before.code, before.all).toBe(0);
  expect(before.stdout).toMatch(/put off +Protect main.*Next:.*setup --config eu.yaml/s);
  expect(w.settings.rulesets).toHaveLength(3);
  w.git("add", "--all");
  w.git("commit", "--message", "Add the EU tenant");
  w.git("push", "origin", "main");

  const after = await w.run("setup --config eu.yaml --yes");
  expect(after.code, after.all).toBe(0);
  expect(after.stdout).not.toMatch(/^(warning|skipped)/m);
  expect(w.settings.rulesets.slice(3)).toMatchObject([
    { rules: [{ parameters: { required_status_checks: [{ context: "plan-eu" }] } }] },
  ]);
  const { environments } = w.settings;
  expect([environments["totango-eu"], environments["totango-import-eu"]].map(limitOf)).toEqual([ONLY_MAIN, ONLY_MAIN]);
  expect((await w.run("doctor")).stdout).not.toMatch(/^(failed|warning +(?! |fields))/m);

  const { number } = w.hub.pulls[1];
  const { propose, review, merge } = flow(w, w.hub);
  propose(number, () => w.write("users-eu/ana.yaml", "userName: ana@example.com\nlicense: [spark]\n"));
  review(number, "colleague");
  merge(number);
  w.hub.author = w.hub.user("github-actions[bot]");
  const applied = await player(w, w.hub, w.settings)("apply-eu", "push", example("push"));
  expect(applied.code, applied.all).toBe(0);
  expect([eu.live("ana")?.isActive, w.live("ana")]).toEqual([true, undefined]);
});
