import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Failure } from "../../../src/lib/problem.ts";
import { readSpreadsheet } from "../../../src/lib/spreadsheet/read.ts";
import { rowsXml, workbook, workbookParts, zip } from "./workbook.ts";

const read = (bytes) => readSpreadsheet(Buffer.from(bytes), "list", (lines) => lines[0]);

/** What B2 and the cells below it read as, or why they cannot be read. */
async function shown(cells, options?) {
  const rows = rowsXml([["Key", "Value"], ...cells.map((cell) => ["x", cell])]);
  const [table] = (await read(workbook({ Staff: rows }, options))).tables;
  return table.rows.map((row) => row.unreadable?.get(1)?.message ?? row.cells[1] ?? "");
}

describe("a cell reads as Excel shows it", () => {
  test.each([
    ["General", "1001.0", "1001"],
    ["General", "1.23456789012E+11", "123456789012"],
    ["General", "0.30000000000000004", "0.3"],
    ["000000", "31", "000031"],
    ['"E-"0000', "31", "E-0031"],
    ['"Active";;"Inactive"', "0", "Inactive"],
    ["0;-0;", "0", "0"],
    ["0", "12345678901234567", "1.23456789012346E+16"],
    [14, "46477", "2027-03-31"],
    [31, "46477", "2027-03-31"],
    ["[$-407]d. mmmm yy h:mm", "46477.99", "2027-03-31"],
  ])("in the format %s, %s is %s", async (format, value, text) => {
    expect(await shown([`s="1"><v>${value}</v>`], { formats: [format] })).toEqual([text]);
  });

  test("text comes whole, from any of the places where it is kept", async () => {
    const strings = [
      "<r><t>Ana </t></r><r><rPr/><t>N&#250;ñez</t></r><rPh><t>アナ</t></rPh>",
      "<t>a_x000D_\n_x005F_x0041_</t>",
    ];
    const cells = [
      't="s"><v>0</v>',
      't="s"><v>1</v>',
      't="str"><f>A1</f><v>done</v>',
      't="str"><f>A1</f><v></v>',
      't="b"><v>0</v>',
    ];
    expect(await shown(cells, { strings })).toEqual(["Ana Núñez", "a\n_x0041_", "done", "", "FALSE"]);
  });

  test("a cell that has both a value and a text shows one of them", async () => {
    const both = "><v>1042</v><is><t>1043</t></is>";
    expect(await shown([both, `t="inlineStr"${both}`])).toEqual(["1042", "1043"]);
  });

  test("prefixes, absolute paths and UTF-16 change nothing", async () => {
    const parts = workbookParts({ Staff: rowsXml([["Email"], ["ana@example.com"]]) });
    parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].replace('"worksheets', '"/XL/worksheets');
    const prefixed = parts["xl/worksheets/sheet0.xml"].replace(/<(\/?)/g, "<$1x:");
    parts["xl/worksheets/sheet0.xml"] = Buffer.from(`\ufeff${prefixed}`, "utf16le");
    expect((await read(zip(parts))).tables[0].rows).toMatchObject([{ cells: ["ana@example.com"] }]);
  });
});

describe("where the file does not say, the cell is unreadable", () => {
  test.each([
    ["><f>A1</f>", /never calculated/],
    ["><f>A1</f><v/>", /never calculated/],
    ['t="str"><f t="shared" si="0"/>', /never calculated/],
    ['t="e"><v>#SPILL!</v>', /`#SPILL!` is a spreadsheet error/],
    ["#BEZUG!", /spreadsheet error/],
    ["Loading...", /`Loading...` is a spreadsheet error/],
    ['t="inlineStr"><is><r><rPr><strike/></rPr><t>old</t></r><r><t>new</t></r></is>', /struck out/],
    ['t="s"><v>7</v>', /value cannot be read/],
    ["><v>0x10</v>", /value cannot be read/],
    ['s="1"><v>-1</v>', /cannot show this date/],
    ['s="2" t="str"><v>Terminated</v>', /hides the value/],
    ['s="3"><v>1</v>', /number format cannot be read/],
  ])("%s", async (cell, cause) => {
    const [message] = await shown([cell], { formats: [14, ";;;", 170] });
    expect(message).toMatch(cause);
    expect(message).toContain("cell B2 on the tab `Staff`");
  });

  test("text is struck out by its font or in a part, but not by a conditional format", async () => {
    const strings = ["<t>kept</t>", "<r><rPr><strike/></rPr><t>gone</t></r>"];
    const cells = ['t="s"><v>0</v>', 's="1" t="s"><v>0</v>', 's="2" t="s"><v>0</v>', 't="s"><v>1</v>', 's="1">'];
    const parts = workbookParts({ Staff: rowsXml([["Email"], cells]) }, { strings });
    parts["xl/styles.xml"] = `<styleSheet><fonts><font/><font><strike/></font><font><strike val="0"/></font></fonts>
      <cellXfs><xf/><xf fontId="1"/><xf fontId="2"/></cellXfs><dxfs><dxf><font><strike/></font></dxf></dxfs></styleSheet>`;
    const [row] = (await read(zip(parts))).tables[0].rows;
    expect([...row.unreadable.keys()]).toEqual([1, 3]);
    expect(row.unreadable.get(1).message).toMatch(/struck out.*B2/);
  });

  test("zeros are placeholders only where the workbook asks to be calculated, and the column has nothing else", async () => {
    const formula = (result) => `><f>A1</f><v>${result}</v>`;
    const settings = '<calcPr fullCalcOnLoad="true"/>';
    expect((await shown([formula(0), formula(0)], { settings })).join()).toMatch(/never calculated.*B2.*B3/);
    expect(await shown([formula(0), formula(1)], { settings })).toEqual(["0", "1"]);
    expect((await shown([formula(0), 't="str"><f>A1</f><v>Active</v>'], { settings }))[0]).toMatch("never calculated");
    expect(await shown([formula(0), formula(0)])).toEqual(["0", "0"]);
  });

  test("a merge reaches down, over what the other cells store, but not across", async () => {
    expect(await shown(["EMEA", "old", ""], { merges: ["B2:B4"] })).toEqual(["EMEA", "EMEA", "EMEA"]);
    expect(await shown(["old"], { merges: ["A2:B2"] })).toEqual([expect.stringContaining("merged with A2")]);
  });
});

test.each([
  ["an .xls file", Buffer.from("d0cf11e0a1b11ae1", "hex"), /old \.xls/],
  ["an .xlsb file", zip({ "xl/workbook.bin": "" }), /\.xlsb/],
  ["a zip of a CSV file", zip({ "staff.csv": "Email" }), /a zip file/],
  ["a sign-in page", "\n<!DOCTYPE html><html>Email", /web page/],
  ["a page that starts with a script", "<script>location='/login'</script>", /sign-in page/],
  ["JSON", '{ "error": "Email is not verified" }', /this is JSON/],
  ["a row of too many cells", `Email\n${",".repeat(20_000)}`, /16384 columns/],
  ["a row of millions of cells", `Email\n${",".repeat(2_000_000)}`, /limit of 1 MiB/],
  ["too many lines", `Email${"\n".repeat(2_000_000)}`, /1048576 rows/],
  ["half a workbook", workbook({ Staff: rowsXml([["Email"]]) }).subarray(0, 600), /cut short/],
  ["an entity that expands", workbook({ Staff: "&big;" }), /damaged/],
  ["a cell twice", workbook({ Staff: '<row><c r="A1"/><c r="A1"/></row>' }), /cell A1 is out of place/],
  ["endless nesting", workbook({ Staff: "<a>".repeat(1000) }), /nested too deeply/],
  [
    "one long string in many cells",
    workbook({ Staff: '<row><c t="s"><v>0</v></c></row>'.repeat(200) }, { strings: [`<t>${"x".repeat(2 ** 20)}</t>`] }),
    /limit of 128 MiB/,
  ],
])("%s is refused by name", async (_, bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});

test("a zip that understates its size is stopped there", async () => {
  const bytes = zip({ "xl/workbook.xml": new Uint8Array(2 ** 20) }, 1);
  bytes.writeUInt32LE(10, 22);
  bytes.writeUInt32LE(10, bytes.lastIndexOf("PK\x01\x02") + 24);
  await expect(read(bytes)).rejects.toThrow(/damaged.*too many bytes/);
});

test("only the parts in the zip's directory are read", async () => {
  const partsFor = (address) => workbookParts({ Staff: rowsXml([["Email"], [address]]) });
  const bytes = zip(
    { ...partsFor("outer@example.com"), "xl/embeddings/old.xlsx": zip(partsFor("inner@example.com")) },
    0,
  );
  // As a writer does that streams: the part's own header does not say where it ends.
  const header = bytes.indexOf("xl/embeddings") - 30;
  bytes.writeUInt16LE(8, header + 6);
  bytes.fill(0, header + 14, header + 26);
  expect((await read(bytes)).tables[0].rows).toMatchObject([{ cells: ["outer@example.com"] }]);
});

describe("a row that Excel has saved whole in one cell", () => {
  const HEADER = ["Email", "Title", "Status"];
  const WHOLE = 'a@example.com,"Lead, EMEA",Terminated';
  const quoted = `"${WHOLE.replaceAll('"', '""')}"`;

  test.each([
    ["a CSV file", `${HEADER}\n${quoted}`],
    ["a CSV file, with empty cells behind it", `${HEADER}\n${quoted},,`],
    ["a CSV file with another delimiter", `${HEADER}\n"a@example.com;Lead, EMEA;Terminated"`],
    ["a workbook", workbook({ Staff: rowsXml([HEADER, [WHOLE]]) })],
  ])("is read in %s", async (_, bytes) => {
    expect((await read(bytes)).tables[0].rows[0].cells).toEqual(["a@example.com", "Lead, EMEA", "Terminated"]);
  });

  test.each(['"a@example.com,Terminated"', '"Lee,a@example.com,Lead,Terminated"'])(
    "is refused if it is %s",
    async (row) => {
      await expect(read(`${HEADER}\n${row}`)).rejects.toThrow("this whole row is in one cell");
    },
  );

  test.each(["Lind, Bo <bo@example.com>", "bo@example.com;", "Questions, hr@example.com", "Made on 1 May, 2027, at 9"])(
    "is not %s",
    async (text) => {
      expect((await read(`${HEADER}\n"${text}"`)).tables[0].rows[0].cells).toEqual([text]);
    },
  );
});

describe("fuzzing", () => {
  const options = { seed: 22, numRuns: Number(process.env.FUZZ_RUNS ?? 400) };
  const rows = [
    ["Name", "", "Job"],
    ["Email", "End Date", "Id", "Status"],
    ['t="s"><v>0</v>', 's="1"><v>46477</v>', 's="2"><v>31</v>', 't="str"><f>A1</f><v>Active</v>'],
    ["bo@example.com", 't="d"><v>2027-03-31T00:00:00</v>', 7, 't="e"><v>#N/A</v>'],
  ];
  const parts = workbookParts(
    { Staff: rowsXml(rows), Old: rowsXml(rows) },
    { formats: [14, "000000"], strings: ["<t>ana@example.com</t>"], merges: ["A1:B1", "C3:C4"], hidden: ["Old"] },
  );
  const odd = fc.oneof(
    fc.constantFrom(
      "",
      "0",
      "-1",
      "1e999",
      "NaN",
      "A0",
      "XFD1048576",
      "A1:XFD1048576",
      "C4:A1",
      "__proto__",
      "[h]",
      "*x;;",
    ),
    fc.string(),
  );

  /** A programming error would come out as "damaged" too, so its words are looked for. */
  async function outcomeOf(bytes) {
    const cause = await read(bytes).then(
      () => undefined,
      (failure) => failure,
    );
    if (!cause) return "read";
    expect(cause).toBeInstanceOf(Failure);
    expect(cause.message).not.toMatch(/Cannot read prop|is not a function|not iterable|Invalid (array|string) length/);
    expect(cause.problems[0].remedy).toBeTruthy();
    return "refused";
  }

  async function fuzz(inputs) {
    const outcomes = new Set();
    await fc.assert(
      fc.asyncProperty(inputs, async (bytes) => void outcomes.add(await outcomeOf(bytes))),
      options,
    );
    expect([...outcomes].sort()).toEqual(["read", "refused"]);
  }

  test("any value in any attribute or element gives a result or a clear error", async () => {
    const withEdits = (edits) => {
      const edited = { ...parts };
      for (const [name, position, text] of edits) {
        const values = [...edited[name].matchAll(/(?<==")[^"]*|(?<=>)[^<]+/g)];
        const { index, 0: old } = values[position % values.length] ?? { index: 0, 0: "" };
        edited[name] = edited[name].slice(0, index) + text + edited[name].slice(index + old.length);
      }
      return zip(edited, 0);
    };
    const edit = fc.tuple(fc.constantFrom(...Object.keys(parts)), fc.nat(), odd);
    await fuzz(fc.array(edit, { minLength: 1, maxLength: 4 }).map(withEdits));
  });

  test.each([
    ["a workbook", zip(parts)],
    ["a CSV file", Buffer.from('Email;Title\r\nana@example.com;"Lead; ""EMEA"""\r\nbo@example.com;Señor\r\n')],
  ])("so does %s with any bytes changed", async (_, original) => {
    const withBytes = (edits) => {
      const bytes = Buffer.from(original);
      for (const [position, byte] of edits) bytes[position] = byte;
      return bytes;
    };
    await fuzz(
      fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 }).map(withBytes),
    );
  });
});
