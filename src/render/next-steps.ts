// What to do next, for someone who is new.
import type { Config } from "../model/config.ts";
import { plain } from "./escape.ts";
import { columns, paragraphs, titled } from "./text.ts";

/** `isCheckout` is for `npm start` in this project's own repository, where the command is not installed. */
export function sandboxHint(config: Config, isCheckout: boolean): string {
  const command = isCheckout ? "node dist/cli.js" : "totango-gitops";
  const again = isCheckout ? "npm start" : `${command} apply --sandbox`;
  const ideas = [
    [again, `after you edit, add or delete a file in ${plain(config.users)}/`],
    [`${command} report --sandbox`, "who has what"],
    [`${command} history --sandbox`, "who changed what"],
  ];
  const ending =
    "To empty the sandbox, delete the folder .totango. docs/setup.md in totango-gitops connects a real tenant.";
  return `\n${paragraphs([[...titled("That was the sandbox, a stand-in for Totango. Try next:", columns(ideas)), ending]])}`;
}

export function initSteps({ hasUrl, hasAction }: { hasUrl: boolean; hasAction: boolean }): string {
  const steps = [
    "Try it with no account: totango-gitops apply --sandbox",
    !hasUrl &&
      "In totango.yaml, set tenant.url. Totango shows it under Settings > User Management > Totango Users > General Settings.",
    "In totango.yaml, list the owner of your Totango token under safety.protected.",
    !hasAction &&
      "In .github/workflows/totango-*.yml, put your copy of totango-gitops in place of OWNER_NOT_SET/totango-gitops@…",
    "On GitHub, make an environment named totango, limit it to your default branch, and add the secret TOTANGO_APP_TOKEN to it.",
    "Commit and push. Then require pull requests, and the check named plan, on your default branch.",
    "Add people in a pull request: copy users/example.yaml, or run `totango-gitops import` for those who are in Totango already.",
  ].filter((step) => step !== false);
  return paragraphs([
    titled(
      "What is left to do:",
      steps.map((step, index) => `${index + 1}. ${step}`),
    ),
  ]);
}
