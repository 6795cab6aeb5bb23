// The report's page in a browser.
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { buildReport } from "../src/features/review/report/build.ts";
import { reportPage } from "../src/features/review/report/page/page.ts";
import { companyOf } from "./company.ts";
import { median, newFolder, runsOf, sizeOf } from "./measure.ts";
import { figure, printRow } from "./tables.ts";

const RUNS = runsOf(3);

const CASES: [what: string, size: number, span: number][] = [
  ["300", 300, 8],
  ["10,000", 10_000, 8],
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
    Open: await secondsUntilPainted(page, () => page.goto(pathToFileURL(file).href)),
    "Search for a name": await secondsUntilPainted(page, search("hiro weiss")),
    "Search for a licence": await secondsUntilPainted(page, search("practitioner")),
    "Clear the search": await secondsUntilPainted(page, search("")),
    "Open every team": await secondsUntilPainted(page, () => page.locator("[data-open=all]").dispatchEvent("click")),
  };
  await page.close();
  return seconds;
}

export async function benchReportPage(): Promise<void> {
  const executablePath = process.env.CHROMIUM || "/usr/bin/chromium";
  if (!existsSync(executablePath))
    return console.log("Not measured: set CHROMIUM to the path of a Chromium or Chrome.");
  // The compiled sources that make the page here look for its styles and script beside themselves.
  cpSync("dist/assets", ".build/src/assets", { recursive: true });
  await using browser = await chromium.launch({ executablePath });
  for (const [what, size, span] of CASES) {
    const company = companyOf(sizeOf(size), span);
    const file = join(newFolder(), "review.html");
    const start = performance.now();
    const markup = reportPage(buildReport(company));
    const writing = `${figure((performance.now() - start) / 1000)} s`;
    const row: Record<string, string> = {
      People: what,
      Size: `${figure(Buffer.byteLength(markup) / 2 ** 20)} MiB`,
      Write: writing,
    };
    writeFileSync(file, markup);

    const visits: Record<string, number>[] = [];
    for (let run = 0; run < RUNS; run++) visits.push(await visit(browser, file));
    for (const step of Object.keys(visits[0] ?? {})) {
      row[step] = `${figure(median(visits.map((seconds) => seconds[step] ?? 0)))} s`;
    }
    printRow(row);
  }
}
