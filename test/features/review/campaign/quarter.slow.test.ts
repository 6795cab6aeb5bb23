// A review from its start to its evidence, through git, GitHub's stand-in and the sandbox.
import { expect, test } from "vitest";
import { rowsXml, workbook } from "../../../lib/spreadsheet/workbook.ts";
import { accessibilityViolations, hasBrowser, useBrowser } from "../browser.ts";
import { RETURNED, reviewOnGitHub } from "./github.ts";
import { evidenceIn, saveAnswers } from "./support.ts";

const open = useBrowser();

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
    expect(evidenceIn(w, "removals", name)).toMatch(
      new RegExp(`#${proposal.number} .* rita Confirmed Disabled ${confirmed}`),
    );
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
