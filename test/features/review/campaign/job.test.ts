import { expect, test } from "vitest";
import { RETURNED, reviewOnGitHub } from "./github.ts";
import { evidenceIn } from "./support.ts";

test("an uploaded sheet becomes a pull request, whose merge removes the person and shows in the evidence", async () => {
  const { w, hub, github, upload } = await reviewOnGitHub();
  const uploadAnswer = (ana) => upload(1, () => w.save(`${RETURNED}/bo.csv`, w.answered("bo", { ana })));
  expect((await uploadAnswer("maybe")).code).toBe(1);
  hub.permissions = { contents: "write", "pull-requests": "read" };
  expect(await uploadAnswer("remove")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("`pull-requests: write`"),
  });
  hub.permissions = undefined;
  expect((await uploadAnswer("remove: Moved to Sales")).code).toBe(0);
  expect(hub.commentsOn(1)).toMatchObject([{ body: expect.stringMatching(/1 remove.*Moved to Sales/s) }]);

  github.merge(1);
  expect((await github.job("github review", "main", "push", {})).code).toBe(0);
  expect(w.live("ana").isActive).toBe(true);
  const { number } = hub.pulls.at(-1);
  github.review(number, "rita");
  github.merge(number);
  expect((await github.apply()).code).toBe(0);
  expect(w.live("ana").isActive).toBe(false);

  expect(await w.json("review close q1")).toMatchObject({ remove: 1, openRemovals: 0 });
  expect(evidenceIn(w, "removals", "ana")).toMatch(new RegExp(`#${number} .* rita`));
});
