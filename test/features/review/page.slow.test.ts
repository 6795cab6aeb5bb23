import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { applied, email, names, world } from "../../support/world.ts";
import { accessibilityViolations, DESKTOP, HOSTILE, hasBrowser, isCutOff, PHONE, useBrowser } from "./browser.ts";

const open = useBrowser();

async function reportUrl(w, flags = "") {
  const { code, stdout, stderr } = await w.run(`report --live --format html${flags}`);
  expect(code, stderr).toBe(0);
  w.write("review.html", stdout);
  return pathToFileURL(w.path("review.html")).href;
}

/** Enough people for the tree to start folded, and something in every section. */
async function company() {
  const under = (manager, displayName, fields = {}) => ({ managerEmail: email(manager), displayName, ...fields });
  const users = {
    ceo: { displayName: "Cleo Chief", isAdmin: true },
    lead: under("ceo", "Lea Lead", { teams: ["EMEA"], adminUntil: "2999-01-01" }),
    ana: under("lead", "Ana Núñez", { teams: ["EMEA"], license: ["zoe"], endsOn: "2999-01-01" }),
    bo: under("lead", "Bo Berg"),
    back: under("lead", "Bea Back"),
    left: under("lead", "Leo Left"),
    soon: under("lead", "Sam Soon", { startsOn: "2999-01-01" }),
  };
  const w = await applied({ users, config: { policy: { seats: { spark: 50 } } } });
  w.remove("back", "left");
  await w.apply();
  w.byHand("back", {}, { isActive: true });
  w.byHand("boss");
  w.byHand("other", {}, { managerEmail: email("boss") });
  for (const name of names(100)) w.byHand(name, {}, { managerEmail: email("other") });
  return reportUrl(w, " --since 2020-01-01");
}

describe.skipIf(!hasBrowser)("the report's page", () => {
  test("is searched and folded by keyboard, and breaks no rule of accessibility", async () => {
    const { page, errors, shown } = await open(await company());
    expect(await shown("h2")).toEqual(["Exceptions", "Admins", "Everyone, by manager", "Seats", "Changes of access"]);
    expect((await shown("#exceptions tbody tr"))[0]).toMatch(/Bea Back.*is active again/);
    expect(await shown(".totals b")).toEqual(["103", "107", "2", "107", "6", "2"]);
    const before = await shown("#people tbody [data-address]");
    expect(before).not.toContain(email("ana"));

    const search = async (text, expected) => {
      await page.keyboard.press("ControlOrMeta+a");
      await page.keyboard.press("Delete");
      await page.keyboard.type(text);
      await page.locator("#matches", { hasText: expected }).waitFor({ state: "attached" });
      return shown("#people tbody [data-address]");
    };
    for (const _ of [...(await shown("nav a")), "search"]) await page.keyboard.press("Tab");
    expect(await search("NUNEZ ana", "1 person matches “NUNEZ ana”")).toEqual([email("ana")]);
    expect(await search("lea lead@", "“lea lead@”")).toEqual(["lead", "ana", "back", "bo"].map(email));
    expect(await search("zzz", "Nobody matches")).toEqual([]);
    expect(await search("", /^$/)).toEqual(before);

    expect(await accessibilityViolations(page)).toEqual([]);

    await page.getByRole("button", { name: "Open all" }).press("Enter");
    expect(await shown("#people tbody [data-address]")).toHaveLength(108);
    expect(errors).toEqual([]);
  });

  test("without scripts it still folds, and prints everyone with a sign-off for each manager", async () => {
    const { page, shown } = await open(await company(), { javaScriptEnabled: false });
    expect(await shown("input, button, .sign")).toEqual([]);
    await page.locator("summary", { hasText: "Lea Lead" }).press("Enter");
    expect(await shown("#people tbody [data-address]")).toContain(email("ana"));

    await page.emulateMedia({ media: "print" });
    const printed = (selector) =>
      page.$$eval(selector, (elements) => elements.filter((element) => element.checkVisibility()).length);
    expect(await printed("#people tbody tr")).toBe(108);
    expect(await printed("#people .sign")).toBe(5);
  });

  test.each([DESKTOP, PHONE])(
    "at $viewport.width px, finds names as typed, and shows people on leave",
    async (device) => {
      const manager = { title: "Manager", managerEmail: email("ceo") };
      const people = { p1: "Lech Wałęsa", p2: "Liv Kjærgaard", p3: "Jo Weiß", ana: "Ana Berg", p5: "田中美咲" };
      const users = Object.fromEntries(
        Object.entries(people).map(([name, displayName]) => [name, { ...manager, displayName }]),
      );
      const w = await applied({ users: { ...users, ceo: {}, lea: { ...manager, isAdmin: true } } });
      w.user("lea", { ...manager, isAdmin: true, away: { from: "2020-01-01", until: "2999-01-01" } });
      await w.apply();
      const { page, shown } = await open(await reportUrl(w, " --since 2020-01-01"), device);
      expect(await shown("#admins tbody tr")).toEqual([expect.stringMatching(/lea@example.com.*On leave/)]);
      expect(await shown(".team tbody tr")).toContainEqual(expect.stringMatching(/lea@example.com.*On leave/));
      expect(await shown(".note")).toContain("7 accounts: 6 with access and 1 on leave.");
      expect(await isCutOff(page)).toBe(false);
      for (const [text, name] of Object.entries({
        walesa: "p1",
        kjaergaard: "p2",
        weiss: "p3",
        ana: "ana",
        美咲: "p5",
      })) {
        await page.getByLabel("Search").fill(text);
        await page.locator("#matches", { hasText: text }).waitFor();
        expect(await shown("#people tbody [data-address]"), text).toEqual([email(name)]);
      }
    },
  );

  test.each([DESKTOP, PHONE])("at $viewport.width px, the page of seats has its charts and costs", async (device) => {
    const users = { ana: { teams: [HOSTILE[0]] }, bo: { license: ["zoe"] } };
    const w = await applied({ users, config: { policy: { prices: { spark: 1200, zoe: 300 }, currency: "EUR" } } });
    w.write("logins.csv", "Email,Last login\nana@example.com,2020-01-01");
    w.write("seats.html", (await w.run("seats --usage logins.csv --format html")).stdout);
    const { page, errors, shown } = await open(pathToFileURL(w.path("seats.html")).href, device);
    expect(await shown(".totals b")).toEqual(["2", "1,500", "1", "1,200"]);
    expect(await shown("#teams tbody th")).toEqual(["No team", HOSTILE[0]]);
    expect(await page.locator("#months .bar rect").filter({ visible: true }).count()).toBe(2);
    expect(await isCutOff(page)).toBe(false);
    expect(await accessibilityViolations(page)).toEqual([]);
    expect(errors).toEqual([]);
  });

  test("keeps hostile names text, even in a browser that ignores its security policy", async () => {
    const w = await world();
    const entries = HOSTILE.map((text, index) => {
      const extension = { isAdmin: true, teams: [{ name: text }], license: [text], managerExternalId: text };
      w.byHand(`${text}@example.com`, { displayName: text, title: text }, extension);
      const origin = { pullRequest: text, author: text, approvedBy: [text], mergedBy: text, mergedAt: text };
      return JSON.stringify({ ...origin, time: text, userName: text, action: "create", fields: [], run: `${index}` });
    });
    w.byHand("turned", { displayName: "a\u202eb" }, { license: ["__proto__", "constructor"] });
    w.write("totango.state.history.jsonl", entries.join("\n"));
    const { page, errors, shown } = await open(await reportUrl(w, " --since 2020-01-01"), { bypassCSP: true });
    expect((await shown("#admins tbody b")).sort()).toEqual(HOSTILE.toSorted());
    expect(await shown("#people tbody b")).toContain("a<U+202E>b");
    expect(await shown("#changes tbody tr")).toHaveLength(HOSTILE.length);
    expect(await page.locator("img, script, [onload]").count()).toBe(1);
    expect(errors).toEqual([]);
  });

  test("lists each person once, whatever shape the reporting lines have", async () => {
    const w = await world();
    const chain = names(600, "chain");
    const managers = { self: "self", ping: "pong", pong: "ping", tail: "ping", orphan: "nobody" };
    for (const [index, name] of chain.entries()) managers[name] = chain[index + 1] ?? "self";
    for (const [name, manager] of Object.entries(managers)) w.byHand(name, {}, { managerEmail: email(manager) });
    const { page, shown } = await open(await reportUrl(w));
    const listed = await page.locator(".team > .sheet [data-address]").allTextContents();
    expect(listed.sort()).toEqual(Object.keys(managers).map(email).sort());
    expect((await shown("summary")).filter((text) => text.includes("has no access"))).toHaveLength(1);
  });
});
