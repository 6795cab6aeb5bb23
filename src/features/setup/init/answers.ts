// What `init` and `setup` need to be told, by flag or at the terminal.
import { readTenant } from "../../../core/config/tenant.ts";
import { readBySchema } from "../../../core/input/check.ts";
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import { printProblems } from "../../../core/terminal/output.ts";
import type { Prompter } from "../../../core/terminal/questions.ts";
import { error, Failure, type ProblemText } from "../../../lib/problem.ts";
import { machineZone, zoneName } from "../../../lib/time-zone.ts";

const ANSWER_FLAGS = ["url", "owner", "timezone"] as const;

type AnswerFlag = (typeof ANSWER_FLAGS)[number];

export type InitAnswers = Partial<Record<AnswerFlag, string>>;

interface InitQuestion {
  prompt: string;
  /** The value in its one spelling, or what is wrong with it, worded to follow its name. */
  read(text: string): string | ProblemText;
  /** What Enter means. Without one, it leaves the setting for later. */
  suggest?(): string;
}

function readUrl(text: string): string | ProblemText {
  const remedy =
    "Write it like https://api.totango.com/api/v2/scim/services/235, with no login in it and no ? or # part.";
  return readTenant({ url: text }, []).url ?? { message: "is not a web address that can be used", remedy };
}

function readOwner(text: string): string | ProblemText {
  const { data, problems } = readBySchema<{ userName: string }>("user", { userName: text });
  // Not quoted back: it may be the token itself, pasted in the wrong place.
  const problem = { message: "is not an email address", remedy: "Write one address, such as it@example.com." };
  return problems.length === 0 && data.userName ? data.userName : problem;
}

function readZone(text: string): string | ProblemText {
  const name = zoneName(text);
  // Intl also takes abbreviations, and reads BST as Bangladesh.
  if (name && (name === "UTC" || text.includes("/"))) return name;
  const zones = Intl.supportedValuesOf("timeZone");
  const city = text.toLowerCase().replaceAll(" ", "_");
  const meant = zones.find((zone) => zone.toLowerCase().endsWith(`/${city}`)) ?? closest(text, zones);
  return {
    message: `is not the name of a time zone${didYouMean(meant)}`,
    remedy: "Use a name such as UTC, Europe/Paris or America/New_York.",
  };
}

const QUESTIONS: Record<AnswerFlag, InitQuestion> = {
  url: {
    prompt: "Totango's SCIM base URL (under Settings > User Management > Totango Users > General Settings)",
    read: readUrl,
  },
  owner: { prompt: "The email address of the Totango token's owner, who will never be deactivated", read: readOwner },
  timezone: {
    prompt: "The time zone of start and end dates",
    read: readZone,
    suggest: machineZone,
  },
};

export const WHY_AN_OWNER =
  "That account is then never deactivated. If it were, the token would stop working, and leavers would keep their access.";

export function answersInFlags(flags: InitAnswers): InitAnswers {
  const answers: InitAnswers = {};
  const problems = ANSWER_FLAGS.flatMap((flag) => {
    const value = flags[flag] === undefined ? undefined : QUESTIONS[flag].read(flags[flag].trim());
    if (typeof value === "object") return error(`--${flag} ${value.message}`, value.remedy);
    answers[flag] = value;
    return [];
  });
  if (problems.length > 0) throw new Failure(problems);
  return answers;
}

/** Asks for what `given` lacks, and asks again until each answer is usable. */
export async function askMissingAnswers(
  given: InitAnswers,
  terminal: Prompter,
  needsUrl = false,
): Promise<InitAnswers> {
  const answers = { ...given };
  for (const flag of ANSWER_FLAGS) {
    const { prompt, read, suggest } = QUESTIONS[flag];
    while (answers[flag] === undefined) {
      const suggestion = suggest?.();
      const isRequired = flag === "url" ? needsUrl : flag === "owner" && answers.url !== undefined;
      const hint = isRequired ? "> " : `[Enter for ${suggestion ?? "later"}] `;
      const text = (await terminal.ask(`${prompt}\n${hint}`)) || (suggestion ?? "");
      if (!text && !isRequired) break;
      const value = read(text);
      if (typeof value === "string") answers[flag] = value;
      else printProblems([error(`that ${value.message}`, value.remedy)]);
    }
  }
  return answers;
}

/** The token stays in this process's environment, where Totango's client reads it and git does not get it. */
export async function readTotangoToken(terminal: Prompter | undefined, hint = ""): Promise<string> {
  const given = process.env.TOTANGO_APP_TOKEN?.trim();
  process.env.TOTANGO_APP_TOKEN =
    given || ((await terminal?.askSecret(`The Totango token (it is not shown${hint}): `)) ?? "");
  return process.env.TOTANGO_APP_TOKEN;
}
