// What would otherwise wait unseen: removals that nobody has merged, and dates that are about to come.
import { openClient } from "../../ci/github/client.ts";
import type { RunContext } from "../../ci/github/context.ts";
import type { Options } from "../../core/terminal/command.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { chaseRemovals } from "./chase.ts";

export async function sendReminders({ config, today }: Options, context: RunContext): Promise<void> {
  await using workspace = openWorkspace({ config, today });
  const client = await openClient(context);
  await chaseRemovals(workspace, client);
}
