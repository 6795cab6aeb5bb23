// A pull request's check and its apply in a repository with a long history, with and without an import left unmerged.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { PULL, REPOSITORY, startGitHub } from "./github.ts";
import { CLI, git, newFolder, runNode, type Sample, sideBySide, sizeOf } from "./measure.ts";
import { report } from "./tables.ts";
import { setUp } from "./tenant.ts";
import { writePerson } from "./user-files.ts";

const PEOPLE = sizeOf(1000);
const COMMITS = sizeOf(5000);
const IMPORTED = 20;

/** Each commit changes one person's title. */
function addHistory(folder: string): void {
  const commits = Array.from({ length: COMMITS }, (_, index) => {
    const person = index % PEOPLE;
    const file = `userName: person${person}@example.com\nlicense: [spark]\ntitle: Title ${index}\n`;
    const from = index === 0 ? "from refs/heads/main^0\n" : "";
    const header = `commit refs/heads/main\ncommitter Bench <bench@example.com> ${index + 1} +0000\ndata 0\n${from}`;
    return `${header}M 100644 inline users/${person % 20}/person${person}.yaml\ndata ${file.length}\n${file}\n`;
  });
  execFileSync("git", ["fast-import", "--quiet"], { cwd: folder, input: commits.join("") });
  git(folder, "reset", "--hard");
  git(folder, "push", "origin", "main");
}

async function openCompany(apiUrl: string, hasImport: boolean) {
  const { folder, origin, sandbox, apply } = await setUp(PEOPLE, "branch");
  addHistory(folder);
  await apply();
  if (hasImport) {
    const [account] = sandbox.accounts.values();
    for (let index = 0; index < IMPORTED; index++) {
      const userName = `imported${index}@example.com`;
      sandbox.accounts.set(userName, { ...account, userName });
    }
    await runNode([CLI, "import"], folder);
    if (!git(folder, "clean", "-d", "--force")) throw new Error("The import wrote no files.");
  }
  let changes = 0;

  /** Runs a job in a new clone of depth 1, as a runner does. */
  function runJob(command: string, branch: string, event: string, payload: object): Promise<Sample> {
    const cwd = newFolder();
    git(cwd, "clone", "--depth=1", `--branch=${branch}`, `file://${origin}`, ".");
    writeFileSync(`${cwd}/.git/event.json`, JSON.stringify({ ...payload, repository: REPOSITORY }));
    return runNode([CLI, "github", command], cwd, 0, {
      GITHUB_EVENT_NAME: event,
      GITHUB_EVENT_PATH: `${cwd}/.git/event.json`,
      GITHUB_REF: `refs/heads/${branch}`,
      GITHUB_REPOSITORY: "example/people",
      GITHUB_API_URL: apiUrl,
      GITHUB_TOKEN: "token",
    });
  }

  function plan(): Promise<Sample> {
    const base = { ref: "main", sha: git(folder, "rev-parse", "HEAD") };
    writePerson(folder, 0, { size: PEOPLE }, `Director ${++changes}`);
    git(folder, "commit", "--all", "-m", "Change a title (#1)");
    git(folder, "push", "origin", "HEAD:refs/heads/change");
    PULL.head = { sha: git(folder, "rev-parse", "HEAD") };
    return runJob("plan", "change", "pull_request", { pull_request: { number: 1, base, head: PULL.head } });
  }

  function merge(): Promise<Sample> {
    git(folder, "push", "origin", "main");
    return runJob("apply", "main", "push", {});
  }

  return { plan, merge, close: () => sandbox.close() };
}

export async function benchMerges(): Promise<void> {
  const hub = await startGitHub();
  const plain = await openCompany(hub.url, false);
  const imported = await openCompany(hub.url, true);
  const times = await sideBySide(
    {
      plan: plain.plan,
      apply: plain.merge,
      "plan after an import": imported.plan,
      "apply after an import": imported.merge,
    },
    3,
  );
  for (const job of ["plan", "apply"] as const) {
    report(`${job} after an import / ${job}`, times[`${job} after an import`].seconds / times[job].seconds, {
      atMost: 2,
    });
  }
  await Promise.all([plain.close(), imported.close()]);
  hub.server.close();
}
