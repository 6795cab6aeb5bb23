// A real browser. CHROMIUM names one; without that, and with none installed, the tests that need it are skipped.
import { existsSync } from "node:fs";
import axe from "axe-core";
import { type Browser, chromium } from "playwright-core";
import { afterAll, onTestFinished } from "vitest";

const USUAL_PLACES = [
  "/usr/bin/chromium",
  "/usr/bin/google-chrome",
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "C:/Program Files/Google/Chrome/Application/chrome.exe",
];
const executablePath = process.env.CHROMIUM || USUAL_PLACES.find((path) => existsSync(path));
if (!executablePath) process.stderr.write("No Chromium was found, so the pages are not tested in a browser.\n");

export const hasBrowser = Boolean(executablePath);

export const DESKTOP = { viewport: { width: 1200, height: 800 } };
export const PHONE = { viewport: { width: 320, height: 640 }, hasTouch: true };

/** Whether the page, or any cell of a table on it, goes past the right edge of the screen. */
export const isCutOff = (page) =>
  page.$$eval("html, td", (all) =>
    all.some((each) => each.getBoundingClientRect().left + each.scrollWidth > innerWidth + 1),
  );

export const HOSTILE = [
  "<img src=x onerror=alert(1)>",
  "</script></table></details><script>alert(2)</script>",
  `"'><svg onload=alert(3)> &amp; <!--`,
  "##[error] four",
];

/** Returns `open`, with a browser that lasts until the end of the calling file. */
export function useBrowser() {
  let browser: Promise<Browser> | undefined;
  afterAll(async () => (await browser)?.close());
  return async (url, options = {}) => {
    browser ??= chromium.launch({ executablePath });
    return openPage(await browser, url, options);
  };
}

/** Opens a file with no network. `errors` gathers whatever a page should never do. */
async function openPage(browser, url, options) {
  const context = await browser.newContext({ offline: true, ...options });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const errors = [];
  page.on("request", (request) => request.url() !== url && errors.push(request.url()));
  for (const event of ["pageerror", "console"]) page.on(event, (what) => errors.push(String(what)));
  page.on("dialog", (dialog) => errors.push(dialog.message()) && dialog.dismiss());
  await page.goto(url);
  const shown = (selector) => page.locator(selector).filter({ visible: true }).allTextContents();
  return { page, context, errors, shown };
}

export async function accessibilityViolations(page) {
  await page.evaluate(axe.source);
  const { violations, passes } = await page.evaluate("axe.run({ preload: false })");
  if (!passes.some(({ id }) => id === "color-contrast")) throw new Error("axe did not check the colours");
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}
