// From the action's inputs, which GitHub passes as variables, to a command line.

/** Each is passed on as the flag of the same name, unless it is empty. */
const TEXT_INPUTS = ["config", "since", "until"];

/** Returns the arguments, and moves the token to where the commands look for it, so that no process list shows it. */
export function argumentsOfAction(env: NodeJS.ProcessEnv): string[] {
  const input = (name: string) => env[`INPUT_${name.toUpperCase()}`]?.trim();
  env.GITHUB_TOKEN = input("github-token") ?? env.GITHUB_TOKEN ?? "";
  return [
    "github",
    input("command") ?? "",
    ...TEXT_INPUTS.flatMap((name) => (input(name) ? `--${name}=${input(name)}` : [])),
    ...(input("refresh")?.toLowerCase() === "true" ? ["--refresh"] : []),
  ];
}
