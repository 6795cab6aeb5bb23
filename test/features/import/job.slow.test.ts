import { expect, test } from "vitest";
import { git } from "../../support/process.ts";
import { crowd } from "../../support/world.ts";
import { company, NO_SECRET } from "./company.ts";
import { serve } from "./serve.ts";

const BRANCH = "totango-import";
const HEADER = "Email,Title,Salary,Status";
const row = (name, title = "", status = "Active") => `${name}@example.com,${title},91234,${status}`;

test("through the built action, a list becomes a pull request, and its merge deactivates the leaver", async () => {
  const { w, hub, github, save } = await company();
  const csv = save([HEADER, row("ana", "Lead"), row("kim", "CSM"), row("lee", "", "Terminated")]);
  const run = await github.action({ command: "import", csv, complete: false }, { event: "schedule", env: NO_SECRET });
  expect(run.code, run.all).toBe(0);
  const [pull] = hub.pulls;
  expect(pull.title).toBe("HR list: 1 leaver, 1 joiner, 1 other change");
  expect(pull.body).toMatch(
    /^<!--.*-->\n#### Leavers[^#]*lee@[^#]*#### Joiners[^#]*kim@[^#]*#### Changed: title[^#]*`CSM` → `Lead`.*1 to deactivate/s,
  );
  const [unfolded] = pull.body.split("<details>");
  expect(unfolded).toContain("takes access from 1 person");
  expect(unfolded.match(/lee@example/g)).toHaveLength(1);
  expect([run.all, run.summary, pull.body, git(w.bare, "log", "--all", "--patch")].join()).not.toMatch(/91234|salary/i);
  expect(git(run.checkout.dir, "status", "--porcelain")).toBe("");
  expect(w.live("lee").isActive).toBe(true);

  github.merge(pull.number);
  const applied = await github.action({ command: "apply" });
  expect(applied.code, applied.all).toBe(0);
  expect({ lee: w.live("lee").isActive, kim: w.live("kim").isActive }).toEqual({ lee: false, kim: true });
});

test("later runs update the one pull request, push nothing twice, and close it when the files match", async () => {
  const { w, hub, weekly, proposed } = await company();
  await weekly([HEADER, row("lee", "", "Terminated")]);
  const tip = git(w.bare, "rev-parse", BRANCH);
  await weekly([HEADER, row("lee", "", "Terminated")]);
  expect(git(w.bare, "rev-parse", BRANCH)).toBe(tip);

  await weekly([HEADER, row("lee"), row("ana", "Lead")]);
  expect(hub.pulls).toMatchObject([{ state: "open", title: "HR list: 1 other change" }]);
  expect(proposed("lee").isActive).toBeUndefined();
  expect((await weekly([HEADER, row("ana", "CSM")])).code).toBe(0);
  expect(hub.pulls).toMatchObject([{ state: "closed" }]);
});

test("a list that is empty or unreadable fails, raises the alert, and shows no column that is not read", async () => {
  const { hub, weekly } = await company({ users: { lee: {} } });
  await weekly([HEADER, row("lee", "", "Terminated")]);
  const lists = [
    [""],
    [HEADER],
    ["<html>Sign in</html>"],
    [HEADER, row("lee", "", "Perhaps")],
    [HEADER, row("bo"), "lee@example.com,91234,Active"],
    [HEADER, `${row("lee")},91234`],
    [HEADER, 'lee@example.com,"Lead,91234,Active'],
    ["Email,Notes", "lee@example.com,Left in May on 91234"],
  ];
  for (const list of lists) {
    const { code, all, summary } = await weekly(list);
    expect(code, list.join()).toBe(1);
    expect(all + summary).not.toContain("91234");
  }
  expect(hub.pulls).toMatchObject([{ state: "open", title: "HR list: 1 leaver" }]);
  expect(hub.issues).toMatchObject([{ state: "open" }]);
  expect(JSON.stringify([hub.issues, hub.commentsOn(hub.issues[0].number)])).not.toContain("91234");
});

test("a list that was cut short meets the removal limit", async () => {
  const { w, hub, github, weekly } = await company({ users: crowd(8) });
  await weekly([HEADER, row("user000"), row("user001")], " --complete");
  const [{ number, body }] = hub.pulls;
  expect(body).toMatch(/Leavers \(6\).*is not in HR's list.*cut short.*safety\.max/s);
  expect(body.split("<details>")[0]).toContain("safety.max");
  github.merge(number);
  expect((await github.apply()).code).toBe(1);
  expect(w.live("user007").isActive).toBe(true);
});

test("what a role gives is not written over", async () => {
  const roles = { csm: { title: "CSM", teams: ["CS"], managerEmail: "bo@example.com" } };
  const users = { ana: { role: "csm" }, bo: {}, cy: { role: "csm", title: "Own" } };
  const { hub, weekly, proposed } = await company({ users, config: { roles, import: { role: "csm" } } });
  await weekly([
    "Email,Title,Teams,Manager",
    ...["ana", "cy", "kim"].map((name) => `${name}@example.com,Lead,CS;EMEA,x@example.com`),
  ]);
  expect(proposed("kim")).toEqual({ userName: "kim@example.com", role: "csm", teams: ["EMEA"] });
  expect(proposed("ana")).toEqual({ ...proposed("kim"), userName: "ana@example.com", license: ["spark"] });
  expect(proposed("cy").title).toBe("Lead");
  expect(hub.pulls[0].body).toContain("`title` comes from the role `csm`");
});

test("whoever may have left is in one assigned issue, news is a comment, and it closes when they are settled", async () => {
  const { w, hub, weekly } = await company({ config: { alerts: { assignees: ["ida"] } } });
  await weekly([HEADER, row("ana"), row("bo"), row("lee", "", "Terminated")]);
  expect(hub.issues).toEqual([]);

  // Lee drops off the list before that pull request is merged.
  const { all, summary } = await weekly([HEADER, row("ana"), row("bo")]);
  const [{ number }] = hub.issues;
  expect(hub.issues).toMatchObject([{ assignees: [{ login: "ida" }], body: expect.stringContaining("offboard lee@") }]);
  expect(all + summary + JSON.stringify(hub.comments)).not.toContain("match");
  for (const _ of [1, 2]) await weekly([HEADER, row("ana")]);
  expect(hub.commentsOn(number).map(({ body }) => [...new Set(body.match(/\w+(?=@example)/g))])).toEqual([["bo"]]);

  await w.run("offboard lee@example.com");
  w.config({ state: { branch: "totango-state" }, import: { exempt: ["bo@example.com"] } });
  w.push();
  expect((await weekly([HEADER, row("ana")])).all).toContain("The files match HR's list.");
  expect(hub.issues).toMatchObject([{ state: "closed" }]);
});

test("whoever breaks a cap or a policy is left out and named, and the leavers go ahead", async () => {
  const policy = { seats: { spark: 3 }, maxAdmins: 0, domains: ["example.com"], teams: ["EMEA"] };
  const { hub, github, weekly, proposed, w } = await company({ config: { policy } });
  const { code, all } = await weekly([
    "Email,Status,License,Teams,Admin,End Date",
    "ana@example.com,Active,,Moon,,2040-01-31",
    "bo@example.com,Active,,,yes,",
    "lee@example.com,Terminated,,,,",
    "out@other.example,Active,spark,,,",
    "kim@example.com,Active,spark,,,",
    "max@example.com,Active,spark,,,",
  ]);
  expect(code, all).toBe(0);
  expect(hub.pulls).toMatchObject([{ title: "HR list: 2 leavers, 1 joiner" }]);
  expect(proposed("ana")).toMatchObject({ endsOn: "2040-01-31" });
  expect(hub.issues[0].body).toMatch(/ana@.*policy.teams.*\n.*bo@.*maxAdmins.*\n.*out@.*domains.*\n.*max@.*seats/);
  github.merge(hub.pulls[0].number);
  expect((await github.apply()).code).toBe(0);
  expect([w.live("lee").isActive, w.live("kim").isActive]).toEqual([false, true]);
});

test("those who were not added are counted, and not listed", async () => {
  const { hub, weekly } = await company({ users: { lee: {} } });
  await weekly([HEADER, ...["lee", "old1", "old2"].map((name) => row(name, "", "Terminated"))]);
  expect(hub.pulls[0].body).toContain("2 people: they are inactive");
  expect(hub.pulls[0].body).not.toContain("old1");
});

test("with no --csv the job downloads the list, and does nothing until it has the address", async () => {
  const { hub, github } = await company({ users: { lee: {} } });
  const job = (HR_EXPORT_URL) => github.job("github import", "main", "schedule", {}, { ...NO_SECRET, HR_EXPORT_URL });
  expect(await job("")).toMatchObject({ code: 0, all: expect.stringContaining("Skipped") });

  const origin = await serve(({ url }, response) =>
    response.end(url.startsWith("/list") ? `${HEADER}\n${row("lee", "", "Terminated")}` : "<html>Sign in</html>"),
  );
  const refused = await job(`${origin}/login?key=s3cret`);
  expect(refused).toMatchObject({ code: 1, all: expect.stringContaining("sign-in page") });
  expect(refused.all + JSON.stringify(hub.issues)).not.toContain("s3cret");
  expect((await job(`${origin}/list\n`)).code).toBe(0);
  expect(hub.pulls).toMatchObject([{ title: "HR list: 1 leaver" }]);
});
