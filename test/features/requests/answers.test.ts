import { expect, test } from "vitest";
import { readRequest } from "../../../src/features/requests/answers.ts";
import { loadForms } from "../../../src/features/requests/forms.ts";
import { temporaryFolder } from "../../support/process.ts";
import { folderAt } from "../../support/world.ts";

const LEAVER = "Email address of the person who is leaving";
const WHO = "### Email address of the person to add or change\n\nana@example.com\n\n";

/** With a person form whose teams field is `teams`, if that is given. */
function read(body, teams?) {
  const w = folderAt(temporaryFolder());
  const userName = { type: "input", id: "userName", attributes: { label: "Email" } };
  const form = { body: [userName, { id: "teams", ...teams }] };
  if (teams) w.write(".github/ISSUE_TEMPLATE/totango-person.yml", JSON.stringify(form));
  return readRequest(body, loadForms(w.dir));
}
const dropdown = (multiple, ...options) => ({ type: "dropdown", attributes: { label: "Teams", multiple, options } });
const withTeams = (answer) => `### Email\n\nana@example.com\n\n### Teams\n\n${answer}`;

test.each([
  ["its empty sections removed", `### ${LEAVER}\n\nana@example.com`],
  ["a greeting", `Hi team,\r\n\r\nplease do this.\r\n\r\n### ${LEAVER}\r\n\r\nana@example.com`],
  ["a greeting as a heading", `# Hello\n\n### ${LEAVER}\nana@example.com`],
  ["a retyped heading", `## ${LEAVER.toLowerCase()}:\nana@example.com`],
  ["several headings of its own", `**Urgent**\n\n# Hello\n\n## Why\n\n### ${LEAVER}\nana@example.com`],
  ["a byte order mark", `\ufeff### ${LEAVER}\nana@example.com`],
  ["a closed heading", `### ${LEAVER} ###\nana@example.com`],
  ["a greeting on the heading's line", `Hi! ### ${LEAVER}\nana@example.com`],
  ["a bold heading", `**${LEAVER}**\nana@example.com`],
  ["another order", `### Their last day with access\n\n_No response_\n\n### ${LEAVER}\n\nana@example.com`],
  ["comments", `<!-- from HR -->\n### ${LEAVER}\n\n<!-- one\n\naddress -->\nana@<!-- x -->example.com <!-- bo -->`],
  ["an answer in a comment", `### ${LEAVER}\n\nana@example.com\n<!--\n### Their last day with access\n2999-01-01\n-->`],
  ["invisible characters", `### ${LEAVER}\n\n\u200bana@example.com\u202c`],
])("a request with %s is read", (_, body) => {
  expect(read(body)).toEqual({ kind: "offboard", answers: { userName: "ana@example.com" }, problems: [] });
});

test.each([
  ["one of a form's later headings", "### Job title\n\nA bug"],
  ["a form in a code block", `It fails on:\n\n\`\`\`\n### ${LEAVER}\n\nana@example.com\n\`\`\``],
  ["an indented form", `It fails on:\n\n    ### ${LEAVER}\n    ana@example.com`],
  ["a quoted form", `> ### ${LEAVER}\n>\n> ana@example.com`],
  ["a form in a comment", `Hello\n<!--\n### ${LEAVER}\nana@example.com\n-->`],
  ["another form with the same first label", "### Email\n\nana@example.com\n\n### Steps\n\nx\n\n### Expected\n\ny"],
])("an issue with %s is no request", (_, body) => {
  expect(read(body, dropdown(false, "EMEA"))).toBeUndefined();
});

test.each([
  ["- [x] Sales, EMEA\n- [ ] APAC\n- [X] Support", ["Sales, EMEA", "Support"], dropdown(false)],
  ["- [ ] EMEA\n- [ ] APAC", undefined, dropdown(false)],
  ["APAC, Sales, EMEA, Support", ["APAC", "Sales, EMEA", "Support"], dropdown(true, "APAC", "Sales, EMEA", "Support")],
  ["Sales, EMEA", ["Sales, EMEA"], dropdown(false, "Sales", "EMEA", "Sales, EMEA")],
  ["APAC, Typed by hand", "APAC, Typed by hand", dropdown(true, "APAC")],
])("the teams %j are read as %j", (answer, teams, field) => {
  expect(read(withTeams(answer), field)).toMatchObject({ answers: { teams }, problems: [] });
});

test.each([
  [withTeams("Sales, EMEA"), /two ways/],
  [`${WHO}### Role\n\n- [x] csm\n- [x] lead`, /takes one answer/],
  [`${WHO}<!-- note\n\n### Last day with access\n\n2027-01-31`, /hides the rest/],
  [`${WHO}### Job title\n\nCSM <!-- ask\n\n### Role\n\ncsm -->`, /start of a comment/],
  [`${WHO}### Notes\n\nx\n\n### More notes\n\ny`, /more than one line/],
  [`${WHO}### First name\n\nK\x07im`, /invisible character/],
])("%j is refused", (body, message) => {
  const { problems } = read(body, dropdown(true, "Sales", "EMEA", "Sales, EMEA"));
  expect(problems).toMatchObject([{ message: expect.stringMatching(message) }]);
});

test("a name keeps the joiners that its script needs", () => {
  const { answers } = read(`${WHO}### First name\n\nعلی\u200cرضا\n\n### Last name\n\nVa\u200b\u00adle`);
  expect(answers).toMatchObject({ givenName: "علی\u200cرضا", familyName: "Vale" });
});
