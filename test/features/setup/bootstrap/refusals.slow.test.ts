// What stops `setup` before its first change.
import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { sendError } from "../../../support/github/replies.ts";
import { git } from "../../../support/process.ts";
import { approvalRule, expectNothingChanged, newCompany } from "./company.ts";

const stopsWith = (words) => ({ code: 1, stderr: expect.stringMatching(words) });

test("with no owner, an owner who is not in Totango, or a policy against checkout", async () => {
  const w = await newCompany();
  const setUp = (flags) => w.run(`setup --yes --url ${w.sandbox.url}${flags}`);
  expect(await setUp("")).toMatchObject(stopsWith("--owner"));
  expect(await setUp(" --owner ti@example.com")).toMatchObject(stopsWith("no account for ti@example.com"));
  w.settings.actions.allowed_actions = "local_only";
  expect(await w.setup()).toMatchObject(stopsWith("blocks actions/checkout"));
  expectNothingChanged(w);
});

test("with work of the person's own, each piece of which is named", async () => {
  const w = await newCompany({ withoutCopy: true });
  for (const file of ["README.md", "notes.md"]) w.write(file, "Ours\n");
  w.git("add", "--all");
  w.git("commit", "--message", "Start");
  w.git("push", "origin", "main");
  w.git("commit", "--allow-empty", "--message", "Try something");
  w.write("README.md", "A draft\n");
  rmSync(w.path("notes.md"));
  w.write(".github/workflows/totango-drift.yml", "name: Mine\n");
  w.write(".git/info/exclude", "*.yml\n");
  w.write("unrelated.md", "");
  expect(await w.setup()).toMatchObject(
    stopsWith(/committed: README.md, notes.md, \S+totango-drift.yml\n.*origin lacks: \w+ Try something\n/s),
  );
  expect(git(w.bare, "log", "--all", "--format=%s")).toBe("Start");
  expect(w.hub.calls.filter((call) => !call.startsWith("GET"))).toEqual([]);
});

test("but not with what init wrote, which it brings in line with the config and the flags", async () => {
  const w = await newCompany({ withoutCopy: true });
  w.write(".gitignore", "*.bak\n");
  w.git("add", "--all");
  w.git("commit", "--message", "Start");
  w.git("push", "origin", "main");
  await w.run("init --action example/totango-gitops@v1 --timezone UTC");
  w.write("totango.yaml", w.read("totango.yaml").replace("timezone: UTC", "timezone: Europe/Paris"));
  const result = await w.setup("--yes --solo");
  expect(result.code, result.all).toBe(0);
  expect(w.pushedConfig()).toMatchObject({ safety: { protected: ["it@example.com"], requireApproval: false } });
  expect(git(w.bare, "show", "main:.github/workflows/totango-apply.yml")).toContain("timezone: Europe/Paris");
  expect(approvalRule(w.settings).required_approving_review_count).toBe(0);
  expect(w.git("status", "--porcelain")).toBe("");
});

test("a token that cannot read the branches of the pull request is told the permission, and not to wait", async () => {
  const w = await newCompany({ withoutCopy: true });
  w.hub.router.post("/pulls", (_, response) =>
    sendError(response, 422, "Validation Failed: not all refs are readable"),
  );
  expect(await w.setup()).toMatchObject(stopsWith('needs the permission "Contents"'));
});
