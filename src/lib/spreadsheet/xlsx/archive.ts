// A workbook is a zip of XML files, which its standard calls parts.
import { inflateRawSync } from "node:zlib";
import { Unzip, UnzipPassThrough, unzipSync } from "fflate";
import { SaxesParser } from "saxes";
import { MIB } from "../../files.ts";
import { Failure } from "../../problem.ts";

export const UNPACKED_LIMIT = 128 * MIB;
/** Bytes are handled a block at a time, so that a large part is never one string. */
const BLOCK_SIZE = 16 * 1024;
/** Excel nests about ten deep. */
const DEPTH_LIMIT = 100;

/** The bytes of each XML part, by its name in lower case. Other parts, such as pictures, have a name only. */
export type Archive = Map<string, Buffer>;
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

/** Hands a part over still deflated, since Node inflates far more quickly than fflate does. */
class Deflated extends UnzipPassThrough {
  static override compression = 8;
}

function packedXmlParts(bytes: Buffer) {
  const parts: { name: string; isDeflated: boolean; blocks: Uint8Array[] }[] = [];
  const unzip = new Unzip((part) => {
    if (!isXml(part.name)) return;
    const blocks: Uint8Array[] = [];
    parts.push({ name: partName(part.name), isDeflated: part.compression === Deflated.compression, blocks });
    part.ondata = (failure, block) => {
      if (failure) throw failure;
      blocks.push(block);
    };
    part.start();
  });
  unzip.register(Deflated);
  for (let start = 0; start < bytes.length; start += BLOCK_SIZE) {
    unzip.push(bytes.subarray(start, start + BLOCK_SIZE), start + BLOCK_SIZE >= bytes.length);
  }
  return parts;
}

/** Undefined if it would be larger than the limit. */
function inflate(bytes: Buffer, limit: number): Buffer | undefined {
  try {
    return inflateRawSync(bytes, { maxOutputLength: limit });
  } catch (cause) {
    if (cause instanceof RangeError) return undefined;
    throw cause;
  }
}

export function unpack(bytes: Buffer, file: string): Archive {
  const archive: Archive = new Map();
  let declaredSize = 0;
  // This unpacks nothing. It reads the zip's index, which a file that was cut short does not have.
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (archive.has(partName(name))) throw new Error("it has two parts of one name");
      archive.set(partName(name), Buffer.alloc(0));
      if (isXml(name)) declaredSize += originalSize;
      return false;
    },
  });
  if (declaredSize > UNPACKED_LIMIT) throw tooLargeUnpacked(file);

  // The index can understate a size, so what comes out is counted too.
  let room = UNPACKED_LIMIT;
  for (const { name, isDeflated, blocks } of packedXmlParts(bytes)) {
    const part = isDeflated ? inflate(Buffer.concat(blocks), room) : Buffer.concat(blocks);
    if (!part || part.length >= room) throw tooLargeUnpacked(file);
    room -= part.length;
    if (archive.has(name)) archive.set(name, part);
  }
  return archive;
}

export const hasPart = (archive: Archive, path: string) => archive.has(partName(path));

/** Element names come without their prefix, which each writer chooses for itself. Throws unless it is whole XML. */
export function readXml(archive: Archive, path: string, { open, close }: XmlHandlers): void {
  const bytes = archive.get(partName(path));
  if (!bytes) throw new Error("a part of it is missing");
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

  const isUtf16 = bytes[0] === 0xff;
  const decoder = new TextDecoder(isUtf16 ? "utf-16le" : "utf-8", { fatal: true });
  for (let start = 0; start < bytes.length; start += BLOCK_SIZE) {
    parser.write(decoder.decode(bytes.subarray(start, start + BLOCK_SIZE), { stream: true }));
  }
  parser.close();
}

export const isTrue = (attribute: string | undefined) => attribute === "1" || attribute === "true";
