// A small company with a review that has just started.
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { expect } from "vitest";
import { applied, email } from "../../../support/world.ts";

export const START = "review start q1 --fallback it@example.com --out sheets";
export const under = (manager, fields = {}) => ({ managerEmail: email(manager), ...fields });
const short = (address) => address.replace("@example.com", "");

export const STAFF = {
  bo: { displayName: "Bo Berg" },
  ana: under("bo", { displayName: "Ana Núñez", title: "CSM", teams: ["EMEA"] }),
  zed: under("bo", { displayName: "Zed Zane", isAdmin: true }),
  kim: under("bo", { displayName: "Kim Lee" }),
  mei: under("kim", { displayName: "Mei Tanaka", license: ["zoe"] }),
};

/** Adds what the tests of a review do to a world from test/support. */
export function withReview(w) {
  const byPerson = async (pick) => {
    const { people } = await w.json("review status q1");
    return Object.fromEntries(people.filter(pick).map((person) => [short(person.userName), short(pick(person))]));
  };
  const rowsOf = (reviewer) => parse(w.read(`sheets/${email(reviewer)}.csv`), { bom: true, columns: true });
  /** A reviewer's rows with answers such as `{ ana: "remove: left" }`. */
  const answered = (reviewer, answers) =>
    rowsOf(reviewer).map((row) => {
      const [Decision = "", Reason = ""] = answers[short(row.Email)]?.split(": ") ?? [];
      return { ...row, Decision, Reason };
    });
  return Object.assign(w, {
    rowsOf,
    answered,
    save: (file, rows, options = {}) => w.write(file, stringify(rows, { header: true, ...options })),
    /** As the page saves it, at this time. */
    saved: (file, answers, Saved) =>
      w.save(
        file,
        answered("bo", answers).map((row) => ({ ...row, Saved })),
      ),
    stored: () => JSON.parse(w.read("reviews/q1/review.json")),
    decisions: () => byPerson(({ decision }) => decision),
    reviewers: () => byPerson(({ reviewer }) => reviewer),
    url: (file) => pathToFileURL(w.path(file)).href,
    async start(flags = "") {
      const result = await w.run(START + flags);
      expect(result.code, result.all).toBe(0);
      return result;
    },
    record(reviewer, answers) {
      w.save("back.csv", answered(reviewer, answers));
      return w.run("review record q1 back.csv");
    },
  });
}

export async function started({ users = STAFF, config = {} } = {}) {
  const w = withReview(await applied({ users, config }));
  await w.start();
  return w;
}

/** The text of one section of the evidence, or of its row about one person. */
export function evidenceIn(w, section, name?) {
  const markup = new RegExp(`<section id="${section}".*?</section>`, "s").exec(w.read("reviews/q1/evidence.html"))[0];
  const part = name ? (markup.split("<tr>").find((row) => row.includes(`data-address>${email(name)}`)) ?? "") : markup;
  return part.replace(/<[^>]+>/g, " ").replace(/\s+/g, " ");
}

/** Presses the page's button by keyboard, and puts the file that it saves at `path`. Returns the file's own name. */
export async function saveAnswers(page, path) {
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save answers" }).press("Enter");
  await (await download).saveAs(path);
  return (await download).suggestedFilename();
}
