// HR's list stands for all three jobs here: the forms and the reviews keep their branches with the same code.
import { expect, test } from "vitest";
import { company, row, STATUS } from "../../features/import/company.ts";

const LEE_LEFT = [STATUS, row("ana"), row("bo"), row("lee", "Terminated")];
const ANA_LEFT_TOO = [STATUS, row("ana", "Terminated"), row("bo"), row("lee", "Terminated")];

test.each(["rebase", "merge"])("updates go on after GitHub has updated the branch with a %s", async (how) => {
  const { w, hub, github, weekly, proposed, tip } = await company();
  await weekly(LEE_LEFT);
  const [{ number }] = hub.pulls;
  w.write("users/lee.yaml", `# A note, which moves every line.\n${w.read("users/lee.yaml")}`);
  w.push();
  github.updateBranch(number, { how, by: "pat" });
  const updated = tip();
  await weekly(LEE_LEFT);
  expect(tip()).toBe(updated);
  await weekly(ANA_LEFT_TOO);
  expect(proposed("ana").isActive).toBe(false);
  expect(hub.commentsOn(number)).toEqual([]);
});

test.each([
  ["a merge commit", (w) => w.git("merge", "--no-ff", "--no-commit", "main"), ["commit", "-am", "Merge main"]],
  ["the job's own commit", () => {}, ["commit", "-a", "--amend", "--no-edit"]],
])("an edit inside %s is kept", async (_, begin, commit) => {
  const { w, weekly, tip } = await company();
  await weekly(LEE_LEFT);
  w.user("ana", { title: "Lead" });
  w.push();
  w.git("fetch", "origin", "totango-import");
  w.git("checkout", "--detach", "FETCH_HEAD");
  begin(w);
  w.user("bo", { title: "By hand" });
  w.git(...commit);
  w.git("push", "--force", "origin", "HEAD:totango-import");
  const edited = tip();
  await weekly(ANA_LEFT_TOO);
  expect(tip()).toBe(edited);
});

test("an edited pull request hears of every difference in access, once each time that they change", async () => {
  const { w, hub, github, weekly, tip } = await company();
  await weekly(LEE_LEFT);
  const [{ number, body }] = hub.pulls;
  const named = () => hub.commentsOn(number).map((comment) => comment.body.match(/\w+(?=@example)/g) ?? []);
  github.propose(number, () => w.user("bo", { title: "By hand" }), { by: "pat" });
  await weekly(LEE_LEFT);
  expect(named()).toEqual([]);

  // The description still has Lee as a leaver.
  github.propose(number, () => [w.user("lee"), w.user("bo", { isAdmin: true })], { by: "pat" });
  const edited = tip();
  for (const _ of [1, 2]) await weekly(LEE_LEFT);
  await weekly([STATUS, row("ana"), row("bo"), row("lee")]);
  await weekly([...LEE_LEFT, row("kim")]);
  await weekly(LEE_LEFT);
  expect(named()).toEqual([["bo", "lee"], ["bo"], ["bo", "kim", "lee"], ["bo", "lee"]]);
  expect(hub.commentsOn(number)[0].body).toContain(
    "this pull request gives **access**, and HR's list gives **no access**",
  );
  expect({ tip: tip(), ...hub.pull(number) }).toMatchObject({ tip: edited, body, state: "open" });

  github.merge(number);
  await weekly(LEE_LEFT);
  expect(hub.pulls.at(-1)).toMatchObject({ state: "open", title: "HR list: 1 leaver" });
});

test("after a revert, the same leaver is proposed again", async () => {
  const { w, hub, github, weekly } = await company();
  await weekly(LEE_LEFT);
  w.git("revert", "--no-edit", "--mainline=1", github.merge(hub.pulls[0].number));
  w.push();
  const { code, all } = await weekly(LEE_LEFT);
  expect(code, all).toBe(0);
  github.merge(hub.pulls[1].number);
  expect(w.read("users/lee.yaml")).toContain("isActive: false");
});

test("a plan that the check has taken out of the description comes back only with a new commit", async () => {
  const { hub, github, weekly } = await company();
  await weekly(LEE_LEFT);
  const [{ number }] = hub.pulls;
  const showsPlan = () => /Totango plan|The plan in full/.test(hub.pull(number).body);
  await weekly(LEE_LEFT);
  expect(showsPlan()).toBe(true);
  await github.check(number).plan();
  await weekly(LEE_LEFT);
  expect(showsPlan()).toBe(false);
  await weekly(ANA_LEFT_TOO);
  expect(showsPlan()).toBe(true);
});

test("a new pull request asks each assignee who can review it, and an update does not ask again", async () => {
  const { hub, weekly } = await company({ config: { alerts: { assignees: ["gone", "it-lead"] } } });
  hub.user("gone").permission = "none";
  expect(await weekly(LEE_LEFT)).toMatchObject({ code: 0, all: expect.stringContaining("gone cannot be asked") });
  const [pull] = hub.pulls;
  expect(pull.requested_reviewers.map(({ login }) => login)).toEqual(["it-lead"]);
  pull.requested_reviewers = [];
  await weekly(ANA_LEFT_TOO);
  expect(pull.requested_reviewers).toEqual([]);
});
