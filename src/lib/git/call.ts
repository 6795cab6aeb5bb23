// The arguments and environment that every call of git gets.

/** No prompt, no wildcards in paths, no refresh of the index on the side, and errors in the words that we look for. */
const QUIET_AND_LITERAL = {
  GIT_TERMINAL_PROMPT: "0",
  GIT_LITERAL_PATHSPECS: "1",
  GIT_OPTIONAL_LOCKS: "0",
  LANGUAGE: "en",
};

export function gitCall(args: string[], settings: string[] = [], env: Record<string, string> = {}) {
  // Hooks and credential helpers have no business with Totango's credentials.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("TOTANGO_"));
  // In a container job the checkout belongs to another user. The checkout step trusts it too, but forgets that afterwards.
  const { GITHUB_WORKSPACE } = process.env;
  const all = GITHUB_WORKSPACE ? [...settings, `safe.directory=${GITHUB_WORKSPACE}`] : settings;
  return {
    args: [...all.flatMap((setting) => ["-c", setting]), ...args],
    env: { ...Object.fromEntries(inherited), ...QUIET_AND_LITERAL, ...env },
  };
}
