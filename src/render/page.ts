// A Markdown page that sheds detail, least important first, until it fits a size limit.

export interface Section {
  /** Left out, like `close`, when the section has no lines. */
  open?: string;
  lines: string[];
  close?: string;
  /** Sections take the room that they need in this order, lowest first. */
  rank: number;
  /** Shorter lines, to use before any is left out. */
  brief?: string[];
  /** Shown whole or not at all. */
  isDetail?: boolean;
}

export interface Room {
  bytes: number;
  /** Markdown that says where the whole page is. */
  elsewhere: string;
}

/** For the line that counts what was left out, and the gaps around a section. */
const SECTION_OVERHEAD = 40;

const size = (lines: string[]) => lines.reduce((sum, line) => sum + Buffer.byteLength(line) + 1, 0);
const frameSize = ({ open = "", close = "" }: Section) => size([open, close]) + SECTION_OVERHEAD;

/** A paragraph that is always shown. */
export function fixed(...lines: (string | false | undefined)[]): Section {
  return { lines: lines.filter((line) => typeof line === "string"), rank: 0 };
}

export function list(title: string, items: string[], rank: number): Section {
  return { open: `#### ${title}\n`, lines: items.map((item) => `- ${item}`), rank };
}

export function folded(title: string, section: Section): Section {
  return { ...section, open: `<details><summary>${title}</summary>\n\n${section.open ?? ""}`, close: "\n</details>" };
}

function linesWithin({ lines, brief = lines, isDetail }: Section, bytes: number): string[] {
  if (size(lines) <= bytes) return lines;
  if (isDetail) return [];
  let left = bytes;
  const kept = brief.filter((line) => {
    const fits = size([line]) <= left;
    if (fits) left -= size([line]);
    return fits;
  });
  return kept.length < brief.length ? [...kept, `\n…and ${brief.length - kept.length} more.`] : kept;
}

function assemble(sections: Section[]): string {
  const shown = sections.filter(({ lines }) => lines.length > 0);
  return `${shown.map(({ open, lines, close }) => [open ?? [], lines, close ?? []].flat().join("\n")).join("\n\n")}\n`;
}

export function page(sections: Section[], room?: Room): string {
  const whole = assemble(sections);
  if (!room || Buffer.byteLength(whole) <= room.bytes) return whole;

  const notice = fixed(`This is too long to show in full. ${room.elsewhere}`);
  const all = [...sections, notice].filter(({ lines }) => lines.length > 0);
  let left = room.bytes - all.reduce((sum, section) => sum + frameSize(section), 0);
  const shortened = new Map<Section, Section>();
  for (const section of all.toSorted((a, b) => a.rank - b.rank)) {
    const lines = linesWithin(section, left);
    left = Math.max(0, left - size(lines));
    shortened.set(section, { ...section, lines });
  }
  return assemble(all.map((section) => shortened.get(section) as Section));
}
