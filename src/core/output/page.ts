// A Markdown page that sheds detail, least important first, until it fits a size limit.
import { literal } from "./markdown.ts";

/** Sections take the room that they need in this order. */
export const RANK = {
  always: 0,
  errors: 1,
  leavers: 2,
  access: 3,
  notes: 4,
  warnings: 5,
  people: 6,
  extras: 7,
};

export interface Section {
  /** Left out, like `close`, when the section has no lines. */
  open?: string;
  lines: string[];
  close?: string;
  rank: number;
  /** Shorter lines, to use before any is left out. */
  brief?: string[];
  /** Shown whole or not at all. */
  isDetail?: boolean;
}

export interface SizeLimit {
  bytes: number;
  /** Markdown that says where the whole page is. */
  elsewhere: string;
}

/** For the line that counts what was left out, and the gaps around a section. */
const SECTION_OVERHEAD = 40;

const size = (lines: string[]) => lines.reduce((sum, line) => sum + Buffer.byteLength(line) + 1, 0);
const frameSize = ({ open = "", close = "" }: Section) => size([open, close]) + SECTION_OVERHEAD;

/** A paragraph that is always shown. */
export function paragraph(...lines: (string | false | undefined)[]): Section {
  return { lines: lines.filter((line) => typeof line === "string"), rank: RANK.always };
}

export function list(title: string, items: string[], rank = RANK.people): Section {
  return { open: `#### ${title}\n`, lines: items.map((item) => `- ${item}`), rank };
}

export function folded(title: string, section: Section): Section {
  return { ...section, open: `<details><summary>${title}</summary>\n\n${section.open ?? ""}`, close: "\n</details>" };
}

function linesWithin(lines: string[], bytes: number): string[] {
  let left = bytes;
  const kept = lines.filter((line) => {
    const fits = size([line]) <= left;
    if (fits) left -= size([line]);
    return fits;
  });
  return kept.length < lines.length ? [...kept, `\n…and ${lines.length - kept.length} more.`] : kept;
}

function assemble(sections: Section[]): string {
  const shown = sections.filter(({ lines }) => lines.length > 0);
  return `${shown.map(({ open, lines, close }) => [open ?? [], lines, close ?? []].flat().join("\n")).join("\n\n")}\n`;
}

export function page(sections: Section[], room?: SizeLimit): string {
  const whole = assemble(sections);
  if (!room || Buffer.byteLength(whole) <= room.bytes) return whole;

  const notice = paragraph(`This is too long to show in full. ${room.elsewhere}`);
  const all = [...sections, notice].filter(({ lines }) => lines.length > 0);
  let left = room.bytes - all.reduce((sum, section) => sum + frameSize(section), 0);
  const shortened = new Map<Section, Section>();
  const ranked = all.toSorted((a, b) => a.rank - b.rank);
  for (const [index, section] of ranked.entries()) {
    // Short lines for everyone who matters are worth more than long ones for a few.
    const vital = ranked.slice(index + 1).filter(({ rank }) => rank <= RANK.notes);
    const reserved = size(vital.flatMap(({ lines, brief = lines }) => brief));
    const shorter = section.isDetail ? [] : (section.brief ?? section.lines);
    const lines = linesWithin(size(section.lines) <= left - reserved ? section.lines : shorter, left);
    left = Math.max(0, left - size(lines));
    shortened.set(section, { ...section, lines });
  }
  return assemble(all.map((section) => shortened.get(section) as Section));
}

/** What a page was made from. */
export interface Footer {
  config: string;
  commit?: string;
}

export function footerSection({ config, commit }: Footer, ...facts: string[]): Section {
  const parts = [...(commit ? [`commit ${literal(commit.slice(0, 7))}`] : []), ...facts, `config ${literal(config)}`];
  return paragraph(`<sub>totango-gitops · ${parts.join(" · ")}</sub>`);
}
