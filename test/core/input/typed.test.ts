import { renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { parseConfig } from "../../../src/core/config/config.ts";
import { parseUserFiles } from "../../../src/core/users/user-files.ts";
import { office } from "../../features/import/office.ts";
import { names, world } from "../../support/world.ts";

const context = (config = "") => ({ config: parseConfig(config, "totango.yaml").config, today: "2027-01-01" });
const brief = ({ severity, line, message }) => `${line} ${severity}: ${message}`;

/** The lines stand between two good ones, so the first of them is line 2. */
function problemsIn(lines) {
  const { problems } = parseUserFiles(
    ["ana.yaml"],
    () => `userName: ana@example.com\n${lines}\nlicense: [spark]\n`,
    context(),
  );
  expect(problems.every(({ file, remedy }) => file === "ana.yaml" && remedy)).toBe(true);
  return problems.map(brief).join("\n");
}

test.each([
  ["title: CSM\n  isActive:false", 3],
  ["title: CSM\n  isactive = false", 3],
  ["title: CSM\n  isActive false", 3],
  ["title: CSM\n  role:csm", 3],
  ["title: CSM isActive:false", 2],
  ["title: CSM isActive False", 2],
  ["title: CSM ISADMIN FALSE", 2],
  ["title: CSM is_active  No", 2],
  ["title: CSM isActive 'off'", 2],
  ["title: CSM endsOn 2026-01-31", 2],
  ["title:\n  endsOn:2026-01-31", 3],
  ["teams:\n  - EMEA\n    isActive:false", 4],
  ["teams: [EMEA, isAdmin:false]", 2],
  ["name:\n  givenName: Ana\n    familyName:Núñez", 4],
  ["title: >\n  CSM\n  isActive: false", 4],
  ['title: "CSM\n  isActive: false\n  displayName: Ana"', 3],
])("a hidden key is an error: %j", (lines, line) => {
  expect(problemsIn(lines)).toMatch(new RegExp(`^${line} error: .* is read as part of the value`));
});

test.each([
  ["teams:\n  -EMEA\n  -APAC", /^3 warning: `-EMEA -APAC` starts with a dash/],
  ["teams:\n  • EMEA", /^3 warning: .* bullet/],
  ["teams:\n  - EMEA\n    - APAC", /^4 warning: .* joined to the one above, as `EMEA - APAC`/],
  ["teams:\n  EMEA\n  APAC", /^4 warning: .* joined/],
  ["teams: [“EMEA”, “APAC”]", /^2 warning: `“EMEA”` has curly quotes.*\n2 warning/],
  ["teams: [EMEA; APAC]", /^2 warning: `EMEA; APAC` is taken as one item/],
  ["teams: EMEA]", /^2 warning: .* never opened/],
  ["teams:\n  - Pod #2", /^3 warning: `#2` is read as a comment/],
  ["title: CSM #2", /^2 warning: `#2` is read as a comment, so `title` has only `CSM`/],
  ["title: #1 Support", /^2 warning: `#1 Support` is read as a comment/],
  ["externalId: #1234", /^2 warning: `#1234` is read as a comment, so `externalId` gets no value/],
  ["externalId: #AB12", /^2 warning: `#AB12`/],
  ["title: CSM,", /^2 warning: .* ends in punctuation/],
])("what is surely not meant is a warning: %j", (lines, message) => {
  expect(problemsIn(lines)).toMatch(message);
});

test.each([
  "title: CSM # since May",
  "title: CSM #since last May",
  'title: "CSM #2, isActive:false" #3',
  "title: C# Developer, Role:Lead",
  "title: Is active on weekends, ends on 2 May",
  "isActive: false #1234",
  'teams: ["EMEA; APAC", "-A"]',
  "teams: #main\n  - EMEA",
  "title: >-\n  Customer Success\n  Manager",
  "title: Senior Vice President of Customer Success and Professional\n  Services",
])("what may well be meant is left alone: %j", (lines) => {
  expect(problemsIn(lines)).toBe("");
});

test.each([
  ["teams: [EMEA, APAC", 2, "this `[` is never closed"],
  ["teams: [EMEA,\n  APAC\n\n# note", 2, "this `[` is never closed"],
  ["teams: [EMEA}", 2, "this `[` is never closed"],
  ["name: { givenName: Ana", 2, "this `{` is never closed"],
  ['title: "CSM', 2, 'this `"` is never closed'],
  ['title: "CSM”', 2, 'this `"` is never closed'],
  ['teams: ["EMEA, APAC]', 2, 'this `"` is never closed'],
  ["teams: - EMEA", 2, "cannot start on the line of its key"],
  ["teams:\n-EMEA\n-APAC", 3, "no space after the dash"],
  ["teams:\n  - EMEA\n  -APAC", 4, "no space after the dash"],
  ["teams:\n  - EMEA\n - APAC", 4, "does not fit with the lines above"],
  ["teams:\n  - EMEA\n  isActive: false", 4, "does not fit with the lines above"],
  ["teams:\n• EMEA", 3, "not a plain dash"],
  ['teams: ["EMEA" "APAC"]', 2, "a comma, quote or bracket is missing"],
  ["teams: [EMEA,, APAC]", 2, "one too many"],
  ["teams: [EMEA], APAC", 2, "goes on after its closing bracket"],
  ["isActive:false", 2, "no space after the colon"],
  ["isActive = false", 2, "followed by a colon"],
  ["isActive false", 2, "has no colon"],
  ["// left in May", 2, "must start with #"],
  ["title: CSM\n  isActive: false", 3, "this line is indented"],
  ["title: CSM\n\n isActive: false", 4, "this line is indented"],
  ['title: "CSM"\n  isActive: false', 3, "does not fit with the lines above"],
  ["title: CSM\n\tisActive: false", 3, "a tab"],
  ["title: Lead: EMEA", 2, "holds a colon"],
  ["title: @home", 2, "cannot start with this character"],
  ["title: > CSM", 2, "cannot start with this character"],
  ["title: 'O'Neil'", 2, "goes on after its closing quote"],
  ['title: "The "Boss""', 2, "goes on after its closing quote"],
  ['externalId: "CORP\\kim"', 2, "a backslash"],
  ["name:\n    givenName: Ana\n  familyName: N", 4, "does not fit with the lines above"],
])("a parser error is in plain words, on its line: %j", (lines, line, words) => {
  expect(problemsIn(lines)).toMatch(new RegExp(`^${line} error: [^\n]*$`));
  expect(problemsIn(lines)).toContain(words);
});

test("the config is held to the same", () => {
  const found = (text) => parseConfig(text, "totango.yaml").problems.map(brief).join();
  expect(found("safety:\n  protected:\n    -owner@example.com\n")).toMatch(/^3 error: .* protects nobody/);
  expect(parseConfig("safety:\n  protected: -owner@example.com\nusers: a", "").sectionsWithErrors).toEqual(["safety"]);
  expect(found("roles:\n  csm:\n    title: CSM\n      isAdmin:false\n")).toMatch(/^4 error: `isAdmin` is read as part/);
});

function among(colleagues, odd, config?) {
  const texts = [...["a", "b", "c"].map((name) => `userName: ${name}@example.com\n${colleagues}`), odd];
  return parseUserFiles(["0", "1", "2", "3"], (file) => texts[file], context(config)).problems.map(
    ({ file, message }) => `${file}: ${message}`,
  );
}

test.each([
  ["EMEA", "Emea", true],
  ["EMEA", "EMAE", true],
  ["Customer Success", "Customer-Success", true],
  ["EMEA, APAC", '"EMEA, APAC"', true],
  ["EMEA", "AMER", false],
  ["Pod A", "Pod B", false],
  ["Tier1", "Tier2", false],
  ["CS US", "CS UK", false],
])("where colleagues have %s, is %s odd? %s", (usual, team, isOdd) => {
  const found = among(`teams: [${usual}]`, `userName: d@example.com\nteams: [${team}]`);
  expect(found).toEqual(isOdd ? [expect.stringMatching(/^3: the team .* may be a typo/)] : []);
});

test("a domain that is nearly everyone's is odd, unless a policy allows it or its owner has left", () => {
  expect(among("", "userName: d@exmaple.com")).toEqual([
    "3: the domain `exmaple.com` may be a typo: others have `example.com`",
  ]);
  expect(among("", "userName: d@example.de")).toEqual([]);
  expect(among("", "userName: d@exmaple.com\nisActive: false")).toEqual([]);
  expect(among("", "userName: d@exmaple.com", "policy: { domains: [example.com, exmaple.com] }")).toEqual([]);
});

test("a leaving manager gets one warning, which names the files of their reports", async () => {
  const reports = Object.fromEntries(names(13).map((name) => [name, { managerEmail: "bo@example.com" }]));
  const { problems } = await office({ users: { ...reports, bo: { isActive: false } } }).json("validate");
  expect(problems).toMatchObject([
    { message: expect.stringContaining("and 12 others"), remedy: expect.stringContaining("user012.yaml") },
  ]);
});

test.each(["Users", "user", "usres", "users /emea"])("a person in %j stops every command", async (folder) => {
  const o = office({ users: { ana: {}, bo: {} } });
  o.write(`${folder}/bo.yaml`, o.read("users/bo.yaml"));
  expect(await o.json("validate")).toMatchObject({ valid: true, problems: [{ file: `${folder}/bo.yaml` }] });
  o.remove("bo");
  expect(await o.json("validate")).toMatchObject({ valid: false, problems: [{ file: `${folder}/bo.yaml` }] });
  rmSync(o.path("users"), { recursive: true });
  o.write("staff.csv", "Email\ncy@example.com");
  expect((await o.run("import --csv staff.csv")).stderr).toContain("would be deactivated");
});

test("another tenant's folder, or an archive, is not reported", async () => {
  const o = office({ users: { ana: {} } });
  o.write("eu.yaml", "users: users2\nstate: { file: eu.json }");
  for (const folder of ["users2", "former"]) o.write(`${folder}/bo.yaml`, "userName: bo@example.com\nlicense: spark");
  for (const line of ["validate", "validate --config eu.yaml"])
    expect(await o.json(line)).toMatchObject({ problems: [] });
});

test.each([
  "Totango.yaml",
  "totango.YML",
  "totnago.yaml",
  ".totango.yaml",
  "totango.yaml.yaml",
  "totango.yml.txt",
  "totango-gitops.yaml",
])("a config called %s is not passed over", async (name) => {
  const o = office({ users: { ana: {} } });
  renameSync(o.path("totango.yaml"), o.path(name));
  expect(await o.run("plan")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`${name}: error: this looks like the config`),
  });
  expect((await o.run(`plan --config ${name}`)).code).toBe(0);
});

test.each([
  "title: CSM\n  is_active:false",
  "title: CSM\n  End date:2026-01-31",
  "title: Senior Vice President of Customer Success and Professional\n  is active:false",
  "title: >\n  CSM\n  is-active: false",
  "title: CSM, isActive false",
])("a hidden key is an error however it is spelled: %j", (lines) => {
  expect(problemsIn(lines)).toMatch(/^\d error: .* is read as part of the value/);
});

test.each(["endsOn: #2026-01-31", "managerEmail: #bo@example.com", "role: #csm"])(
  "any value that is all comment is a warning: %j",
  (lines) => {
    expect(problemsIn(lines)).toMatch(/^2 warning: .* gets no value/);
  },
);

test("a star is named as the wrong bullet", () => {
  expect(problemsIn("teams:\n  * EMEA\n  * APAC")).toMatch(/^3 error: .* not a plain dash/);
});

test("a key that is indented too far is to be moved, not removed", () => {
  const text = "userName: ana@example.com\nname:\n  givenName: Ana\n  isActive: false\n";
  expect(parseUserFiles(["ana.yaml"], () => text, context()).problems).toMatchObject([
    { line: 4, message: "`isActive` does not belong under `name`", remedy: expect.stringContaining("left edge") },
  ]);
  expect(parseConfig("safety:\n  ignore: [a@example.com]\n", "totango.yaml").problems[0].remedy).toContain("left edge");
});

test.each([
  ["ignore:\n  -bot@example.com", /^2 warning: `-bot@example.com` starts with a dash/],
  ["policy:\n  domains:\n    -example.com", /^3 warning: `-example.com` starts with a dash/],
  ["import:\n  exempt:\n    -kit@example.com", /^3 error: the dash is read as part of the address/],
])("a dash with no space is caught in any list of the config: %j", (text, message) => {
  expect(parseConfig(text, "totango.yaml").problems.map(brief).join("\n")).toMatch(message);
});

test("a problem names the person whom it is about", () => {
  const texts = {
    "a.yaml": "userName: Ivan@example.com\nlicense: [sprak]\nmanagerEmail: ivan@example.com\n",
    "b.yaml": "userName: an@example.com\n",
    "c.yaml": "userName: AN@example.com\n",
  };
  const { problems } = parseUserFiles(Object.keys(texts), (file) => texts[file], context());
  expect(problems).toMatchObject([
    { userName: "ivan@example.com", message: expect.stringContaining("unknown licence") },
    { userName: "an@example.com", message: expect.stringContaining("also declared") },
    { userName: "ivan@example.com", message: expect.stringContaining("cycle") },
  ]);
});

test("invisible characters are left out of a name with a warning, and stay in what must match Totango", () => {
  const text =
    'userName: a@example.com\ndisplayName: "A\\u200bna\\e"\nexternalId: "7\\u200e"\nteams: ["E\\u202eU"]\ntitle: علی\u200cرضا';
  const { users, problems } = parseUserFiles(["a.yaml"], () => text, context());
  const fields = { displayName: "Ana", externalId: "7\u200e", teams: ["E\u202eU"], title: "علی\u200cرضا" };
  expect(users.get("a@example.com").fields).toEqual(fields);
  expect(problems.map(({ severity, line }) => `${line} ${severity}`).sort()).toEqual([
    "2 warning",
    "3 warning",
    "4 warning",
  ]);
});

test("an anchor that nothing uses is fine on a list or a map, but not on text", () => {
  expect(problemsIn("teams: &teams [EMEA]\nname: &name\n  givenName: Ana")).toBe("");
  expect(parseConfig("roles:\n  csm: &csm\n    teams: &all\n      - EMEA\n", "totango.yaml").problems).toEqual([]);
  expect(problemsIn("title: &Co Lead")).toMatch(/^2 error: YAML reads &Co/);
});

test.each(["o'neil@example.com # copy", `"o'neil@example.com"`, "'o''neil@example.com'"])(
  "a spare copy of the file of %s is only a warning",
  async (written) => {
    const o = office({ users: { ana: { userName: "o'neil@example.com" } } });
    o.write("user/copy.yaml", `userName: ${written}\n`);
    expect(await o.json("validate")).toMatchObject({ valid: true, problems: [{ userName: "o'neil@example.com" }] });
  },
);

test("alerts go to GitHub user names, and a webhook's address in the config is refused and never shown", async () => {
  const o = office({ users: { ana: {} } });
  expect(parseConfig("", "totango.yaml").config.alerts).toEqual({ assignees: [], format: "slack" });
  const parsed = parseConfig('alerts:\n  assignees: ["@it-lead", acme/it]\n  format: Teams\n', "totango.yaml");
  expect(parsed.config.alerts).toEqual({ assignees: ["it-lead"], format: "teams" });
  expect(parsed.sectionsWithErrors).toEqual(["alerts"]);
  for (const line of ["url: URL", "webhook: URL", "format: URL", "assignees: URL", "url: [URL"]) {
    o.write("totango.yaml", `alerts:\n  ${line.replace("URL", "https://chat.example.com/T0/k3y")}\n`);
    const { code, all } = await o.run("validate");
    expect(code, line).toBe(1);
    expect(all).not.toContain("k3y");
  }
});

test("a mistyped licence is matched to the names on Totango's screens too", async () => {
  const w = await world({ users: { ana: { license: ["practicioner"] } } });
  expect((await w.run("validate")).stderr).toMatch(/did you mean `Practitioner`\?.*Use spark \(Practitioner\)/s);
});
