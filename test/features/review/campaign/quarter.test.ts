// A review from its start to its evidence, through git, GitHub's stand-in and the sandbox.
import { expect, test } from "vitest";
import { rowsXml, workbook } from "../../../lib/spreadsheet/workbook.ts";
import { flow, startGitHub } from "../../../support/github.ts";
import { repository } from "../../../support/origin.ts";
import { crowd } from "../../../support/world.ts";
import { accessibilityViolations, hasBrowser, useBrowser } from "../browser.ts";
import { evidenceIn, STAFF, saveAnswers, withReview } from "./support.ts";

const open = useBrowser();

const RETURNED = "reviews/q1/returned";
const NO_SECRET = { TOTANGO_APP_TOKEN: "" };

async function reviewOnGitHub() {
  const w = withReview(await repository({ users: { ...STAFF, ...crowd(6) } }));
  const hub = await startGitHub();
  const github = flow(w, hub);
  expect((await github.apply()).code).toBe(0);
  w.byHand("kit");
  w.write(".gitignore", "sheets/\n");
  await w.start(" --live");
  w.push();
  return {
    w,
    hub,
    github,
    /** Opens a pull request or adds to it, and runs the job on it. */
    upload(number, edit) {
      const { payload, result } = github.propose(number, edit);
      const env = { ...NO_SECRET, GITHUB_REF: `refs/pull/${number}/merge` };
      return github.job("github review", result, "pull_request", payload, env);
    },
    async afterMerge() {
      const result = await github.action({ command: "review" }, { event: "push", env: NO_SECRET });
      expect(result.code, result.all).toBe(0);
      return hub.pulls.filter(({ head }) => head.ref === "totango-review/q1");
    },
  };
}

test.skipIf(!hasBrowser)("a whole quarter: start, answers, merge, apply and close", { timeout: 300_000 }, async () => {
  const { w, hub, github, upload, afterMerge } = await reviewOnGitHub();

  // Bo answers on the page. IT saves its sheet again as a workbook. Kim never answers.
  const { page } = await open(w.url("sheets/bo@example.com.html"));
  const card = (name) => page.getByRole("group", { name });
  for (const name of ["Zed Zane", "Kim Lee"]) await card(name).getByLabel("Keep").check();
  await card("Ana Núñez").getByLabel("Remove").check();
  await card("Ana Núñez").getByLabel("Reason").fill("Moved to Sales");
  await saveAnswers(page, w.path("sheets/saved.csv"));
  const resaved = (answer) => {
    const rows = w.answered("it", { bo: "Keep", kit: answer });
    w.write(
      `${RETURNED}/Book1.xlsx`,
      workbook({ Sheet1: rowsXml([Object.keys(rows[0]), ...rows.map(Object.values)]) }),
    );
  };

  const refused = await upload(1, () => {
    w.write(`${RETURNED}/from Bo.csv`, w.read("sheets/saved.csv"));
    resaved("maybe");
  });
  expect(refused.code).toBe(1);
  expect(hub.commentsOn(1)).toMatchObject([{ body: expect.stringMatching(/Book1.xlsx.*`maybe`/) }]);
  expect(await upload(1, () => resaved("REMOVE: Contract ended"))).toMatchObject({ code: 0 });
  expect(hub.commentsOn(1)).toMatchObject([{ body: expect.stringMatching(/3 keep, 2 remove.*Moved to Sales/s) }]);
  github.merge(1);

  const [proposal] = await afterMerge();
  expect(proposal.body).toMatch(/Contract ended.*deactivat/is);
  expect((await github.check(proposal.number).plan()).outputs).toMatchObject({ deactivate: "2" });
  expect(w.live("ana").isActive).toBe(true);
  github.review(proposal.number, "rita");
  github.merge(proposal.number, { how: "squash" });
  expect(await afterMerge()).toHaveLength(1);
  expect((await github.apply()).code).toBe(0);
  expect({ ana: w.live("ana").isActive, kit: w.live("kit").isActive }).toEqual({ ana: false, kit: false });

  expect(await w.json("review close q1")).toMatchObject({ keep: 3, remove: 2, notReviewed: 7, openRemovals: 0 });
  for (const name of ["ana", "kit"]) {
    const { time } = (await w.json(`history ${name}@example.com`)).entries.at(-1);
    const confirmed = time.slice(0, 16).replace("T", " ");
    expect(evidenceIn(w, "removals", name)).toMatch(new RegExp(`#${proposal.number} .* rita ${confirmed}`));
  }
  expect(evidenceIn(w, "not-reviewed", "mei")).toContain("kim@example.com");
  expect(evidenceIn(w, "limits")).toContain("Who really filled in a sheet");
  const evidence = await open(w.url("reviews/q1/evidence.html"));
  expect(await accessibilityViolations(evidence.page)).toEqual([]);
  expect(evidence.errors).toEqual([]);
});

test("the job keeps one pull request, closes it when no sheet is left, and spares a person's commits", async () => {
  const { w, hub, github, afterMerge } = await reviewOnGitHub();
  const merged = (answers) => {
    w.save(`${RETURNED}/bo.csv`, w.answered("bo", answers));
    w.push();
    return afterMerge();
  };
  const proposedFiles = () => {
    w.git("fetch", "origin", "totango-review/q1");
    return w.git("show", "--name-only", "--format=", "FETCH_HEAD").split("\n");
  };

  await merged({ ana: "remove" });
  expect(proposedFiles()).toEqual(["reviews/q1/review.json", "users/ana.yaml"]);
  expect(await merged({ ana: "keep" })).toMatchObject([{ state: "open" }]);
  expect(proposedFiles()).toEqual(["reviews/q1/review.json"]);

  w.git("rm", `${RETURNED}/bo.csv`);
  w.push();
  expect(await afterMerge()).toMatchObject([{ state: "closed" }]);

  const { number } = (await merged({ zed: "remove" })).find(({ state }) => state === "open");
  github.propose(number, () => w.write("note.txt", "Mine"), { by: "pat" });
  await merged({ zed: "remove", ana: "remove" });
  expect(proposedFiles()).toEqual(["note.txt"]);
  expect(hub.pull(number).state).toBe("open");

  w.save("reviews/q2/returned/bo.csv", w.answered("bo", { ana: "remove" }));
  w.push();
  expect(await github.job("github review", "main", "push", {})).toMatchObject({ code: 1 });
  expect(hub.issues.at(-1).body).toContain("no review `q2`");
});
