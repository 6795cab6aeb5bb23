import {
  chmodSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { writeAtomically } from "../../src/lib/files.ts";

function folder() {
  const root = mkdtempSync(join(tmpdir(), "files-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  return (...names) => join(root, ...names);
}

describe.skipIf(process.platform === "win32")("writeAtomically", () => {
  test.each([0o600, 0o666])("keeps the mode %d", (mode) => {
    const at = folder();
    writeFileSync(at("state"), "old");
    chmodSync(at("state"), mode);
    writeAtomically(at("state"), "new");
    writeAtomically(at("state"), "newer", { isDurable: false });
    expect(readFileSync(at("state"), "utf8")).toBe("newer");
    expect(statSync(at("state")).mode & 0o777).toBe(mode);
    expect(readdirSync(at())).toEqual(["state"]);
  });

  test("writes through a chain of links, also while their target and its folder do not exist", () => {
    const at = folder();
    mkdirSync(at("deep/links"), { recursive: true });
    symlinkSync("deep/links", at("shortcut"));
    symlinkSync("shortcut/second", at("first"));
    symlinkSync("../shared/state", at("deep/links/second"));
    for (const content of ["created", "replaced"]) {
      writeAtomically(at("first"), content);
      expect(readFileSync(at("deep/shared/state"), "utf8")).toBe(content);
      expect(lstatSync(at("first")).isSymbolicLink()).toBe(true);
    }
  });

  test("refuses a link that points at itself", () => {
    const at = folder();
    symlinkSync("loop", at("loop"));
    expect(() => writeAtomically(at("loop"), "new")).toThrow("ELOOP");
  });
});
