import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { rowsXml, workbook } from "../../lib/spreadsheet/workbook.ts";
import { office } from "./office.ts";

const STAFF = [
  { id: "bo", given: "Bo", family: "Lind", start: "2019-03-05" },
  { id: "ana", given: "Ana", family: "Núñez", start: "2024-07-21", hasManager: true },
  { id: "cy", given: "Cy", family: "Dahl", start: "2027-02-01" },
  { id: "lee", given: "Lee", family: "Gone", start: "2020-01-10", end: "2026-11-03" },
  { id: "max", given: "Max", family: "Weg", start: "2021-04-06", end: "2022-01-12" },
];

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const SPELLINGS = [
  (y, m, d) => `${y}-${m}-${d}`,
  (y, m, d) => `${+m}/${+d}/${y}`,
  (y, m, d) => `${d}/${m}/${y} 00:00`,
  (y, m, d) => `${d}.${m}.${y.slice(2)}`,
  (y, m, d) => `${d}-${MONTHS[m - 1]}-${y.slice(2)}`,
  (y, m, d) => `${MONTHS[m - 1]} ${+d}, ${y}`,
  (y, m, d) => `${y}-${m}-${d}T09:00:00Z`,
  (y, m, d) => String(Date.UTC(y, m - 1, d) / 86_400_000 + 25_569),
];
/** A header, with its word for someone who is here and for someone who has left. Some are not known to the import. */
const STATUSES = [
  ["Status", "Active", "Terminated"],
  ["Position Status", "A", "T"],
  ["accountEnabled", "True", "False"],
  ["Suspended", "no", "yes"],
  ["Inaktiv", "", "x"],
  ["Statut", "Actif", "Inactif"],
  ["Zustand", "J", "N"],
  ["Status", "1", "3"],
  ["Category", "Staff", "Former employee"],
];

const one = (list) => fc.constantFrom(...(Array.isArray(list) ? list : list.split("|")));
const layouts = fc.record({
  email: one("Email|Work Email|E-Mail-Adresse|userPrincipalName|Email - Primary Work|Correo electrónico"),
  given: one("First Name|givenName|Vorname|Prénom|Legal First Name"),
  family: one("Last Name|Surname|Nachname|Nom de famille|LAST_NAME"),
  start: one("Hire Date|Start date|Eintrittsdatum|Date d'entrée"),
  end: one("Termination Date|Last day|Datum uit dienst|Fecha de baja|Employed until|Päättymispäivä"),
  manager: one("Manager|Reports To|Führungskraft"),
  managerAs: one(["bo@example.com", "Bo Lind", "Lind, Bo", "CN=Bo Lind,DC=example,DC=com"]),
  status: one(STATUSES),
  saidBy: one("status|end|status end"),
  spelling: fc.nat(SPELLINGS.length - 1),
  noDate: one("|0000-00-00|1900-01-01|12/31/9999|N/A"),
  order: fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 8 }),
  staff: fc.shuffledSubarray(STAFF, { minLength: STAFF.length }),
  isFramed: fc.boolean(),
  delimiter: one([",", ";", "\t"]),
  encoding: one("utf8|utf16le|latin1|xlsx"),
});

function written(layout) {
  const date = (iso) => SPELLINGS[layout.spelling](...iso.split("-"));
  const columns = [
    [layout.email, ({ id }) => `${id}@example.com`],
    ["Personal Email", ({ id }) => `${id}@home.example`],
    [layout.given, ({ given }) => given],
    [layout.family, ({ family }) => family],
    [layout.start, ({ start }) => date(start)],
    [layout.manager, ({ hasManager }) => (hasManager ? layout.managerAs : "")],
    layout.saidBy.includes("end") && [layout.end, ({ end }) => (end ? date(end) : layout.noDate)],
    layout.saidBy.includes("status") && [layout.status[0], ({ end }) => layout.status[end ? 2 : 1]],
  ];
  const chosen = layout.order.map((index) => columns[index]).filter(Boolean);
  const table = [
    chosen.map(([header]) => header),
    ...layout.staff.map((person) => chosen.map(([, cell]) => cell(person))),
  ];
  const rows = layout.isFramed ? [["Staff list"], [""], ...table, ["Total", "5"]] : table;
  if (layout.encoding === "xlsx") return workbook({ Staff: rowsXml(rows) });
  const text = stringify(rows, { delimiter: layout.delimiter, record_delimiter: "windows" });
  return Buffer.from(layout.isFramed && layout.encoding !== "latin1" ? `\ufeff${text}` : text, layout.encoding);
}

test("one staff list in any layout gives the same files or a refusal, and never an active leaver", async () => {
  const fileOf = ({ id, given, family, start, hasManager }) => ({
    userName: `${id}@example.com`,
    name: { givenName: given, familyName: family },
    startsOn: start,
    managerEmail: hasManager && "bo@example.com",
  });
  const expected = Object.fromEntries(STAFF.filter(({ end }) => !end).map((person) => [person.id, fileOf(person)]));
  const codes = [];
  const property = fc.asyncProperty(layouts, async (layout) => {
    const o = office({ users: { lee: {} } });
    const before = o.files();
    const { code, stderr } = await o.import(written(layout));
    codes.push(code);
    const { lee: _, ...others } = o.files();
    if (code === 0)
      expect({ others, withAccess: o.withAccess() }).toEqual({ others: expected, withAccess: ["ana", "bo"] });
    else
      expect({ files: o.files(), stderr }).toEqual({ files: before, stderr: expect.stringContaining("\nimport:\n") });
  });
  await fc.assert(property, { seed: 2027, numRuns: Number(process.env.LAYOUT_RUNS ?? 120) });
  expect(codes.filter((code) => code === 0).length / codes.length).toBeGreaterThan(0.6);
  expect(codes).toContain(1);
});
