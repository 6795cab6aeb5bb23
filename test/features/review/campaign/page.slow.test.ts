import { describe, expect, test } from "vitest";
import { email, world } from "../../../support/world.ts";
import { accessibilityViolations, HOSTILE, hasBrowser, useBrowser } from "../browser.ts";
import { saveAnswers, started, withReview } from "./support.ts";

const open = useBrowser();

const PHONE = { viewport: { width: 320, height: 640 }, hasTouch: true };
const scrollsSideways = (page) => page.evaluate("document.documentElement.scrollWidth > innerWidth");

describe.skipIf(!hasBrowser)("a reviewer's page", () => {
  test("is answered by keyboard, with admins first, and breaks no rule of accessibility", async () => {
    const w = await started();
    const { page, errors, shown } = await open(w.url("sheets/bo@example.com.html"));
    expect(await shown("legend b")).toEqual(["Zed Zane", "Ana Núñez", "Kim Lee"]);
    for (const key of ["Tab", "Space", "Tab", "Tab", "ArrowRight", "Tab"]) await page.keyboard.press(key);
    await page.keyboard.type('=1+1, "left"');
    expect(await shown("#progress")).toEqual(["2 of 3 answered, 1 to remove"]);
    expect(await accessibilityViolations(page)).toEqual([]);

    await saveAnswers(page, w.path("saved.csv"));
    expect(await shown("#progress")).toEqual([expect.stringContaining("no answer for 1 of the 3")]);
    expect(w.read("saved.csv")).toContain(`remove,"'=1+1, ""left"""`);
    expect((await w.json("review record q1 saved.csv")).recorded).toMatchObject([
      { userName: email("ana"), decision: "remove", reason: '=1+1, "left"' },
      { userName: email("zed"), decision: "keep" },
    ]);
    expect(errors).toEqual([]);
  });

  test("fits a phone, keeps hostile names text, and saves the same bytes as the sheet", async () => {
    const w = withReview(await world());
    const texts = [...HOSTILE, "=cmd;-x", "a\u202eb\nc", "x".repeat(200)];
    for (const [index, text] of texts.entries()) {
      w.byHand(`${text}${index}@example.com`, { displayName: text, title: text }, { teams: [{ name: text }] });
    }
    await w.start(" --live");
    const { page, errors, shown } = await open(w.url("sheets/it@example.com.html"), { ...PHONE, bypassCSP: true });
    expect(await shown("legend b")).toEqual(expect.arrayContaining(HOSTILE));
    expect(await scrollsSideways(page)).toBe(false);
    await saveAnswers(page, w.path("saved.csv"));
    expect(w.read("saved.csv")).toBe(w.read("sheets/it@example.com.csv"));

    for (const card of await page.locator("fieldset").all()) {
      await card.getByText("Keep", { exact: true }).tap();
      await card.getByRole("textbox").fill(HOSTILE[0]);
    }
    expect(await accessibilityViolations(page)).toEqual([]);
    await saveAnswers(page, w.path("saved.csv"));
    expect((await w.json("review record q1 saved.csv")).recorded).toHaveLength(texts.length);
    await w.run("review close q1");
    const evidence = await open(w.url("reviews/q1/evidence.html"), { ...PHONE, bypassCSP: true });
    expect(await evidence.page.locator("img, script, [onload]").count()).toBe(0);
    expect(await scrollsSideways(evidence.page)).toBe(false);
    expect([...errors, ...evidence.errors]).toEqual([]);
  });

  test("says what to do in a preview that runs no script", async () => {
    const w = await started();
    const { shown } = await open(w.url("sheets/bo@example.com.html"), { javaScriptEnabled: false });
    expect(await shown("#preview, button")).toEqual([expect.stringContaining("cannot save your answers")]);
  });
});
