import { stringify } from "csv-stringify/sync";
import { expect, test } from "vitest";
import { rowsXml, workbook } from "../../../lib/spreadsheet/workbook.ts";
import { applied, crowd, email } from "../../../support/world.ts";
import { evidenceIn, STAFF, started, under, withReview } from "./support.ts";

test("a removal edits the file as offboard does, and recording twice changes nothing", async () => {
  const w = await started();
  w.write("users/kim.yaml", `# A comment\n${w.read("users/kim.yaml")}`);
  w.env.TOTANGO_APP_TOKEN = "";
  w.save("back.csv", w.answered("bo", { kim: "remove: moved to Sales", zed: "keep" }));
  await w.run("review record q1 back.csv --dry-run");
  expect(await w.decisions()).toEqual({});

  const { code, stdout } = await w.run("review record q1 back.csv");
  expect(code).toBe(0);
  expect(stdout).toContain("mei@example.com reports to kim@example.com");
  expect(w.read("users/kim.yaml")).toMatch(/^# A comment\n.*isActive: false/s);
  expect(await w.planned()).toEqual(["deactivate kim"]);
  expect((await w.run("review status q1")).stdout).toMatch(/have left.*:\n {2}kim@example.com/);
  w.save("late.csv", w.answered("kim", { mei: "keep" }));
  expect((await w.run("review record q1 late.csv --dry-run")).stderr).toContain(
    "the reviewer kim@example.com has left",
  );
  expect(await w.decisions()).toEqual({ kim: "remove", zed: "keep" });
  expect(w.stored().people.find(({ userName }) => userName === email("kim")).answers).toMatchObject([
    { decision: "remove", reason: "moved to Sales", reviewer: email("bo"), date: expect.any(String) },
  ]);

  const stored = w.read("reviews/q1/review.json");
  w.user("kim", STAFF.kim);
  expect((await w.run("review record q1 back.csv --today 2999-01-01")).stdout).toContain("no new answers");
  expect(w.read("reviews/q1/review.json")).toBe(stored);
  expect(await w.planned()).toEqual([]);
  expect((await w.run("review status q1")).stdout).toMatch(/no user file asks for it.*offboard kim@/s);
  expect(w.calls).toEqual([]);
});

test("a sheet is read in any separator, encoding, letter case and row order, and under any name", async () => {
  const w = await started();
  const rows = w.answered("bo", { ana: "Remove: a quitté", zed: " KEEP " }).reverse();
  const table = [Object.keys(rows[0]), ...rows.map(Object.values)];
  const shouted = table.map(([address, ...cells], index) => [
    address.toUpperCase(),
    ...cells.map((cell) => (index ? cell : cell.toLowerCase())),
  ]);
  const files = {
    "semicolons.txt": Buffer.from(stringify(shouted, { delimiter: ";" }), "latin1"),
    "kim@example.com.csv": Buffer.from(`\ufeff${stringify(table, { delimiter: "\t" })}`, "utf16le"),
    "three columns": stringify(rows, { header: true, columns: ["Reason", "Decision", "Email"] }),
    "README.md": stringify(table).replace("Remove", "Remove\u200b"),
    "Copy (2).xlsx": workbook({ Notes: rowsXml([["Hello"]]), Answers: rowsXml([["My answers"], ...table]) }),
  };
  for (const [file, content] of Object.entries(files)) {
    w.write(file, content);
    const { stdout, all } = await w.run(["review", "record", "q1", file, "--dry-run", "--format", "json"]);
    expect(stdout, all).not.toBe("");
    expect(JSON.parse(stdout).recorded, file).toMatchObject([
      { userName: email("ana"), decision: "remove", reason: "a quitté", reviewer: email("bo") },
      { userName: email("zed"), decision: "keep" },
    ]);
  }
});

test("anything unclear is refused with its row, and then no sheet is recorded", async () => {
  const w = await started();
  const before = w.read("reviews/q1/review.json");
  w.save("good.csv", w.answered("bo", { ana: "remove" }));
  const [mei] = w.answered("kim", { mei: "keep" });
  const [zed] = w.answered("bo", { zed: "remove" });
  w.write(
    "error.xlsx",
    workbook({
      Answers: rowsXml([
        ["Email", "Decision"],
        [mei.Email, "#N/A"],
      ]),
    }),
  );
  const bare = ({ Email, Decision }) => ({ Email, Decision });
  const cases = [
    ["bad.csv", [{ ...mei, Decision: "maybe" }], /bad.csv:2.*row 2 says `maybe`/],
    ["bad.csv", [{ ...mei, Decision: '=IF(1,"keep")' }], /not a decision/],
    ["bad.csv", [mei, zed], /bad.csv:3.*zed@example.com is reviewed by bo@example.com/],
    [
      "bad.csv",
      [mei, Object.fromEntries(Object.keys(zed).map((key) => [key, key])), zed],
      /^bad.csv:4.*reviewed by bo@/,
    ],
    ["bad.csv", [{ ...zed, Reviewer: email("kim") }], /this is the sheet of kim@/],
    ["bad.csv", [mei, zed].map(bare), /is reviewed by bo@/],
    ["kim@example.com.csv", [bare(zed)], /this is the sheet of kim@/],
    ["bad.csv", [{ ...mei, Email: email("stranger") }], /is not in this review/],
    ["bad.csv", [{ ...mei, Review: "Access review q0" }], /from another review/],
    ["bad.csv", [mei, { ...mei, Decision: "remove" }], /but `keep` at bad.csv:2/],
    ["bad.csv", w.answered("bo", { ana: "keep" }), /but `remove` at good.csv/],
    ["bad.csv", [{ Email: mei.Email, Answer: "keep" }], /no row with the headings/],
    ["error.xlsx", undefined, /B2/],
    ["sheets/kim@example.com.html", undefined, /holds no answers/],
    ["absent.csv", undefined, /cannot be read/],
  ];
  for (const [file, rows, message] of cases) {
    if (rows) w.save(file, rows);
    expect(await w.run(`review record q1 good.csv ${file}`)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(message),
    });
  }
  expect(w.read("reviews/q1/review.json")).toBe(before);
  expect(await w.planned()).toEqual([]);
});

test("a changed answer keeps the earlier one, an empty one changes nothing, and keep gives no access back", async () => {
  const w = await started();
  await w.record("bo", { ana: "keep", zed: "remove: by mistake" });
  await w.apply();
  const { stderr } = await w.record("bo", { ana: "remove", zed: "keep" });
  expect(stderr).toMatch(/users\/zed.yaml.*their file still ends their access.*delete `isActive: false`/s);
  await w.record("bo", {});
  expect(await w.decisions()).toEqual({ ana: "remove", zed: "keep" });
  await w.run("review close q1");
  expect(evidenceIn(w, "decisions", "zed")).toMatch(/Keep .*Earlier, on [\d-]+: remove. by mistake/);
  expect(evidenceIn(w, "decisions", "zed")).toContain("but locked out");
  expect(evidenceIn(w, "removals", "zed")).toMatch(/Changed to keep.*Confirmed Disabled \d{4}/);
  expect(evidenceIn(w, "removals")).toContain("1 row more than the total");
  for (const line of ["review status q1", "review close q1"])
    expect((await w.run(line)).stdout).toMatch(/Kept, but locked out:\n {2}zed@example.com: their account is disabled/);
});

test("keep takes back the review's own removal before it is applied, and nobody else's", async () => {
  const w = await started();
  const before = w.read("users/ana.yaml");
  await w.run("offboard zed@example.com");
  await w.record("bo", { ana: "remove", zed: "remove", kim: "remove" });
  await w.run("offboard kim@example.com --reason Dismissed");
  const { stdout, stderr } = await w.record("bo", { ana: "keep", zed: "keep", kim: "keep" });
  expect(w.read("users/ana.yaml")).toBe(before);
  expect(stdout).toContain("The removal of ana@example.com is taken back");
  expect(stderr).toContain("zed@example.com is `keep`, but their file still ends their access");
  expect(stderr).toContain("(Dismissed)");
  expect(await w.planned()).toEqual(["deactivate kim", "deactivate zed"]);
  await w.record("bo", { ana: "remove" });
  expect(await w.planned()).toContain("deactivate ana");
});

test("a sheet that does not say whose it is gets a warning with the reviewer whom it is recorded for", async () => {
  const w = await started();
  w.write("mine.csv", "Email,Decision,Reason\nkim@example.com,keep,\n");
  expect(await w.run("review record q1 mine.csv")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("counts as the sheet of bo@example.com"),
  });
});

test("the sandbox cannot close a review of the real Totango", async () => {
  const w = await started();
  expect(await w.run("review close q1 --sandbox")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("sandbox"),
  });
  expect(w.stored().closed).toBeNull();
});

test("a removal follows someone who changed address or left meanwhile, and waits for no other file", async () => {
  const names = ["moved", "moving", "deleted", "absent"];
  const w = await started({
    users: { ...crowd(20), bo: {}, ...Object.fromEntries(names.map((name) => [name, under("bo")])) },
  });
  w.remove("moved", "deleted");
  w.user("moved2", { previously: email("moved") });
  w.user("absent", { away: { from: "2020-01-01", until: "2999-01-01" } });
  await w.apply();
  w.user("moved2");
  w.remove("moving");
  w.user("moving2", { previously: email("moving") });
  w.user("user000", { license: ["wrong"] });

  const result = await w.record("bo", Object.fromEntries(names.map((name) => [name, "remove"])));
  expect(result.code, result.all).toBe(0);
  for (const name of ["moved2", "moving2", "absent"]) expect(w.read(`users/${name}.yaml`)).toContain("isActive: false");
  expect(["moved", "moving", "deleted"].filter((name) => w.has(`users/${name}.yaml`))).toEqual([]);

  w.user("user000");
  await w.run("review close q1");
  expect(evidenceIn(w, "removals", "moved")).toMatch(/now moved2@example.com.*Still open/);
  await w.apply();
  expect(await w.json("review close q1")).toMatchObject({ remove: 4, openRemovals: 0 });
  w.user("moved2");
  await w.apply();
  await w.run("review close q1");
  expect(evidenceIn(w, "removals", "moved")).toContain("Given access again");
});

test("a removal during a leave follows a change of address, and is confirmed only by its own apply", async () => {
  const away = { from: "2020-01-01", until: "2999-01-01" };
  const w = withReview(await applied({ users: { ...crowd(20), bo: {}, ana: under("bo") } }));
  w.user("ana", under("bo", { away }));
  await w.apply();
  for (const [previously, name] of [
    ["ana", "ana2"],
    ["ana2", "ana3"],
  ]) {
    w.remove(previously);
    w.user(name, under("bo", { away, previously: email(previously) }));
    await w.apply();
    if (name === "ana2") await w.start();
  }
  await w.record("bo", { ana: "remove" });
  expect((await w.json("review status q1")).removals).toMatchObject([{ status: "open" }]);
  await w.apply();
  await w.record("bo", { ana: "remove: a corrected reason" });
  await w.run("review close q1");
  expect(evidenceIn(w, "removals", "ana")).toMatch(/now ana3@example.com.*Confirmed Access ended/);
  await w.apply("--today 2999-02-01");
  expect([w.live("ana").isActive, w.live("ana3")]).toEqual([false, undefined]);
});

test("an account with no file gets one, and one that cannot be removed stays open without holding up the rest", async () => {
  const config = { safety: { protected: [email("owner")] }, policy: { domains: ["example.com"] } };
  const w = withReview(await applied({ users: { ...crowd(8), owner: {}, back: {} }, config }));
  w.user("back", { isActive: false });
  await w.apply();
  w.byHand("back", {}, { isActive: true });
  w.byHand("kit@agency.example.com");
  w.byHand("no name@example.com");
  await w.start(" --live");
  const { code, stderr } = await w.record("it", {
    owner: "remove",
    back: "remove",
    "kit@agency.example.com": "remove",
    "no name": "remove",
  });
  expect(code, stderr).toBe(0);
  expect(stderr).toContain("owner@example.com should be removed, but keeps access");
  expect(stderr).toContain("it can have no user file");
  expect(w.read("users/kit.yaml")).toMatch(/^userName: kit@agency.example.com\nisActive: false\n/);

  await w.apply();
  expect(w.live("kit@agency.example.com").isActive).toBe(false);
  await w.run("review close q1");
  expect(evidenceIn(w, "removals", "owner")).toContain("Still open the account is protected");
  expect(w.live("back").isActive).toBe(false);
  for (const name of ["back", "kit@agency.example.com"]) expect(evidenceIn(w, "removals", name)).toContain("Confirmed");
  expect(await w.json("review close q1")).toMatchObject({ openRemovals: 2 });
});

test("removals meet the limit on deactivations like any other change", async () => {
  const users = crowd(12);
  const w = await started({ users });
  await w.record("it", Object.fromEntries(Object.keys(users).map((name) => [name, "remove"])));
  expect(await w.run("apply --yes")).toMatchObject({ code: 1 });
  expect(w.takeWrites()).toEqual([]);
});

test("status exits with 2 and gives reminders until everyone has an answer", async () => {
  const w = await started();
  await w.record("bo", { ana: "keep" });
  const { code, stdout } = await w.run("review status q1 --out again");
  expect(code).toBe(2);
  expect(stdout).toMatch(/Reminder for bo@example.com:\n.*your answer for Zed Zane and Kim Lee/);
  expect(w.read("again/bo@example.com.csv")).toContain("Ana Núñez,keep");
  expect((await w.json("review status q1")).people[1]).toEqual({
    userName: email("bo"),
    reviewer: email("it"),
    decision: null,
  });

  await w.record("bo", { zed: "keep" });
  expect(await w.run("review status q1 --out again")).toMatchObject({ code: 2, stderr: "" });
  w.write("users/kim.yaml", "teams: [");
  expect((await w.run("review status q1")).stdout).toContain("Reminder for kim@example.com");

  w.save("back/1.csv", w.answered("bo", { zed: "keep", kim: "keep" }));
  w.save("back/2.csv", w.answered("kim", { mei: "keep" }));
  w.save("back/3.csv", w.answered("it", { bo: "keep" }));
  await w.run("review record q1 back");
  expect(await w.run("review status q1")).toMatchObject({ code: 0, stdout: expect.not.stringContaining("Reminder") });
});

test("close waits for uploaded sheets, names who was not reviewed, and ends the answers", async () => {
  const w = await started();
  w.save("reviews/q1/returned/bo.csv", w.answered("bo", { ana: "keep" }));
  expect(await w.run("review close q1")).toMatchObject({ code: 1, stderr: expect.stringContaining("not recorded") });
  await w.run("review record q1 reviews/q1/returned");
  await w.record("bo", { ana: "remove" });
  await w.run("review record q1 reviews/q1/returned/bo.csv reviews/q1/returned/README.md");
  expect(await w.decisions()).toEqual({ ana: "remove" });

  expect(await w.json("review close q1")).toMatchObject({ keep: 0, remove: 1, notReviewed: 4, openRemovals: 1 });
  expect(evidenceIn(w, "not-reviewed", "zed")).toContain("bo@example.com");
  const closed = w.read("reviews/q1/review.json");
  expect(await w.record("kim", { mei: "remove" })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no more answers"),
  });
  await w.run("review close q1 --today 2999-01-01");
  expect(w.read("reviews/q1/review.json")).toBe(closed);
  expect(await w.planned()).toEqual(["deactivate ana"]);
});
