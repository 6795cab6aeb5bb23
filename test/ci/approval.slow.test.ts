import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { example } from "../support/github.ts";
import { ON_BRANCH } from "../support/origin.ts";
import { crowd } from "../support/world.ts";
import { BOUND, bound } from "./company.ts";

test("only the latest decisive review by someone else counts, however the pull request is merged", async () => {
  const { w, propose, review, merge, apply, bodies } = await bound();
  const cases = [
    // Who is added, whether they get in, and the reviews.
    ["squashed", true, [["rita"]], {}, "squash"],
    ["rebased", true, [["rita"]], {}, "rebase"],
    [
      "won.over",
      true,
      [["rita", "CHANGES_REQUESTED"], ["sam", "COMMENTED"], ["bot[bot]"], ["rita"], ["rita", "COMMENTED"]],
    ],
    ["own", false, [["al"], ["bot[bot]"]], { author: "al" }],
    ["withdrawn", false, [["rita"], ["rita", "CHANGES_REQUESTED"], ["sam"], ["sam", "DISMISSED"]]],
    ["no.commit", true, [["rita", "APPROVED", { commit_id: null }]]],
    ["lost.commit", false, [["rita", "APPROVED", { commit_id: "0123".repeat(10) }]]],
  ];
  for (const [index, [name, , reviews, opening, how]] of cases.entries()) {
    propose(index + 1, () => w.user(name), opening);
    for (const each of reviews) review(index + 1, ...each);
    merge(index + 1, { how });
  }
  expect(await apply()).toMatchObject({ code: 1, outputs: { failed: "3" } });
  const admitted = cases.flatMap(([name, getsIn]) => (getsIn ? name : []));
  expect(cases.map(([name]) => name).filter(w.live)).toEqual(admitted);
  expect(bodies(5)[0]).toMatch(/withdrawn@example.com.*nobody other than its author has approved pull request 5/);
  const { entries } = await w.json("history");
  expect(entries.slice(2).map(({ approvedBy }) => approvedBy)).toEqual(Array(4).fill(["rita"]));
});

test("a hold outlasts a re-run, a refresh and someone else's approval, until an approved pull request shows it", async () => {
  const { w, propose, review, merge, approved, direct, apply, job, rights, touch, bodies } = await bound({
    config: { roles: { csm: {} } },
  });
  direct(() => w.user("ana", { isAdmin: true, title: "Lead", role: "csm" }));
  direct(() => w.user("cy"));
  expect((await apply()).code).toBe(1);
  expect(w.live("ana").title).toBe("Lead");

  approved(1, () => w.user("di"));
  propose(2, () => w.config({ ...BOUND, roles: { csm: { teams: ["EMEA"] } } }));
  review(2, "rita");
  propose(2, () => ["ana", "cy"].forEach(touch));
  merge(2);
  expect((await job("github apply --refresh", "main", "workflow_dispatch", example("workflow_dispatch"))).code).toBe(1);
  expect(rights("ana", "cy", "di")).toEqual(["ana: access", "cy: none", "di: access"]);

  await propose(3, () => touch("ana")).plan();
  expect(bodies(3)[0]).toMatch(/Becomes an admin.*`ana@example.com`.*Held.*`cy@/s);
  expect(bodies(3)[0]).toContain("must approve this");
  approved(3, () => touch("cy"), { how: "squash" });
  expect((await apply()).code).toBe(0);
  expect(rights("ana", "cy")).toEqual(["ana: admin", "cy: access"]);
  expect((await w.json("history")).entries.slice(-2)).toMatchObject(
    Array(2).fill({ pullRequest: 3, approvedBy: ["rita"] }),
  );
});

test("an approval cannot be used again once what it gave was taken away", async () => {
  const { w, propose, review, merge, approved, direct, apply, rights } = await bound({
    users: { ana: {}, bo: {}, ed: {}, flo: {}, gus: { isAdmin: true } },
  });
  approved(1, () => {
    w.user("cy");
    w.user("ana", { isAdmin: true });
  });
  propose(2, () => w.user("bo", { title: "Approved while he was still here" }));
  review(2, "rita");
  await apply();
  approved(3, () => {
    w.remove("cy");
    w.user("ana");
    w.user("bo", { isActive: false });
  });
  expect((await apply()).code).toBe(0);

  direct(() => {
    w.user("cy");
    w.user("ana", { isAdmin: true });
  });
  propose(2, () => {
    w.git("merge", "--strategy-option=ours", "main");
    w.user("bo", { title: "Approved while he was still here" });
  });
  merge(2);
  expect((await apply()).code).toBe(1);
  expect(rights("ana", "bo", "cy")).toEqual(["ana: access", "bo: none", "cy: none"]);
});

test("a re-run of the approved commit does not give again what was taken away and pushed back", async () => {
  const { w, approved, direct, apply, rights } = await bound();
  const grant = approved(1, () => w.user("ana", { isAdmin: true }));
  direct(() => w.user("ana"));
  direct(() => w.user("ana", { isAdmin: true }));
  expect((await apply(grant)).code).toBe(1);
  expect(rights("ana")).toEqual(["ana: access"]);
});

test("approved access is given without unapproved admin rights, also to someone who left as an admin", async () => {
  const { w, propose, review, merge, direct, apply, rights } = await bound({
    users: { ana: { isAdmin: true }, bo: {} },
    // So that the apply cannot see for itself what the old account holds.
    config: { tenant: { reads: false } },
  });
  direct(() => w.remove("ana"));
  await apply();
  propose(1, () => ["ana", "cy"].forEach((name) => void w.user(name)));
  review(1, "rita");
  propose(1, () => ["ana", "cy"].forEach((name) => void w.user(name, { isAdmin: true })));
  merge(1);
  expect((await apply()).code).toBe(1);
  expect(await apply()).toMatchObject({ code: 1, outputs: { failed: "2" } });
  expect(rights("ana", "cy")).toEqual(["ana: access", "cy: access"]);
});

test("a date, a new address, a role and `ignore` are no way round", async () => {
  const config = { roles: { lead: { title: "Lead" } }, ignore: ["ivy@example.com"] };
  const users = {
    ana: { adminUntil: "2999-01-31" },
    bo: { endsOn: "2999-01-31" },
    di: { isAdmin: true },
    ed: { role: "lead" },
    ivy: {},
  };
  const { w, approved, direct, nightly, rights } = await bound({ config, users });
  approved(1, () => {
    w.user("cy", { startsOn: "2999-03-01" });
    w.user("flo", { endsOn: "2999-06-30" });
  });
  direct(() => {
    w.user("cy", { startsOn: "2999-02-01" });
    w.user("flo");
    w.remove("di");
    w.user("di.new", { previously: "di@example.com" });
    w.config({ ...BOUND, roles: { lead: { title: "Lead", isAdmin: true } } });
  });
  await nightly("2999-02-01");
  direct(() => {
    w.user("ana", { adminUntil: "2999-12-31" });
    w.user("bo");
  });
  await nightly("2999-02-02");
  expect(rights("ana", "bo", "cy", "di", "di.new", "ed", "flo", "ivy").join(", ")).toBe(
    "ana: access, bo: none, cy: none, di: access, di.new: none, ed: access, flo: access, ivy: none",
  );
  await nightly("2999-07-01");
  expect(rights("cy", "flo")).toEqual(["cy: access", "flo: none"]);
  expect((await w.json("history cy@example.com")).entries).toMatchObject([{ pullRequest: 1, approvedBy: ["rita"] }]);
});

test("a last day that is put off without approval is carried out, and the rest is held", async () => {
  const { w, propose, merge, direct, approved, apply, nightly, rights, touch, bodies } = await bound({
    users: {
      ...crowd(8),
      ana: { adminUntil: "2999-01-31" },
      bo: { endsOn: "2999-01-31" },
      cy: { endsOn: "2999-01-31" },
    },
  });
  propose(1, () => {
    w.user("ana", { isAdmin: true });
    w.user("bo", { endsOn: "2999-12-31", startsOn: "2999-12-01" });
  });
  merge(1);
  direct(() => w.config({ ...BOUND, ignore: ["c*@example.com"] }));
  expect(await apply()).toMatchObject({ code: 1, outputs: { failed: "3" } });
  expect(bodies(1)).toEqual([expect.stringMatching(/ana@example.com.*last day as an admin stays 2999-01-31/s)]);
  expect((await nightly("2999-02-01")).code).toBe(1);
  expect(rights("ana", "bo", "cy")).toEqual(["ana: access", "bo: none", "cy: none"]);

  direct(() => w.config(BOUND));
  approved(2, () => ["ana", "bo"].forEach(touch));
  expect((await nightly("2999-12-01")).code).toBe(0);
  expect(rights("ana", "bo")).toEqual(["ana: admin", "bo: access"]);
});

test.each([
  [false, ["ana: access", "bo: none"]],
  [true, ["ana: admin", "bo: access"]],
])("a move that is far off puts off the old account's last days only if approved: %s", async (isApproved, expected) => {
  const { w, propose, review, merge, nightly, rights, bodies } = await bound({
    users: { ...crowd(8), ana: { adminUntil: "2999-01-31" }, bo: { endsOn: "2999-01-31" } },
  });
  const startsOn = "2999-12-01";
  await propose(1, () => {
    w.remove("ana", "bo");
    w.user("ana.new", { previously: "ana@example.com", startsOn, isAdmin: true });
    w.user("bo.new", { previously: "bo@example.com", startsOn });
  }).plan();
  expect(bodies(1)[0]).toContain("`ana@example.com` keeps admin");
  expect(bodies(1)[0]).toContain("`bo@example.com` keeps access");
  if (isApproved) review(1, "rita");
  merge(1);
  await nightly("2999-01-01");
  expect((await nightly("2999-02-01")).code).toBe(isApproved ? 0 : 1);
  expect(rights("ana", "bo")).toEqual(expected);
});

test("switching it off needs an approval too", async () => {
  const { w, approved, direct, apply, rights } = await bound();
  direct(() => {
    w.git("mv", "totango.yaml", "totango.yml");
    w.write("totango.yml", w.read("totango.yml").replace("requireApproval: true", "requireApproval: false"));
    w.user("ana", { title: "Lead" });
  });
  expect(await apply()).toMatchObject({ code: 1, stderr: expect.stringContaining("`requireApproval` stays on") });
  direct(() => w.user("cy"));
  await apply();
  expect(rights("cy")).toEqual(["cy: none"]);

  direct(() => {
    w.git("mv", "totango.yml", "totango.yaml");
    w.config(BOUND);
  });
  approved(1, () => w.config(ON_BRANCH));
  expect((await apply()).code).toBe(0);
  expect(rights("cy")).toEqual(["cy: access"]);
});

test("a history that is rewritten without it does not switch it off", async () => {
  const { w, approved, apply, rights } = await bound();
  const start = w.git("rev-parse", "main^");
  approved(1, () => w.user("cy"));
  await apply();
  w.git("reset", "--hard", start);
  w.user("mal");
  w.commit();
  w.git("push", "--force", "origin", "main");
  expect((await apply()).code).toBe(1);
  expect(rights("mal")).toEqual(["mal: none"]);
});

test("while GitHub is down, access is closed before it is asked, and none is opened", async () => {
  const { w, hub, approved, apply, rights } = await bound({ users: { ana: { isAdmin: true }, bo: {}, di: {} } });
  approved(1, () => {
    w.user("ana");
    w.remove("bo");
    w.user("cy");
    w.user("di", { title: "Lead" });
  });
  let isDown = true;
  const closed = () => rights("ana", "bo").join() === "ana: access,bo: none";
  // No question gets even an error for an answer until the revocations are done.
  hub.router.use(async ({ path }, response, next) => {
    await expect.poll(closed, { timeout: 20_000 }).toBe(true);
    return isDown && !path.includes("comments") ? response.status(503).json({}) : next();
  });
  expect(await apply()).toMatchObject({ code: 1, summary: expect.stringContaining("GitHub could not be asked") });
  expect(rights("ana", "bo", "cy")).toEqual(["ana: access", "bo: none", "cy: none"]);
  expect(w.live("di").title).toBe("Lead");
  isDown = false;
  expect((await apply()).code).toBe(0);
  expect(rights("cy")).toEqual(["cy: access"]);
});

test("approvals and leavers are followed through a config in a subfolder and a renamed users folder", async () => {
  const { w, approved, direct, job, rights } = await bound();
  const config = { ...BOUND, state: { ...ON_BRANCH.state, file: "../totango.state.json" } };
  const writeConfig = (users) => {
    w.config({ ...config, users });
    renameSync(w.path("totango.yaml"), w.path("it/totango.yaml"));
  };
  direct(() => {
    w.write("it/notes.md", "");
    writeConfig("../users");
  });
  approved(1, () => w.user("cy"));
  w.byHand("di");
  direct(() => ["di", "mal"].forEach((name) => void w.user(name)));
  direct(() => {
    w.remove("di");
    renameSync(w.path("users"), w.path("it/people"));
    writeConfig("people");
  });
  expect((await job("github apply --config it/totango.yaml", "main", "push", {})).code).toBe(1);
  expect(rights("ana", "cy", "di", "mal")).toEqual(["ana: access", "cy: access", "di: none", "mal: none"]);
});
