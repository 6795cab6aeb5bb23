// The commands in the docs, run as they are written.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { applied, email } from "../support/world.ts";
import { COMMANDS, inPages, read, USERS_PAGES } from "./pages.ts";

const PROGRAM = String.raw`(?:\./totango-gitops|node \S*dist/cli\.js)`;
const EXAMPLE_URL = "https://api.totango.com/api/v2/scim/services/235";
/** These need GitHub or a chat, so their own tests run them. */
const NEEDS_GITHUB = /^setup|--test-alert/;

/** Without a comment or a redirection. */
const argumentsIn = (line) =>
  [...line.replace(/\s+[#>].*/, "").matchAll(/"([^"]*)"|(\S+)/g)].map(([, quoted, word]) => quoted ?? word);
const commandsOn = (page) => inPages(new RegExp(`^ *${PROGRAM} (.*)$`, "gm"), [page]).map(([, line]) => line);

async function company(page) {
  const emea = { teams: ["EMEA"], managerEmail: email("bo") };
  // On that page, Kit's account was made by hand.
  const kit = page.endsWith("changes-by-hand.md") ? {} : { kit: {} };
  const config = { safety: { protected: [email("it")] } };
  const w = await applied({ config, users: { ana: emea, "ana.nunez": emea, ...kit, bo: {}, mei: {}, it: {} } });
  const rows = ["ana", "ana.nunez", "kit", "bo", "mei", "it"].map((name) => `${email(name)},Active`);
  w.write("staff.csv", ["Email,Status", ...rows].join("\n"));
  w.write("logins.csv", `Email,Last login\n${email("ana")},never`);
  return w;
}

/** What the reader of a page has done before a command, outside the terminal. */
function prepare(w, line) {
  if (line.startsWith("drift --accept")) w.byHand("ana", { title: "Lead" });
  if (line.startsWith("drift --offboard")) w.byHand("kit");
  if (!line.startsWith("review record")) return;
  for (const sheet of readdirSync(w.path("sheets")).filter((name) => name.endsWith(".csv"))) {
    w.write(`answers/${sheet}`, w.read(`sheets/${sheet}`));
  }
}

test("every command in the docs exists, with its flags", () => {
  const lines = inPages(new RegExp(`(?:^ *|\`)${PROGRAM} ([a-z][^\`\\n]*)`, "gm"));
  expect(lines.length).toBeGreaterThan(30);
  for (const [page, line] of lines) {
    const command = COMMANDS.find(({ name }) => `${line} `.startsWith(`${name} `));
    const flags = argumentsIn(line).filter((word) => word.startsWith("--"));
    expect(command?.flags, `${page}: ${line}`).toEqual(expect.arrayContaining(flags));
  }
});

const pages = USERS_PAGES.filter((page) => commandsOn(page).some((line) => !NEEDS_GITHUB.test(line)));

test.each(pages)("the commands of %s work, in order", async (page) => {
  const w = await company(page);
  for (const line of commandsOn(page).filter((each) => !NEEDS_GITHUB.test(each))) {
    prepare(w, line);
    // There is no terminal here to answer the probe's question on.
    const answer = line.includes("--probe") ? ["--yes"] : [];
    const { code, all } = await w.run([
      ...argumentsIn(line.replace(EXAMPLE_URL, w.sandbox.url).replace("../staff.csv", "staff.csv")),
      ...answer,
    ]);
    const mayFindSomething = /^(drift$|review status)/.test(line);
    expect(mayFindSomething ? [0, 2] : [0], `${line}\n${all}`).toContain(code);
  }
  expect(read(page)).not.toMatch(/^ *totango-gitops /m);
});
