import { dirname, resolve } from "node:path";
import { runGit } from "../../lib/git/run.ts";
import type { Config } from "../model/config.ts";
import type { Provenance } from "../model/history.ts";

/** Empty if git has no answer, as outside a repository. */
function askGit({ file }: Config, args: string[]): Promise<string> {
  return runGit(dirname(file), args).then(
    (output) => output.toString().trim(),
    () => "",
  );
}

/** Files with uncommitted edits are of no commit. New files count too, even where git is set to hide them. */
async function commitOfFiles(config: Config): Promise<string | undefined> {
  const flags = ["--porcelain=v2", "--branch", "--no-ahead-behind", "--untracked-files=normal"];
  const status = await askGit(config, ["status", ...flags, "--", resolve(config.file), resolve(config.users)]);
  const hasEdits = status.split("\n").some((line) => !line.startsWith("# "));
  return hasEdits ? undefined : /^# branch\.oid (\w+)$/m.exec(status)?.[1];
}

async function findActor(config: Config): Promise<string | undefined> {
  const { GITHUB_ACTOR, USER, USERNAME } = process.env;
  return GITHUB_ACTOR || (await askGit(config, ["config", "user.email"])) || USER || USERNAME || undefined;
}

/** Who is running this, and on which commit. */
export async function localProvenance(config: Config): Promise<Provenance> {
  const [commit, actor] = await Promise.all([commitOfFiles(config), findActor(config)]);
  return { run: { commit, actor } };
}
