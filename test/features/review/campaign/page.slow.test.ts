import { describe, expect, test } from "vitest";
import { email, world } from "../../../support/world.ts";
import { accessibilityViolations, DESKTOP, HOSTILE, hasBrowser, isCutOff, PHONE, useBrowser } from "../browser.ts";
import { saveAnswers, started, withReview } from "./support.ts";

const open = useBrowser();

const BO = "sheets/bo@example.com.html";

const card = (page, name) => page.getByRole("group", { name });
const choices = (page) =>
  page.$$eval("fieldset", (all) => all.map((each) => each.querySelector(":checked")?.value ?? ""));

describe.skipIf(!hasBrowser)("a reviewer's page", () => {
  test("is answered by keyboard, with admins first, and breaks no rule of accessibility", async () => {
    const w = await started();
    const { page, errors, shown } = await open(w.url(BO));
    expect(await shown("legend b")).toEqual(["Zed Zane", "Ana Núñez", "Kim Lee"]);
    const zed = ["Tab", "Tab", "Space", "ArrowDown", "ArrowRight", "Tab", "Tab"];
    for (const key of [...zed, "Tab", "Space", "Tab", "Space", "Tab", "Tab"]) await page.keyboard.press(key);
    await page.keyboard.type('=1+1,\n"left"');
    expect(await choices(page)).toEqual(["keep", "remove", ""]);
    expect(await shown("#progress")).toEqual(["2 of 3 answered, 1 to remove"]);
    expect(await accessibilityViolations(page)).toEqual([]);

    const name = await saveAnswers(page, w.path("saved.csv"));
    expect(name).toMatch(/^answers-q1-bo@example.com-\d{4}-\d\d-\d\d-\d{6}.csv$/);
    expect(await shown("#saved")).toEqual([expect.stringContaining("no answer for 1 of the 3")]);
    expect(w.read("saved.csv")).toContain(`remove,"'=1+1, ""left"""`);
    expect((await w.json("review record q1 saved.csv")).recorded).toMatchObject([
      { userName: email("ana"), decision: "remove", reason: '=1+1, "left"' },
      { userName: email("zed"), decision: "keep" },
    ]);
    expect(errors).toEqual([]);
  });

  test.each([DESKTOP, PHONE])(
    "at $viewport.width px, shows who goes and who is left, and cuts no reason",
    async (device) => {
      const w = await started();
      const { page, shown } = await open(w.url(BO), device);
      expect(await card(page, "Zed").getByLabel("Downgrade").count()).toBe(0);
      await card(page, "Zed").getByLabel("Remove").click();
      await card(page, "Zed").getByLabel("Remove").click();
      await card(page, "Ana").getByLabel("Remove").click();
      await page.getByRole("button", { name: "Next unanswered" }).click();
      await page.keyboard.press("Tab");
      await page.keyboard.press("Tab");
      await page.keyboard.press("Space");
      await page.getByRole("button", { name: "Go to the end" }).click();
      expect(await shown("#summary :is(h3, button)")).toEqual([
        ...["Will lose access (1)", "Ana Núñez"],
        ...["Will become a Contributor (1)", "Kim Lee"],
        ...["No answer yet (1)", "Zed Zane"],
      ]);
      await page.getByRole("button", { name: "Zed Zane" }).click();
      await page.keyboard.press("Space");
      expect(await choices(page)).toEqual(["keep", "remove", "downgrade"]);

      await card(page, "Ana").getByLabel("Reason").fill("x".repeat(2010));
      await page.getByRole("button", { name: "Save answers" }).click();
      expect(await shown(".error:not(:empty), #saved")).toEqual([
        expect.stringContaining("10 characters too long"),
        expect.stringContaining("Nothing was saved"),
      ]);
      await card(page, "Ana").getByLabel("Reason").fill("x".repeat(2000));
      expect(await isCutOff(page)).toBe(false);
      await saveAnswers(page, w.path("saved.csv"));
      expect((await w.json("review record q1 saved.csv")).recorded[0].reason).toHaveLength(2000);
    },
  );

  test("keeps its answers through a reload, Back and a closed tab, apart from another reviewer's", async () => {
    const w = await started();
    const { page, context } = await open(w.url(BO));
    await card(page, "Ana").getByLabel("Remove").check();
    await card(page, "Ana").getByLabel("Reason").fill("Left");
    await saveAnswers(page, w.path("first.csv"));
    await page.reload();
    expect(await choices(page)).toEqual(["", "remove", ""]);
    await page.goto(w.url("sheets/kim@example.com.html"));
    expect(await choices(page)).toEqual([""]);
    await page.goBack();
    await card(page, "Zed").getByLabel("Keep").check();
    await page.close();

    const again = await context.newPage();
    await again.goto(w.url(BO));
    expect(await choices(again)).toEqual(["keep", "remove", ""]);
    expect(await card(again, "Ana").getByLabel("Reason").inputValue()).toBe("Left");

    // An answer that was recorded since wins over the one in the browser.
    await w.record("bo", { ana: "keep" });
    await w.run("review status q1 --out reminders");
    await again.goto(w.url("reminders/bo@example.com.html"));
    expect(await choices(again)).toEqual(["keep", "keep", ""]);
  });

  test("loads a saved file on another device, and of the two files the later one counts", async () => {
    const w = await started();
    const desktop = await open(w.url(BO));
    await card(desktop.page, "Ana").getByLabel("Remove").check();
    await card(desktop.page, "Ana").getByLabel("Reason").fill('-"a"; =b, ü');
    await saveAnswers(desktop.page, w.path("answers/2.csv"));
    w.save("excel.csv", w.answered("bo", { zed: "Keep", kim: "maybe" }), { delimiter: ";" });

    const { page } = await open(w.url(BO), PHONE);
    const load = async (file, text) => {
      const chooser = page.waitForEvent("filechooser");
      await page.getByRole("button", { name: "Load from a file" }).tap();
      await (await chooser).setFiles(w.path(file));
      await page.getByText(text).waitFor();
    };
    await load("sheets/kim@example.com.csv", "was not saved from this page");
    await load("answers/2.csv", "Loaded 1 of 3 answers");
    await load("excel.csv", "Not understood: kim@example.com");
    expect(await choices(page)).toEqual(["keep", "remove", ""]);
    expect(await card(page, "Ana").getByLabel("Reason").inputValue()).toBe('-"a"; =b, ü');
    await card(page, "Ana").getByLabel("Keep").tap();
    await saveAnswers(page, w.path("answers/1.csv"));
    await w.run("review record q1 answers");
    expect(await w.decisions()).toEqual({ ana: "keep", zed: "keep" });
  });

  test("says so if the browser cannot keep the answers, and warns before it is closed", async () => {
    const w = await started();
    const { page, shown } = await open(w.url(BO));
    await page.evaluate("Storage.prototype.setItem = () => { throw new Error(); }; 0");
    await card(page, "Ana").getByLabel("Remove").check();
    expect(await shown("#loaded")).toEqual([expect.stringContaining("cannot keep your answers")]);
    const dialog = page.waitForEvent("dialog");
    await page.evaluate("location.reload()");
    expect((await dialog).type()).toBe("beforeunload");
  });

  test("fits a phone, keeps hostile names text, and saves the same cells as the sheet", async () => {
    const w = withReview(await world());
    const texts = [...HOSTILE, "=cmd;-x", "a\u202eb\nc", "x".repeat(200)];
    for (const [index, text] of texts.entries()) {
      w.byHand(`${text}${index}@example.com`, { displayName: text, title: text }, { teams: [{ name: text }] });
    }
    await w.start(" --live");
    const { page, errors, shown } = await open(w.url("sheets/it@example.com.html"), { ...PHONE, bypassCSP: true });
    expect(await shown("legend b")).toEqual(expect.arrayContaining(HOSTILE));
    expect(await isCutOff(page)).toBe(false);
    await saveAnswers(page, w.path("saved.csv"));
    expect(w.read("saved.csv").replace(/,(Saved|[\d:.TZ-]+)\r/g, "\r")).toBe(w.read("sheets/it@example.com.csv"));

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
    expect(await isCutOff(evidence.page)).toBe(false);
    expect([...errors, ...evidence.errors]).toEqual([]);
  });

  test.each([DESKTOP, PHONE])(
    "the evidence shows every column at $viewport.width px, with its heading",
    async (device) => {
      const w = await started({ config: { policy: { prices: { spark: 1200, zoe: 300 }, currency: "EUR" } } });
      await w.record("bo", { ana: "remove", kim: "downgrade" });
      await w.apply();
      await w.record("bo", { ana: "keep" });
      await w.run("review close q1");
      const { page, errors, shown } = await open(w.url("reviews/q1/evidence.html"), device);
      expect(await shown("h2")).toEqual(expect.arrayContaining(["Removals", "Downgrades", "Kept, but locked out"]));
      expect(await isCutOff(page)).toBe(false);
      const label = await page.$eval("#removals td:last-child", (cell) => getComputedStyle(cell, "::before").content);
      expect(device === PHONE ? label : (await shown("#removals thead th")).at(-1)).toContain("Result");
      expect(await accessibilityViolations(page)).toEqual([]);
      expect(errors).toEqual([]);
    },
  );

  test("says what to do in a preview that runs no script", async () => {
    const w = await started();
    const { shown } = await open(w.url("sheets/bo@example.com.html"), { javaScriptEnabled: false });
    expect(await shown("#preview, button")).toEqual([expect.stringContaining("cannot save your answers")]);
  });
});
