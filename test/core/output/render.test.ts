import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import fc from "fast-check";
import jsonPatch from "fast-json-patch";
import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { bodyOf } from "../../../src/ci/github/posts.ts";
import { escapeLogCommands, json, plain } from "../../../src/core/output/escape.ts";
import { literal, person, prose, row, tableHead } from "../../../src/core/output/markdown.ts";
import { page, RANK } from "../../../src/core/output/page.ts";
import { planSections } from "../../../src/core/output/plan/markdown.ts";
import { planText } from "../../../src/core/output/plan/text.ts";
import { resultSections } from "../../../src/core/output/results.ts";
import { colour, noColour } from "../../../src/core/output/text.ts";
import { secondsLeft } from "../../../src/core/terminal/progress.ts";
import { applyIn, planIn } from "../../support/engine.ts";
import { ROOT } from "../../support/process.ts";
import { applied, crowd, names, scimError, world } from "../../support/world.ts";

const SOURCE = { config: "totango.yaml", commit: "3f9a1c07be52" };
const EFFECT = { branch: "main", alreadyPlanned: [], unscheduled: [], sections: [], isBehind: false };
const named = (givenName, familyName, fields = {}) => ({ name: { givenName, familyName }, ...fields });
const markdown = new MarkdownIt({ html: true, linkify: false });
const golden = (text, name) => expect(text).toMatchFileSnapshot(`golden/${name}`);
const comment = (plan, effect = {}) =>
  page(planSections(plan, SOURCE, { ...EFFECT, scheduled: plan.scheduled, ...effect }));

async function everydayChanges() {
  const users = {
    bo: named("Bo", "Lindqvist"),
    hannah: named("Hannah", "Weiss", { license: ["zoe"] }),
    mei: named("Mei", "Tanaka", { teams: ["Americas"] }),
  };
  const w = await applied({ users });
  w.remove("hannah");
  w.user("ana", named("Ana", "Núñez", { title: "Customer Success Manager", teams: ["EMEA"] }));
  w.user("mei", { ...users.mei, teams: ["APAC"], isAdmin: true });
  w.user("bo", { ...users.bo, endsOn: "2027-06-30" });
  return w;
}

test("an everyday comment, and the result that follows it", async () => {
  const w = await everydayChanges();
  await golden(comment((await planIn(w, "2027-01-04")).plan), "comment.md");
  w.fault = ({ userName }) =>
    userName === "ana@example.com" ? { instead: scimError(400, "No seats left") } : undefined;
  await golden(
    page(resultSections({ outcomes: (await applyIn(w, { today: "2027-01-04" })).outcomes, problems: [] }, SOURCE)),
    "result.md",
  );
});

test("a plan with everything in it", async () => {
  const config = { roles: { csm: { title: "CSM", teams: ["A", "B"] } } };
  const w = await applied({
    users: { holder: { role: "csm" }, old: {}, erased: { title: "T" }, back: {}, gone: {}, bot: {} },
    config,
  });
  w.remove("back");
  await applyIn(w);
  w.config({
    roles: { csm: { title: "Manager", teams: ["A"] } },
    ignore: ["bot@example.com"],
    safety: { maxDeactivations: 1 },
  });
  w.remove("old", "gone", "bot");
  for (const name of ["erased", "back"]) w.user(name);
  w.user("new", { previously: "old@example.com", role: "csm" });
  w.user("later", { startsOn: "2999-01-04" });
  await golden((await w.run("plan")).stdout, "plan.txt");
  const plan = await w.json("plan");
  await golden(comment(plan, { alreadyPlanned: ["gone@example.com"], sections: ["safety", "ignore"] }), "blocked.md");

  const [body] = comment(plan).split("#### Warnings");
  for (const { userName } of [...plan.changes, ...plan.scheduled])
    expect(body.split(`\`${userName}`), userName).toHaveLength(2);

  const schema = (name) => JSON.parse(readFileSync(`${ROOT}/schemas/${name}.schema.json`, "utf8"));
  const ajv = new Ajv({ allowUnionTypes: true });
  ajv.addSchema(schema("state"));
  expect(ajv.validate(schema("plan"), plan)).toBe(true);
  expect(ajv.validate("state.schema.json", w.state())).toBe(true);
  const { diff } = plan.changes.find(({ userName }) => userName === "holder@example.com");
  expect(jsonPatch.applyPatch({ title: "CSM", teams: ["A", "B"] }, diff).newDocument).toEqual({
    title: "Manager",
    teams: ["A"],
  });
  expect(planText(plan, "state", colour)).toContain("\x1b[31m[LOSES ACCESS]");
  expect(planText(plan, "state", noColour)).not.toContain("\x1b");
});

test("a long plan sheds details, then lines, and keeps its deactivations", async () => {
  const w = await applied({
    users: crowd(200),
    config: { safety: { maxDeactivations: 999, maxDeactivationPercent: 100 } },
  });
  w.remove(...names(199));
  const bodyWith = async (joiners) => {
    for (const name of names(joiners, "joiner"))
      w.user(name, { title: "Customer Success Manager ✨", externalId: name });
    const body = bodyOf("<!-- -->", planSections((await planIn(w)).plan, SOURCE), {
      runUrl: "https://example.com/run",
    });
    expect(body.length).toBeLessThan(65_536);
    expect(body).toContain(`${joiners} to add`);
    expect(body.match(/is deactivated/g).length).toBe(199);
    return ["is added as", "more.", "[job summary]"].filter((words) => body.includes(words));
  };
  expect(await bodyWith(10)).toEqual(["is added as"]);
  expect(await bodyWith(500)).toEqual(["[job summary]"]);
  expect(await bodyWith(2000)).toEqual(["more.", "[job summary]"]);
});

test("short lines for every admin grant come before long ones for leavers", () => {
  const leavers = { lines: Array(10).fill("x".repeat(80)), brief: Array(10).fill("x"), rank: RANK.leavers };
  const admins = { lines: Array(10).fill("an admin's line"), rank: RANK.access };
  expect(page([leavers, admins], { bytes: 950, elsewhere: "" }).match(/admin/g).length).toBe(10);
});

test("a page always fits its room", () => {
  const lines = fc.array(fc.string({ unit: "grapheme", size: "+1" }), { size: "+1" });
  const section = fc.record({ open: fc.constant("#### Title\n"), lines, rank: fc.nat(5), isDetail: fc.boolean() });
  fc.assert(
    fc.property(fc.array(section), fc.integer({ min: 1000, max: 9000 }), (sections, bytes) => {
      expect(Buffer.byteLength(page(sections, { bytes, elsewhere: "See elsewhere." }))).toBeLessThanOrEqual(bytes);
    }),
    { seed: 1 },
  );
});

const PIECES = [
  "`",
  "``",
  "|",
  "\\",
  "</details>",
  "<img src=x>",
  "@team",
  "#12",
  "GH-1",
  "[a](https://example.com)",
  "www.example.com",
  "\n",
  "\r",
  "::error::",
  "##[",
  "**",
  "_",
  "~~",
  "&amp;",
  ":smile:",
  "$x$",
  "\x1b[31m",
  "\u202e",
  "\u0085",
  " ",
  " ",
  "(",
  ")",
  "a",
  ".",
];
const hostile = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join(""));

test("no text can be anything but text in Markdown", () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const cells = [
        literal(text),
        prose(text),
        person({ userName: "a", name: text }).replace(/^\*\*([a ]+)\*\*/, "$1"),
      ];
      const source = `${tableHead("a", "b", "c")}\n${row(cells)}\n\n- x ${cells.join(" ")}\n`;
      const html = markdown.render(source);
      expect(source).not.toMatch(/##\[|<\/details>/);
      expect(html.match(/<td>/g).length).toBe(3);
      const outsideCode = html
        .replace(/<code>[^<]*<\/code>/g, "")
        .replace(/<\/?(table|thead|tbody|tr|th|td|ul|li)>/g, "");
      expect(outsideCode).toMatch(/^[\w\s().,:;?]*$/);
      expect(outsideCode).not.toMatch(/www|GH-|:smile:|_/);
    }),
    { seed: 2, numRuns: 3000 },
  );
});

test("no text can give the runner a command, and JSON keeps every value", () => {
  fc.assert(
    fc.property(hostile, (text) => {
      expect(escapeLogCommands(text)).not.toMatch(/##\[|^\s*::/m);
      expect(escapeLogCommands(json({ text }))).toBe(json({ text }));
      expect(JSON.parse(json({ text }))).toEqual({ text });
    }),
    { seed: 3, numRuns: 1000 },
  );
});

test("hostile text reaches Totango without its control characters, and every output as text", async () => {
  const title = "a\n::error::x ##[group] \x1b[2J \u202e";
  const w = await world({ users: { ana: { title, displayName: title, teams: [title] } } });
  for (const line of [
    "plan",
    "plan --format markdown",
    "plan --format json",
    "apply --yes",
    "history",
    "report",
    "report --format csv",
  ]) {
    const { code, all } = await w.run(line);
    expect(code, all).toBe(0);
    expect(all, line).not.toMatch(/^\s*::|##\[|\u202e/m);
    expect(all, line).not.toContain("\x1b");
  }
  expect(w.live("ana").title).toBe("a ::error::x ##[group] [2J");
});

test("a joiner shows only where it does not belong", () => {
  expect(plain("علی\u200cرضا a\u200cb")).toBe("علی\u200cرضا a<U+200C>b");
});

test("time left allows for the rate limit", () => {
  expect(secondsLeft(10, 50, 2, 100)).toBe(8);
  expect(secondsLeft(100, 350, 5, 100)).toBe(175);
});
