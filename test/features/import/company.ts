// A repository on GitHub's stand-in, and the weekly job.
import { expect } from "vitest";
import { parse } from "yaml";
import { flow, startGitHub } from "../../support/github.ts";
import { repository } from "../../support/origin.ts";
import { git, temporaryFolder } from "../../support/process.ts";
import { folderAt } from "../../support/world.ts";

const BRANCH = "totango-import";
export const NO_SECRET = { TOTANGO_APP_TOKEN: "" };
export const STATUS = "Email,Status";
export const row = (name, status = "Active") => `${name}@example.com,${status}`;

export async function company({ users = { ana: { title: "CSM" }, bo: {}, lee: {} }, config = {} } = {}) {
  const w = await repository({ users, config });
  const hub = await startGitHub();
  const github = flow(w, hub);
  expect((await github.apply()).code).toBe(0);
  const outside = folderAt(temporaryFolder());
  const save = (lines) => {
    outside.write("hr-list", lines.join("\n"));
    return outside.path("hr-list");
  };
  const weekly = (lines, flags = "") =>
    github.job(`github import --csv ${save(lines)}${flags}`, "main", "schedule", {}, NO_SECRET);
  const proposed = (name) => parse(git(w.bare, "show", `${BRANCH}:users/${name}.yaml`));
  return { w, hub, github, save, weekly, proposed, tip: () => git(w.bare, "rev-parse", BRANCH) };
}
