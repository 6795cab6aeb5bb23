// What a row of the table is, and what it is given to look at.

import type { WorkflowJob } from "../../../ci/workflows/jobs.ts";
import type { Edit } from "../../../core/edit/yaml.ts";
import type { Config } from "../../../core/model/config.ts";
import type { Listing } from "../../../core/model/user.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import type { Repository } from "../../../lib/git/repository.ts";
import { Failure } from "../../../lib/problem.ts";
import type { ApiError, GitHubRepository } from "../github.ts";
import type { InitContext } from "../init/inspect.ts";
import type { Results } from "../result.ts";

type Inspect<Context> = (context: Context) => Results | Promise<Results>;

export interface Row {
  /** As `doctor` prints it. Several rows can have one name. */
  name: string;
  /** What `doctor` reports. It only reads. If it throws, that is the result. */
  check?: Inspect<DoctorContext>;
  /** Right after `setup`, only a failure of this check is worth showing. */
  isEarlyAfterSetup?: true;
  /** A later run of `setup` can do without the Totango token. It then leaves this check out. */
  needsTotango?: true;
  /** Unless every result is `ok`, `setup` stops before its first change. It only reads. */
  precondition?: Inspect<SetupContext>;
  /** The step of `setup` that puts this in place. */
  fix?(context: FixContext): Fix;
}

export interface Fix {
  title: string;
  /** While this is to do, `setup` shows the settings, and can offer `solo`. While it is put off, so are later steps. */
  pushesConfig?: true;
  /** Only reads. It leaves what a person has changed since an earlier run, even where `doctor` warns of it. */
  plan(): Promise<"to do" | "done" | "left out">;
  apply(choices: SetupChoices): Promise<void>;
  /** If GitHub's plan or the organisation forbids the step, `setup` says this and goes on. Without it, `setup` fails. */
  ifNotAllowed?: { what: string; loss: string; remedy: string };
}

/** A step that would do harm now, and that a later run of `setup` can do. */
export class PutOff extends Failure {}

/** What the person decided, by flag or at the terminal. */
export interface SetupChoices {
  /** With `solo` in its config, if they chose that at the last question. */
  context: FixContext;
  /** Throws unless they agree. `refusal` says why the environment cannot hold the token. */
  agreeToRepositorySecret(refusal: string): Promise<void>;
}

interface SharedContext {
  config: Config;
  /** Missing if GitHub could not be asked. */
  github?: GitHubRepository;
}

export interface DoctorContext extends SharedContext {
  workspace: Workspace;
  /** What the attempt to reach GitHub threw. */
  gitHubError?: unknown;
  /** The path to the top of the repository. */
  top: string;
  /** Those of this config, and those of every tenant. */
  jobs: WorkflowJob[];
  allJobs: WorkflowJob[];
  /** These two are over, and may have failed. Several rows depend on each, and one reports its failure. */
  signedIn: Promise<unknown>;
  /** Undefined with `tenant.reads: false`. */
  listing: Promise<Listing | undefined>;
}

export interface SetupContext extends SharedContext, InitContext {
  /** Empty if none was given. */
  totangoToken: string;
  /** What the flags say, where the config on disk does not say it yet. */
  flagEdits: Edit[];
}

export interface FixContext extends Connected<SetupContext> {
  clone: Repository;
  /** Who runs `setup`, on GitHub. */
  login: string;
  freePlan?: ApiError;
  /** An earlier run has been through every step, or the repository was set up by hand and has been applied. */
  isInUse: boolean;
  firstImport: { pull?: { html_url: string; state: string; merged_at: string | null } };
}

export type Connected<Context = SharedContext> = Context & { github: GitHubRepository };

/** Leaves a check out if GitHub could not be asked. One line says why, for all of them. */
export function onGitHub<Context extends SharedContext>(inspect: Inspect<Connected<Context>>): Inspect<Context> {
  return (context) => context.github && inspect({ ...context, github: context.github });
}
