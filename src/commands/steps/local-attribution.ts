import { dirname, resolve } from "node:path";
import type { Config } from "../../model/config.ts";
import type { Attribution } from "../../model/history.ts";
import { runGit } from "../../system/git.ts";

/** Who is running this, and on which commit. Files with uncommitted edits are of no commit. */
export async function localAttribution(config: Config): Promise<Attribution> {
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
  return { commit: edits === "" ? head : undefined, actor: GITHUB_ACTOR || email || USER || USERNAME || undefined };
}
