// How the HTML pages show numbers, days, licences and other people's text.
import { screenName } from "../../../core/model/license.ts";
import { clip } from "../../../lib/text.ts";
import { type Content, html } from "./template.ts";

const LONGEST_VALUE = 300;

export const sum = (amounts: number[]) => amounts.reduce((total, amount) => total + amount, 0);
export const formatNumber = (amount: number) => amount.toLocaleString("en-US", { maximumFractionDigits: 2 });

/** Text from a file or from Totango, isolated so that a right-to-left script cannot reorder the words around it. */
export function userText(text: string | null | undefined): Content {
  if (!text) return "";
  const shown = clip(text, LONGEST_VALUE);
  return /^[ -\u058f]*$/.test(text) ? shown : html`<bdi>${shown}</bdi>`;
}

const LONG_DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeZone: "UTC" });

/** A day in words, such as 2 April 2027. */
export function longDay(day: string): string {
  return LONG_DAY.format(new Date(`${day}T00:00:00Z`));
}

/** As Totango's own screens name it. */
export function licenseName(license: string): string {
  return screenName(license) ?? license;
}

export const licenses = ({ license }: { license: string[] }) => userText(license.map(licenseName).join(", "));
