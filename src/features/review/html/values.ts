// How the HTML pages show numbers, days and licences.

import { screenName } from "../../../core/model/license.ts";
import { userText } from "../../../core/output/document/model.ts";

export const sum = (amounts: number[]) => amounts.reduce((total, amount) => total + amount, 0);
export const formatNumber = (amount: number) => amount.toLocaleString("en-US", { maximumFractionDigits: 2 });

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
