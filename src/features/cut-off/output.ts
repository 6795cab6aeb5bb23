// What a cut-off tells people. The terminal, the job summary and the chat all get the same message.
import type { Message } from "../../ci/alerts/message.ts";
import type { Outcome } from "../../core/model/change.ts";
import { error, type Problem } from "../../lib/problem.ts";
import { capitalize, sentence } from "../../lib/text.ts";
import type { CutOff } from "./cut-off.ts";

const isDone = ({ status }: Outcome) => status === "done";

/** The accounts that are not known to be off. */
export function stillActive({ outcomes }: CutOff): string[] {
  return outcomes.filter((outcome) => !isDone(outcome)).map(({ change }) => change.userName);
}

export function errorsOf({ outcomes, problems }: CutOff): Problem[] {
  const failures = outcomes
    .filter((outcome) => !isDone(outcome))
    .map(({ change: { userName }, reason }) => {
      const remedy = [reason && sentence(capitalize(reason)), "Disable the account by hand in Totango, or try again."];
      return error(`${userName} may still be able to log in`, remedy.filter(Boolean).join(" "), { userName });
    });
  return [...failures, ...problems];
}

function accountLine(address: string, { outcomes }: CutOff): string {
  const outcome = outcomes.find(({ change }) => change.userName === address);
  if (!outcome) return `${address} was disabled already.`;
  const what = isDone(outcome) ? "is deactivated." : "may still be able to log in.";
  return [address, what, ...(outcome.notes ?? [])].join(" ");
}

export function cutOffMessage(result: CutOff, warnings: Problem[], nextSteps: string[]): Message {
  const { addresses, actor = "someone unknown", reason = "none was given" } = result;
  const toDo = warnings.map(({ message, remedy = "" }) => `${sentence(message)} ${remedy}`);
  return {
    title: `${addresses[0]} ${stillActive(result).length > 0 ? "may NOT be cut off" : "is cut off"} from Totango`,
    lists: [
      { title: "Accounts", items: addresses.map((address) => accountLine(address, result)) },
      { title: "Who and why", items: [`Started by: ${actor}`, `Reason: ${reason}`] },
      { title: "What to do", items: [...toDo, ...nextSteps] },
    ],
  };
}
