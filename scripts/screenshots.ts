// Makes the pictures in docs/images/: the built command runs on the example people, against the sandbox.
import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import MarkdownIt from "markdown-it";
import { chromium } from "playwright-core";

/** Close to how GitHub shows a comment. */
const COMMENT_STYLE = `
  body { margin: 0; padding: 0 16px; border: 1px solid #d1d9e0; border-radius: 6px; color: #1f2328; }
  body { font: 14px/1.5 system-ui, sans-serif; }
  code { padding: 2px 5px; border-radius: 6px; background: #eff1f3; font-size: 85%; }
  table { border-collapse: collapse; }
  th, td { padding: 6px 13px; border: 1px solid #d1d9e0; }`;

const folder = mkdtempSync(join(tmpdir(), "totango-screenshots-"));
const inFolder = (path: string) => join(folder, path);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
});
const page = await browser.newPage();

function run(line: string): string {
  const args = [resolve("dist/cli.js"), ...line.split(" "), "--sandbox"];
  const env = { PATH: process.env.PATH, USER: "it-lead" };
  return execFileSync(process.execPath, args, { cwd: folder, env, encoding: "utf8", stdio: "pipe" });
}

async function open(file: string, width: number, height: number): Promise<void> {
  await page.setViewportSize({ width, height });
  await page.goto(pathToFileURL(inFolder(file)).href);
}

async function planComment(): Promise<void> {
  run("offboard hannah.weiss@example.com");
  appendFileSync(inFolder("users/mei.tanaka.yaml"), "isAdmin: true\n");
  const kit = ["userName: kit.vale@example.com", "name: { givenName: Kit, familyName: Vale }", "role: csm"];
  writeFileSync(inFolder("users/kit.vale.yaml"), kit.join("\n"));
  const body = new MarkdownIt({ html: true }).render(run("plan --format markdown"));
  writeFileSync(
    inFolder("comment.html"),
    `<!doctype html><meta charset="utf-8"><style>${COMMENT_STYLE}</style>${body}`,
  );
  await open("comment.html", 760, 100);
  await page.screenshot({ path: "docs/images/comment.png", fullPage: true });
}

async function managersPage(): Promise<void> {
  run("review start 2027-q1 --fallback tunde.okafor@example.com --out sheets");
  await open("sheets/bo.lindqvist@example.com.html", 900, 1040);
  await page.getByRole("group", { name: "Ana Núñez" }).getByLabel("Keep").check();
  const removed = page.getByRole("group", { name: "Seán O'Neil" });
  await removed.getByLabel("Remove").check();
  await removed.getByLabel("Reason").fill("Moved to Sales");
  await page.screenshot({ path: "docs/images/review-page.png" });

  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save answers" }).click();
  await (await download).saveAs(inFolder("answers.csv"));
}

async function evidence(): Promise<void> {
  run("review record 2027-q1 answers.csv");
  run("apply --yes");
  run("review close 2027-q1");
  await open("reviews/2027-q1/evidence.html", 1100, 1100);
  await page.screenshot({ path: "docs/images/review-evidence.png", fullPage: true });
}

async function report(): Promise<void> {
  writeFileSync(inFolder("report.html"), run("report --live --format html"));
  await open("report.html", 1180, 1100);
  await page.screenshot({ path: "docs/images/review-report.png" });
}

try {
  for (const path of ["users", "totango.yaml"]) cpSync(path, inFolder(path), { recursive: true });
  run("apply --yes");
  await planComment();
  run("apply --yes");
  await managersPage();
  await evidence();
  await report();
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
