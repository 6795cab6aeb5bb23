// From the sources and the state to what the planner needs.
import { assumeApproved } from "../grants/grow.ts";
import { asOfToday, type FilesOptions, type Judged, judgeFiles, judgeMerge } from "../grants/judge.ts";
import type { LimitFacts } from "../grants/limits.ts";
import { judgeMerges } from "../grants/merges.ts";
import type { Plan } from "../model/plan.ts";
import { authorizationsOf, type State } from "../model/state.ts";
import { exampleWarnings, makePlan, type PlanInput } from "../plan/plan.ts";
import { readSources, type Sources } from "./merges.ts";
import type { Workspace } from "./workspace.ts";

const factsOf = ({ config, today }: Pick<Workspace, "config" | "today">, state: State): LimitFacts => ({
  config,
  today,
  records: state.users,
});

/** The grants after every merge. With `requireApproval`, what those ask for is still held. */
export function judgeSources(
  workspace: Pick<Workspace, "config" | "today">,
  { history, unmerged }: Sources,
  state: State,
): Judged {
  const facts = factsOf(workspace, state);
  const stored = authorizationsOf(state);
  const judged = history ? judgeMerges(stored, history, facts) : asOfToday(stored, facts);
  return history && unmerged ? judgeMerge(judged, unmerged, facts) : judged;
}

export interface InputOptions extends Pick<FilesOptions, "skipsApproval">, Partial<Pick<PlanInput, "whyUnanswered">> {
  /** Without it, all that GitHub has not been asked about counts as approved, as in a plan that is only shown. */
  judged?: Judged;
}

export function planInput(workspace: Workspace, sources: Sources, state: State, options: InputOptions = {}): PlanInput {
  const { today, locate: locateInConfig } = workspace;
  const { files, history } = sources;
  const { skipsApproval, whyUnanswered = () => "" } = options;
  const asked = options.judged ?? judgeSources(workspace, sources, state);
  const judged = options.judged ?? { ...asked, authorizations: assumeApproved(asked.authorizations, today) };
  const rewrittenTo = history?.isRewritten ? history.tip : undefined;
  const verdict = judgeFiles(judged, files, factsOf(workspace, state), {
    hasHistory: Boolean(history),
    rewrittenTo,
    skipsApproval,
  });
  const { users, problems, locate } = workspace.uncheckedUserFiles();
  const warnings = [...problems, ...exampleWarnings(users, workspace.config, locate)];
  return { config: workspace.config, files, state, verdict, today, warnings, locate, locateInConfig, whyUnanswered };
}

/** The plan for the files in the work tree. Throws if they have errors. */
export async function planWorkspace(workspace: Workspace, { refresh }: { refresh?: boolean } = {}): Promise<Plan> {
  workspace.userFiles();
  const { state } = await workspace.snapshot();
  const input = planInput(workspace, await readSources(workspace), state);
  const listing = refresh ? await (await workspace.tenant()).reader.list() : undefined;
  return makePlan({ ...input, listing });
}
