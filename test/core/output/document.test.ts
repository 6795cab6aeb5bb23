import fc from "fast-check";
import MarkdownIt from "markdown-it";
import { expect, test } from "vitest";
import { html, sentenceHtml } from "../../../src/core/output/document/html.ts";
import { documentSections } from "../../../src/core/output/document/markdown.ts";
import { fieldValue, firstFew, styled, userText } from "../../../src/core/output/document/model.ts";
import { documentText } from "../../../src/core/output/document/text.ts";
import { page, RANK } from "../../../src/core/output/page.ts";
import { colour, noColour } from "../../../src/core/output/text.ts";

const ana = { line: [userText("ana@example.com"), styled("red", " left")], details: [fieldValue(["A", "B, C"])] };
const DOCUMENT = [
  { title: "Others", items: [false, styled("bold", "one")], rank: RANK.extras },
  { title: "⛔ Leavers", items: [ana], rank: RANK.leavers },
  { title: "Nobody", items: [undefined] },
  { title: "Seats", headings: ["Licence", "Left"], rows: [["spark", "3"]] },
  { headings: ["Empty"], rows: [] },
  { headline: "Drift: 1 leaver." },
  { lines: ["Run `totango-gitops apply`.", false, "Then check."] },
];

test("a terminal gets the blocks in their order, without the empty ones", () => {
  expect(documentText(DOCUMENT, Number.POSITIVE_INFINITY, noColour).split("\n\n")).toEqual([
    "Others:\n  one",
    '⛔ Leavers:\n  ana@example.com left\n      "A", "B, C"',
    "Seats:\n  Licence  Left\n  spark    3",
    "Drift: 1 leaver.",
    "Run `totango-gitops apply`.\nThen check.\n",
  ]);
  expect(documentText(DOCUMENT, 80, colour)).toContain("\x1b[31m left");
});

test("a narrow terminal wraps an item, but never a command", () => {
  const document = [{ title: "Next", items: ["To undo it, run `totango-gitops apply --refresh` now.", "Done."] }];
  expect(documentText(document, 36, noColour)).toBe(
    "Next:\n  To undo it, run\n    `totango-gitops apply --refresh`\n    now.\n  Done.\n",
  );
});

test("Markdown starts with the headline, and ends with the extras", () => {
  expect(page(documentSections(DOCUMENT)).split("\n\n")).toEqual([
    "### Drift: 1 leaver.",
    "#### ⛔ Leavers",
    "- `ana@example.com` left\n  - `A`, `B, C`",
    "#### Seats",
    "| Licence | Left |\n| --- | --- |\n| spark | 3 |",
    "Run `totango-gitops apply`.\\\nThen check.",
    "#### Others",
    "- **one**\n",
  ]);
});

test("a comment with no room for all keeps the list of the first rank", () => {
  const document = [
    { title: "Changed", items: Array(500).fill("changed"), rank: RANK.people },
    { title: "Leavers", items: Array(50).fill("leaver"), rank: RANK.leavers },
  ];
  const text = page(documentSections(document), { bytes: 1000, elsewhere: "" });
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(1000);
  expect(text.match(/- leaver/g)).toHaveLength(50);
});

test("a long list is cut only if its count saves a line", () => {
  expect(firstFew(["a", "b", "c"], 2)).toEqual(["a", "b", "c"]);
  expect(firstFew(["a", "b", "c", "d"], 2)).toEqual(["a", "b", "and 2 more"]);
});

test("a page shows a command as code, and isolates text that runs right to left", () => {
  const content = [sentenceHtml("Run `a <b>`. "), styled("bold", userText("שלום")), userText(" `x`")];
  expect(html`${content}`.markup).toBe("Run <code>a &#60;b&#62;</code>. <b><bdi>שלום</bdi></b> `x`");
});

const MARKUP = ["`", "``", "|", "\\", "<img src=x>", "@team", "#12", "[a](b)", "**", "_", ":smile:", "->", "✅"];
const CONTROLS = ["\n", "\r", "\x1b[31m", "\u202e"];
const piece = fc.constantFrom(...MARKUP, ...CONTROLS, " ", " ", "(", ")", "a");
const hostile = fc.array(piece, { minLength: 1, maxLength: 5 }).map((pieces) => pieces.join(""));

test("in every place of a document, and in every format, anyone's text stays text", () => {
  const markdown = new MarkdownIt({ html: true });
  fc.assert(
    fc.property(hostile, hostile, (one, other) => {
      const line = ["x ", one, userText(other), fieldValue([one, other]), " ", other];
      const document = [
        { headline: `x ${one}` },
        { title: `x ${one}`, items: [{ line, details: [line] }] },
        { title: `x ${other}`, headings: [one, "x"], rows: [[other, one]] },
        { lines: [line, line] },
      ];
      const rendered = markdown.render(page(documentSections(document))).replace(/<code>[^<]*<\/code>/g, "");
      const tags = rendered.match(/(?<=<)\w+/g).join(" ");
      expect(tags).toBe("h3 h4 ul li ul li h4 table thead tr th th tbody tr td td p br");
      expect(rendered).not.toMatch(/@team|#12|:smile:/);

      const text = documentText(document, Number.POSITIVE_INFINITY, noColour);
      expect(text.split("\n")).toHaveLength(13);
      for (const control of CONTROLS.slice(1)) expect(text).not.toContain(control);
      expect(html`${line}${sentenceHtml(one)}`.markup.replace(/<\/?(code|bdi)>/g, "")).not.toMatch(/[<>"]/);
    }),
    { seed: 1, numRuns: 500 },
  );
});
