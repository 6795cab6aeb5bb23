// The report's page in a browser.
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { buildReport } from "../src/features/review/report/build.ts";
import { reportPage } from "../src/features/review/report/page/page.ts";
import { companyOf } from "./company.ts";
import { newFolder, RUNS, report } from "./measure.ts";

const CASES: [what: string, size: number, span: number][] = [
  ["300 people", 300, 8],
  ["10,000 people", 10_000, 8],
  ["10,000 under one manager", 10_000, 20_000],
];

async function secondsUntilPainted(page: Page, act: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await act();
  await page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
  return (performance.now() - start) / 1000;
}

async function visit(browser: Browser, file: string): Promise<Record<string, number>> {
  const page = await browser.newPage();
  const search = (text: string) => async () => {
    await page.locator("#search").fill(text);
    await page.locator("#matches", { hasText: text || /^$/ }).waitFor({ state: "attached" });
  };
  const seconds = {
    open: await secondsUntilPainted(page, () => page.goto(pathToFileURL(file).href)),
    "search for a name": await secondsUntilPainted(page, search("hiro weiss")),
    "search for a licence": await secondsUntilPainted(page, search("practitioner")),
    "clear the search": await secondsUntilPainted(page, search("")),
    "open every team": await secondsUntilPainted(page, () => page.locator("[data-open=all]").dispatchEvent("click")),
  };
  await page.close();
  return seconds;
}

export async function benchReportPage(): Promise<void> {
  const executablePath = process.env.CHROMIUM || "/usr/bin/chromium";
  if (!existsSync(executablePath))
    return console.log("  Not measured: set CHROMIUM to the path of a Chromium or Chrome.");
  // The compiled sources that make the page here look for its styles and script beside themselves.
  cpSync("dist/assets", ".build/src/assets", { recursive: true });
  await using browser = await chromium.launch({ executablePath });
  for (const [what, size, span] of CASES) {
    const company = companyOf(size, span);
    const file = join(newFolder(), "review.html");
    const start = performance.now();
    const markup = reportPage(buildReport(company));
    report(`${what}: make the page once, s`, (performance.now() - start) / 1000);
    report(`${what}: size, MiB`, Buffer.byteLength(markup) / 2 ** 20);
    writeFileSync(file, markup);

    const visits: Record<string, number>[] = [];
    for (let run = 0; run < RUNS; run++) visits.push(await visit(browser, file));
    for (const step of Object.keys(visits[0] ?? {})) {
      const sorted = visits.map((seconds) => seconds[step] ?? 0).sort((a, b) => a - b);
      report(`${what}: ${step}, s`, sorted[Math.floor(RUNS / 2)] ?? 0);
    }
  }
}
