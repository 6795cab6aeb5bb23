// The parts of the stand-in that imitate something surprising in GitHub.
import { Octokit } from "octokit";
import { expect, test } from "vitest";
import { flow, startGitHub } from "./github.ts";
import { repository } from "./origin.ts";

async function setUp() {
  const w = await repository({ users: { ana: {} } });
  const hub = await startGitHub();
  const baseUrl = `${hub.url}/repos/example/people`;
  const octokit = new Octokit({ auth: "hub-token", baseUrl, throttle: { enabled: false }, retry: { enabled: false } });
  return { w, hub, ...flow(w, hub), list: (path) => octokit.paginate(`GET ${path}`), request: octokit.request };
}

test("an approval names each new head, and only the activity tells what its reviewer saw", async () => {
  const { w, hub, list, propose, review, forcePush, updateBranch, enqueue } = await setUp();
  propose(1, () => w.user("bo"));
  const seen = review(1, "rita").commit_id;
  forcePush(1, () => w.user("bo", { isAdmin: true }));
  w.push();
  updateBranch(1);
  const [approval] = await list("/pulls/1/reviews");
  expect(approval).toMatchObject({ commit_id: hub.pull(1).head.sha, user: { id: hub.user("rita").id } });

  const pushes = await list("/activity?ref=pr-1");
  expect(pushes.map((push) => push.activity_type)).toEqual(["push", "force_push", "branch_creation"]);
  expect(pushes.find((push) => push.timestamp < approval.submitted_at).after).toBe(seen);
  expect(w.checkout(seen).read("users/bo.yaml")).not.toContain("isAdmin");

  expect((await list("/pulls/1/commits"))[0].author.login).toBe("author1");

  const merged = enqueue(1, { how: "squash" }).merge();
  expect(await list(`/commits/${merged}/pulls`)).toMatchObject([{ number: 1, merged_at: expect.any(String) }]);
  const events = (await list("/issues/1/timeline")).map(({ event }) => event);
  expect(events).toEqual(expect.arrayContaining(["committed", "reviewed", "head_ref_force_pushed", "merged"]));
});

test("permissions decide who is assigned and what a token may do, on a branch of any name", async () => {
  const { w, hub, request, renameDefaultBranch, action } = await setUp();
  hub.user("gone", { permission: "none" });
  hub.user("max", { permission: "maintain" });
  const issue = await request("POST /issues", { title: "Failed", assignees: ["gone", "max"] });
  expect(issue.data.assignees).toMatchObject([{ login: "max" }]);
  expect((await request("GET /collaborators/max/permission")).data).toMatchObject({ permission: "write" });

  hub.permissions = { contents: "write", "pull-requests": "write" };
  await expect(request("POST /issues/100/comments", { body: "Again" })).rejects.toMatchObject({ status: 403 });

  renameDefaultBranch("trunk");
  expect(await action({ command: "apply" })).toMatchObject({ code: 0, outputs: { create: "1" } });
  expect(w.live("ana").isActive).toBe(true);
});
