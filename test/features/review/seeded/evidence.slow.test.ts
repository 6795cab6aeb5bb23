// Seeded reviews with moves, leaves, rehires and repeated files. REVIEW_SEEDS=1-200 plays more of them.
import { expect, test } from "vitest";
import { seededRandom } from "../../../simulation/random.ts";
import { email } from "../../../support/world.ts";
import { openCompany } from "./company.ts";

const [FIRST, LAST = FIRST] = process.env.REVIEW_SEEDS?.split("-").map(Number) ?? [];
/** Seed 13 removes someone at a new address that never had an account. */
const SEEDS = FIRST ? Array.from({ length: LAST - FIRST + 1 }, (_, index) => FIRST + index) : [1, 2, 13];
const STEPS = 45;
const WEIGHTS = { save: 5, recordFolder: 3, recordOne: 3, apply: 6, move: 3, leave: 3, comeBack: 2, rehire: 3 };
const RARE = ["dismiss", "deleteFile", "upgrade", "reuseAddress"];
const CHOICES = [...Object.entries(WEIGHTS).flatMap(([step, weight]) => Array(weight).fill(step)), ...RARE];

/** Closes the review, and then puts it back as it was. A time is read as `@2027-…Z`. */
async function readEvidence(w) {
  const stored = w.read("reviews/q1/review.json");
  const result = await w.run("review close q1");
  expect(result.code, result.all).toBe(0);
  w.write("reviews/q1/review.json", stored);
  const page = w.read("reviews/q1/evidence.html").replace(/<time datetime="(.*?)">.*?<\/time>/g, "@$1");
  const text = (markup = "") => markup.replace(/<[^>]+>/g, " ").replace(/\s+/g, " ");
  const section = (id) => new RegExp(`<section id="${id}".*?</section>`, "s").exec(page)?.[0] ?? "";
  return {
    totals: text(/<ul class="totals".*?<\/ul>/s.exec(page)[0]),
    row: (id, name) =>
      text(
        section(id)
          .split("</tr>")
          .find((row) => row.includes(`data-address>${email(name)}`)),
      ),
  };
}

/** Every time on a row is that of an apply in which the tenant changed in that way. */
function checkTimes(row, person) {
  const claims = [
    ...row.matchAll(/(Disabled|Access ended|Given access again|Made a Contributor|A Practitioner again) @([^Z]+Z)/g),
  ];
  expect(claims, row).toHaveLength(row.split(" @").length - 1);
  for (const [, claim, time] of claims) {
    const isSeen = person.events.some(({ what, from, until }) => what === claim && from <= time && time <= until);
    expect(isSeen, `${row}\n${JSON.stringify(person.events)}`).toBe(true);
  }
}

const REQUESTS = {
  remove: { section: "removals", deeds: ["Disabled", "Access ended"], isDone: ({ isOn, isEnded }) => isEnded && !isOn },
  downgrade: { section: "downgrades", deeds: ["Made a Contributor"], isDone: ({ license }) => license === "zoe" },
};

function checkRequest(request, person, evidence, { fileOf, fileEnds, nameOf }) {
  const { section, deeds, isDone } = REQUESTS[request];
  const row = evidence.row(section, person.name);
  const asked = person.answers.find(({ decision }) => decision === request);
  const wasDone = !!asked && person.events.slice(asked.afterEvents).some(({ what }) => deeds.includes(what));
  const isAsked = person.answers.at(-1)?.decision === request;
  expect(row !== "", `${person.name} is under ${section}: ${row}`).toBe(isAsked || wasDone);
  if (!row) return;
  checkTimes(row, person);
  expect(row.includes("Confirmed"), row).toBe(isDone(person));
  expect(row.includes("Changed to"), row).toBe(!isAsked);
  expect(/ now (\S+@\S+)/.exec(row)?.[1] ?? email(person.name), row).toBe(email(nameOf(person)));
  if (isDone(person) || wasDone) expect(row, row).toContain(" @");
  if (!/Confirmed|Still open|Has left since/.test(row))
    expect(
      person.events.some(({ what }) => deeds.includes(what)),
      row,
    ).toBe(true);
  if (row.includes("Has left since")) expect(person.isEnded, row).toBe(true);
  const isInFile = request === "remove" ? fileEnds(person) : fileOf(person)?.license[0] === "zoe";
  if (row.includes("Still open")) expect(row.includes("no user file asks for it"), row).toBe(!isInFile);
}

function checkEvidence(evidence, company) {
  const { people, fileOf, fileEnds } = company;
  const lastAnswer = ({ answers }) => answers.at(-1)?.decision;
  for (const person of people) {
    const decision = lastAnswer(person);
    expect(evidence.row("not-reviewed", person.name) !== "").toBe(!decision);
    expect(/ (Keep|Remove|Downgrade) /.exec(evidence.row("decisions", person.name))?.[1].toLowerCase()).toBe(decision);
    for (const request of Object.keys(REQUESTS)) checkRequest(request, person, evidence, company);

    const locked = evidence.row("locked-out", person.name);
    const isOut = fileEnds(person) || (!person.isOn && (person.isEnded || !fileOf(person).away));
    expect(locked !== "", `${person.name} is locked out: ${locked}`).toBe(isOut && !!decision && decision !== "remove");
    if (locked) expect(locked.includes("account is disabled"), locked).toBe(!person.isOn);
    checkTimes(locked, person);
  }
  const answering = (decision) => people.filter((person) => lastAnswer(person) === decision);
  const confirmed = answering("remove").filter(REQUESTS.remove.isDone).length;
  const saved = 900 * people.filter((person) => evidence.row("downgrades", person.name).includes("Confirmed")).length;
  expect(evidence.totals).toContain(` ${answering("keep").length} Keep`);
  expect(evidence.totals).toContain(
    ` ${answering("remove").length} Remove${confirmed ? ` ${confirmed} confirmed` : ""}`,
  );
  expect(evidence.totals).toContain(` ${answering(undefined).length + 1} Not reviewed`);
  expect(/saves (\S+) EUR/.exec(evidence.totals)?.[1] ?? "0").toBe(saved.toLocaleString("en-US"));
}

test.each(SEEDS)("with seed %i, every line of the evidence is true of the tenant", async (seed) => {
  const random = seededRandom(seed);
  const company = await openCompany(random);
  const played = [];
  try {
    for (let index = 0; index < STEPS; index++) {
      const [step, person] = [random.pick(CHOICES), random.pick(company.people)];
      played.push(/save|record|apply/.test(step) ? step : `${step} ${person.name}`);
      await company.steps[step](person);
      if (/record|apply/.test(step)) checkEvidence(await readEvidence(company.w), company);
    }
  } catch (cause) {
    cause.message += `\nAfter: ${played.join(", ")}`;
    throw cause;
  }
});
