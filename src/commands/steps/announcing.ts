// How a `github apply` ended, told in the log, the job summary and on the pull requests.
import type { Context } from "../../github/context.ts";
import { marker } from "../../github/posts.ts";
import { annotate, setOutputs, writeSummary } from "../../github/runner.ts";
import type { Result } from "../../model/change.ts";
import { error } from "../../model/problem.ts";
import { fixed } from "../../render/page.ts";
import type { Source } from "../../render/plan-markdown.ts";
import { resultSections, resultText } from "../../render/results.ts";
import { digest } from "../../system/digest.ts";
import { print, printProblems } from "../../terminal/output.ts";
import { type Merge, touches } from "./merges.ts";
import { tryComment } from "./reporting.ts";

export async function announce(result: Result, merges: Merge[], source: Source, context: Context): Promise<void> {
  const { outcomes, problems } = result;
  const failures = outcomes.filter(({ status }) => status !== "done");
  const sections = resultSections(result, source);
  if (outcomes.length > 0) print((paint) => `\n${resultText(result, paint)}`);
  printProblems(problems);
  annotate(
    [
      ...problems,
      ...failures.map(({ change, status, reason }) =>
        error(`${change.action} of ${change.userName} ${status}`, reason),
      ),
    ],
    context,
  );
  setOutputs({ failed: failures.length });
  writeSummary(sections);

  const isConcerned = (merge: Merge) =>
    outcomes.length === 0
      ? problems.length > 0
      : merge.changesConfig || outcomes.some(({ change }) => touches(merge, change));
  // A failure that repeats every day updates one comment. A new outcome gets a new one, which people are told of.
  const gist = [outcomes.map(({ change, status }) => [change.userName, change.action, status]), problems.length > 0];
  const comment = {
    marker: marker(`result ${digest(JSON.stringify(gist)).slice(0, 12)}`, source.config),
    sections: [...sections, fixed(`<sub>[See the run](${context.runUrl})</sub>`)],
    isWorthStarting: true,
  };
  for (const pullRequest of new Set(merges.filter(isConcerned).flatMap(({ pull }) => pull?.number ?? []))) {
    await tryComment(context, { ...comment, pullRequest });
  }
}
