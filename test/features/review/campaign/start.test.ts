import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { applied, email, world } from "../../../support/world.ts";
import { STAFF, START, started, under, withReview } from "./support.ts";

const today = () => new Date().toISOString().slice(0, 10);

test("each reviewer gets a sheet and a page, with admins first and what they need to decide", async () => {
  const w = await started({ users: { ...STAFF, "=sum": under("kim", { displayName: "+1", title: "@a;=b" }) } });
  expect(readdirSync(w.path("sheets")).filter((file) => file !== ".gitignore")).toEqual(
    ["bo", "it", "kim"].flatMap((name) => [".csv", ".html"].map((end) => email(name) + end)),
  );
  const [first, second] = w.rowsOf("bo");
  expect(first).toMatchObject({ Email: email("zed"), Admin: "yes", "Admin since": today() });
  expect(second).toEqual({
    Email: email("ana"),
    Name: "Ana Núñez",
    Decision: "",
    Reason: "",
    Title: "CSM",
    Licence: "Practitioner",
    Teams: "EMEA",
    Admin: "no",
    "Admin since": "",
    "Access since": today(),
    Notes: "",
    Reviewer: email("bo"),
    Review: "Access review q1",
  });
  expect(w.rowsOf("kim")[0]).toMatchObject({ Email: "'=sum@example.com", Name: "'+1", Title: "'@a;'=b" });
  await w.record("kim", { "'=sum": "keep" });
  expect(await w.decisions()).toEqual({ "=sum": "keep" });
  expect(w.calls).toEqual([]);
});

test("the fallback stands in for a manager who left, is away, has not started or is unknown", async () => {
  const managers = { off: {}, deleted: {}, ended: {}, absent: {}, later: { startsOn: "2999-01-01" }, old: {} };
  const reports = Object.keys({ ...managers, unknown: {}, robot: {} }).map((name) => [`of-${name}`, under(name)]);
  const byId = { boss: { externalId: "7" }, "of-id": { managerExternalId: "7" } };
  const users = { ...managers, ...byId, ...Object.fromEntries(reports), robot: {} };
  const w = withReview(await applied({ users }));
  w.remove("deleted", "old");
  w.user("off", { isActive: false });
  w.user("absent", { away: { from: "2020-01-01", until: "2999-01-01" } });
  w.user("new", { previously: email("old") });
  w.config({ ignore: [email("robot")], safety: { maxDeactivationPercent: 100 } });
  await w.apply();
  w.user("ended", { endsOn: "2020-01-01" });

  const { stdout } = await w.start();
  expect(stdout).toContain("absent@example.com is on leave");
  expect(await w.reviewers()).toEqual({
    absent: "it",
    boss: "it",
    ended: "it",
    new: "it",
    "of-absent": "it",
    "of-deleted": "it",
    "of-ended": "it",
    "of-id": "boss",
    "of-later": "it",
    "of-off": "it",
    "of-old": "new",
    "of-robot": "robot",
    "of-unknown": "it",
  });
  const notes = Object.fromEntries(w.rowsOf("it").map((row) => [row.Email, row.Notes]));
  expect(notes[email("ended")]).toBe("Has left, but still has access");
  expect(notes[email("absent")]).toBe("On leave from 2020-01-01 to 2999-01-01");
});

test("a fallback with no manager goes to another reviewer, and nobody reviews themselves", async () => {
  const w = withReview(await applied({ users: STAFF }));
  const { stdout } = await w.run("review start q1 --fallback Bo@example.com --out sheets");
  expect(stdout).toContain("kim@example.com reviews bo@example.com");
  expect(await w.reviewers()).toEqual({ ana: "bo", bo: "kim", kim: "bo", mei: "kim", zed: "bo" });

  const alone = await applied({ users: { bo: {} } });
  expect(await alone.run("review start q1 --fallback bo@example.com --out sheets")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("nobody may review themselves"),
  });
});

test("--live adds the active accounts that have no file, and any address makes a file inside the folder", async () => {
  const w = withReview(await applied({ users: { ana: {} } }));
  const managers = ["../../up", "con.x", "x".repeat(300)];
  for (const [index, name] of managers.entries()) {
    w.byHand(name);
    w.byHand(`report${index}`, {}, { managerEmail: email(name) });
  }
  w.byHand("disabled", {}, { isActive: false });
  await w.start(" --live");
  expect(Object.keys(await w.reviewers()).sort()).toEqual([...managers, "ana", "report0", "report1", "report2"].sort());
  expect(readdirSync(w.path("sheets")).filter((file) => file.endsWith(".csv"))).toEqual([
    "%2e.%2f..%2fup@example.com.csv",
    "%63on.x@example.com.csv",
    "it@example.com.csv",
    expect.stringMatching(/^x{40}-\w{12}\.csv$/),
  ]);
  expect(w.takeWrites()).toEqual([]);
});

test("with no state, the files say who has access, and the output says so", async () => {
  const w = withReview(await world({ users: { ana: {}, gone: { isActive: false } } }));
  expect((await w.start()).stderr).toContain("no state was found");
  expect(await w.reviewers()).toEqual({ ana: "it" });
});

test("a wrong start is refused, and changes nothing", async () => {
  const w = await started({ users: { ...STAFF, gone: { isActive: false } } });
  w.save("sheets/bo@example.com.csv", w.answered("bo", { ana: "keep" }));
  const before = w.read("reviews/q1/review.json");
  const refusals = {
    [START.replace("q1", "Q1")]: "has been started already",
    [START.replace("q1", "../q2")]: "cannot be the name of a review",
    [START.replace("q1", "q2")]: "this file has answers",
    "review start q2": /--fallback is missing.*--out is missing/s,
    "review start q2 --fallback it --out new": "is not an email address",
    "review start q2 --fallback gone@example.com --out new": "has left",
    "review start q2 --fallback it@example.com --out users/new": "cannot go into users/",
    "review start q2 --fallback it@example.com --out totango.yaml": "cannot be written",
    "review status q2": "did you mean `q1`",
  };
  for (const [line, message] of Object.entries(refusals)) {
    expect(await w.run(line), line).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  }
  expect(readdirSync(w.path("reviews"))).toEqual(["q1"]);
  expect(w.read("reviews/q1/review.json")).toBe(before);
});

test("a stored review that is damaged, or from a newer version, is refused", async () => {
  const w = await started();
  const stored = w.stored();
  const cases = {
    "<<<<<<< HEAD": "it is not valid JSON",
    [JSON.stringify({ ...stored, formatVersion: 3 })]: "format version 3",
    [JSON.stringify({ ...stored, people: [{}] })]: "/people/0 must have required property",
  };
  for (const [text, message] of Object.entries(cases)) {
    w.write("reviews/q1/review.json", text);
    expect(await w.run("review close q1")).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  }
});

test("git ignores a new folder of sheets, but never an existing folder or the review itself", async () => {
  const w = await started();
  expect(w.read("sheets/.gitignore")).toBe("*\n");
  w.write("mail/notes.txt", "");
  for (const [name, out] of Object.entries({ q2: "mail", q3: "reviews/q3" })) {
    await w.run(`review start ${name} --fallback it@example.com --out ${out}`);
    expect(w.has(`${out}/bo@example.com.csv`), out).toBe(true);
    expect(w.has(`${out}/.gitignore`), out).toBe(false);
  }
});

test("--live includes ignored accounts, whose removal is confirmed only by reading Totango", async () => {
  const w = withReview(await applied({ users: { ana: {} }, config: { ignore: ["*@acme.example"] } }));
  w.byHand("kit@acme.example");
  await w.start(" --live");
  expect(w.rowsOf("it")[1]).toMatchObject({ Email: "kit@acme.example", Notes: "Managed in another system" });
  const { stderr } = await w.record("it", { "kit@acme.example": "remove", ana: "keep" });
  expect(stderr).toContain("Change it in the system that manages it");
  expect(await w.json("review close q1 --live")).toMatchObject({ openRemovals: 1, lockedOut: [] });
  for (const name of ["kit@acme.example", "ana"]) w.byHand(name, {}, { isActive: false });
  expect(await w.json("review close q1 --live")).toMatchObject({ openRemovals: 0, lockedOut: [email("ana")] });
  expect(w.takeWrites()).toEqual([]);
});

test("--usage shows each reviewer the last login, and the review does not store it", async () => {
  const w = withReview(await applied({ users: STAFF }));
  w.write("logins.csv", "Email,Last login\nana@example.com,2020-02-03\nzed@example.com,never");
  await w.start(" --usage logins.csv");
  expect(w.rowsOf("bo").map((row) => row["Last login"])).toEqual(["never", "2020-02-03", "unknown"]);
  await w.record("bo", { ana: "keep" });
  await w.run("review status q1 --out again --usage logins.csv");
  for (const folder of ["sheets", "again"]) expect(w.read(`${folder}/bo@example.com.html`)).toContain("<dd>2020-02-03");
  expect(w.read("reviews/q1/review.json")).not.toContain("2020-02-03");
});

test("the config of another tenant cannot record or close a review", async () => {
  const w = await started();
  w.write("eu.yaml", "tenant: { url: https://eu.example.com/api/v2/scim/services/1 }\nstate: { file: eu.state.json }");
  w.save("back.csv", w.answered("bo", { ana: "remove" }));
  for (const line of ["record q1 back.csv", "close q1"])
    expect(await w.run(`review ${line} --config eu.yaml`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("is for another"),
    });
  expect(await w.planned()).toEqual([]);
});
