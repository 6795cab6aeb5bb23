import { readFileSync } from "node:fs";
import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { example, flow, startGitHub } from "../../support/github.ts";
import { repository } from "../../support/origin.ts";
import { git, ROOT } from "../../support/process.ts";
import { email } from "../../support/world.ts";

const TODAY = "2027-01-04";
const shipped = (kind) => readFileSync(`${ROOT}/templates/ISSUE_TEMPLATE/totango-${kind}.yml`, "utf8");

/** An issue's body as GitHub writes it from a form. */
function filledIn(kind, answers, form = shipped(kind)) {
  const questions = parse(form).body.filter(({ id }) => id);
  expect(questions.map(({ id }) => id)).toEqual(expect.arrayContaining(Object.keys(answers)));
  const answerTo = ({ id, type }) => answers[id] ?? (type === "dropdown" ? "None" : "_No response_");
  return questions.map((question) => `### ${question.attributes.label}\n\n${answerTo(question)}`).join("\n\n");
}

async function company(config = {}) {
  const users = { bo: { teams: ["EMEA"] }, mei: {}, hannah: { managerEmail: email("bo"), title: "CSM" }, owner: {} };
  const w = await repository({ users, config: { roles: { csm: { title: "CSM" } }, ...config } });
  const hub = await startGitHub();
  const { job, review } = flow(w, hub);
  const apply = async (today = TODAY) => {
    const { code, all } = await job(`github apply --today ${today}`, "main", "push", example("push"));
    expect(code, all).toBe(0);
  };
  let clock = 0;

  /** Opens an issue or changes it, and runs the workflow as GitHub would: with no Totango secret. */
  async function ask(number, body, { by = "rita", ...fields } = {}) {
    let issue = hub.issues.find((each) => each.number === number);
    const action = issue ? "edited" : "opened";
    if (!issue) {
      issue = { ...example("issues").issue, number, state: "open", user: hub.user(by), author_association: "NONE" };
      hub.issues.push(issue);
    }
    Object.assign(issue, { body, updated_at: new Date(++clock * 1000).toISOString(), ...fields });
    const payload = structuredClone({ action, issue, sender: hub.user(by) });
    const run = () => job(`github request --today ${TODAY}`, "main", "issues", payload, { TOTANGO_APP_TOKEN: "" });
    const result = await run();
    const pull = hub.pulls.findLast(({ head }) => head.ref.startsWith(`totango-request/${number}-`));
    return { ...result, rerun: run, pull, replies: hub.commentsOn(number).map((comment) => comment.body) };
  }

  function merge(pull) {
    w.git("fetch", "origin", pull.head.ref);
    w.git("merge", "--no-ff", "-m", `Merge pull request #${pull.number}`, "FETCH_HEAD");
    const merged = { state: "closed", merged_at: `${TODAY}T09:00:00Z`, merge_commit_sha: w.git("rev-parse", "HEAD") };
    w.git("push", "origin", "main");
    Object.assign(pull, merged);
  }

  const onBranch = (pull, ...args) => git(w.bare, ...args.map((word) => word.replace("TIP", pull.head.ref)));
  const branches = () => git(w.bare, "branch", "--list", "totango-request/*");
  return { w, hub, job, review, ask, merge, apply, onBranch, branches };
}

test("each form goes from its issue to the changed account", async () => {
  const { w, ask, merge, apply } = await company();
  await apply();
  w.calls.length = 0;
  const joiner = await ask(
    1,
    filledIn("person", {
      userName: "Ana <Ana@example.com>",
      givenName: "Ana",
      familyName: "None",
      role: "CSM",
      license: "Practitioner",
      teams: "emea, Onboarding",
      managerEmail: email("mei"),
      endsOn: "30 June 2027",
    }),
  );
  expect(joiner.code, joiner.all).toBe(0);
  expect(joiner.pull).toMatchObject({ title: "Add ana@example.com", base: { ref: "main" } });
  expect(joiner.pull.body).toMatch(
    /Requested by @rita. Closes #1\..*Approve workflows to run.*\*\*Ana None\*\*.* is added/s,
  );
  expect(joiner.replies).toEqual([expect.stringMatching(/in #50.*Nobody is in the team `Onboarding` yet/s)]);

  const change = await ask(2, filledIn("person", { userName: email("owner"), license: "Contributor" }));
  const leaver = await ask(3, filledIn("offboard", { userName: email("bo"), reportsTo: email("mei") }), { by: "hr" });
  const admin = await ask(4, filledIn("admin", { userName: email("mei"), adminUntil: "2027-01-08", reason: "Audit" }));
  expect(leaver.pull.body).toContain("```mermaid");
  expect(admin.pull.body).toMatch(/\*\*Reason:\*\* Audit.*until the end of 2027-01-08/s);
  expect(w.calls).toEqual([]);

  for (const { pull } of [joiner, change, leaver, admin]) merge(pull);
  await apply();
  expect(["ana", "owner", "bo", "hannah", "mei"].map(w.live)).toMatchObject([
    { name: { familyName: "None" }, title: "CSM", license: ["spark"], managerEmail: email("mei") },
    { license: ["zoe"] },
    { isActive: false },
    { managerEmail: email("mei"), title: "CSM" },
    { isAdmin: true },
  ]);
  expect(w.read("users/ana.yaml")).toMatch(/teams: \[EMEA, Onboarding\].*role: csm\nendsOn: 2027-06-30\n/s);
  expect((await w.json("history bo@example.com")).entries.at(-1)).toMatchObject({ requestedBy: "hr" });
  await apply("2027-01-09");
  expect(w.live("mei")).toMatchObject({ isAdmin: false, isActive: true });
});

test("the leaver's form deactivates an account that has no file, and `none` removes a last day", async () => {
  const { w, ask, merge, apply } = await company();
  w.user("mei", { endsOn: "2027-01-31", reason: "Contract" });
  w.push();
  await apply();
  w.byHand("contractor");
  const leaver = await ask(1, filledIn("offboard", { userName: email("contractor"), endsOn: "None", reason: "Left" }));
  expect(leaver.pull.body).toMatch(/contractor@example.com` has no file/);
  const stays = await ask(2, filledIn("person", { userName: email("mei"), endsOn: "None" }));
  for (const { pull } of [leaver, stays]) merge(pull);
  await apply("2027-02-01");
  expect([w.live("contractor").isActive, w.live("mei").isActive]).toEqual([false, true]);
  expect(w.read("users/contractor.yaml")).toContain("reason: Left");
  expect(w.read("users/mei.yaml")).not.toMatch(/endsOn|reason/);
  const joiner = await ask(3, filledIn("person", { userName: email("new"), license: "Contributor", endsOn: "none" }));
  expect(joiner.pull.title).toBe("Add new@example.com");
});

test("neither the requester nor whoever edited the request can approve it", async () => {
  const { w, job, review, ask, merge, apply, onBranch } = await company();
  await apply();
  w.config({ state: { branch: "totango-state" }, safety: { requireApproval: true } });
  w.push();
  for (const [index, [name, approvers]] of Object.entries({ bo: ["rita", "ed"], mei: ["sam"] }).entries()) {
    const until = (adminUntil) => filledIn("admin", { userName: email(name), adminUntil });
    await ask(index + 1, until("2027-01-08"));
    const { pull } = await ask(index + 1, until("2027-02-08"), { by: "ed" });
    pull.head.sha = onBranch(pull, "rev-parse", "TIP");
    pull.base.sha = w.git("rev-parse", "main");
    for (const login of approvers) review(pull.number, login);
    merge(pull);
  }
  const { code, all } = await job(`github apply --today ${TODAY}`, "main", "push", example("push"));
  expect(code, all).toBe(1);
  expect({ bo: w.live("bo"), mei: w.live("mei") }).toMatchObject({ bo: { isAdmin: false }, mei: { isAdmin: true } });
});

test("an editor whose run was replaced by a newer one is still named in the commit", async () => {
  const { ask, onBranch } = await company();
  const { pull } = await ask(1, filledIn("offboard", { userName: email("mei") }), { editors: ["ed"] });
  expect(onBranch(pull, "log", "--format=%B", "main..TIP")).toContain("Edited-by: ed\nEdited-by-id:");
});

test("one pull request follows its issue through edits, and never loses someone's own commit", async () => {
  const { w, hub, ask, onBranch } = await company();
  const titled = (title) => filledIn("person", { userName: email("hannah"), title });
  const first = await ask(1, titled("Lead"));
  const { pull } = await ask(1, titled("Head").replaceAll("\n", "\r\n"), { by: "ed" });
  const tip = onBranch(pull, "rev-parse", "TIP");
  expect(onBranch(pull, "log", "--format=%B", "main..TIP")).toContain(
    `Change hannah@example.com\n\nRequest: #1\nRequested-by: rita\nRequested-by-id: ${hub.user("rita").id}\nEdited-by: ed\nEdited-by-id: ${hub.user("ed").id}`,
  );
  expect(onBranch(pull, "diff", "-U0", "main", "TIP")).toMatch(/@@.*\n-title: CSM\n\+title: Head$/);

  w.user("cy");
  w.push();
  await first.rerun();
  expect(onBranch(pull, "rev-parse", "TIP")).toBe(tip);

  const mangled = await ask(1, "Never mind");
  expect(mangled.replies).toEqual([expect.stringContaining("#50 still holds your earlier answers")]);
  expect(hub.commentsOn(50)).toMatchObject([{ body: expect.stringContaining("holds the earlier ones") }]);

  const onTheBranch = (work) => {
    w.git("fetch", "origin", pull.head.ref);
    w.git("checkout", "--detach", "FETCH_HEAD");
    work();
    w.git("push", "origin", `HEAD:${pull.head.ref}`);
  };
  onTheBranch(() => w.git("merge", "--no-ff", "-m", "Update branch", "main"));
  await ask(1, titled("Chief"));
  expect(onBranch(pull, "log", "-p", "main..TIP")).toMatch(/Edited-by: ed.*\+title: Chief/s);
  expect(hub.commentsOn(50)[0].body).toContain("again");

  onTheBranch(() => {
    w.user("hannah", { title: "Own" });
    w.commit("By hand");
  });
  expect(await ask(1, titled("Boss"))).toMatchObject({ code: 1, replies: [expect.stringContaining("of their own")] });
  expect(onBranch(pull, "log", "-1", "--format=%s", "TIP")).toBe("By hand");

  await ask(1, titled("Boss"), { state: "closed" });
  expect(hub.pulls).toMatchObject([{ state: "closed" }]);
});

test("a wrong answer gets a plain reply and no pull request", async () => {
  const policy = { teams: ["EMEA"], domains: ["example.com"], maxAdmins: 0 };
  const { w, hub, ask, branches } = await company({ policy, safety: { protected: [email("owner")] } });
  w.user("soon", { startsOn: "2027-03-01" });
  w.push();
  const hannah = { userName: email("hannah") };
  const cases = [
    [
      "person",
      { ...hannah, role: "cms", teams: "EMAE", license: "Practioner", managerEmail: email("mai"), endsOn: "3/4/2027" },
      /Choose from `csm`.*`Practitioner`\?.*`mei@example.com`\?.*is ambiguous.*did you mean `EMEA`\?/s,
    ],
    ["person", { userName: email("hanah"), title: "Lead" }, /did you mean `hannah@example.com`\?/],
    ["person", { userName: "../../.github/workflows/x.yml" }, /email address/],
    ["person", { ...hannah, title: "x\nisAdmin: true" }, /takes more than one line/],
    ["person", { ...hannah, title: "x\n\n### Role\n\ncsm" }, /`Role` is answered twice/],
    ["person", hannah, /nothing to change/],
    ["person", { ...hannah, givenName: "N/A", familyName: "-" }, /nothing to change/],
    ["person", { ...hannah, endsOn: "2026-06-30" }, /2026-06-30 has passed.*Check the year/],
    ["admin", { userName: email("soon"), adminUntil: "2027-01-08" }, /starts on 2027-03-01/],
    ["offboard", { userName: email("owner") }, /is protected/],
    ["offboard", {}, /address is missing/],
    ["admin", { ...hannah, adminUntil: "2027-01-03" }, /has passed/],
    ["admin", { ...hannah, adminUntil: "2027-01-08" }, /maxAdmins/],
  ];
  for (const [index, [kind, answers, words]] of cases.entries()) {
    expect(await ask(index + 1, filledIn(kind, answers))).toMatchObject({
      code: 0,
      replies: [expect.stringMatching(words)],
    });
  }
  expect({ pulls: hub.pulls, branches: branches() }).toEqual({ pulls: [], branches: "" });
});

test("a leaver's form that gets no pull request is assigned, so that the leaver does not stay unseen", async () => {
  const { hub, ask } = await company({ alerts: { assignees: ["it-lead"] } });
  await ask(1, filledIn("offboard", { userName: email("hanah") }), { assignees: [] });
  await ask(2, filledIn("person", { userName: email("hanah") }), { assignees: [] });
  expect(hub.issues.map(({ assignees }) => assignees.map(({ login }) => login))).toEqual([["it-lead"], []]);
});

test("a mistake on the default branch holds up a joiner, but not a leaver", async () => {
  const { w, ask } = await company();
  w.user("mei", { role: "nobody" });
  w.push();
  expect(await ask(1, filledIn("person", { userName: email("ana"), role: "csm" }))).toMatchObject({
    pull: undefined,
    replies: [expect.stringMatching(/looks after this repository.*users\/mei.yaml/s)],
  });
  expect((await ask(2, filledIn("offboard", { userName: email("bo") }))).pull.body).toContain("users/mei.yaml");
});

test("hostile answers stay text, and set nothing but their own fields", async () => {
  const { w, hub, ask, merge, apply, onBranch } = await company();
  const userName = "-/x`id`$x{#1}|'+@example.com";
  const title = '", isAdmin: true, x: "@all <img src=x> fixes #9 ::error::x ##[group] [skip ci]';
  const answers = { userName, givenName: "*a", familyName: "!!js &b", title, license: "zoe", teams: "] # x; {a: b}" };
  const person = await ask(1, filledIn("person", answers));
  const reason = `${title}\n\n### Last day as an admin\n\n2999-01-01\n</details>[x](https://example.com)`;
  const admin = await ask(2, filledIn("admin", { userName: email("mei"), adminUntil: "2027-01-08", reason }));

  expect(onBranch(person.pull, "log", "--format=%s", "--name-only", "main..TIP")).toMatch(
    /^Add someone\n\nusers\/[\w.+-]+\.yaml$/,
  );
  expect(onBranch(admin.pull, "diff", "-U0", "main", "TIP")).toMatch(/@@.*\n\+adminUntil: 2027-01-08$/);
  for (const { body } of [...hub.pulls, ...hub.comments]) {
    const html = new MarkdownIt({ html: true }).render(body).replace(/<code>[^<]*<\/code>/g, "");
    expect(html).not.toMatch(/@all|#9|<img|<a |skip ci/);
  }
  expect(person.all + admin.all).not.toMatch(/^\s*::error|##\[/m);
  merge(person.pull);
  await apply();
  expect(w.live(userName)).toMatchObject({ title, isAdmin: false, name: { givenName: "*a", familyName: "!!js &b" } });
});

test("other issues are left alone", async () => {
  const { ask } = await company();
  const body = filledIn("offboard", { userName: email("hannah") });
  for (const [index, other] of [null, "### Job title\n\nA bug", `It fails on:\n~~~\n${body}\n~~~`].entries())
    expect(await ask(index + 1, other)).toMatchObject({ code: 0, pull: undefined, replies: [] });
});

test("a request that was edited by hand still gets its pull request, or a reply", async () => {
  const { w, ask, onBranch } = await company();
  w.user("mei", { teams: ["Sales, EMEA"] });
  w.push();
  const sections = filledIn("person", { userName: email("hannah"), teams: "emea, Sales, EMEA" }).split(/(?=### )/);
  const { pull } = await ask(
    1,
    ["Hello!\n\n", ...sections.filter((text) => !/_No response_|None/.test(text))].join(""),
  );
  expect(onBranch(pull, "show", "TIP:users/hannah.yaml")).toContain('teams: [EMEA, "Sales, EMEA"]');
  expect(await ask(2, "Please remove Bo", { title: "Offboard someone from Totango" })).toMatchObject({
    pull: undefined,
    replies: [expect.stringContaining("headings are missing")],
  });
});

test("a reworded form works, a field added to it sets nothing, and a refusal by GitHub names the setting", async () => {
  const { w, hub, ask, onBranch } = await company();
  const form = `${shipped("person").replace("Job title", "Poste")}  - { type: input, id: isAdmin, attributes: { label: Admin } }\n`;
  w.write(".github/ISSUE_TEMPLATE/totango-person.yml", form);
  const saved = (title) => Buffer.from(`\ufeffuserName: mei@example.com\r\ntitle: ${title} # why\r\n`, "utf16le");
  w.write("users/mei.yaml", saved("CSM"));
  w.push();
  hub.refusesPulls = true;
  const refused = await ask(1, filledIn("person", { userName: email("mei"), title: "Chef", isAdmin: "true" }, form));
  expect(refused).toMatchObject({ code: 1, replies: [expect.stringContaining("Allow GitHub Actions to create")] });

  hub.refusesPulls = false;
  await refused.rerun();
  w.write("expected", saved("Chef"));
  expect(onBranch(hub.pulls[0], "rev-parse", "TIP:users/mei.yaml")).toBe(w.git("hash-object", "expected"));
});

test("a request that GitHub refuses fails, names the permission to add, and opens no pull request", async () => {
  const { w, hub, ask } = await company();
  const body = filledIn("offboard", { userName: email("mei") });
  async function expectRefusal(words, options = {}) {
    const { code, all, pull } = await ask(1, body, options);
    expect({ code, all, pull }).toEqual({ code: 1, all: expect.stringContaining(words), pull: undefined });
  }
  for (const [call, words] of [
    [/^GET \/issues\/1$/, "Add the line `issues: write`"],
    [/^POST \/graphql/, "did not list who edited this issue"],
    [/^POST \/pulls/, "Add the line `pull-requests: write`"],
  ]) {
    const allow = hub.refuse(call);
    await expectRefusal(words);
    allow();
  }
  w.refuse('echo "The requested URL returned error: 403" >&2; exit 1');
  await expectRefusal("Add the line `contents: write`", { body: filledIn("offboard", { userName: email("hannah") }) });
});
