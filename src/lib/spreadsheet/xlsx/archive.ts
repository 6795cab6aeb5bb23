// A workbook is a zip of XML files, which its standard calls parts.
import { SaxesParser } from "saxes";
import { fromBufferPromise } from "yauzl";
import { collect } from "../../collections.ts";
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

/** Goes by the zip's central directory, so a workbook that is embedded in this one is just a part. */
export async function unpack(bytes: Buffer, file: string): Promise<Archive> {
  const zip = await fromBufferPromise(bytes, { decodeStrings: false });
  const archive: Archive = new Map();
  let room = UNPACKED_LIMIT;
  for await (const entry of zip.eachEntry()) {
    const name = partName(entry.fileNameRaw.toString());
    if (archive.has(name)) throw new Error("it has two parts of one name");
    archive.set(name, Buffer.alloc(0));
    if (!isXml(name)) continue;
    // The library stops a part that is larger than the directory says.
    room -= entry.uncompressedSize;
    if (room < 0) throw tooLargeUnpacked(file);
    archive.set(name, Buffer.concat(await collect(await zip.openReadStreamPromise(entry))));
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
