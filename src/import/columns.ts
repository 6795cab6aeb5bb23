// Which column of a spreadsheet is which key.
import type { Key } from "../roster/write.ts";

/** Headers in lower case with letters and digits only. Those after a bar count only if none before it is there. */
const HEADERS: Record<Key, string> = {
  userName: "email emailaddress workemail workemailaddress businessemail primaryemail useremail mail | username login",
  externalId: "externalid employeeid employeenumber employeeno staffid workerid",
  givenName: "firstname givenname forename",
  familyName: "lastname familyname surname",
  displayName: "displayname | fullname name",
  title: "jobtitle | position | title",
  license: "license licence licenses licences licensetype licencetype",
  teams: "teams team",
  managerEmail: "manageremail managersemail manageremailaddress supervisoremail | manager reportsto supervisor",
  managerExternalId: "managerexternalid managerid manageremployeeid",
  isAdmin: "isadmin admin globaladmin",
  isActive: "active isactive enabled status userstatus accountstatus | employmentstatus employeestatus",
  role: "role",
  startsOn: "startson startdate start | hiredate",
  endsOn: "endson enddate end lastday | terminationdate",
};

/** The key of each column, or undefined for one that is ignored. Several columns may have one key. */
export function matchColumns(headers: string[], hasRoles: boolean): (Key | undefined)[] {
  const names = headers.map((header) => header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, ""));
  const keys: (Key | undefined)[] = names.map(() => undefined);
  for (const [key, spellings] of Object.entries(HEADERS) as [Key, string][]) {
    // Without roles in the config, a Role column is the HR system's own idea of one.
    if (key === "role" && !hasRoles) continue;
    const groups = spellings.split(" | ").map((group) => group.split(" "));
    const group = groups.find((candidates) => names.some((name) => candidates.includes(name)));
    for (const [index, name] of names.entries()) if (group?.includes(name)) keys[index] = key;
  }
  return keys;
}
