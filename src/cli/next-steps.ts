// What to do next, for someone who is new.
import type { Config } from "../core/model/config.ts";
import { plain } from "../core/output/escape.ts";
import { columns, paragraphs, titled } from "../core/output/text.ts";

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
