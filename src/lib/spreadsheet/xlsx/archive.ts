// A workbook is a zip of XML files, which its standard calls parts.
import { Unzip, UnzipInflate, unzipSync } from "fflate";
import { SaxesParser } from "saxes";
import { MIB } from "../../files.ts";
import { Failure } from "../../problem.ts";

export const UNPACKED_LIMIT = 128 * MIB;
/** A block of this size unpacks to at most 16 MiB, so the limit is never passed by much. */
const BLOCK_SIZE = 16 * 1024;
/** Excel nests about ten deep. */
const DEPTH_LIMIT = 100;

/** The blocks of each XML part, by its name in lower case. Other parts, such as pictures, have a name only. */
export type Archive = Map<string, Uint8Array[]>;
export type XmlAttributes = Record<string, string | undefined>;

interface XmlHandlers {
  open?(name: string, attributes: XmlAttributes, parent: string | undefined): void;
  /** `text` is what the element holds, if it has no children. */
  close?(name: string, text: string, parent: string | undefined): void;
}

const partName = (path: string) => path.replaceAll("\\", "/").replace(/^\//, "").toLowerCase();
const isXml = (path: string) => /\.(xml|rels)$/i.test(path);

export function tooLargeUnpacked(file: string): Failure {
  const message = `this workbook unpacks to more than the limit of ${UNPACKED_LIMIT / MIB} MiB`;
  return new Failure(message, 'Remove the tabs that are not needed, or save the list as "CSV UTF-8".', { file });
}

export function unpack(bytes: Buffer, file: string): Archive {
  const archive: Archive = new Map();
  let declaredSize = 0;
  // This unpacks nothing. It reads the zip's index, which a file that was cut short does not have.
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (archive.has(partName(name))) throw new Error("it has two parts of one name");
      archive.set(partName(name), []);
      if (isXml(name)) declaredSize += originalSize;
      return false;
    },
  });
  if (declaredSize > UNPACKED_LIMIT) throw tooLargeUnpacked(file);

  // The index can understate a size, so what comes out is counted too.
  let size = 0;
  const unzip = new Unzip((part) => {
    part.ondata = (failure, block) => {
      if (failure) throw failure;
      size += block.length;
      if (size > UNPACKED_LIMIT) throw tooLargeUnpacked(file);
      archive.get(partName(part.name))?.push(block);
    };
    if (isXml(part.name)) part.start();
  });
  unzip.register(UnzipInflate);
  for (let start = 0; start < bytes.length; start += BLOCK_SIZE) {
    unzip.push(bytes.subarray(start, start + BLOCK_SIZE), start + BLOCK_SIZE >= bytes.length);
  }
  return archive;
}

export const hasPart = (archive: Archive, path: string) => archive.has(partName(path));

/** Element names come without their prefix, which each writer chooses for itself. Throws unless it is whole XML. */
export function readXml(archive: Archive, path: string, { open, close }: XmlHandlers): void {
  const blocks = archive.get(partName(path));
  if (!blocks) throw new Error("a part of it is missing");
  // Each part is read once. That frees its memory, and no workbook can list one large tab a million times.
  archive.delete(partName(path));

  const parser = new SaxesParser({ position: false, xmlns: false });
  const names: string[] = [];
  let text = "";
  const addText = (more: string) => {
    text += more;
  };
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("opentag", (tag) => {
    const name = tag.name.slice(tag.name.indexOf(":") + 1);
    open?.(name, tag.attributes, names.at(-1));
    text = "";
    if (names.push(name) > DEPTH_LIMIT) throw new Error("its XML is nested too deeply");
  });
  parser.on("closetag", () => {
    const name = names.pop() ?? "";
    close?.(name, text, names.at(-1));
  });

  const isUtf16 = blocks.find((block) => block.length > 0)?.[0] === 0xff;
  const decoder = new TextDecoder(isUtf16 ? "utf-16le" : "utf-8", { fatal: true });
  for (const block of blocks) parser.write(decoder.decode(block, { stream: true }));
  parser.close();
}

export const isTrue = (attribute: string | undefined) => attribute === "1" || attribute === "true";
