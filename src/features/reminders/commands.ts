import type { FollowUp, JobOptions } from "../../ci/job.ts";
import type { Options } from "../../core/terminal/command.ts";

/** A merge starts an apply too, but only the nightly one, or one that is started by hand, sends reminders. */
const followUp: FollowUp = async (options, context) => {
  if (context.eventName !== "push") await (await import("./job.ts")).sendReminders(options, context);
};

/** Reminders have no command of their own. They follow the apply, which has the permissions and a heartbeat. */
export function withReminders(job: { run(options: JobOptions): Promise<number> }) {
  return { run: (options: Options) => job.run({ ...options, followUp }) };
}
