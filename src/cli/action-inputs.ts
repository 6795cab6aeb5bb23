// From the action's inputs, which GitHub passes as variables, to a command line.

/** Each is passed on as the flag of the same name, unless it is empty. */
const TEXT_INPUTS = ["config", "since", "until", "csv", "reason"];
const BOOLEAN_INPUTS = ["refresh", "complete"];
/** These go to the variables that the commands read, so that no process list shows them. */
const SECRET_INPUTS = { "alert-webhook": "TOTANGO_ALERT_WEBHOOK", "heartbeat-url": "TOTANGO_HEARTBEAT_URL" };

export function argumentsOfAction(env: NodeJS.ProcessEnv): string[] {
  function input(name: string): string | undefined {
    const variable = `INPUT_${name.toUpperCase()}`;
    // The root action passes its inputs through a shell, which may drop a name with a hyphen.
    return (env[variable] ?? env[variable.replaceAll("-", "_")])?.trim();
  }
  env.GITHUB_TOKEN = input("github-token") ?? env.GITHUB_TOKEN ?? "";
  for (const [name, variable] of Object.entries(SECRET_INPUTS)) {
    if (input(name)) env[variable] = input(name);
  }

  const texts = TEXT_INPUTS.filter(input).map((name) => `--${name}=${input(name)}`);
  const switches = BOOLEAN_INPUTS.filter((name) => input(name)?.toLowerCase() === "true").map((name) => `--${name}`);
  const email = input("email");
  // Anyone with write access types it, and after `--` it cannot be a flag.
  const operands = email ? ["--", email] : [];
  return ["github", input("command") ?? "", ...texts, ...switches, ...operands];
}
