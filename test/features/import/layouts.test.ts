// The people are invented, and the layouts only resemble each vendor's: none is a real export.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { office } from "./office.ts";

const EXPORTS = `${import.meta.dirname}/exports`;
const sample = (name) => readFileSync(`${EXPORTS}/${name}`);

test.each(readdirSync(EXPORTS))("%s reads rightly with no config", async (name) => {
  const has = (pattern) => name.endsWith(".xlsx") || pattern.test(sample(name).toString());
  const fresh = office();
  const known = office({ users: has(/lee@/) ? { lee: {} } : {} });
  for (const o of [fresh, known]) {
    const { code, stderr } = await o.import(sample(name));
    expect(code, stderr).toBe(0);
    expect(o.withAccess().filter((person) => person !== "vi")).toEqual(has(/ana@/) ? ["ana", "bo"] : ["bo"]);
    expect((await o.import(sample(name))).stdout).toContain("0 files created, 0 updated");
  }
  const { ana, bo, lee } = fresh.files();
  expect({ lee, boIsAdmin: bo.isAdmin, anaIsAdmin: ana?.isAdmin }).toEqual({});
  expect(bo.displayName ?? `${bo.name.givenName} ${bo.name.familyName}`).toBe("Bo Lind");
  expect(ana?.managerEmail).toBe(has(/Manager|Reports To|Führungskraft/) ? "bo@example.com" : undefined);
});

test("another product's licences are ignored, and Viewer is left out", async () => {
  const o = office();
  expect((await o.import(sample("m365.csv"))).stderr).toContain("`Licenses` has no Totango licence");
  expect(o.files().bo.license).toBeUndefined();
  expect((await o.import(sample("totango-status.csv"))).stderr).toMatch(/:4:1: warning: License: .*Viewer/);
  expect({ vi: o.files().vi.license, ana: o.files().ana.license }).toEqual({ ana: ["zoe"] });
});

/** Each is a header, a row for Bo, who is here, and a row for Lee, who has left. `@` is the work address. */
const lines = (layout) => {
  const [header, bo, lee] = layout.split(" / ");
  const address = (row, name) => row.replace(/(?<!\w)@/g, `${name}@example.com`);
  return [header, address(bo, "bo"), address(lee, "lee")];
};

test.each([
  "Employee,Work email,Personal email,Employment status,Start date,Last day of work / Bo Lind,@,b@home.example,Active,03/15/2019, / Lee Gone,@,l@home.example,Terminated,01/10/2020,11/30/2026",
  "Employee first name,Employee last name,Employee email (work),Employment status,Dismissal date / Bo,Lind,@,Active, / Lee,Gone,@,Dismissed,11/30/2026",
  "Display name,Email,Lifecycle status,Start date,Termination date / Bo Lind,@,Employed,15/03/2019, / Lee Gone,@,Terminated,10/01/2020,30/11/2026",
  "STATUS,USERID,USERNAME,FIRSTNAME,LASTNAME,EMAIL,MANAGER,HIREDATE / active,31,blind,Bo,Lind,@,NO_MANAGER,03/15/2019 / inactive,77,lgone,Lee,Gone,@,31,01/10/2020",
  'Employee Name (Last Suffix First MI),Employee Number,Email Address,Employment Status Code,Last Hire Date / "Lind, Bo",31,@,A,3/15/2019 / "Gone, Lee",77,@,T,1/10/2020',
  "Employee Id,Preferred/First Name,Last Name,Work Email,Employee Status Description,Term Date / 31,Bo,Lind,@,Active, / 77,Lee,Gone,@,Terminated,11/30/26",
  "Worker Name,Work Email,Worker Status,Contract End Date / Bo Lind,@,Active,2027-06-30 / Lee Gone,@,Offboarded,2026-11-30",
  "firstname,lastname,email,username,activated,suspended,account_locked / Bo,Lind,@,bo,True,False,False / Lee,Gone,@,lee,True,True,False",
  "firstname,lastname,email,state / Bo,Lind,@,ACTIVATED / Lee,Gone,@,SUSPENDED",
  "Email,State,Marital Status,Status / @,CA,Separated,A - Active / @,NY,Single,T - Terminated",
  "primaryEmail,name.givenName,name.familyName,suspended,archived / @,Bo,Lind,False,False / @,Lee,Gone,False,True",
  "username,email,status,billing-active,has-2fa / bo,@,Active,1,1 / lee,@,Deactivated,0,0",
  "Email,Start Date,Hire Date,Termination Date / @,2019-01-01,2024-01-01,2021-01-01 / @,2019-01-01,2019-01-01,2026-11-30",
  "Email,Resignation Date,Last Working Day / @,, / @,2026-10-01,2026-11-30",
  "User,Disabled / @,No / @,Yes",
  "Email,Is Inactive? / @, / @,x",
  "Email,Terminated / @,N / @,Y",
  "Email,Terminated / @, / @,30-Nov-26",
  "Email,Left / @,FALSE / @,TRUE",
  "Email,Deactivated At / @, / @,2026-11-30T14:02:11.000Z",
  "UserPrincipalName,Mail,AccountEnabled / @,@,True / @,,False",
  "SamAccountName,EmailAddress,AccountExpirationDate / bo,@, / lee,@,11/30/2026 12:00:00 AM",
  "Matricule;Nom;Prénom;Adresse e-mail professionnelle;Date d'entrée;Date de sortie / 31;Lind;Bo;@;15/03/2019; / 77;Gone;Lee;@;10/01/2020;30/11/2026",
  "Nom;Prénom;Courriel;Statut / Lind;Bo;@;Actif / Gone;Lee;@;Sorti",
  "Nombre;Apellidos;Correo electrónico;Fecha de alta;Fecha de baja / Bo;Lind;@;15 de marzo de 2019; / Lee;Gone;@;20/01/2020;30 de noviembre de 2026",
  "Nombre;Apellidos;Correo;Estado / Bo;Lind;@;Activo / Lee;Gone;@;Baja",
  "Personeelsnummer;Voornaam;Achternaam;E-mailadres werk;Datum in dienst;Datum uit dienst / 31;Bo;Lind;@;15-03-2019; / 77;Lee;Gone;@;10-01-2020;30-11-2026",
  "Pers.-Nr.;Name;Vorname;E-Mail (geschäftlich);E-Mail (privat);Eintritt;Austritt / 31;Lind;Bo;@;b@home.example;15.03.2019;31.12.9999 / 77;Gone;Lee;@;l@home.example;10.01.2020;30. November 2026",
  "E-Mail;Aktiv / @;J / @;N",
  "E-Mail;Gesperrt / @;FALSCH / @;WAHR",
  "Nome;Cognome;Email aziendale;Data cessazione / Bo;Lind;@; / Lee;Gone;@;30/11/2026",
  "Email,Status,Employment Status / @,Active,Fixed term / @,Inactive,Full-Time",
  "Email,End Date,Termination Date / @,2027-06-30, / @,2027-06-30,2026-11-30",
  "Email,Status,Probation End Date,Visa Expiry / @,Active,2019-09-15,2020-01-01 / @,Terminated (Voluntary),,",
  "Email,Status,End Date / @,Resigned,2027-01-31 / @,Resigned,2026-11-30",
  "Email,Status,Contract End Date / @,Active,2020-03-14 / @,Left,2026-11-30",
  "Email,Date of Leaving,Date of Joining / @,31-DEC-4712,15MAR2019 / @,30-NOV-2026,10JAN2020",
])("%s", async (layout) => {
  const o = office({ users: { bo: {}, lee: {} } });
  const { code, stderr } = await o.import(lines(layout), "--complete");
  expect({ code, withAccess: o.withAccess() }, stderr).toEqual({ code: 0, withAccess: ["bo"] });
  const { name = { givenName: "Bo", familyName: "Lind" } } = o.files().bo;
  expect(name).toEqual({ givenName: "Bo", familyName: "Lind" });
});

test.each([
  "Konto;Zustand / @;J / @;N",
  "Konto;Zustand;Contract Status / @;J;Signed / @;N;Signed",
  "Email,Contract Status / @,Active / @,Ended",
  "Email,Lifecycle / @,Employed / @,Terminated",
  "Email,Still with us / @,Active / @,Left",
  "Email,Mailing list suspended / @,no / @,yes",
  "Email,Valid until / @, / @,2026-11-30",
  "Email,Lopetuspäivä / @, / @,30.11.2026",
  "Email,Employment Status,Termination Date,Contract Status / @,Full-Time,,Active / @,Full-Time,,Ended",
  "Email,Termination Date,Contract Status / @,,Active / @,,Terminated\nold@example.com,2020-01-31,Terminated",
])("%s is refused, and reads rightly with the config that is printed", async (layout) => {
  const o = office({ users: { bo: {}, lee: {} } });
  const refusal = await o.import(lines(layout));
  expect(refusal, refusal.all).toMatchObject({ code: 1, withAccess: ["bo", "lee"] });
  o.paste(refusal);
  const { code, stderr } = await o.import(lines(layout));
  expect({ code, withAccess: o.withAccess() }, stderr).toEqual({ code: 0, withAccess: ["bo"] });
});

test.each([
  ["Email,Can sign in / @,yes / @,no", /`Can sign in` looks like a status/],
  ["Email,Current Employee / @,Yes / @,No", /`Current Employee` looks like a status/],
  ["Email,Anställd / @,Ja / @,Nej", /`Anställd` looks like a status/],
  ["Email,Tila / @,Aktiivinen / @,Päättynyt", /`Tila` looks like a status/],
  ["Email,userAccountControl / @,512 / @,514", /`userAccountControl` looks like a status/],
  ["Email,Last Day Worked / @,2026-12-18 / @,2026-11-30", /`Last Day Worked` looks like a leaving date/],
  ["Email,Status / @,1 / @,2", /Status: `2` is not a known status/],
  ["Email,Status / @,t / @,f", /`t` is not a known status/],
  ["Email,Status / @,Active / @,Resigned", /does not say whether they have left yet/],
  ["Email,Status,Employment Status / @,Active,Active / @,Active,Terminated", /Status and Employment Status disagree/],
  ["Email,Org Unit / @,/Staff / @,/Former Employees", /`Org Unit` looks like a status/],
  ["Email,Notes / @, / @,left in November", /`Notes` looks like a status/],
  ["Email,Termination Reason / @, / @,Moved abroad", /`Termination Reason` looks like a status/],
  ["Email, / @, / @,Terminated", /column 2, which has no header,/],
  ["Worker,Email / Bo Lind,@ / Lee Gone (Terminated),@", /`Worker` looks like a status/],
  ["Personal Email,Status / b@home.example,Active / l@home.example,Inactive", /Export the work email/],
  ["Leavers in November\nEmail / @ / @", /sounds like a list of leavers/],
  ["Email,Title / @,CSM\nLeavers / @,CSM", /:3:1: error: this line may be a heading/],
])("%s is refused by name", async (layout, message) => {
  const o = office();
  expect(await o.import(lines(layout))).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(o.files()).toEqual({});
});

test.each(["Email,Status / @,Here / @,Away", "Email,Not active / @,no / @,yes", "Email,Sperrstatus / @,N / @,J"])(
  "what %s means is never guessed in the config that is printed",
  async (layout) => {
    const o = office({ users: { lee: {} } });
    o.paste(await o.import(lines(layout)));
    expect((await o.import(lines(layout))).stderr).toMatch(/totango.yaml.*cannot be `active or inactive`/);
  },
);

test("columns about other things stop nothing", async () => {
  const o = office();
  const layout =
    "Email,State,Marital Status,MFA,Last Active,Birth Date,Probation End,Department,Remote,Contract Status / @,CA,Separated,Disabled,2026-01-01,1990-01-01,2020-01-01,CS,no,x / @,NY,Single,Enabled,,,,CS,yes,y";
  expect((await o.import(lines(layout))).stderr).toMatch(
    /^[^\n]*`Contract Status` looks like a status(?!.*looks like)/s,
  );
  o.config({ import: { ignoreColumns: ["contract status"] } });
  expect(await o.import(lines(layout))).toMatchObject({ code: 0, withAccess: ["bo", "lee"] });
});

test("the words for one column do not turn another upside down", async () => {
  const o = office({ users: { bo: {}, lee: {} }, config: { import: { statuses: { J: "active", N: "inactive" } } } });
  await o.import(lines("Email,Status,Suspended / @,J,N / @,N,N"));
  expect(o.withAccess()).toEqual(["bo"]);
});
