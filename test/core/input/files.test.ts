import { renameSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { planIn } from "../../support/engine.ts";
import { applied, world } from "../../support/world.ts";

const CLEAN = "userName: ana@example.com\ntitle: Señora\nlicense: [spark, zoe]\nteams: [A, B]\n";
const HEAD = "userName: ana@example.com\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

async function withAna() {
  return applied({ users: { ana: { title: "Señora", license: ["spark", "zoe"], teams: ["A", "B"] } } });
}

test("a file as people really save it plans no change", async () => {
  const w = await withAna();
  const variants = {
    bom: `\ufeff${CLEAN}`,
    crlf: CLEAN.replaceAll("\n", "\r\n"),
    utf16le: utf16(`\ufeff${CLEAN}`),
    utf16be: utf16(`\ufeff${CLEAN}`).swap16(),
    utf16NoMark: utf16(CLEAN),
    dashes: `---\n${CLEAN}`,
    case: CLEAN.replace("ana@example", "Ana@EXAMPLE"),
    spaces: CLEAN.replace("Señora", '"  Señora "'),
    teams: CLEAN.replace("A, B", "B, A, B"),
    decomposed: CLEAN.normalize("NFD"),
    newNames: CLEAN.replace("spark, zoe", "Contributor, practitioner"),
  };
  for (const [name, content] of Object.entries(variants)) {
    w.write("users/ana.yaml", content);
    expect((await planIn(w)).plan.changes, name).toEqual([]);
  }
  w.write("users/README.md", "# People");
  w.write("users/emea/.DS_Store", "\0");
  renameSync(w.path("users/ana.yaml"), w.path("users/emea/other.YAML"));
  expect(await w.planned()).toEqual([]);
  renameSync(w.path("users/emea/other.YAML"), w.path("users/ana.yml"));
  expect(await w.planned()).toEqual([]);
});

test.each([
  [
    "externalId: 00123\ntitle: 1.10\nname: {givenName: Null, familyName: No}",
    { externalId: "00123", title: "1.10", givenName: "Null", familyName: "No" },
  ],
  ["license: Zoe\nteams: EMEA\nisAdmin: Yes", { license: ["zoe"], teams: ["EMEA"], isAdmin: true }],
  ['isAdmin: "false"\nisActive: Yes', { isAdmin: false }],
])("values mean what was typed: %j", async (text, desired) => {
  const w = await world();
  w.write("users/ana.yaml", HEAD + text);
  expect((await w.json("plan")).changes[0].desired).toEqual(desired);
});

test.each(["no", '"false"'])("isActive: %s deactivates", async (word) => {
  const w = await withAna();
  w.write("users/ana.yaml", `${CLEAN}isActive: ${word}`);
  expect(await w.planned()).toEqual(["deactivate ana"]);
});

describe("what cannot be read is an error, and never a deactivation", () => {
  const bomb = [
    "a: &a [x, x, x, x, x, x, x, x, x]",
    ..."bcdefgh".split("").map((key, i) => `${key}: &${key} [${Array(9).fill(`*${"abcdefg"[i]}`)}]`),
    "z: *h",
  ];
  const file = (content) => (w) => w.write("users/ana.yaml", content);
  test.each([
    ["an empty file", file(""), /ana.yaml:1:1: error: this file is empty/],
    ["only comments", file("# userName: ana@example.com"), /this file is empty/],
    ["broken YAML", file(`${HEAD}title: a: b`), /ana.yaml:2:8: error: this is not valid YAML/],
    ["a code fence", file(`\`\`\`yaml\n${HEAD}`), /code fence/],
    ["a no-break space", file(`${HEAD}title:\u00a0CSM`), /ana.yaml:2:1: .* no-break/],
    ["several documents", file(`${HEAD}---\nuserName: bo@example.com`), /several YAML documents/],
    ["Windows-1252", file(Buffer.from(CLEAN, "latin1")), /ana.yaml:2:10: .*Windows-1252/],
    ["an invisible character", file("userName: ana\u200b@example.com"), /ana<U\+200B>@example.com/],
    ["a duplicate key", file(`${HEAD}title: A\ntitle: B`), /on line 2 and again on line 3/],
    ["an empty isActive", file(`${HEAD}isActive:`), /ana.yaml:2:1: error: `isActive` is empty/],
    [
      "a misspelt key",
      file(`${HEAD}mangerEmail: bo@example.com`),
      /unknown key `mangerEmail`: did you mean `managerEmail`\?\n {2}2 \| mangerEmail/,
    ],
    ["a large file", file(`${HEAD}# ${"x".repeat(1024 * 1024)}`), /limit of 1 MiB/],
    ["deep nesting", file(`${HEAD}teams: ${"[".repeat(50_000)}`), /limit of 20 levels/],
    ["an alias explosion", file(HEAD + bomb.join("\n")), /limit of 100 uses/],
    ["a stray .txt", (w) => renameSync(w.path("users/ana.yaml"), w.path("users/ana.yaml.txt")), /ana.yaml.txt: error/],
    ["a symlink", (w) => symlinkSync("ana.yaml", w.path("users/link.yaml")), /symbolic link/],
    ["no folder", (w) => rmSync(w.path("users"), { recursive: true }), /there is no users\/ folder/],
    [
      "one person twice",
      (w) => w.user("copy", { userName: "ANA@example.com" }),
      /copy.yaml:1:11: .* also declared at users\/ana.yaml:1:11/,
    ],
    ["a cycle", file(`${HEAD}managerEmail: ana@example.com`), /cycle: ana@example.com -> ana@example.com/],
    ["a misspelt config key", (w) => w.write("totango.yaml", "saftey: {}"), /did you mean `safety`/],
  ])("%s", async (_, spoil, message) => {
    const w = await withAna();
    spoil(w);
    const { code, stdout, stderr } = await w.run("apply --yes");
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect({ code, stdout, writes: w.takeWrites() }).toEqual({ code: 1, stdout: "", writes: [] });
  });
});

test("validate reports every problem of config and files at once", async () => {
  const w = await world({
    users: { ana: { titel: "A", isAdmin: "maybe" }, bo: { license: ["sprak"] } },
    config: { timezone: "Mars/Base" },
  });
  const { valid, problems } = await w.json("validate");
  expect(valid).toBe(false);
  expect(problems.map(({ file, line }) => `${file}:${line}`).sort()).toEqual([
    "totango.yaml:1",
    "users/ana.yaml:4",
    "users/ana.yaml:5",
    "users/bo.yaml:3",
  ]);
  expect(problems.every(({ remedy }) => remedy)).toBe(true);
});

test("suspicious values are warnings", async () => {
  const users = {
    a: { managerEmail: "nobody@example.com", externalId: "1" },
    b: { managerEmail: "c@example.com", externalId: "1" },
    c: { isActive: false },
    d: { license: undefined, teams: ["Customer\u00a0Success"] },
    e: { isAdmin: true, license: ["zoe"] },
  };
  const { code, stderr } = await (await world({ users })).run("validate");
  expect(code).toBe(0);
  for (const words of [
    "has no file",
    "is leaving",
    "shares the externalId",
    "has no licence",
    "only a zoe",
    "no-break space",
  ])
    expect(stderr).toContain(words);
});

test.each([
  ["cut short", (text) => text.slice(0, -20), /corrupt/],
  ["in another encoding", (text) => Buffer.from(text, "latin1"), /not UTF-8/],
  ["empty", () => "", /corrupt/],
  ["of the wrong shape", (text) => text.replace('"isActive": true', '"isActive": "yes"'), /corrupt/],
  ["newer", (text) => text.replace(/"formatVersion": \d+/, '"formatVersion": 99'), /newer/],
  ["of another tenant", (text) => text.replace("services/235", "services/236"), /another tenant/],
])("state that is %s is refused, and stays as it is", async (_, spoil, message) => {
  const w = await withAna();
  const spoilt = spoil(w.read("totango.state.json"));
  w.write("totango.state.json", spoilt);
  w.user("bo");
  const { code, stderr } = await w.run("apply --yes");
  expect(stderr).toMatch(message);
  expect({ code, calls: w.calls, state: w.read("totango.state.json") }).toEqual({
    code: 1,
    calls: [],
    state: String(spoilt),
  });
});

test("previousUrl rebinds the state, with no write", async () => {
  const w = await withAna();
  const previousUrl = "https://app.totango.com/api/v2/scim/services/235";
  w.write("totango.state.json", JSON.stringify({ ...w.state(), tenant: previousUrl }));
  w.config({ tenant: { previousUrl } });
  await w.apply();
  expect(w.state().tenant).toBe(w.sandbox.url);
  expect(w.takeWrites()).toEqual([]);
});

test("a misplaced key or file is told where it belongs", async () => {
  const w = await world();
  w.write("totango.yaml", "approve: 3f9a1c07be52");
  w.write("joe.yaml", "userName: joe@example.com");
  expect((await w.run("validate")).stderr).toMatch(/It belongs under `safety:`.*joe.yaml: warning: .* outside users/s);
});

test("two swapped letters get a suggestion, in a short word too", async () => {
  const w = await world();
  w.write("users/ana.yaml", `${HEAD}license: [sprak]\ntitel: Lead\n`);
  const { problems } = await w.json("validate");
  expect(problems).toMatchObject([
    { line: 3, message: "unknown key `titel`: did you mean `title`?" },
    { line: 2, message: "unknown licence `sprak`: did you mean `spark`?" },
  ]);
});
