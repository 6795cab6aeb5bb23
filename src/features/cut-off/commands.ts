import { CONFIG, type CommandSpec, type Flag, GITHUB, type Options, TODAY } from "../../core/terminal/command.ts";

const NOW: Flag = ["--now", "deactivate one person in Totango at once, with no pull request and no approval"];

/** `offboard` only edits files, and is another feature's. With --now, this feature runs in its place. */
export function withNow(spec: CommandSpec): CommandSpec {
  if (!spec.usage.startsWith("offboard ")) return spec;
  async function run(options: Options & { now?: boolean }): Promise<number> {
    const command = options.now ? await import("./command.ts") : await spec.load();
    return command.run(options);
  }
  const examples = [...spec.examples, 'offboard ana@example.com --now --reason "Dismissed"'];
  return { ...spec, flags: [...spec.flags, NOW], examples, load: async () => ({ run }) };
}

export const cutOffCommands: CommandSpec[] = [
  {
    usage: "offboard <email>",
    parent: GITHUB,
    summary: "deactivate one person at once, and open the pull request that records it",
    flags: [CONFIG, TODAY, ["--reason <text>", "why; it is kept in history and in their file"]],
    examples: ['github offboard ana@example.com --reason "Dismissed"'],
    load: () => import("./job.ts"),
  },
];
