// User files that look like a company's, the same on every run.
import { mkdirSync, writeFileSync } from "node:fs";
import { formatState, parseState } from "../src/core/state/format.ts";

const GIVEN = ["Ana", "Bo", "Chloé", "Dmitri", "Efua", "Farid", "Grace", "Hiro", "Inês", "Jonas", "Kavya"];
const FAMILY = ["Núñez", "Lindqvist", "O'Neil", "Tanaka", "Okafor", "Weiss", "Raman", "van der Berg", "Kowalski"];
const TITLES = [
  "Customer Success Manager",
  "Team Lead, EMEA",
  "Account Executive",
  "Solutions Engineer",
  "R&D Analyst",
];
const TEAMS = ["EMEA", "Americas", "APAC", "Onboarding", "Renewals", "Enterprise", "Support"];

export interface Shape {
  size: number;
  /** Everyone reports to the person before them, instead of eight to each manager. */
  isChain?: boolean;
}

const pick = (items: string[], index: number) => items[index % items.length] as string;
const address = (index: number) => `person${index}@example.com`;

export function personAt(index: number, { isChain }: Shape) {
  return {
    userName: address(index),
    externalId: String(index).padStart(6, "0"),
    givenName: pick(GIVEN, index),
    familyName: pick(FAMILY, index),
    title: pick(TITLES, index),
    license: [index % 4 === 0 ? "zoe" : "spark"],
    teams: [pick(TEAMS, index), pick(TEAMS, index + 3)].sort(),
    managerEmail: index === 0 ? undefined : address(isChain ? index - 1 : Math.floor((index - 1) / 8)),
  };
}

export function writePerson(folder: string, index: number, shape: Shape, title?: string): void {
  const person = personAt(index, shape);
  const lines = [
    "# yaml-language-server: $schema=../../schemas/user.schema.json",
    `userName: ${person.userName}`,
    `externalId: "${person.externalId}"`,
    `name:\n  givenName: ${person.givenName}\n  familyName: ${person.familyName}`,
    `title: ${title ?? person.title}`,
    `license: [${person.license}]`,
    index % 2 === 0 ? `teams: [${person.teams.join(", ")}]` : `teams:\n  - ${person.teams.join("\n  - ")}`,
    ...(person.managerEmail ? [`managerEmail: ${person.managerEmail}`] : []),
  ];
  const subfolder = `${folder}/users/${index % 20}`;
  mkdirSync(subfolder, { recursive: true });
  writeFileSync(`${subfolder}/person${index}.yaml`, `${lines.join("\n")}\n`);
}

export function writeUserFiles(folder: string, shape: Shape): void {
  for (let index = 0; index < shape.size; index++) writePerson(folder, index, shape);
}

/** The state after the user files were applied, in the format of the baseline. */
function baselineState(shape: Shape): string {
  const entries = Array.from({ length: shape.size }, (_, index) => {
    const { userName, ...fields } = personAt(index, shape);
    return [userName, { ...fields, isAdmin: false, isActive: true }];
  });
  const memory = { endDates: {}, spentMoves: [], ignored: [], unmet: [] };
  const state = { formatVersion: 2, tenant: null, serial: 2, approved: [], memory, users: Object.fromEntries(entries) };
  return JSON.stringify(state, null, 2);
}

export function writeBaselineState(folder: string, shape: Shape): void {
  writeFileSync(`${folder}/totango.state.json`, baselineState(shape));
}

/** In today's format, so that no migration is timed. */
export function writeState(folder: string, shape: Shape): void {
  writeFileSync(`${folder}/totango.state.json`, formatState(parseState(baselineState(shape), "state")));
}
