// What would otherwise wait unseen: removals that nobody has merged, and dates that are about to come.
import { warnThat } from "../../ci/alerts/alert.ts";
import { readAlertSettings } from "../../ci/alerts/settings.ts";
import { openClient } from "../../ci/github/client.ts";
import type { RunContext } from "../../ci/github/context.ts";
import type { Options } from "../../core/terminal/command.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { chaseRemovals } from "./chase.ts";
import { giveNotice } from "./notice.ts";

export async function sendReminders(options: Options, context: RunContext): Promise<void> {
  // These are to be had while the config is broken, too.
  const { settings } = await readAlertSettings(options);
  if (!settings) return;
  await using workspace = openWorkspace({}, settings);
  // With no state, nobody is known to have access, and open reminders would be closed as settled.
  if ((await workspace.snapshot()).state.serial === 0) return;
  const client = await openClient(context);
  await giveNotice(workspace, client).catch(warnThat("No notice was given of last days that are near", context));
  await chaseRemovals(workspace, client);
}
