import { dirname, resolve } from "node:path";
import { runGit } from "../../lib/git/run.ts";
import type { Config } from "../model/config.ts";
import type { Provenance } from "../model/history.ts";

/** Who is running this, and on which commit. Files with uncommitted edits are of no commit. */
export async function localProvenance(config: Config): Promise<Provenance> {
  const ask = (...args: string[]) =>
    runGit(dirname(config.file), args).then(
      (output) => output.toString().trim(),
      () => undefined,
    );
  const [head, edits, email] = await Promise.all([
    ask("rev-parse", "--verify", "HEAD"),
    ask("status", "--porcelain", "--", resolve(config.file), resolve(config.users)),
    ask("config", "user.email"),
  ]);
  const { GITHUB_ACTOR, USER, USERNAME } = process.env;
  const commit = edits === "" ? head : undefined;
  return { run: { commit, actor: GITHUB_ACTOR || email || USER || USERNAME || undefined }, completes: commit };
}
